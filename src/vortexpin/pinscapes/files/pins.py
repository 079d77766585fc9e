"""The pins of a user's file or table, with their box, or bare positions such as vortices' starts."""

import math
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.headings import Columns, WantedColumns, example, key, name_and_unit
from vortexpin.core.user_files.table import announce, name_in_order, open_sheet, wanted_columns
from vortexpin.core.user_files.text import parse_numbers
from vortexpin.pinscapes.box import Box, Sides, agreed_box, box_sides, noted_box
from vortexpin.pinscapes.files.atoms import CELL, Cell, read_atoms
from vortexpin.pinscapes.files.matrix import is_numbering
from vortexpin.pinscapes.files.own_units import Units, own_units

DEFAULTS = {"strength": -1.0, "width": 1.0}

# A depth may have either sign, and a radius any factor, so these are never taken unasked.
_LIKE_STRENGTH = (
    *("depth", "height", "energy", "potential", "weight", "force", "sign", "epsilon", "eps", "phi"),
    *("a", "e", "u", "v", "a0", "e0", "u0", "v0", "ep", "up", "vp", "fp", "epin"),
)
_LIKE_WIDTH = (
    "radius",
    "radii",
    "diameter",
    "size",
    "fwhm",
    "hwhm",
    "range",
    "std",
    "sig",
    "xi",
    "r",
    "w",
    "rp",
)
_PLACES = ("pos", "position", "coord", "pin", "centre", "center")
_LABELS = re.compile(r"|unnamed\d*|id|index|n|no|pin|pinid|type|species|molecule|element|i[xyz]|image[012]|z")


def pin_table(
    source: Any, box: Box | None, columns: Columns, units: Units, needs_box: bool = True
) -> tuple[pd.DataFrame, Sides]:
    """The columns x, y, strength and width, in the model's units."""
    length, potential = own_units(units)
    given = None if box is None else box_sides(box, length)
    fields = [
        length.field("x", required=True, aliases=_spellings("x")),
        length.field("y", required=True, aliases=_spellings("y")),
        potential.field("strength", aliases=("amplitude", "amp", "phi0"), doubtful=_LIKE_STRENGTH),
        length.field("width", aliases=("sigma",), doubtful=_LIKE_WIDTH),
    ]
    wanted = WantedColumns(fields, columns)
    if wanted.in_order is not None:  # the user has named every column, so none is in doubt
        wanted.waived = {*DEFAULTS} - {*wanted.candidates(wanted.in_order)}
    sheet = open_sheet(source, wanted, special=read_atoms)
    if not sheet.named and len(sheet.rows) == 2 < len(sheet.headings) and columns is None:
        raise InputError(
            f"{sheet.label} has no column x, only 2 rows of {len(sheet.headings)} bare numbers. If those are "
            "x and y, transpose them. If they are two pins, name each column in order, as in "
            f"columns={[*wanted.fields, *['other'] * 96][: len(sheet.headings)]}."
        )
    if is_bare := not sheet.named and len(sheet.headings) == 2 and not (wanted.mapped or wanted.in_order):
        name_in_order(sheet, ["x", "y"])
    if columns is None and _are_x_and_y(sheet.headings):
        wanted.mapped = dict(zip("xy", sheet.headings, strict=True))
    table = wanted_columns(sheet, wanted)
    if is_bare:
        _refuse_a_size_line(sheet, table, given)
    _check_ignored(sheet, table, wanted)
    if not needs_box:
        _refuse_several_types(sheet)
    unit = table.attrs["units"]["x"]
    said = [f"{name} is {value:g}" for name, value in DEFAULTS.items() if name not in table]
    if isinstance(cell := sheet.meta.get(CELL), Cell):
        corner, extent = (length.converted(f"The box of {sheet.label}", part, unit) for part in cell)
        sides = agreed_box(sheet.label, given, box_sides(extent))
        # Particle codes let positions stray from their periodic box.
        table[["x", "y"]] = (table[["x", "y"]].to_numpy() - corner) % sides
        said += [f"the corner ({corner[0]:g}, {corner[1]:g}) is moved to 0"] * bool(corner.any())
    elif not (needs_box or given):
        sides = math.inf, math.inf
    else:
        sides = agreed_box(
            sheet.label,
            given,
            None if given else noted_box(sheet.label, sheet.notes, sheet.meta, length, unit),
        )
    said += [f"the box is {sides[0]:g} × {sides[1]:g}, from the file"] * (given is None)
    table.attrs["read"] = "; ".join([table.attrs["read"], *said])
    return table.assign(**{name: value for name, value in DEFAULTS.items() if name not in table}), sides


