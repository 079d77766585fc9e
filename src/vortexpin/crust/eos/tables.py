"""Tabulated equations of state, as plain tables or as CompOSE's files: their columns, units and checks."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from astropy import constants

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.files import existing_file
from vortexpin.core.units import conversion
from vortexpin.core.user_files.delimited import read_delimited
from vortexpin.core.user_files.formats import Sheet, check_length
from vortexpin.core.user_files.headings import Columns, Field, WantedColumns, example
from vortexpin.core.user_files.table import announce, open_sheet, refuse_rows, wanted_columns
from vortexpin.core.user_files.text import COMMENT, COMMENT_LINE, NumberedLine, parse_numbers, read_lines
from vortexpin.crust.eos.equation import (
    C_SQUARED,
    IRON_DENSITY_PER_BARYON,
    ROUNDING,
    Array,
    EquationOfState,
    built_in,
    first_law_baryon_density,
)

MAX_ROWS = 100_000
BARYONS, ENERGY, PRESSURE = "baryon_density", "energy_density", "pressure"
_SHOWN_UNITS = {BARYONS: "fm⁻³", ENERGY: "g/cm³", PRESSURE: "dyn/cm²"}
_SATURATION, _OUTER_CRUST = 2.7e14, 2e11  # g/cm³; neutrons drip at about 4e11
# The pressure varies as the second or third power of the density, and so jumps most where two models join.
_LARGEST_DIP = {BARYONS: ROUNDING, ENERGY: ROUNDING, PRESSURE: 0.01}
_IOFFE_HEADING = re.compile(r"\s*#\s*(n_?b\s*\[[^]]*\]\s*rho\s*\[[^]]*\]\s*p\s*\[[^]]*\])\s*", re.IGNORECASE)
_STATE_UNITS = f"Check the columns and their units, and state them as in {example(PRESSURE, 'P [MeV/fm3]')}"

# For each kind of unit, the amount of it that equals 1 g/cm³. The last two have G = c = 1 and ħ = c = 1.
_GRAM_PER_CM3 = {
    "g/cm3": 1.0,
    "erg/cm3": C_SQUARED,
    "cm-2": constants.G.cgs.value / C_SQUARED,
    "cm-4": C_SQUARED / (constants.hbar * constants.c).cgs.value,
}
_EQUIVALENTS = {
    BARYONS: {"fm-3": 1.0, "g/cm3": 1.66e15},  # tables of rest mass give a baryon 1.66e-24 g
    ENERGY: _GRAM_PER_CM3,
    PRESSURE: {unit: amount / C_SQUARED for unit, amount in _GRAM_PER_CM3.items()},
}
_ALIASES = {
    BARYONS: ("n_b", "n", "nbar", "number_density", "baryon_number_density", "rho_b", "rest_mass_density"),
    ENERGY: ("rho", "density", "mass_density", "mass_energy_density", "e", "eps", "epsilon", "ε", "edens"),
    PRESSURE: ("p", "pres", "press"),
}

_COLD = "Download a table from CompOSE's family of cold neutron-star equations of state."


def read_table(source: Any, columns: Columns) -> EquationOfState:
    fields = [
        Field(name, partial(_factor, name), _ALIASES[name], required=name != BARYONS, typical_units=(*units,))
        for name, units in _EQUIVALENTS.items()
    ]
    wanted = WantedColumns(fields, columns)
    path = Path(os.path.expanduser(source)) if isinstance(source, str | os.PathLike) else None
    if path and (os.path.isdir(path) or path.suffix in (".thermo", ".nb")):
        if columns is not None:
            raise InputError(f"{path} is in CompOSE's format, which fixes its columns. Leave columns out.")
        sheet = compose_sheet(path, MAX_ROWS)
    else:
        sheet = open_sheet(source, wanted, MAX_ROWS, partial(_ioffe_sheet, wanted))
    rows = wanted_columns(sheet, wanted)
    warnings = ["The table is of hot matter, but the star treats it as cold."] * bool(sheet.meta.get("hot"))
    equation = _checked(sheet.label, _ascending(rows, warnings), warnings)
    announce(sheet.label, rows.attrs["read"])
    return equation


def _factor(name: str, unit: str | None) -> float:
    typical = "fm-3" if name == BARYONS else "MeV/fm3"
    if unit is None:
        raise InputError(f"states no unit. Put it in the heading, as in [{typical}], or give {{state}}")
    for kind, amount in _EQUIVALENTS[name].items():
        if (factor := conversion(unit, kind)) is not None:
            return float(f"{factor / amount:.15g}")  # exactly 1 for our own unit
    raise InputError(
        f"is in {unit!r}, which is not a unit of {name.replace('_', ' ')} such as {typical}. Choose another "
        "column, or state the unit with {state}"
    )


def _ioffe_sheet(wanted: WantedColumns, label: str, lines: list[NumberedLine]) -> Sheet | None:
    """The Ioffe Institute's tables name three columns in a comment, and put a row number before them."""
    for place, (row, line) in enumerate(lines):
        if wanted.in_order is None and (heading := _IOFFE_HEADING.fullmatch(line)):
            data = (text for _, text in lines[place:] if not COMMENT_LINE.match(text))
            first = COMMENT.sub("", next(data, "")).split()
            if len(first) == 4 and first[0].isdecimal():
                named = [*lines[:place], (row, f"row {heading[1]}"), *lines[place + 1 :]]
                return read_delimited(label, named, wanted, MAX_ROWS)
    return None


