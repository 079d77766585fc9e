"""Physical units, as people type them and as papers print them."""

import math
import re
import warnings
from functools import cache
from typing import TypeAlias

import astropy.units as u
from astropy import constants

from vortexpin.core.errors import InputError

SPEED, CIRCULATION, DENSITY = u.cm / u.s, u.cm**2 / u.s, u.g / u.cm**3
NEUTRON_CIRCULATION = (constants.h / (2 * constants.m_n)).to(CIRCULATION)
LARGEST = 1e60  # in cgs; within it, and above its inverse, no product of a few amounts overflows

Amount: TypeAlias = u.Quantity | str

_SPELLED_OUT = {
    **{"sec": "s", "secs": "s", "hrs": "h", "yrs": "yr", "y": "yr", "μm": "um", "µm": "um", "Å": "Angstrom"},
    **{"mev": "MeV", "MEV": "MeV", "Mev": "MeV", "kev": "keV", "KEV": "keV", "ev": "eV", "ergs": "erg"},
    **{"FM": "fm", "dynes": "dyn", "cc": "cm3", "px": "pix", "pixels": "pix", "metre": "m", "metres": "m"},
    **dict.fromkeys(("Msun", "M_sun", "Msol", "msun"), "solMass"),
}
_PLURAL = re.compile(r"\b(\w*second|minute|hour|day|week|year|\w*meter|micron|angstrom)s\b", re.IGNORECASE)
_SUPERSCRIPTS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_FACTOR = re.compile(r"[x×*]?\s*(?:10(?:\^|\*\*|(?=[+-]))\(?([+-]?\d+)\)?|(\d[\d.]*(?:[eE][+-]?\d+)?))[\s*]*")


def quantity(name: str, value: Amount, unit: u.UnitBase) -> u.Quantity:
    """A positive amount, given as a Quantity or as text such as "3 yr", converted to `unit`."""
    example = f"such as '1 {unit}'"
    amount = any_quantity(name, value, example)
    if not amount.unit.is_equivalent(unit):
        has = f"is in {amount.unit}" if str(amount.unit) else "has no unit"
        raise InputError(f"{name} {has}. Give it in a unit that converts to {unit}, {example}.")
    size = float(amount.value) * float(amount.unit.to(unit))
    if not 1 / LARGEST < size < LARGEST:
        raise InputError(f"{name} is {amount:.6g}. Give from {1 / LARGEST:g} to {LARGEST:g} {unit}.")
    return amount.to(unit)


def any_quantity(name: str, value: Amount | float, example: str) -> u.Quantity:
    """One positive amount, in whatever unit it has."""
    if getattr(value, "shape", None) == () and value.dtype.kind == "U":  # type: ignore[union-attr]
        value = str(value)
    if isinstance(value, str) and "," in value:
        raise InputError(f"{name} is {value!r}. Write its number with a decimal point and no comma.")
    try:
        amount = u.Quantity(_in_astropy_spelling(value) if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {value!r}. Give a number and a unit, {example}.") from None
    if not (amount.isscalar and amount.dtype.kind == "f" and 0 < amount.value < math.inf):
        raise InputError(f"{name} is {amount}. Give one positive, finite value.")
    return amount.astype(float)


@cache
def parse_unit(text: str) -> u.UnitBase | None:
    """The unit of a column's heading, such as "10^15 dyn cm⁻¹". None if it is not one."""
    text = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    text = _in_astropy_spelling(re.sub("[·⋅]", " ", text))
    try:
        scale = 1.0
        if factor := _FACTOR.match(text):
            scale = float(f"1e{factor[1]}" if factor[1] else factor[2])
            text = re.sub("^/", "1/", text[factor.end() :])
        with warnings.catch_warnings(action="ignore"):
            unit = u.Unit(text)
        return u.Unit(scale * unit) if isinstance(unit, u.UnitBase) and 0 < scale < math.inf else None
    except (ValueError, TypeError, ArithmeticError):
        return None


def conversion(stated: object, wanted: object) -> float | None:
    """The factor from one unit to another, or None if there is none."""
    source, target = (
        unit if isinstance(unit, u.UnitBase) else parse_unit(str(unit)) for unit in (stated, wanted)
    )
    if source is None or target is None or not source.is_equivalent(target):
        return None
    return float(source.to(target))


def _in_astropy_spelling(text: str) -> str:
    text = _PLURAL.sub(lambda word: word[1].lower(), re.sub("M_?☉", "solMass", text.replace("−", "-")))
    return re.sub(r"[^\W\d]+", lambda word: _SPELLED_OUT.get(word[0], word[0]), " ".join(text.split()))
