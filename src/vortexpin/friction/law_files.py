"""A law as columns and a header, and as a file: ECSV, plain CSV, whitespace-separated text or Parquet."""

import math
import os
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
import pandas as pd
from astropy.table import Table

import vortexpin
from vortexpin.core import checks
from vortexpin.core.errors import InputError, about
from vortexpin.core.files import atomic_path, existing_file, starts_with
from vortexpin.core.motion import DRAG_RANGE
from vortexpin.core.tables import read_table, write_table
from vortexpin.core.units import CIRCULATION, DENSITY, SPEED, Amount, conversion, quantity
from vortexpin.core.user_files.formats import from_object
from vortexpin.core.user_files.headings import Field, WantedColumns
from vortexpin.core.user_files.table import MAX_ROWS, open_sheet, refuse_rows, wanted_columns
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine, read_lines
from vortexpin.crust.scales import Scales
from vortexpin.friction.curves import CAPTURE, COLUMNS, ERRORS, MOBILITIES, PeriodicCurve, TabulatedCurve
from vortexpin.friction.response import BRANCHES, Response

FORMAT_VERSION = 1
Header = dict[str, Any]

_JOINED = "large-lag law"
_SCALES = {"sigma_cm": u.cm, "v0_cm_s": SPEED, "kappa_cm2_s": CIRCULATION}
_ORIGIN = "origin_"
_NOTES = [
    "The lag v_n - v_p points along e2. With k the vortex axis e1 = -k x e2 (outward in a pulsar).",
    "friction is the force on the superfluid per unit mass divided by kappa n_v. It is odd in the lag.",
    "gamma1 is the dissipative part. An _err column is one standard error of sampling and no more.",
]

SUFFIXES = (".ecsv", ".csv", ".txt", ".dat", ".parquet")
_KIND = "friction_law"
_LISTS = ("warning", "note")
_HEADER_LINE = re.compile(r'[\s,;|"]*#\s*(\w+)\s*:\s*(.*?)[\s,;|"]*')
_TEXTS = ("origin_zone", "origin_crust_table", "origin_run", "origin_pinscape")


def law_columns(
    law: Response, radius: Amount | None = None, vortex_density: Amount | None = None
) -> tuple[pd.DataFrame, dict[str, str]]:
    """A row for each node, and the columns' units. Optional columns come last, for readers that count."""
    scales, nodes = law.scales, law.curve.nodes
    v0, t0 = (1.0, 1.0) if scales is None else (scales.v0.value, scales.t0.value)
    speed, per_time = ("v0", "1/t0") if scales is None else ("cm/s", "1/s")
    table, units = pd.DataFrame({"lag": nodes["lag"] * v0}), {"lag": speed}

    def add(name: str, values: Any, errors: Any, unit: str) -> None:
        table[name], table[f"{name}_err"] = values + 0.0, errors  # adding 0 turns -0 into 0
        units[name] = units[f"{name}_err"] = unit

    def add_forces(name: str, factor: float, unit: str) -> None:
        lag = table["lag"].to_numpy()
        free = factor * lag / (1 + law.drag**2)
        magnus1, magnus2 = law.magnus(lag)
        add(f"{name}1", -factor * magnus1, free * nodes["gamma2_err"], unit)
        add(f"{name}2", -factor * magnus2, free * law.drag * nodes["gamma1_err"], unit)

    for name, error in zip(MOBILITIES, ERRORS, strict=True):
        add(name, nodes[name], nodes[error], "1")
    add_forces("friction", 1.0, speed)
    add("capture_rate", nodes["capture_rate"] / t0, nodes["capture_rate_err"] / t0, per_time)
    if scales is None:
        if radius is not None or vortex_density is not None:
            raise InputError("A radius or a vortex density needs a law in cgs. Call in_units first.")
        return table, units
    if scales.density is not None:
        add_forces("force", (scales.density * scales.kappa).value, "dyn/cm")
    if vortex_density is not None:
        vorticity = scales.kappa * quantity("vortex density", vortex_density, u.cm**-2)
        add_forces("acceleration", vorticity.value, "cm/s2")
    if radius is not None:
        table["angular_lag"] = table["lag"] / quantity("radius", radius, u.cm).value
        units["angular_lag"] = "rad/s"
    return table, units


