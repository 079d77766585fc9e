"""The columns that a reader wants, from any table of a user's: as numbers, in the reader's units."""

import logging
import math
import sys
from collections.abc import Callable, Collection, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vortexpin.core.errors import InputError
from vortexpin.core.user_files import formats, latex, stated_units
from vortexpin.core.user_files.cells import MISSING, check_decimal_marks, parse_numbers
from vortexpin.core.user_files.delimited import read_delimited
from vortexpin.core.user_files.headings import Columns, Field, Match, WantedColumns, example, name_and_unit
from vortexpin.core.user_files.sheet import Sheet, check_length
from vortexpin.core.user_files.text import NumberedLine, existing_file, quoted, read_lines

MAX_ROWS = 2_000_000

_LOGGER = logging.getLogger("vortexpin.files")
if _LOGGER.level == logging.NOTSET:
    _LOGGER.setLevel(logging.INFO)


def read_user_table(
    source: Any,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    columns: Columns = None,
    text: Collection[str] = (),
    may_be_empty: Collection[str] = (),
    header_optional: bool = False,
    max_rows: int = MAX_ROWS,
) -> pd.DataFrame:
    """The `required` columns of a file or a table, and those of `optional` that it has. None may have a unit.

    Columns hold finite floats, except those in `text`. Those in `may_be_empty` get NaN for a missing value.
    With `header_optional`, bare numbers in exactly the required columns are accepted too.
    """
    fields = [
        Field(name, required=name in required, text=name in text, may_be_empty=name in may_be_empty)
        for name in [*required, *optional]
    ]
    wanted = WantedColumns(fields, columns)
    return wanted_columns(open_sheet(source, wanted, max_rows), wanted, header_optional)


def open_sheet(
    source: Any,
    wanted: WantedColumns,
    limit: int = MAX_ROWS,
    special: Callable[[str, list[NumberedLine]], Sheet | None] | None = None,
) -> Sheet:
    """A file's format is told by its content. `special` gets the first look at a text file."""
    if not isinstance(source, str | PathLike):
        return formats.from_object("The table", source, limit)
    path = existing_file(source)
    label, found = str(path), formats.from_binary(path, limit)
    if isinstance(found, Sheet):
        return found
    lines = found or read_lines(path)
    sheet = (special and special(label, lines)) or formats.from_described_text(label, lines, limit)
    if sheet is None and latex.is_latex(lines):
        lines = latex.as_tab_separated(lines) or lines
    sheet = sheet or read_delimited(label, lines, wanted, limit)
    check_length(label, len(sheet.rows), limit)
    return sheet


def wanted_columns(sheet: Sheet, wanted: WantedColumns, header_optional: bool = False) -> pd.DataFrame:
    """The index names the rows, for `refuse_rows`. `attrs["read"]` says what was read, for `announce`."""
    _name_columns(sheet, wanted, header_optional)
    matches = wanted.locate(sheet.label, sheet.headings)
    if not len(sheet.rows):
        raise InputError(f"{sheet.label} has column names but no rows of data.")
    numeric = {name: match for name, match in matches.items() if not wanted.fields[name].text}
    stated_units.take_unit_row(sheet, [match.place for match in numeric.values()])
    cells = {name: sheet.columns[match.place] for name, match in matches.items()}
    written = [cells[name] for name in numeric if isinstance(cells[name], list)]
    if any("," in "".join(column) for column in written):
        pairs = (pair for column in written for pair in zip(sheet.rows, column, strict=True))
        check_decimal_marks(sheet.label, sheet.separator, pairs)
    table = pd.DataFrame(cells, index=sheet.rows)
    table.attrs = {"path": sheet.label}
    used, units = [], {}
    for name, match in matches.items():
        field, heading = wanted.fields[name], sheet.headings[match.place]
        used.append(name if heading == name else f"{name} from {heading!r}")
        if field.text:
            table[name] = ["" if cell != cell else str(cell) for cell in cells[name]]
            continue
        is_written = isinstance(cells[name], list)
        values = parse_numbers(cells[name]) if is_written else np.asarray(cells[name], dtype=float)
        bad = ~np.isfinite(values)
        if field.may_be_empty:
            bad &= np.array([str(cell).lower() not in MISSING for cell in cells[name]])
        refuse_rows(table, bad, name, "is not a finite number. Correct it, or delete the row")
        units[name], factor = _unit_and_factor(sheet, field, match)
        with np.errstate(over="ignore"):
            table[name] = values * factor
        refuse_rows(table, np.isinf(table[name]), name, "is too large. Check its unit")
        used[-1] += f" (in {units[name]}, × {factor:.6g})" * (factor != 1 and units[name] is not None)
        used[-1] += f" (× {factor:.6g})" * (factor != 1 and units[name] is None)
    places = {match.place for match in matches.values()}
    ignored = [heading or "(unnamed)" for place, heading in enumerate(sheet.headings) if place not in places]
    parts = [
        f"{len(table):,} rows",
        "used " + ", ".join(used),
        *["ignored " + ", ".join(ignored)] * bool(ignored),
    ]
    table.attrs |= {
        "read": "; ".join([*parts, *dict.fromkeys(sheet.remarks)]),
        "units": units,
        "ignored": ignored,
    }
    table.attrs["headings"] = {name: sheet.headings[match.place] for name, match in matches.items()}
    return table


