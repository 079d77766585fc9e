"""From the units of a user's file to the model's σ and σ·v0."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.user_files.headings import Field
from vortexpin.core.user_files.stated_units import NO_UNIT, is_model_unit

Units = Mapping[Any, Any] | None

_TYPICAL = {"length": ("m", "pix"), "potential": ("J", "J/m", "cm2/s")}
_TOPICS = {"length": "lengths?|positions?|coordinates?|distances?", "potential": "energy|energies|potential"}


@dataclass(frozen=True)
class OwnUnit:
    """The amount that is 1 in the model: with a unit, a plain number among the file's, or None."""

    kind: str
    amount: Any = None

    def field(self, name: str, **options: Any) -> Field:
        return Field(
            name, self.factor, typical_units=_TYPICAL[self.kind], topic=_TOPICS[self.kind], **options
        )

    def factor(self, unit: str | None) -> float:
        if unit is not None and unit.lower() in NO_UNIT:
            unit = None
        if (unit is None and self.amount is None) or (unit is not None and is_model_unit(unit)):
            return 1.0
        from vortexpin.core.units import any_quantity, conversion, parse_unit

        amount = any_quantity(
            f"units[{self.kind!r}]", 1 if self.amount is None else self.amount, "such as '5 nm'"
        )
        if (factor := conversion(unit or "", amount.unit)) is not None:
            return factor / float(amount.value)
        if unit is None:
            raise InputError(
                f"states no unit, so it cannot be measured in {amount}. State one in its heading or with "
                f"{{state}}, or give units[{self.kind!r}] as a plain number"
            )
        if parse_unit(unit) is None:
            raise InputError(f"is in {unit!r}, which is no unit that we know. State it with {{state}}")
        if self.amount is not None and str(amount.unit):
            raise InputError(f"is in {unit}, which does not convert to units[{self.kind!r}], {amount}")
        own = "σ" if self.kind == "length" else "σ·v0"
        same = unit if unit[0].isdigit() else f"1 {unit}"
        raise InputError(
            f"is in {unit}, and the model needs it in {own}. Say how large {own} is: "
            f"units={{{self.kind!r}: {same!r}}} keeps the numbers as they are"
        )

    def converted(self, name: str, values: Any, unit: Any) -> Any:
        try:
            return values * self.factor(None if unit is None else str(unit))
        except InputError as error:
            raise InputError(
                f"{name} {str(error).replace(' or with {state}', '').replace(' with {state}', ' anew')}."
            ) from None


def own_units(units: Units) -> tuple[OwnUnit, OwnUnit]:
    """Those of length and of the potential."""
    if not isinstance(units, Mapping | None) or not {*(units or ())} <= {*_TYPICAL}:
        raise InputError(f"units must be like {{'length': '5 nm', 'potential': '1 MeV'}}, not {units!r}.")
    given = {kind: checks.plain(amount) for kind, amount in (units or {}).items()}
    if given:
        from vortexpin.core.units import any_quantity

        for kind, amount in given.items():
            checks.between(
                f"units[{kind!r}]",
                any_quantity(f"units[{kind!r}]", amount, "such as '5 nm'").value,
                1e-100,
                1e100,
            )
    return OwnUnit("length", given.get("length")), OwnUnit("potential", given.get("potential"))
