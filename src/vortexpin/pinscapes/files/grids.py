"""The samples of a user's potential: a matrix, or a list with one point to a line."""

from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.files import existing_file
from vortexpin.core.user_files import formats, stated_units
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.headings import Columns, WantedColumns, example
from vortexpin.core.user_files.table import name_in_order, open_sheet, refuse_rows, wanted_columns
from vortexpin.core.user_files.text import NumberedLine
from vortexpin.pinscapes.box import Sides, noted_box
from vortexpin.pinscapes.files.matrix import Matrix, is_axis, is_list, read_matrix
from vortexpin.pinscapes.files.own_units import OwnUnit

MAX_LISTED_POINTS = 2048**2
_POTENTIALS = ("potential", "pot", "u", "v", "z", "value", "energy", "e", "phi(x,y)", "v(x,y)", "u(x,y)")


class Samples(NamedTuple):
    values: np.ndarray  # [iy, ix]
    read: str
    axes: tuple[np.ndarray, np.ndarray] | None = None  # the x and the y of the samples, in σ
    box: Sides | None = None  # as a comment states it


def load_samples(source: Any, label: str, columns: Columns, length: OwnUnit, potential: OwnUnit) -> Samples:
    fields = [length.field(axis, required=True) for axis in "xy"]
    wanted = WantedColumns([*fields, potential.field("phi", aliases=_POTENTIALS)], columns)
    matrices: list[Matrix] = []

    def unless_a_list(label: str, lines: list[NumberedLine]) -> Sheet | None:
        matrix = None if columns is not None else read_matrix(label, lines)
        matrices.extend(filter(None, [matrix]))
        return matrix and Sheet(label, [], [], [], notes=matrix.notes)

    if (
        isinstance(source, str | PathLike)
        and (stored := formats.load_arrays(existing_file(source))) is not None
    ):
        source = stored
    if isinstance(source, dict) and (planes := [name for name in source if np.ndim(source[name]) == 2]):
        return _from_arrays(source, planes, label, wanted, length, potential)
    if isinstance(source, str | PathLike) or _has_names(source, wanted):
        sheet = open_sheet(source, wanted, MAX_LISTED_POINTS, unless_a_list)
        if not matrices:
            return _from_list(sheet, wanted, length)
        values, axes = matrices[0].values, matrices[0].axes
        sheet.headings = ["x", "y", "phi"]
        unit, _, own = (
            stated_units.declared(sheet, field, place) for place, field in enumerate(wanted.fields.values())
        )
        if axes is not None:
            axes = (
                length.converted(f"x in {label}", axes[0], unit),
                length.converted(f"y in {label}", axes[1], unit),
            )
        box = noted_box(label, sheet.notes, {}, length, unit)
        return Samples(_scaled(values, own, label, potential), _shape(values), axes, box)
    unit, values = checks.stated_unit(source), _as_array(source, label)
    if values.ndim == 2 and values.dtype.kind in "fiu" and (columns is not None or is_list(values)):
        if unit is not None:
            raise InputError(
                f"{label} gives x, y and Φ the one unit {unit}. Give a table with a unit for each."
            )
        return _from_list(formats.from_object(label, values, MAX_LISTED_POINTS), wanted, length)
    axes = None
    if hasattr(source, "columns") and hasattr(source, "index"):  # as from DataFrame.pivot
        if source.index.name == "x" or source.columns.name == "y":
            source, values = source.T, values.T
        labels = [np.asarray(axis) for axis in (source.columns, source.index)]
        if all(axis.dtype.kind == "f" and is_axis(axis) for axis in labels):
            axes = length.converted("x", labels[0], None), length.converted("y", labels[1], None)
    return Samples(_scaled(values, unit, label, potential), _shape(values), axes)


def _shape(values: np.ndarray) -> str:
    return "a matrix of {} rows (y) and {} columns (x)".format(*values.shape) if values.ndim == 2 else ""


def _as_array(source: Any, label: str) -> np.ndarray:
    if isinstance(source, list | tuple) or hasattr(source, "colnames") or np.ma.is_masked(source):
        return checks.array(label, source)
    return np.asarray(source)


def _scaled(values: np.ndarray, unit: Any, label: str, potential: OwnUnit) -> np.ndarray:
    factor = potential.converted(label, 1.0, unit)
    return values if factor == 1 or values.dtype.kind not in "fiu" else values.astype(float) * factor