def announce(label: str, read: str) -> None:
    """Tell the user what was read: through `logging` if that is set up, and else on standard error."""
    message = f"{label}: {read}."
    if _LOGGER.hasHandlers():
        _LOGGER.info(message)
    elif _LOGGER.isEnabledFor(logging.INFO):
        print(message, file=sys.stderr)


def refuse_rows(table: pd.DataFrame, bad: ArrayLike, column: str, problem: str) -> None:
    """Raise "FILE, row R, column C: VALUE <problem>." for the first row at which `bad` is true."""
    rows = np.flatnonzero(bad)
    if rows.size:
        value = table[column].iloc[rows[0]]
        shown = quoted(value) if isinstance(value, str) else f"{value:.10g}"
        others = f" ({rows.size} rows are like this)" if rows.size > 1 else ""
        place = f"{table.attrs.get('path', 'The table')}, row {table.index[rows[0]]}, column {column}"
        raise InputError(f"{place}: {shown} {problem}{others}.")


def _name_columns(sheet: Sheet, wanted: WantedColumns, header_optional: bool) -> None:
    count, required = len(sheet.headings), wanted.required
    if wanted.in_order is not None:
        if len(wanted.in_order) != count:
            raise InputError(
                f"columns lists {len(wanted.in_order)} names, but {sheet.label} has {count} columns. Name "
                "each in order; a column with any name but ours is ignored."
            )
        for place, heading in enumerate(sheet.headings):
            if unit := name_and_unit(heading)[1]:
                sheet.units.setdefault(place, unit)
        sheet.headings = list(wanted.in_order)
    elif not sheet.named and not {*wanted.mapped.values()} & {*sheet.headings}:
        if not header_optional or count != len(required):
            names = [*wanted.fields, *["other"] * count][:count]
            remedy = (
                f"Name them in order, as in columns={names}" if count >= len(required) else "Add the others"
            )
            raise InputError(
                f"{sheet.label} has no column {required[0]}, only {count} columns of bare numbers. {remedy}, "
                "or put a line of names above them."
            )
        sheet.headings = list(required)
        sheet.remarks.append("the columns have no names, and are taken in this order")


def _unit_and_factor(sheet: Sheet, field: Field, match: Match) -> tuple[str | None, float]:
    """The user's word comes first, then what the table states, and last the unit in our column's name."""
    heading = sheet.headings[match.place]

    def factor(unit: str | None) -> float:
        unit = None if unit is None or unit.lower() in stated_units.NO_UNIT else unit
        try:
            if field.factor is None and unit is not None:
                raise InputError(f"is in {unit!r}, but must be a plain number. Convert it, and drop the unit")
            return field.factor(unit) if field.factor else 1.0
        except InputError as error:
            state = example(field.name, f"{heading} [UNIT]")
            raise InputError(
                f"{sheet.label}, column {heading}: {str(error).replace('{state}', state)}."
            ) from None

    if match.users_unit is not None:
        return match.users_unit, factor(match.users_unit)
    named = field.named_unit if match.by_own_name else None
    in_heading = None if match.unit == named else match.unit
    found = (in_heading, sheet.units.get(match.place), stated_units.declared(sheet, field, match.place))
    stated = [unit for unit in found if unit is not None and unit.lower() not in stated_units.NO_UNIT]
    if not stated and (prose := stated_units.mentioned(sheet, field, match.place)):
        if field.named_unit is None:
            sheet.remarks.append(
                f"the title speaks of {prose}, but states no column's unit, so none is converted"
            )
        else:
            stated = [prose, *filter(None, [named])]
    if len(stated) > 1 and not all(math.isclose(factor(unit), factor(stated[0])) for unit in stated):
        raise InputError(
            f"{sheet.label}, column {heading}: it is said to be in {' and in '.join(dict.fromkeys(stated))}. "
            f"Say which with {example(field.name, f'{heading} [{stated[0]}]')}."
        )
    unit = stated[0] if stated else named
    return unit, factor(unit)