def law_header(law: Response, radius: Amount | None = None, vortex_density: Amount | None = None) -> Header:
    """Every choice behind the law: numbers and one-line texts, with lists under `warning` and `note`."""
    periodic = isinstance(law.curve, PeriodicCurve)
    header: Header = {
        "vortexpin_law_format": FORMAT_VERSION,
        "vortexpin_version": vortexpin.__version__,
        "curve": "exact periodic" if periodic else "tabulated",
        "rows": len(law.curve.nodes),
        "below_first_row": "not valid" if law.lag_range[0] else "gamma stays constant",
        "beyond_last_row": _JOINED if math.isinf(law.lag_range[1]) else "not valid",
        "units": "model" if law.scales is None else "cgs",
        "drag": law.drag,
        "branch": law.branch,
        "rate_v0_per_t0": law.rate,
    }
    if scales := law.scales:
        amounts = {
            "timescale_s": law.timescale,
            **dict(zip(_SCALES, (scales.sigma, scales.v0, scales.kappa), strict=True)),
            "t0_s": scales.t0,
            "density_g_cm3": scales.density,
            "radius_cm": None if radius is None else quantity("radius", radius, u.cm),
            "vortices_per_cm2": None
            if vortex_density is None
            else quantity("vortex density", vortex_density, u.cm**-2),
        }
        header |= {name: float(amount.value) for name, amount in amounts.items() if amount is not None}
    header |= {_ORIGIN + name: value for name, value in law.origin.items()}
    header["warning"] = list(law.warnings)
    unknown = law.curve.nodes["capture_rate"].isna().any()
    header["note"] = _NOTES + ["capture_rate is NaN where the law's source does not give it."] * int(unknown)
    return {name: value for name, value in header.items() if value is not None}


def check_format(header: Header) -> None:
    if "vortexpin_law_format" not in header:
        raise InputError(
            "It lacks the header of a vortexpin friction law. Keep the # lines when you save it."
        )
    if checks.whole("vortexpin_law_format", header["vortexpin_law_format"]) > FORMAT_VERSION:
        raise InputError(
            f"Its format is newer than vortexpin {vortexpin.__version__} reads. Upgrade vortexpin."
        )


def law_from(table: pd.DataFrame, header: Header) -> Response:
    """The law of a file's lags, mobilities and capture rates. Its other columns follow from those."""

    def entry(name: str) -> Any:
        if name not in header:
            raise InputError(f"Its header has lost the line '{name}'. Write the law again.")
        return header[name]

    def number(name: str) -> float:
        return checks.positive(name, entry(name))

    if len(table) != number("rows"):
        raise InputError(
            f"It has {len(table)} rows, but its header says {entry('rows')}. Write the law again."
        )
    scales, nodes = None, table.copy()
    if checks.choice("units", entry("units"), ("cgs", "model")) == "cgs":
        sigma, v0, kappa = (number(name) * unit for name, unit in _SCALES.items())
        density = number("density_g_cm3") * DENSITY if "density_g_cm3" in header else None
        scales = Scales(sigma, v0, kappa, density)
        nodes["lag"] /= scales.v0.value
        nodes[CAPTURE] *= scales.t0.value
    drag = checks.between("drag", entry("drag"), *DRAG_RANGE)
    curve: TabulatedCurve | PeriodicCurve
    rate: float | None
    if checks.choice("curve", entry("curve"), ("tabulated", "exact periodic")) == "tabulated":
        beyond = checks.choice("beyond_last_row", entry("beyond_last_row"), (_JOINED, "not valid"))
        curve, rate = TabulatedCurve(nodes, drag, beyond == _JOINED), number("rate_v0_per_t0")
    else:
        curve, rate = PeriodicCurve(), number("rate_v0_per_t0") if "rate_v0_per_t0" in header else None
        # Loose, because a rounded lag near the threshold moves γ by the rounding's square root.
        if not np.allclose(curve.mobilities(nodes["lag"].to_numpy()), nodes[MOBILITIES], atol=0.01):
            raise InputError("Its rows are not the exact periodic law that it names. Write the law again.")
    branch = checks.choice("branch", entry("branch"), (*BRANCHES, "both"))
    origin = {name.removeprefix(_ORIGIN): value for name, value in header.items() if name.startswith(_ORIGIN)}
    return Response(curve, drag, branch, rate, origin, tuple(header.get("warning", ())), scales)


def checked_destination(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"{path!r} is not a path. Name a file, such as law.ecsv.")
    target = Path(os.path.expanduser(path))
    if target.suffix.lower() not in SUFFIXES:
        raise InputError(f"The suffix of {target} names no format. End it in one of {', '.join(SUFFIXES)}.")
    if os.path.isdir(target):
        raise InputError(f"{target} is a folder. Name a file.")
    return target


