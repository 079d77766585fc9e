"""The layouts of the ATNF and Jodrell Bank glitch tables. Both are read by the position of their columns."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.user_files.text import (
    COMMENT_LINE,
    MISSING,
    SEPARATORS,
    NumberedLine,
    check_decimal_marks,
    read_lines,
    split,
    trimmed,
)

Row = tuple[int, list[str]]
Record = dict[str, Any]

_POWERS = {"size": -9, "spin_down_step": -3}  # both tables count in 1e-9 and 1e-3
_NOT_GIVEN = MISSING | {"x", "*"}
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?"
# The ATNF table has brackets that never close, and marks such as [s] after an epoch.
_MEASURED = re.compile(rf"([<>≤≥]?) ?({_NUMBER}) ?(?:\(([-+\d.,]+)(\)?))?(\[\w\])?")
_COUNT = re.compile(r"\d+(?:\.0+)?")
_PULSAR = re.compile(r"(?:PSR ?)?[BJ]?\d{4}[+-]\d{2,4}[A-Za-z]*")
_HEADINGS = ("mjd|epoch|glep", r"df/?f\b|freq incr|δν/ν", "df1|deriv", r"\bq\b", r"\bt_d\b")
_LAYOUTS = (
    "The ATNF table's columns are name, J name, epoch, Δν/ν, Δν̇/ν̇, Q, T_d and reference. Jodrell Bank's are "
    "row, name, J name, number, epoch, Δν/ν and Δν̇/ν̇ (the last three each with an error), and reference. "
    "Numbers have no thousands separators."
)


def read_records(path: Path) -> list[Record]:
    """A record per row. That of a continuation line has a recovery term and no name."""
    lines = [line for line in read_lines(path) if not COMMENT_LINE.match(line[1])]
    if any("<tr" in text.lower() for _, text in lines):
        splits = {"\t": _WebPage(lines).rows}
    else:
        splits = {mark: [(line, split(text, mark)) for line, text in lines] for mark in SEPARATORS}
    readings = [(mark, layout, _readable(splits[mark], layout)) for mark in splits for layout in _READERS]
    mark, layout, records = max(readings, key=lambda reading: len(reading[2]))
    if not any("name" in record for record in records.values()):
        tried = next(
            (f"Line {line} is {quoted(text, 80)}. " for line, text in lines if _resembles_a_row([text])), ""
        )
        raise InputError(f"{path} has no row of a glitch table that can be read. {tried}{_LAYOUTS}")

    rows, first, last = splits[mark], min(records), max(records)
    headings = [cells for _, cells in rows[:first]]
    for place, (line, cells) in enumerate(rows):
        if place in records:
            records[place]["line"] = line
        elif _resembles_a_row(cells) or (
            first < place < last and _has_digits(cells) and cells not in headings
        ):
            try:
                layout(_unpadded(cells))
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error} Correct the line, or delete it.") from None
        elif not _in_usual_order(cells):
            raise InputError(f"{path}, line {line}: the columns are in another order. {_LAYOUTS}")
    if "name" not in records[first]:
        raise InputError(f"{path}, line {rows[first][0]} continues no glitch. Put its glitch above it.")
    numbers = ((rows[place][0], cell.partition("(")[0]) for place in records for cell in rows[place][1])
    check_decimal_marks(str(path), mark, numbers)
    sizes = [
        abs(record["size"]) for record in records.values() if math.isfinite(record.get("size", math.nan))
    ]
    if sizes and max(sizes) < 1e-12:  # as when another program has applied the unit already
        raise InputError(f"The sizes in {path} are too small. Give Δν/ν in units of 1e-9, and Δν̇/ν̇ in 1e-3.")
    return list(records.values())


def _readable(rows: list[Row], layout: Callable[[list[str]], Record]) -> dict[int, Record]:
    records = {}
    for place, (_, cells) in enumerate(rows):
        with suppress(InputError):
            records[place] = layout(_unpadded(cells))
    return records


def _unpadded(cells: list[str]) -> list[str]:
    """Without a spreadsheet's empty margins. A continuation line keeps its five empty cells."""
    margin = next((place for place, cell in enumerate(cells) if cell), 0)
    return trimmed(cells[margin if margin < 5 else margin - 5 :])


def _has_digits(cells: list[str]) -> bool:
    return bool(re.search(r"\d", "".join(cells)))


def _resembles_a_row(cells: list[str]) -> bool:
    """Such a line is never taken for a title or a footnote."""
    words = re.split(r"[\s,;|]+", " ".join(cells).strip())
    numbers = [word for word in words if re.match(r"-?\d", word)]
    dated = len(numbers) > 2 and any(re.match(r"[3-9]\d{4}\b", number) for number in numbers)
    named = any(_PULSAR.fullmatch(word) for word in words[: 2 if words[0].isdigit() else 1])
    continued = words[:2] == ["-", "-"] or (len(cells) > 5 and not any(cells[:5]) and len(numbers) > 0)
    return dated or named or continued