def _ascending(rows: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """The rows from the surface inward, with each column strictly ascending."""
    rows = rows.iloc[::-1] if np.sign(np.diff(rows[ENERGY])).sum() < 0 else rows
    # A repeated row adds nothing, and a power law cannot reach the zero pressure of the surface.
    rows = rows[rows.ne(rows.shift()).any(axis=1)]
    if rows[PRESSURE].iloc[0] == 0:
        warnings.append(f"The table's row {rows.index[0]} has zero pressure, and is left out.")
        rows = rows.iloc[1:]
    rows = rows.copy()
    for name in rows:
        refuse_rows(rows, rows[name] <= 0, name, "must be positive. Correct it, or delete the row")
        highest = rows[name].cummax()
        refuse_rows(
            rows,
            rows[name] < highest * (1 - _LARGEST_DIP[name]),
            name,
            f"{_SHOWN_UNITS[name]} is below the value in a row nearer the surface, so the table is not "
            "monotonic. Correct a mistyped row, remove the overlap of two joined tables, or replace an "
            "unstable range by a constant pressure",
        )
        if len(dips := rows.index[rows[name] < highest]):
            percent = 100 * (1 - rows[name] / highest).max()
            warnings.append(
                f"The table's {name.replace('_', ' ')} falls by up to {percent:.2g}% at {len(dips)} of its "
                f"rows, first at row {dips[0]}. It is held constant there."
            )
        # A slight tilt keeps the jump in density at a phase transition, where the pressure is constant.
        rows[name] = highest * (1 + 1e-10 * highest.groupby(highest).cumcount())
    return rows


def _checked(label: str, rows: pd.DataFrame, warnings: list[str]) -> EquationOfState:
    density, pressure = rows[ENERGY].to_numpy(), rows[PRESSURE].to_numpy()
    if len(rows) < 10:
        raise InputError(f"{label} has only {len(rows)} distinct rows. Give at least 10, from crust to core.")
    if density[0] > _OUTER_CRUST:
        raise InputError(
            f"{label} starts at {density[0]:.3g} g/cm³, so it lacks the crust in which vortices pin. Use a "
            f"unified table, or add a crust that starts below {_OUTER_CRUST:g} g/cm³ (about 1e-4 fm⁻³)."
        )
    if density[-1] < _SATURATION:
        raise InputError(
            f"{label} ends at {density[-1]:.3g} g/cm³, so it has no core. Extend it, or correct its unit."
        )
    if BARYONS in rows:
        baryons = rows[BARYONS].to_numpy()
        mass = np.interp(_OUTER_CRUST, density, density / baryons) / IRON_DENSITY_PER_BARYON
        if not 0.9 < mass < 1.1:
            raise InputError(
                f"{label} gives a baryon in the crust {mass:.3g} times its true mass. The energy density "
                f"must include the rest mass. {_STATE_UNITS}."
            )
    else:
        baryons = first_law_baryon_density(density, pressure)
        warnings.append("The table has no baryon density, so it is derived from the first law.")
    # Electrons supply the pressure of the outer crust, so all models nearly agree on it.
    known = built_in("SLy4")
    ours, theirs = (
        np.interp(np.log(_OUTER_CRUST), np.log(x), np.log(y))
        for x, y in ((known.density, known.pressure), (density, pressure))
    )
    ratio = np.exp(theirs - ours)
    mismatch = f"has {ratio:.3g} times the pressure of a real crust at {_OUTER_CRUST:g} g/cm³"
    warnings += [f"The table {mismatch}. Check its units."] * (not 1 / 3 < ratio < 3)
    equation = EquationOfState(label, baryons, density, pressure, tuple(warnings))
    if equation.causal_up_to < 2 * _SATURATION:
        raise InputError(
            f"{label}, row {rows.index[density.searchsorted(equation.causal_up_to)]}: the table is acausal, "
            f"with sound faster than light from {equation.causal_up_to:.3g} g/cm³. The usual cause is a "
            f"wrong unit, or a jump in pressure where two tables were joined. {_STATE_UNITS}."
        )
    if not 0.01 < ratio < 100:
        raise InputError(f"{label} {mismatch}. {_STATE_UNITS}.")
    return equation


def compose_sheet(path: Path, limit: int) -> Sheet:
    """`path` is the folder, or the .thermo or .nb file in it. The rows are named by their line in .thermo."""
    thermo = path / "eos.thermo" if path.is_dir() else path.with_suffix(".thermo")
    # The small grid files come first, since a table with three dimensions can be too large to open.
    for suffix, what in ((".t", "temperatures"), (".yq", "charge fractions")):
        if (axis := thermo.with_suffix(suffix)).is_file() and len(_numbers(axis, 1)[1]) > 3:
            raise InputError(f"{axis} lists several {what}, but a star needs one row per density. {_COLD}")
    rows, table = _numbers(thermo, 10, first_width=3)
    check_length(str(thermo), len(rows) - 1, limit)
    neutron_mass, _, leptons = table[0, :3]
    temperature, index, charge, pressure_per_baryon, entropy, *_, scaled_energy = table[1:].T
    if len({*temperature}) > 1 or len({*charge}) > 1:
        raise InputError(f"{thermo} has several temperatures or charge fractions. {_COLD}")
    if leptons != 1:
        raise InputError(f"{thermo} leaves out the electrons, as its first line says. {_COLD}")
    if not (grid_file := thermo.with_suffix(".nb")).is_file():
        raise InputError(f"{thermo} has no densities of its own. Put {grid_file.name} in the same folder.")
    grid = _numbers(grid_file, 1)[1][:, 0]  # the first index, the last index, and then the densities
    if len(grid) < 3 or len(grid) - 2 != grid[1] - grid[0] + 1:
        raise InputError(f"{grid_file} lacks densities that its first two lines count. Download it again.")
    if not np.array_equal(np.sort(index), grid[0] + np.arange(len(grid) - 2)):
        raise InputError(
            f"{thermo} does not have one row for each of the {len(grid) - 2} densities in {grid_file.name}. "
            "Download both files of one equation of state again."
        )
    order, baryons = index.argsort(), grid[2:]
    sheet = Sheet(
        str(thermo),
        ["baryon_density [fm-3]", "energy_density [MeV/fm3]", "pressure [MeV/fm3]"],
        [baryons, baryons * neutron_mass * (1 + scaled_energy[order]), baryons * pressure_per_baryon[order]],
        [rows[place + 1] for place in order],
    )
    sheet.meta["hot"] = entropy.max() > 0.01  # in units of Boltzmann's constant per baryon
    return sheet


def _numbers(path: Path, width: int, first_width: int = 1) -> tuple[list[int], Array]:
    """The number of each line, and its first `width` values. Further values differ from table to table."""
    lines = [(row, line) for row, line in read_lines(existing_file(path)) if not COMMENT_LINE.match(line)]
    table = np.zeros((len(lines), width))
    for place, (row, line) in enumerate(lines):
        count = width if place else first_width
        values = parse_numbers(line.split()[:count])
        if len(values) < count or not np.isfinite(values).all():
            raise InputError(
                f"{path}, row {row}: {quoted(line.strip())} does not start with {count} number"
                f"{'s' * (count > 1)}, as CompOSE's format requires. Download the file again."
            )
        table[place, :count] = values
    if len(lines) < 2:
        raise InputError(f"{path} has no rows of data. Download it again.")
    return [row for row, _ in lines], table
