"""The columns of a crust table: the names and units under which they are printed, and their checks."""

import math
import re
from functools import partial
from itertools import zip_longest
from typing import Any

import astropy.units as u
import pandas as pd
from astropy import constants

from vortexpin.core.errors import InputError
from vortexpin.core.motion import DRAG_RANGE
from vortexpin.core.units import DENSITY, conversion, parse_unit
from vortexpin.core.user_files.delimited import from_latex
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.headings import Columns, Field, WantedColumns, example
from vortexpin.core.user_files.table import open_sheet, refuse_rows, wanted_columns
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine, split, trimmed

ESTIMATES, BETAS = ("energy", "force"), (3, 1)
CASES = [(estimate, beta) for estimate in ESTIMATES for beta in BETAS]
MAX_ZONES = 10_000
BARYONS, FREE_NEUTRONS, RADIUS = "baryon_density_fm3", "free_neutron_density_fm3", "wigner_seitz_radius_fm"
NUCLEAR_RADIUS, COHERENCE_LENGTH = "nuclear_radius_fm", "coherence_length_fm"
_LENGTHS = (RADIUS, NUCLEAR_RADIUS, COHERENCE_LENGTH)

_COMPOSITION = ["protons", "neutrons"]
_NAMES = {"energy": ("pinning_energy", "mev"), "force": ("force_per_length", "dyn_cm")}
_SYMBOLS = {
    "energy": ("pinning_energy", "e_p", "e_pin", "delta_e", "delta_e_pin", "energy"),
    "force": ("force_per_length", "pinning_force_per_length", "f_l", "f_pin", "f_p", "pinning_force"),
}
_UNITS = {"energy": "MeV", "force": "dyn/cm"}
_NUCLEONS_PER_FM3 = (constants.m_n / u.fm**3).to_value(DENSITY)  # in g/cm³


def column_name(estimate: str, beta: int, caveat: bool = False) -> str:
    name, unit = _NAMES[estimate]
    return f"{name}_beta{beta}_{'caveat' if caveat else unit}"


def crust_rows(source: Any, columns: Columns = None) -> pd.DataFrame:
    """Every numeric column in the unit that its name states, with NaN where the table has no value."""
    wanted = WantedColumns(_fields(), columns)
    rows = wanted_columns(open_sheet(source, wanted, MAX_ZONES, partial(_transposed, wanted)), wanted)
    values = [column_name(*case) for case in CASES]
    if not set(values) & set(rows):
        raise InputError(
            f"{rows.attrs['path']} has no pinning strength. Add one of the columns {', '.join(values)}, or "
            f"point to yours with {example(values[0], 'ITS HEADING [MeV]')}."
        )
    if "zone" not in rows:
        rows["zone"] = range(1, len(rows) + 1)
        rows.attrs["read"] += "; the zones are numbered from 1"
    rows = rows.assign(
        **{name: math.nan for name in [*_COMPOSITION, *_LENGTHS, "drag", *values] if name not in rows}
    )
    rows["zone"] = rows["zone"].map(zone_name)
    _check(rows)
    nucleons = rows["protons"] + rows["neutrons"]
    rows[RADIUS] = rows[RADIUS].fillna((3 * nucleons / (4 * math.pi * rows[BARYONS])) ** (1 / 3))
    return rows


def zone_name(name: object) -> str:
    """Spreadsheets and numpy write zone 3 as 3.0, 3,00 or 3.000e+00."""
    text = " ".join(str(name).split())
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return text
    return str(int(number)) if number.is_integer() and abs(number) < 1e15 else text


def _transposed(wanted: WantedColumns, label: str, lines: list[NumberedLine]) -> Sheet | None:
    """Papers often print a line for each quantity, under one that names the zones. None for other tables."""
    texts = [line for _, line in (from_latex(lines) or lines)[:HEADER_SEARCH_LINES]]
    for separator in (";", "\t", ",", r"\|", r" +(?=[-+\d.]+(?: |$))"):
        rows = [trimmed(split(re.sub(separator, "\t", line), "\t")) for line in texts if line[0] != "#"]
        found = wanted.candidates([cells[0] for cells in rows])
        if {*wanted.required} <= {*found}:
            first = min(match.place for matches in found.values() for match in matches)
            above = rows[first - 1] if first else []
            if "zone" not in found and len(above) == len(rows[first]):
                first, above[0] = first - 1, "zone"
            headings, *zones = zip_longest(*rows[first:], fillvalue="")
            columns = [[zone[place] for zone in zones] for place in range(len(headings))]
            notes = [line for place, line in enumerate(texts) if place < first or line[0] == "#"]
            remarks = ["each column of the file is taken as a row"]
            return Sheet(label, [*headings], columns, range(1, len(zones) + 1), notes=notes, remarks=remarks)
    return None