def write_law(path: str | PathLike[str], table: pd.DataFrame, units: dict[str, str], header: Header) -> None:
    target, in_cgs = checked_destination(path), header["units"] == "cgs"
    suffix = target.suffix.lower()
    try:
        if suffix == ".parquet":
            return write_table(table, target, _KIND, header, units)
        with atomic_path(target) as partial:
            if suffix == ".ecsv":
                known = {name: unit for name, unit in units.items() if in_cgs and unit != "1"}
                columns = {name: table[name].to_numpy() for name in table}
                Table(columns, units=known, meta=header).write(partial, format="ascii.ecsv")
            else:
                partial.write_text(_as_text(table, units, header, suffix == ".csv"), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}. Choose another place.") from None


def load_law(path: str | PathLike[str]) -> list[Response]:
    """The branch that the header names, and then the other one if the file has its columns."""
    source = existing_file(path)
    sheet = None
    if starts_with(source, b"PAR1"):
        stored = read_table(source, _KIND)
        sheet, header = from_object(str(source), stored, MAX_ROWS), stored.attrs["parameters"]
    elif "%ECSV" in (lines := read_lines(source))[0][1]:
        sheet = open_sheet(source, _wanted(True))
        header = sheet.meta
    else:
        header = parse_header(lines)
    with about(source):
        check_format(header)
    other = "rising" if str(header.get("branch")).strip().lower() == "falling" else "falling"
    is_line = header.get("origin_model") == "line"
    of_other = {f"{other}_{name}": name for name in (*MOBILITIES, *ERRORS) if is_line}
    wanted = _wanted(str(header.get("units")).strip().lower() != "model", of_other)
    table = wanted_columns(sheet or open_sheet(source, wanted), wanted)
    for name in table:
        refuse_rows(table, table[name] < 0, name, "must not be negative")
    missing = [name for name in of_other if name not in table]
    if 0 < len(missing) < len(of_other):
        raise InputError(f"{source} has lost the column {missing[0]}. Write the law again.")
    with about(source):
        laws = [law_from(table[COLUMNS], header)]
        if of_other and not missing:
            nodes = table[COLUMNS].assign(**{name: table[column] for column, name in of_other.items()})
            laws.append(law_from(nodes, {**header, "branch": other}))
        return laws


def _as_text(table: pd.DataFrame, units: dict[str, str], header: Header, commas: bool) -> str:
    """Every line that is not numbers starts with #, but for a CSV's column names."""
    lines = [
        f"# {name}: {one_line(value)}"
        for name, values in header.items()
        for value in (values if name in _LISTS else [values])
    ]
    lines += [f"# column_{place}: {name} [{units[name]}]" for place, name in enumerate(table, start=1)]
    if commas:
        lines.append(",".join(table))
        lines += [",".join(map(repr, row)) for row in table.to_numpy().tolist()]
    else:
        lines.append("#" + " ".join(f"{name:>23}" for name in table)[1:])
        lines += [" ".join(f"{value:23.16e}" for value in row) for row in table.to_numpy()]
    return "\n".join(lines) + "\n"


def one_line(value: object) -> str:
    """A space after each separator keeps a spreadsheet from taking the rest for a formula."""
    return " ".join(re.sub(r"([,;])", r"\1 ", str(value).replace('"', "'")).split())


def parse_header(lines: list[NumberedLine]) -> Header:
    header: Header = {}
    for _, line in lines[:HEADER_SEARCH_LINES]:
        if match := _HEADER_LINE.fullmatch(line):
            name, text = match[1].lower(), match[2]
            if name in _LISTS:
                header.setdefault(name, []).append(text)
            else:
                header[name] = text if name in _TEXTS else _number_or_text(text)
    return header


def _number_or_text(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text.replace(",", "."))
        except ValueError:
            continue
    return text


def _wanted(in_cgs: bool, optional: Iterable[str] = ()) -> WantedColumns:
    """A user may have converted a column, and the file then states the new unit."""

    def field(name: str) -> Field:
        own, cgs = ("v0", "cm/s") if name == "lag" else ("1/t0", "1/s") if name in CAPTURE else ("", "")

        def factor(unit: str | None) -> float:
            if unit is None or (unit == own and not in_cgs):
                return 1.0
            found = conversion(unit, cgs) if in_cgs or not own else None
            if found is None:
                raise InputError(f"is in {unit}, but the law needs {(cgs if in_cgs else own) or 'no unit'}")
            return found

        typical = (cgs,) if cgs else ()
        return Field(name, factor, required=True, may_be_empty=name in CAPTURE, typical_units=typical)

    return WantedColumns([*map(field, COLUMNS), *map(Field, optional)])