def _in_usual_order(cells: list[str]) -> bool:
    found = [re.search(heading, " ".join(cells).lower()) for heading in _HEADINGS]
    places = [match.start() for match in found if match]
    return len(places) < 3 or places == sorted(places)


def _atnf(cells: list[str]) -> Record:
    record: Record = {"reference": _reference(cells, 7), "note": []}
    cells = [*cells, *[""] * 7]
    _measure(record, "q", cells[5])
    _measure(record, "time", cells[6])
    if {*cells[:5]} <= {"-", ""} and (math.isfinite(record["q"]) or math.isfinite(record["time"])):
        return record
    for column, cell in zip(("epoch", "size", "spin_down_step"), cells[2:5], strict=True):
        _measure(record, column, cell)
    return _named(record, *cells[:2])


def _jodrell_bank(cells: list[str]) -> Record:
    cells = cells[1:] if _COUNT.fullmatch(cells[0]) else cells  # the number of the row
    record: Record = {"reference": _reference(cells, 9), "note": [], "q": math.nan, "time": math.nan}
    if not _COUNT.fullmatch(cells[2]):
        raise InputError(f"the number of the glitch is {quoted(cells[2])}, which is not a whole number.")
    for column, place in (("epoch", 3), ("size", 5), ("spin_down_step", 7)):
        error: Record = {"note": []}
        _measure(record, column, cells[place])
        _measure(error, column, cells[place + 1])
        record[f"{column}_err"] = abs(error[column]) or math.nan  # 0 stands for an error that is not given
    return _named(record, *cells[:2])


_READERS = (_atnf, _jodrell_bank)


def _reference(cells: list[str], place: int) -> str:
    """A missing or extra cell would shift every number after it, and shows here."""
    if len(cells) < place:
        raise InputError(f"the row has {len(cells)} cells, and needs {place} before its reference.")
    if len(cells) > place + 1 and (_MEASURED.fullmatch(cells[place]) or cells[place].lower() in _NOT_GIVEN):
        raise InputError(f"the row has too many cells: {quoted(cells[place])} stands for its reference.")
    return " ".join(cells[place:])


def _named(record: Record, name: str, jname: str) -> Record:
    if not 39000 < record["epoch"] < 100000:
        raise InputError(f"the epoch is {record['epoch']:g}, which is not the MJD of a glitch.")
    if not re.search(r"\d", name) or _MEASURED.fullmatch(name) or _MEASURED.fullmatch(jname):
        raise InputError(f"{quoted(name)} and {quoted(jname)} are not a pulsar's name and J name.")
    # Jodrell Bank leaves out the J, and has objects with no J name.
    jname = name if jname.lower() in _NOT_GIVEN else "J" * jname[0].isdigit() + jname
    return record | {"name": name, "jname": jname}


def _measure(record: Record, column: str, cell: str) -> None:
    """Store the cell's value and error. What they cannot express is kept in the record's note."""
    record[column] = record[f"{column}_err"] = math.nan
    if cell.lower() in _NOT_GIVEN:
        return
    match = _MEASURED.fullmatch(re.sub(r"(?<=\d),(?=\d)", ".", cell))
    if not match:
        raise InputError(f"{column} is {quoted(cell)}, which is not a number such as 12.3 or 12.3(4).")
    limit, number, bracket, closed, mark = match.groups()
    value, power, sides = Decimal(number), _POWERS.get(column, 0), (bracket or "").split(",")
    whole = bool(closed) and all(re.fullmatch(_NUMBER, side) for side in sides)
    if limit or mark or (bracket and not whole) or len(sides) > 1:
        record["note"].append(f"{column} is listed as {cell}")
    if not limit:
        record[column] = float(value.scaleb(power))
    if whole and not limit:
        # 1598.5(15) counts in the last digit, and 51285.7(8.6) in the value's own unit.
        last_digit = int(value.as_tuple().exponent)
        error = max(abs(Decimal(side)).scaleb(0 if "." in side else last_digit) for side in sides)
        record[f"{column}_err"] = float(error.scaleb(power)) or math.nan


class _WebPage(HTMLParser):
    """The rows of a page's tables, each with the line on which it starts."""

    def __init__(self, lines: list[NumberedLine]) -> None:
        super().__init__()
        self._rows: list[Row] = []
        self._in_cell = False
        for self._line, text in lines:
            self.feed(text + "\n")
        self.close()
        tidy = [
            (line, [" ".join(cell.replace("−", "-").split()) for cell in row]) for line, row in self._rows
        ]
        self.rows = [(line, cells) for line, cells in tidy if any(cells)]

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        if tag == "tr":
            self._rows.append((self._line, []))
            self._in_cell = False
        elif tag in ("td", "th") and self._rows:
            self._rows[-1][1].append("")
            self._in_cell = True

    def handle_endtag(self, tag: str) -> None:
        self._in_cell &= tag not in ("td", "th", "tr", "table")

    def handle_data(self, data: str) -> None:
        if self._in_cell:
            self._rows[-1][1][-1] += data
