"""The periodic box of a user's pinscape: as an argument, or as its file states it."""

import re
from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.files.own_units import OwnUnit

Box = float | tuple[float, float]
Sides = tuple[float, float]

_SIDE = r"\d+\.?\d*(?:[eE][+-]?\d+)?"
_BOX_NOTE = re.compile(
    rf"(?i)^\W*box(?:[ _]?(?:size|sides?|length))?\s*[:=]?\s*[\[(]?"
    rf"({_SIDE})(?:(?:,\s+|\s*[x×]\s*|\s+)({_SIDE}))?"
    r"[\])]?\s*([^\W\d]+)?[\s,;]*$"
)
_UNSCALED = OwnUnit("length")


def box_sides(box: Any, length: OwnUnit = _UNSCALED) -> Sides:
    """(Lx, Ly), from one side or from both. Plain numbers are in σ."""
    unit = checks.stated_unit(box)
    if isinstance(box, list | tuple):
        sides = list(box)
    else:
        sides = np.asarray(box).tolist() if np.ndim(box) else [box if unit is None else np.asarray(box)] * 2
    if len(sides) != 2:
        raise InputError(f"box must be one side, or the two sides [Lx, Ly], not {box!r}.")

    def in_sigma(side: Any) -> float:
        stated = checks.stated_unit(side) if unit is None else unit
        value = side if stated is None else length.converted("box", np.asarray(side), stated)
        return checks.between("box", value, 1e-100, 1e100)

    return in_sigma(sides[0]), in_sigma(sides[1])


def noted_box(label: str, notes: list[str], meta: dict[str, Any], length: OwnUnit, unit: Any) -> Sides | None:
    """From a comment such as "# box: 50 30", or from metadata. Its unit is that of x, unless it has one."""
    if "box" in meta:
        box = meta["box"]
    elif found := next(filter(None, map(_BOX_NOTE.match, notes)), None):
        box, unit = [float(found[1]), float(found[2] or found[1])], found[3] or unit
    else:
        return None
    if checks.stated_unit(box) is not None:
        return box_sides(box, length)
    return box_sides([length.converted(f"The box of {label}", side, unit) for side in box_sides(box)])


def agreed_box(label: str, given: Sides | None, found: Sides | None) -> Sides:
    """The box of a file that states one is part of its data, so another is refused."""
    if given and found and not np.allclose(given, found, rtol=1e-3, atol=0):
        raise InputError(
            f"box is {given[0]:g} × {given[1]:g}, but that of {label} is {found[0]:.6g} × {found[1]:.6g}. "
            "Leave `box` out, or rescale the file with units={'length': ...}."
        )
    sides = given or found
    if sides is None:
        raise InputError(f"{label} does not state its box. Give `box`: one side, or [Lx, Ly].")
    return sides
