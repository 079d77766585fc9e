"""A pinscape from the user's own list of Gaussian pins."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.user_files.headings import Columns
from vortexpin.core.user_files.table import announce, refuse_rows
from vortexpin.pinscapes.box import Box
from vortexpin.pinscapes.files.own_units import Units
from vortexpin.pinscapes.files.pins import pin_table
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA
from vortexpin.pinscapes.tables.pins import REACH, Pins, tabulate_pins
from vortexpin.pinscapes.tables.pinscape import Pinscape, grid_shape

MAX_STRENGTH = 1e6
MAX_PIN_CELLS = 2e10  # the grid cells that each pin covers, summed over the pins


def read_pins(source: Any, box: Box | None = None, columns: Columns = None, units: Units = None) -> Pins:
    """The pins of a file, a table or an array, once they are known to fit in the box."""
    table, sides = pin_table(source, box, columns, units)
    for axis, side in zip("xy", sides, strict=True):
        outside = (
            f"is outside the box, which runs from 0 to {side:g}, while the pins run from "
            f"{table[axis].min():g} to {table[axis].max():g}. Shift the pins, or enlarge `box`"
        )
        refuse_rows(table, ~table[axis].between(0, side), axis, outside)
    wrapped = table[["x", "y"]] % np.array(sides)
    for axis, side in zip("xy", sides, strict=True):
        doubled = (table[axis] == side) & wrapped.duplicated(keep=False)
        refuse_rows(table, doubled, axis, "repeats the pin at 0, since the box is periodic. Delete the row")
    refuse_rows(table, table.width <= 0, "width", "must be above 0")
    too_wide = "is wider than the box. Give widths and box in the same unit"
    refuse_rows(table, table.width > min(sides), "width", too_wide)
    too_strong = f"is beyond ±{MAX_STRENGTH:g}. Give strengths in units of σ·v0"
    refuse_rows(table, table.strength.abs() > MAX_STRENGTH, "strength", too_strong)
    announce(table.attrs["path"], table.attrs["read"])
    x, y, strength, width = table[["x", "y", "strength", "width"]].to_numpy().T
    return Pins(x, y, strength, width, sides)


def table_cells(pins: Pins, points_per_sigma: float) -> int:
    """The size of the pins' table. One that is too large, or too slow to fill, is refused."""
    rows, columns = grid_shape(pins.box, pins.width.min() / points_per_sigma)
    if np.sum((2 * REACH * points_per_sigma * pins.width / pins.width.min()) ** 2) > MAX_PIN_CELLS:
        raise InputError(
            f"Pins up to {pins.width.max():g} wide are too many to sum on the grid that one of width "
            f"{pins.width.min():g} needs. Widen the narrowest pins, or give the potential on a grid."
        )
    return rows * columns


def pinscape_from_pins(
    path: Any,
    box: Box | None = None,
    *,
    points_per_sigma: float = POINTS_PER_SIGMA,
    columns: Columns = None,
    units: Units = None,
) -> Pinscape:
    """Make a periodic landscape from your own list of Gaussian pins.

    The potential is Φ = Σ strength · exp(−|x − r|²/(2·width²)) for pins at the points r, minus its mean.

    Parameters
    ----------
    path : path, table or array of shape (n, 2)
        The columns are `x` and `y` in σ, and optionally `strength` in σ·v0 (−1 by default, which attracts)
        and `width` in σ (1 by default). A file may be text, Parquet, NumPy, Excel, LAMMPS, XYZ or in one of
        astropy's formats.
    box : float or pair of float, optional
        The side of the box, or (Lx, Ly), in σ. The box starts at 0. By default the file must state it.
    points_per_sigma : float, default 3
        The number of grid points per width of the narrowest pin.
    columns : dict or list, optional
        The table's headings, as in ``{"strength": "U [MeV]"}``, or a name for each column in turn.
    units : dict, optional
        For a table with units, the values of σ and σ·v0, as in ``{"length": "5 nm", "potential": "1 MeV"}``.

    Returns
    -------
    Pinscape
        The landscape, with lengths in σ and forces in v0.

    Examples
    --------
    >>> scape = vp.pinscape_from_pins({"x": [5, 12], "y": [5, 14], "strength": [-1, -2]}, box=20)
    >>> len(vp.find_traps(scape))
    2
    """
    pins = read_pins(path, box, columns, units)
    points_per_sigma = checks.positive("points_per_sigma", points_per_sigma)
    table_cells(pins, points_per_sigma)
    parameters = {
        "kind": "pins",
        "file": Path(path).name if isinstance(path, str | PathLike) else None,
        "pins": len(pins.x),
        "points_per_sigma": points_per_sigma,
    }
    return tabulate_pins(pins, points_per_sigma, parameters)