def _has_names(source: Any, wanted: WantedColumns) -> bool:
    names = getattr(getattr(source, "dtype", None), "names", None) or getattr(source, "column_names", None)
    names = names or (source.keys() if hasattr(source, "keys") else ())
    return bool({"x", "y"} & {*wanted.candidates([str(name) for name in names])})


def _from_arrays(
    arrays: dict[str, Any],
    planes: list[str],
    label: str,
    wanted: WantedColumns,
    length: OwnUnit,
    potential: OwnUnit,
) -> Samples:
    """Φ with the x and y of `numpy.meshgrid`, or with its two axes, or with a box."""
    names = [*arrays]
    found = {name: arrays[names[matches[0].place]] for name, matches in wanted.candidates(names).items()}
    if "phi" not in found and len(planes) > 1:
        raise InputError(
            f"{label} holds the arrays {names}. Choose Φ with columns={{'phi': {planes[-1]!r}}}."
        )
    phi = found.get("phi", arrays[planes[0]])
    if not {"x", "y"} <= {*found}:
        values = _scaled(_as_array(phi, label), checks.stated_unit(phi), label, potential)
        return Samples(values, _shape(values), box=noted_box(label, [], arrays, length, None))
    x, y = np.meshgrid(found["x"], found["y"]) if np.ndim(found["x"]) == 1 else (found["x"], found["y"])
    if not np.shape(x) == np.shape(y) == np.shape(phi):
        raise InputError(
            f"{label} has Φ of shape {np.shape(phi)}, but x and y for {np.shape(x)}. Give Φ[iy, ix]."
        )
    points = {"x": np.ravel(x), "y": np.ravel(y), "phi": np.ravel(phi)}
    return _from_list(
        formats.from_object(label, points, MAX_LISTED_POINTS),
        WantedColumns([*wanted.fields.values()]),
        length,
    )


def _from_list(sheet: Sheet, wanted: WantedColumns, length: OwnUnit) -> Samples:
    count, is_guessed = len(sheet.headings), False
    if wanted.in_order is None and not wanted.mapped:
        found = wanted.candidates(sheet.headings)
        if is_guessed := not sheet.named and count >= 3:
            name_in_order(sheet, ["x", "y", "phi", *(f"column {place + 1}" for place in range(3, count))])
        elif count == 3 and {*found} == {"x", "y"}:
            (other,) = {0, 1, 2} - {found["x"][0].place, found["y"][0].place} or {2}
            wanted.mapped["phi"] = sheet.headings[other]
    table = wanted_columns(sheet, wanted)
    if "phi" not in table:
        raise InputError(f"{sheet.label} has no column phi. Point to Φ with {example('phi', 'ITS HEADING')}.")
    if is_guessed and count > 4:
        for axis in "xy":
            if np.ptp(table.phi) > 0 and table.groupby(axis).phi.nunique().max() == 1:
                raise InputError(
                    f"The third column of {sheet.label} follows {axis} alone, so it may be a coordinate. "
                    f"Name all {count} columns in order, as in columns=['i', 'j', 'x', 'y', 'phi']."
                )
    (x, across), (y, up) = (_levels(table[axis].to_numpy()) for axis in "xy")
    for name, levels in (("x", x), ("y", y)):
        if not is_axis(levels):
            raise InputError(
                f"{sheet.label} lists points, but their {len(levels)} values of {name} are not 4 or more "
                "even steps. Sample Φ on a regular grid, and write the coordinates with more digits."
            )
    repeated = table.assign(point=up * len(x) + across).duplicated("point")
    refuse_rows(table, repeated, "x", "repeats an earlier point. List each point once")
    if len(table) != len(x) * len(y):
        raise InputError(
            f"{sheet.label} lists {len(table):,} points, but its {len(x)} values of x and {len(y)} of y need "
            f"{len(x) * len(y):,}. Give Φ at every point."
        )
    values = np.empty((len(y), len(x)))
    values[up, across] = table.phi
    box = noted_box(sheet.label, sheet.notes, sheet.meta, length, table.attrs["units"]["x"])
    return Samples(values, f"{table.attrs['read']}; {len(x)} values of x and {len(y)} of y", (x, y), box)


def _levels(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct values, but for rounding, and which of them each point has."""
    distinct, which = np.unique(coordinates, return_inverse=True)
    gaps = np.diff(distinct)
    starts = np.concatenate([[True], gaps > 1e-3 * gaps.max(initial=0)])
    return distinct[starts], (np.cumsum(starts) - 1)[which]