def _are_x_and_y(headings: list[str]) -> bool:
    """As in "xc yc". Beside other columns, such headings may as well be momenta or a lattice's indices."""
    patterns = (rf"(?i)[a-z]?{axis}[a-z\d]?" for axis in "xy")
    return len(headings) == 2 and all(map(re.fullmatch, patterns, (name_and_unit(h)[0] for h in headings)))


def _spellings(axis: str) -> tuple[str, ...]:
    return tuple(name for word in _PLACES for name in (axis + word, word + axis))


def _refuse_a_size_line(sheet: Sheet, table: pd.DataFrame, box: Sides | None) -> None:
    """A first line such as "3 36" may be a pin, or the count of the pins and the side of their box."""
    if len(table) < 2:
        return
    written = isinstance(sheet.columns[0], list)
    values = np.column_stack([parse_numbers(column) if written else column for column in sheet.columns[:2]])
    first, rest = values[0], values[1:]
    whole = [cell.isdecimal() for cell in sheet.columns[0]] if written else values[:, 0] % 1 == 0
    stands_out = whole[0] and not any(whole[1:])
    holds_all = first.max() >= rest.max() and first.min() > 0
    is_side = box is not None and first.max() in box
    counts = len(rest) in first and (first % 1 == 0).all() or first[0] == len(rest)
    if written:
        doubtful = counts and (stands_out or holds_all and (is_side or not all(whole)))
        doubtful |= stands_out and holds_all and len(rest) > 1 and (is_side or first[0] == first[1])
    else:
        doubtful = counts and holds_all and is_side
    if doubtful or tuple(first) == box:
        raise InputError(
            f"{sheet.label}, row {sheet.rows[0]}: '{first[0]:g} {first[1]:g}' may be a pin, or the count or "
            "the box of the pins below. If it is no pin, delete it. If it is one, put the "
            "line 'x y' above it."
        )


def _refuse_several_types(sheet: Sheet) -> None:
    """A frame of a trajectory holds the pins too, which must not become vortices."""
    for heading, column in zip(sheet.headings, sheet.columns, strict=True):
        if key(heading) in ("type", "species") and len(set(column)) > 1:
            raise InputError(
                f"{sheet.label} holds particles of more than one {heading}, such as vortices and pins. "
                "Save only the x and y of the vortices."
            )


def _check_ignored(sheet: Sheet, table: pd.DataFrame, wanted: WantedColumns) -> None:
    """Numbers that are left unread while a default takes their possible place deserve a warning."""
    defaulted = [name for name in DEFAULTS if name not in table and name not in wanted.waived]
    for heading, column in zip(sheet.headings, sheet.columns, strict=True):
        if heading not in table.attrs["ignored"] or heading in wanted.waived:
            continue
        values = parse_numbers(column) if isinstance(column, list) else column
        if heading == "z" and CELL in sheet.meta and values.min() < values.max():
            raise InputError(
                f"{sheet.label} is not flat: z runs from {values.min():g} to {values.max():g}. Save one "
                f"layer, or project all onto the plane with {example('z', None)}."
            )
        is_label = (
            _LABELS.fullmatch(key(name_and_unit(heading)[0])) or is_numbering(values) and len(values) > 2
        )
        if defaulted and np.isfinite(values).all() and not is_label:
            warnings.warn(
                f"{sheet.label}: the numbers under {heading!r} are ignored, and the default is taken for "
                f"{' and '.join(defaulted)}. Use them with {example(defaulted[0], heading)}, or confirm with "
                f"{example(heading, None)}.",
                stacklevel=5,
            )


def read_positions(source: Any, box: Sides | None, needs_box: bool = True) -> tuple[np.ndarray, Sides]:
    """As (n, 2), with the box, which must agree with any that the file states."""
    table, sides = pin_table(source, box, None, None, needs_box)
    for name in (name for name, usual in DEFAULTS.items() if (table[name] != usual).any()):
        raise InputError(
            f"{table.attrs['path']} has a column {name}, but only x and y are used here. Delete it."
        )
    announce(table.attrs["path"], f"{len(table):,} positions")
    return table[["x", "y"]].to_numpy(float, copy=True), sides