def _fields() -> list[Field]:
    def measured(name: str, unit: str, topic: str, aliases: tuple[str, ...], required: bool = False) -> Field:
        typical = (unit, "g/cm3") if unit == "fm-3" else (unit,)
        return Field(
            name,
            partial(_factor, unit),
            aliases,
            required=required,
            may_be_empty=not required,
            named_unit=unit,
            typical_units=typical,
            topic=topic,
        )

    def plain(name: str, *aliases: str) -> Field:
        return Field(name, partial(_factor, ""), aliases, may_be_empty=True)

    densities = "density|densities"
    free = ("free_neutron_density", "neutron_gas_density", "superfluid_density", "neutron_density")
    fields = [
        Field("zone", aliases=("region", "layer", "domain", "zone_name", "name"), text=True),
        measured(BARYONS, "fm-3", densities, ("n_b", "rho_b", "rho", "density", "mass_density"), True),
        measured(
            FREE_NEUTRONS, "fm-3", densities, (*free, *(s + e for s in ("n", "rho") for e in "gnfs")), True
        ),
        plain("protons", "z", "proton_number"),
        plain("neutrons", "n", "neutron_number"),
        measured(RADIUS, "fm", "radius|radii", ("r_ws", "r_cell", "ws_radius", "cell_radius")),
        measured(NUCLEAR_RADIUS, "fm", "radius|radii", ("nucleus_radius",)),
        measured(COHERENCE_LENGTH, "fm", "coherence", ()),
        plain("drag"),
    ]
    for estimate, beta in CASES:
        symbols = _SYMBOLS[estimate]
        # A strength that names no β is that of the default.
        aliases = (*(f"{symbol}_beta{beta}" for symbol in symbols), *(symbols if beta == BETAS[0] else ()))
        topic = "energy|energies" if estimate == "energy" else "forces?"
        fields.append(measured(column_name(estimate, beta), _UNITS[estimate], topic, aliases))
        fields.append(Field(column_name(estimate, beta, caveat=True), text=True))
    return fields


def _factor(own: str, unit: str | None) -> float:
    if unit is None and own:
        raise InputError(f"states no unit. Put it in the heading, as in [{own}], or give {{state}}")
    if (factor := conversion(unit or "", own)) is not None:
        return factor
    if own == "fm-3" and (factor := conversion(unit, DENSITY)) is not None:
        return factor / _NUCLEONS_PER_FM3
    problem = (
        "is no unit that we know" if parse_unit(str(unit)) is None else f"does not convert to {own or 1}"
    )
    raise InputError(f"is in {unit!r}, which {problem}. State its unit with {{state}}")


def _check(rows: pd.DataFrame) -> None:
    def refuse_size(name: str, least: float, most: float, own: str, likely: str) -> None:
        heading = rows.attrs["headings"].get(name, name)
        remedy = f"Give it {own}, or state its unit, as in {example(name, f'{heading} [{likely}]')}"
        refuse_rows(rows, rows[name].abs() < least, name, f"is too small for a crust. {remedy}")
        refuse_rows(rows, rows[name].abs() > most, name, f"is too large for a crust. {remedy}")

    refuse_rows(rows, rows["zone"] == "", "zone", "is empty. Name every zone")
    refuse_rows(rows, rows["zone"].str.casefold().duplicated(), "zone", "is there twice. Name each zone once")
    forces = [column_name("force", beta) for beta in BETAS]
    for name in [BARYONS, FREE_NEUTRONS, *_COMPOSITION, *_LENGTHS, "drag", *forces]:
        unknown = ". Delete a zone that has no free neutrons" * (name == FREE_NEUTRONS)
        refuse_rows(rows, rows[name] <= 0, name, f"must be positive{unknown}")
    for name in (column_name("energy", beta) for beta in BETAS):
        refuse_rows(rows, rows[name] == 0, name, "pins nothing. Leave the cell empty if the value is unknown")
        refuse_size(name, 1e-4, 1e3, "in MeV", "erg" if rows[name].abs().max() < 1 else "keV")
    for name in forces:
        refuse_size(name, 1e10, 1e20, "in dyn/cm", "1e15 dyn/cm")
    refuse_size(BARYONS, 1e-8, 2, "per fm³", "g/cm3")
    refuse_size(FREE_NEUTRONS, 1e-15, 2, "per fm³", "g/cm3")
    refuse_rows(
        rows, rows[FREE_NEUTRONS] > rows[BARYONS], FREE_NEUTRONS, f"exceeds {BARYONS}. Check the two columns"
    )
    for name in _LENGTHS:
        refuse_size(name, 0.1, 1e4, "in fm", "cm")
    refuse_rows(
        rows,
        (rows["drag"] < DRAG_RANGE[0]) | (rows["drag"] > DRAG_RANGE[1]),
        "drag",
        "is out of range. Correct it",
    )
    for name in _COMPOSITION:
        refuse_rows(rows, rows[name] > 1e7, name, "is too many. Give the number in one cell of the lattice")
        missing = rows[name].isna() & rows[RADIUS].isna()
        refuse_rows(rows, missing, name, f"means no value. Give protons and neutrons, or {RADIUS}")
