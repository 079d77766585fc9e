"""Friction laws on disk: ECSV, plain CSV, whitespace-separated text and Parquet."""

import os
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from astropy.table import Table

from vortexpin.core.errors import InputError
from vortexpin.core.files import atomic_path, existing_file, starts_with
from vortexpin.core.tables import read_table, write_table
from vortexpin.core.units.physical import Amount, conversion
from vortexpin.core.user_files.formats import from_object
from vortexpin.core.user_files.headings import Field, WantedColumns
from vortexpin.core.user_files.table import MAX_ROWS, open_sheet, refuse_rows, wanted_columns
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine, read_lines
from vortexpin.friction.curves import CAPTURE, COLUMNS, ERRORS, MOBILITIES
from vortexpin.friction.law_table import Header, check_format, law_columns, law_from, law_header
from vortexpin.friction.response import Response

SUFFIXES = (".ecsv", ".csv", ".txt", ".dat", ".parquet")
_KIND = "friction_law"
_LISTS = ("warning", "note")
_HEADER_LINE = re.compile(r'[\s,;|"]*#\s*(\w+)\s*:\s*(.*?)[\s,;|"]*')
_TEXTS = ("origin_zone", "origin_crust_table", "origin_run", "origin_pinscape")


def checked_destination(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"{path!r} is not a path. Name a file, such as law.ecsv.")
    target = Path(os.path.expanduser(path))
    if target.suffix.lower() not in SUFFIXES:
        raise InputError(f"The suffix of {target} names no format. End it in one of {', '.join(SUFFIXES)}.")
    if os.path.isdir(target):
        raise InputError(f"{target} is a folder. Name a file.")
    return target


def save_law(
    law: Response, path: str | PathLike[str], radius: Amount | None, vortex_density: Amount | None
) -> None:
    checked_destination(path)
    write_law(path, *law_columns(law, radius, vortex_density), law_header(law, radius, vortex_density))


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
    try:
        check_format(header)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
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
    try:
        laws = [law_from(table[COLUMNS], header)]
        if of_other and not missing:
            nodes = table[COLUMNS].assign(**{name: table[column] for column, name in of_other.items()})
            laws.append(law_from(nodes, {**header, "branch": other}))
        return laws
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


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
