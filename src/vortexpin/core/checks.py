"""Checks of the arguments that users pass from Python. Each returns the value in its plain type.

numpy's scalars and 0-d arrays count as Python's. A unit that a value states is converted or refused.
"""

import math
import numbers
import reprlib
import warnings
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from vortexpin.core.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MODEL_UNITS = frozenset({"sigma", "σ", "v0", "t0", "1/t0", "v0/t0", "sigma*v0", "σ·v0"})


def plain(value: Any) -> Any:
    """Python's own form of a numpy scalar or a 0-d array. Anything else is returned as it is."""
    if getattr(value, "shape", None) != () or stated_unit(value) is not None or not hasattr(value, "item"):
        return value
    if getattr(value, "mask", False):
        return math.nan
    kind = getattr(value.dtype, "kind", "")
    return value if kind in ("m", "M") else float(value) if kind == "f" else value.item()


def finite(name: str, value: Any) -> float:
    given = plain(value if stated_unit(value) is None else array(name, value))
    try:
        # What is still numpy's here is an array, a date or a duration.
        number = math.nan if isinstance(given, bool) or hasattr(given, "dtype") else float(given)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be one finite number, not {_shown(value)}.")
    return number


def positive(name: str, value: Any) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be above 0, not {_shown(value)}.")
    return number


def non_negative(name: str, value: Any) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} must be 0 or more, not {_shown(value)}.")
    return number


def between(name: str, value: Any, least: float, most: float) -> float:
    number = positive(name, value) if least > 0 else finite(name, value)
    if not least <= number <= most:
        raise InputError(f"{name} must be from {least:g} to {most:g}, not {_shown(value)}.")
    return number


def whole(name: str, value: Any, minimum: int = 0) -> int:
    number = finite(name, value)
    if number != int(number) or number < minimum:
        raise InputError(f"{name} must be a whole number, {minimum} or more, not {_shown(value)}.")
    return int(plain(value)) if isinstance(plain(value), numbers.Integral) else int(number)


def flag(name: str, value: Any) -> bool:
    if not isinstance(plain(value), int) or plain(value) not in (0, 1):
        raise InputError(f"{name} must be True or False, not {_shown(value)}.")
    return bool(value)


def is_word(value: Any, word: str) -> bool:
    """Whether the value is None, or the word that a config has for it."""
    return value is None or (isinstance(value, str) and value.strip().lower() == word)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    word = str(value).strip().lower()
    if word not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {_shown(value)}.")
    return word


def array(name: str, values: Any, unit: Any = None) -> "NDArray[np.float64]":
    """Plain floats in the physical `unit` or, with none, in the model's units. They need not be finite."""
    import numpy as np

    if isinstance(values, list | tuple) and not set(map(type, values)) <= {float, int, np.float64}:
        values = [array(name, item, unit) for item in values]
    elif hasattr(values, "colnames") or (hasattr(values, "columns") and getattr(values, "attrs", None)):
        return np.stack([array(name, values[column], unit) for column in values.columns], axis=-1)
    stated = stated_unit(values)
    factor = 1.0 if stated is None else _factor(name, stated, unit)
    if not callable(mask := getattr(values, "mask", False)) and np.any(mask):
        raise InputError(f"{name} has masked values. Fill them, or leave them out.")
    try:
        found = np.asarray(getattr(values, "magnitude", values))
        if values is None or found.dtype.kind in "bcmM":
            raise TypeError
        found = found.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be real numbers in a regular array, not {_shown(values)}.") from None
    return found if factor == 1 else np.asarray(found * factor)


def stated_unit(value: Any) -> Any:
    """The unit of an astropy or pint object, or that in the `attrs` of pandas, xarray or HDF5. Or None."""
    attrs = getattr(value, "attrs", None)
    if isinstance(attrs, Mapping):
        unit = attrs.get("units", attrs.get("unit"))
        return unit.get(getattr(value, "name", None)) if isinstance(unit, Mapping) else unit
    unit = getattr(value, "unit", None)
    return getattr(value, "units", None) if unit is None else unit


def set_fields(frozen: object, **values: Any) -> None:
    """Put checked values back into a frozen dataclass."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def _factor(name: str, stated: Any, unit: Any) -> float:
    if unit is None and str(stated) in MODEL_UNITS | {"", "1", "dimensionless"}:
        return 1.0
    from vortexpin.core.units import conversion

    factor = conversion(stated, "" if unit is None else unit)
    if factor is not None:
        return factor
    if unit is None:
        raise InputError(
            f"{name} is in '{stated}', but is needed as a plain number in the model's units (σ, v0, t0 and "
            "degrees). Divide it by that scale, and pass the bare numbers."
        )
    raise InputError(
        f"{name} is in '{stated}', which does not convert to {unit}. Give bare numbers in {unit}."
    )


def _shown(value: Any) -> str:
    value = plain(value)
    return "a number beyond 1e308" if isinstance(value, int) and abs(value) > 1e308 else reprlib.repr(value)


def refuse_unknown(given: Iterable[str], known: Collection[str], kind: str = "keyword") -> None:
    for name in given:
        if name not in known:
            nearest = get_close_matches(str(name), known, 1)
            remedy = f"Did you mean {nearest[0]}?" if nearest else f"Choose among {', '.join(known)}."
            raise InputError(f"There is no {kind} {name!r}. {remedy}")


def warn_unused(names: Iterable[str], circumstance: str) -> None:
    """For valid keywords that do not apply. It is no error, since one loop may pass them to several laws."""
    for name in names:
        warnings.warn(f"{name} has no effect {circumstance}. Leave it out.", UserWarning, stacklevel=3)
