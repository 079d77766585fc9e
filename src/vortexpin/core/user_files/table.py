"""The columns that a reader wants, from any table of a user's: as numbers, in the reader's units."""

import logging
import sys
from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.files import existing_file
from vortexpin.core.user_files import formats
from vortexpin.core.user_files.delimited import read_delimited
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.headings import WantedColumns, name_and_unit
from vortexpin.core.user_files.stated_units import take_unit_row, unit_and_factor
from vortexpin.core.user_files.text import (
    MISSING,
    NumberedLine,
    check_decimal_marks,
    parse_numbers,
    read_lines,
)

MAX_ROWS = 2_000_000

_LOGGER = logging.getLogger("vortexpin.files")
_LOGGER.setLevel(_LOGGER.level or logging.INFO)


def open_sheet(
    source: Any,
    wanted: WantedColumns,
    limit: int = MAX_ROWS,
    special: Callable[[str, list[NumberedLine]], Sheet | None] = lambda label, lines: None,
) -> Sheet:
    """A file's format is told by its content. `special` gets the first look at a text file."""
    if not isinstance(source, str | PathLike):
        return formats.from_object("The table", source, limit)
    label = str(path := existing_file(source))
    if isinstance(found := formats.from_binary(path, limit), Sheet):
        return found
    lines = found or read_lines(path)
    sheet = special(label, lines) or formats.from_described_text(label, lines, limit)
    sheet = sheet or read_delimited(label, lines, wanted, limit)
    formats.check_length(label, len(sheet.rows), limit)
    return sheet


def wanted_columns(sheet: Sheet, wanted: WantedColumns) -> pd.DataFrame:
    """The index names the rows, for `refuse_rows`. `attrs["read"]` says what was read, for `announce`."""
    _name_columns(sheet, wanted)
    matches = wanted.locate(sheet.label, sheet.headings)
    if not len(sheet.rows):
        raise InputError(f"{sheet.label} has column names but no rows of data.")
    numeric = [match.place for name, match in matches.items() if not wanted.fields[name].text]
    take_unit_row(sheet, numeric)
    written = [sheet.columns[place] for place in numeric if isinstance(sheet.columns[place], list)]
    if any("," in "".join(column) for column in written):
        pairs = (pair for column in written for pair in zip(sheet.rows, column, strict=True))
        check_decimal_marks(sheet.label, sheet.separator, pairs)
    headings = {name: sheet.headings[match.place] for name, match in matches.items()}
    ignored = [heading or "(unnamed)" for heading in sheet.headings if heading not in headings.values()]
    table = pd.DataFrame({name: sheet.columns[match.place] for name, match in matches.items()}, sheet.rows)
    table.attrs = {"path": sheet.label, "headings": headings, "ignored": ignored, "units": {}}
    used = []
    for name, match in matches.items():
        field, cells = wanted.fields[name], sheet.columns[match.place]
        used.append(name if headings[name] == name else f"{name} from {headings[name]!r}")
        if field.text:
            table[name] = ["" if cell != cell else str(cell) for cell in cells]
            continue
        values = parse_numbers(cells) if isinstance(cells, list) else np.asarray(cells, dtype=float)
        is_empty = field.may_be_empty and np.array([str(cell).lower() in MISSING for cell in cells])
        problem = "is not a finite number. Correct it, or delete the row"
        refuse_rows(table, ~(np.isfinite(values) | is_empty), name, problem)
        unit, factor = unit_and_factor(sheet, field, match)
        with np.errstate(over="ignore"):
            table[name], table.attrs["units"][name] = values * factor, unit
        refuse_rows(table, np.isinf(table[name]), name, "is too large. Check its unit")
        if factor != 1:
            used[-1] += f" (in {unit}, × {factor:.6g})" if unit else f" (× {factor:.6g})"
    said = [
        f"{len(table):,} rows",
        "used " + ", ".join(used),
        *["ignored " + ", ".join(ignored)] * bool(ignored),
    ]
    table.attrs["read"] = "; ".join([*said, *dict.fromkeys(sheet.remarks)])
    return table


def name_in_order(sheet: Sheet, names: list[str]) -> None:
    """Give bare numbers the names that the reader's own kind of file implies."""
    sheet.headings = names
    sheet.remarks.append("the columns have no names, and are taken in this order")


def announce(label: str, read: str) -> None:
    """Tell the user what was read: through `logging` if that is set up, and else on standard error."""
    if _LOGGER.hasHandlers():
        _LOGGER.info(f"{label}: {read}.")
    elif _LOGGER.isEnabledFor(logging.INFO):
        print(f"{label}: {read}.", file=sys.stderr)


def refuse_rows(table: pd.DataFrame, bad: ArrayLike, column: str, problem: str) -> None:
    """Raise "FILE, row R, column C: VALUE <problem>." for the first row at which `bad` is true."""
    if (rows := np.flatnonzero(bad)).size:
        value = table[column].iloc[rows[0]]
        shown = quoted(value) if isinstance(value, str) else f"{value:.10g}"
        others = f" ({rows.size} rows are like this)" if rows.size > 1 else ""
        place = f"{table.attrs.get('path', 'The table')}, row {table.index[rows[0]]}, column {column}"
        raise InputError(f"{place}: {shown} {problem}{others}.")


def _name_columns(sheet: Sheet, wanted: WantedColumns) -> None:
    count, names = len(sheet.headings), wanted.in_order
    if names is not None and len(names) != count:
        raise InputError(
            f"columns lists {len(names)} names, but {sheet.label} has {count} columns. Name each in order; "
            "a column with any name but ours is ignored."
        )
    if names is not None:
        units = enumerate(name_and_unit(heading)[1] for heading in sheet.headings)
        sheet.headings, sheet.units = list(names), {at: unit for at, unit in units if unit} | sheet.units
    elif not sheet.named and not {*wanted.mapped.values()} & {*sheet.headings}:
        raise InputError(
            f"{sheet.label} has no column {wanted.required[0]}, only {count} columns of bare numbers. Name "
            f"them in order, as in columns={[*wanted.fields, *['other'] * count][:count]}, or put a line of "
            "names above them."
        )
