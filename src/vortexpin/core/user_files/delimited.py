"""Text with separated fields. Lines are split by `csv` first, and comments are sought in the cells after."""

import csv
import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from vortexpin.core.errors import InputError
from vortexpin.core.user_files import bare
from vortexpin.core.user_files.cells import (
    COMMENT,
    COMMENT_LINE,
    MISSING,
    SEPARATORS,
    is_number,
    is_numbering,
    parse_numbers,
    split,
    trimmed,
)
from vortexpin.core.user_files.headings import WantedColumns, name_and_unit
from vortexpin.core.user_files.layout import records
from vortexpin.core.user_files.sheet import Sheet, check_length
from vortexpin.core.user_files.stated_units import is_unit
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine

_INTRODUCTION = re.compile(
    r"^\s*(?:[#%!]+|//)?\s*(?:(?:col(?:umn)?s?|fields|variables|format)\s*[:=]\s*)?", re.I
)
_HEADING = re.compile(r'"([^"]*)"|([^\s\[(]*(?:\s*(?:\[[^\]]*\]|\([^)]*\)))+|\S+)')
_FOOTNOTE = re.compile(r"(?i)(notes?|sources?|references?|refs?|table)\b|[*†‡^(\[]")
_SENTENCE = re.compile(r"[^\W\d]{2,}[,.:]?(\s+[^\W\d]+[,.:]?)\s+\S")
_LITTLE_WORDS = {"and", "of", "the", "at", "with", "for", "are", "coordinates", "positions"}
_COORDINATES = re.compile(r"(?i)r|rho|radius|phi|theta|angle|lon|lat|rows?|col|columns?|z|t|time|id|index")
_SUMMARIES = ("total", "sum", "mean", "average")
_SPACE = "one space"  # as pandas separates by sep=" ", where two in a row enclose an empty cell


class _Header(NamedTuple):
    place: int  # among the lines
    headings: list[str]
    separator: str  # of the rows
    numeric: frozenset[int]  # the places of the wanted numbers
    text: frozenset[int]
    fits: bool  # whether the first row is one under these headings


def read_delimited(label: str, lines: list[NumberedLine], wanted: WantedColumns, limit: int) -> Sheet:
    """The table under the first line that names the required columns; failing that, the bare numbers."""
    check_length(label, len(lines) - 2 * HEADER_SEARCH_LINES, max(limit, 100_000))
    lines = records(lines)
    if wanted.in_order is not None:
        return _under_users_names(label, lines, wanted.in_order, wanted)
    headers = list(_headers(lines, wanted))
    fitting = [header for header in headers if header.fits and not _is_prose(header)]
    if fitting:
        # Of comments that name the columns, the one nearest the data counts.
        plain = [header for header in fitting if not COMMENT_LINE.match(lines[header.place][1])]
        return _under_header(label, lines, plain[0] if plain else fitting[-1])
    if turned := _transposed(lines, wanted):
        sheet = read_delimited(label, turned, wanted, limit)
        sheet.remarks.append("each column of the file is taken as a row")
        return sheet
    block = bare.numeric_block(lines)
    headers = [header for header in headers if block is None or not _is_prose(header)]
    if headers:  # the rows will show what is wrong
        return _under_header(label, lines, min(headers, key=lambda header: len(header.headings)))
    return _without_known_header(label, lines, block)


def _cells(line: str, separator: str) -> list[str]:
    if separator == _SPACE:
        return [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=" "))]
    return split(line, separator)


def _headings(line: str, separator: str) -> list[str]:
    if not re.match(r" *\t|#\s*[,;\t|]", line):  # those begin an unnamed column
        line = _INTRODUCTION.sub("", line)
    if separator == " ":
        return [(in_quotes or plain).strip() for in_quotes, plain in _HEADING.findall(COMMENT.sub("", line))]
    *others, last = trimmed(split(line, separator))
    headings = [*others, COMMENT.sub("", last) if " #" in last else last]
    return headings + [""] * (len(split(line, separator)) - len(headings))


def _headers(lines: list[NumberedLine], wanted: WantedColumns) -> Iterator[_Header]:
    for place, (_, line) in enumerate(lines[:HEADER_SEARCH_LINES]):
        if len(line) > 20_000 or not (wanted.mapped or re.search(r"[^\W\deE]", line)):
            continue
        for separator in SEPARATORS:
            header = _header(place, _headings(line, separator), separator, wanted)
            if header is None:
                continue
            header, headings = _with_first_row(lines, header), header.headings
            yield header
            first = next(_data_lines(lines, header), None)
            if header.fits or (first and len(_cells(first, separator)) == len(headings)):
                break  # another separator could only shift the cells


def _header(place: int, headings: list[str], separator: str, wanted: WantedColumns) -> _Header | None:
    found = wanted.candidates(headings) if len(headings) > 1 else {}
    if not {*wanted.required} <= {*found}:
        return None
    places = [(match.place, wanted.fields[name].text) for name in found for match in found[name]]
    numeric, text = (frozenset(at for at, is_text in places if is_text == kind) for kind in (False, True))
    return _Header(place, headings, separator, numeric, text, False)


def _data_lines(lines: list[NumberedLine], header: _Header) -> Iterator[str]:
    below = lines[header.place + 1 : header.place + HEADER_SEARCH_LINES]
    return (line for _, line in below if not COMMENT_LINE.match(line) or _is_labelled_row(line, header))


def _with_first_row(lines: list[NumberedLine], header: _Header) -> _Header:
    """Whether the first row, or the one after a row of units, has numbers where the header says."""
    below = list(_data_lines(lines, header))
    if not below:
        return header
    if header.separator == " ":
        header = _spaced(lines[header.place][1], below, header)
    own = bare.separator_of(COMMENT.sub("", below[0])) or " "
    is_spaced = (
        header.separator in (" ", _SPACE) and own != " " and len(split(below[0], own)) == len(header.headings)
    )
    if is_spaced or len(_cells(below[0], header.separator)) == 1:  # as from numpy.savetxt(header="x,y")
        header = header._replace(separator=own)
    for line in below[:3]:
        cells, count = _uncommented(_cells(line, header.separator), header), len(header.headings)
        cells = cells if header.separator == " " else trimmed(cells)
        numbers = [is_number(cells[place]) for place in header.numeric if place < len(cells)]
        if any(numbers):
            aligned = len(cells) == count if header.separator == " " else len(cells) <= count
            return header._replace(fits=aligned and (sum(numbers) > 1 or len(cells) == count))
        if any(map(is_number, cells)) or not trimmed(cells)[1:]:
            break
    return header


def _spaced(line: str, below: list[str], header: _Header) -> _Header:
    """White space hides an empty cell, and so does a missing heading above the rows' numbers."""
    exact, rows = _cells(line, _SPACE), [_cells(row, _SPACE) for row in below]
    loose, count = [split(row, " ") for row in below], len(header.headings)
    if COMMENT_LINE.match(line):
        return header

    def shifted(separator: str, headings: list[str] = header.headings) -> _Header:
        places = {header.headings[place]: place for place in header.numeric | header.text}
        moved = {places[name]: place for place, name in enumerate(headings, start=1) if name in places}
        numeric, text = (
            frozenset(moved[old] for old in kind & {*moved}) for kind in (header.numeric, header.text)
        )
        return _Header(header.place, ["", *headings], separator, numeric, text, False)

    if all(len(cells) == len(exact) for cells in rows):
        if exact == header.headings:
            return header._replace(separator=_SPACE)
        if exact == ["", *header.headings] and any(cells[0] for cells in rows):
            return shifted(_SPACE)
    labels = [cells[0] if cells else "" for cells in loose]
    if line.startswith(" " * (len(labels[-1]) + 1)) and all(
        len(row) == len(line) and row[0] != " " for row in below
    ):
        # pandas' to_string: no heading stands over the first column, and a heading may hold a space.
        words = header.headings if len(loose[0]) > count else re.split(r"  +", line.strip())
        if len(loose[0]) > count or is_numbering(parse_numbers(labels)):
            return shifted(" ", words)
    if below[0].startswith('"') and all(len(cells) == count + 1 for cells in loose):  # R's write.table
        return shifted(" ")
    return header


def _is_prose(header: _Header) -> bool:
    """A title may well hold the words x and y."""
    words = {heading.lower() for heading in header.headings}
    return header.separator == " " and (bool(words & _LITTLE_WORDS) or header.headings[-1].endswith(":"))


def _is_labelled_row(line: str, header: _Header) -> bool:
    """Whether a line that starts like a comment is a row with a name such as #1."""
    marks = r'"?#[^\s#]' if 0 in header.text else r'\s*"?(#[^\s#]|[%!/])'
    return 0 not in header.numeric and bool(re.match(marks, line)) and _has_a_rows_numbers(line, header)


def _has_a_rows_numbers(line: str, header: _Header) -> bool:
    cells = _cells(line, header.separator)
    cells = cells[:1] + _uncommented(["", *cells[1:]], header)[1:]
    filled = [
        cells[place] for place in header.numeric if place < len(cells) and cells[place].lower() not in MISSING
    ]
    return len(filled) > 1 and all(map(is_number, filled))


def _uncommented(cells: list[str], header: _Header) -> list[str]:
    """A # starts a comment among numbers and at the end of a row. Within a row's text it is text."""
    last = len(header.headings) - 1
    for place, cell in enumerate(cells):
        if "#" not in cell or not (comment := COMMENT.search(cell)):
            continue
        rest = trimmed(cells[place:])[1:]
        if place in header.numeric:
            if (
                place < last
                and len(cells) == last + 1
                and header.separator != " "
                and any(map(is_number, rest))
            ):
                return cells  # the numbers after it may be cells or comment, and this cell will be refused
        elif place < last or (place == last and not rest and not re.search(r"\s#\s", cell)):
            continue
        kept = cell[: comment.start()].strip()
        return cells[:place] + ([kept] if kept or header.separator != " " else [])
    return cells


def _under_header(label: str, lines: list[NumberedLine], header: _Header) -> Sheet:
    headings, count, named = header.headings, len(header.headings), len(trimmed(header.headings))
    sheet = Sheet(label, headings, [], [], separator=header.separator)
    sheet.notes = [line for _, line in lines[: header.place]]
    rows: list[tuple[int, list[str]]] = []
    hashed, skipped = set(), 0
    for row, line in lines[header.place + 1 :]:
        if COMMENT_LINE.match(line):
            if not _is_labelled_row(line, header):
                skipped += _has_a_rows_numbers(
                    line if 0 not in header.numeric else line.lstrip("#%! "), header
                )
                sheet.notes += [line] * (len(sheet.notes) < HEADER_SEARCH_LINES)
                continue
            hashed.update([row] * (not line.startswith('"')))
        cells = _cells(line, header.separator)
        if "#" in line:
            cells = _uncommented(cells, header)
        if cells[:2] != headings[:2] or trimmed(cells) != trimmed(headings):  # or files joined end to end
            rows.append((row, cells))
    skipped += len(rows)
    rows = _without_commented_rows(sheet, rows, hashed, header)
    sheet.remarks += [f"skipped {skipped - len(rows)} commented out"] * (skipped > len(rows))

    def has_numbers(cells: list[str]) -> bool:
        return any(is_number(cells[place]) for place in header.numeric if place < len(cells))

    while len(rows) > 1 and _is_footnote(rows[-1][1], header):
        sheet.notes.append(" ".join(rows[-1][1]))
        sheet.remarks.append(f"row {rows.pop()[0]} is taken as a footnote")
    if len(rows) > 1 and all(re.fullmatch(r"\(\d+\)", cell) for cell in rows[1][1]):
        del rows[1]  # journals number the columns
    if len(rows) > 1 and not has_numbers(rows[0][1]) and header.separator == " ":
        units = _headings(" ".join(rows[0][1]), " ")
        units = (
            units if len(units) == count else re.findall(r"\[[^\]]*\]|\([^)]*\)|\S+", " ".join(rows[0][1]))
        )
        rows[0] = rows[0][0], units
    for row, cells in rows:
        if len(cells) != count or any(map(is_number, cells[named:])):
            _check_width(label, row, cells, header)
            cells[:] = (cells + [""] * count)[:count]
        if cells[0].casefold() in _SUMMARIES:
            raise InputError(f"{label}, row {row}: {cells[0]!r} begins a summary, not data. Delete the row.")
    sheet.rows = [row for row, _ in rows]
    sheet.columns = [[cells[place] for _, cells in rows] for place in range(count)]
    return sheet


def _is_footnote(cells: list[str], header: _Header) -> bool:
    text = " ".join(cells).strip()
    numbers = [is_number(cells[place]) for place in header.numeric if place < len(cells)]
    is_spaced = header.separator in (" ", _SPACE)
    has_numbers = (sum(numbers) > 1 or any(map(is_number, cells[:2]))) if is_spaced else any(numbers)
    # With a cell for each column, it may as well be a mistyped row.
    is_sentence = _SENTENCE.match(text) and len(trimmed(cells)) != len(trimmed(header.headings))
    return not has_numbers and bool(_FOOTNOTE.match(text) or is_sentence)


def _check_width(label: str, row: int, cells: list[str], header: _Header) -> None:
    found, count = len(trimmed(cells)), len(trimmed(header.headings))
    if found > count or (header.separator == "|" and len(cells) > len(header.headings)):
        commas = " With decimal commas, separate the fields by semicolons." * (header.separator == ",")
        remedy = f"Name every column, and put quotes around a text that holds the separator.{commas}"
    elif header.separator == " ":
        remedy = "Spaces cannot show an empty cell: write nan in it, or separate the fields by commas."
    else:
        return
    raise InputError(f"{label}, row {row}: {found} fields under {count} column names. {remedy}")


def _without_commented_rows(
    sheet: Sheet, rows: list[tuple[int, list[str]]], hashed: set[int], header: _Header
) -> list[tuple[int, list[str]]]:
    """Rows that start with # and no space are named so, unless the other rows show them to be struck out."""
    others = {cells[0] for row, cells in rows if row not in hashed}
    if not hashed or not others:
        return rows
    if 0 in header.text:
        struck = {row for row, cells in rows if row in hashed and cells[0][1:] in others}
        sheet.remarks += [
            f"row {row} is named {cells[0]!r} (to comment it out, put a space after the #)"
            for row, cells in rows
            if row in hashed - struck
        ][:3]
    elif all(map(str.isdecimal, others)):
        struck = hashed
    else:
        raise InputError(
            f"{sheet.label}, row {min(hashed)}: its first mark may start a name or a comment. Put quotes "
            "around a name, or # and a space before a comment."
        )
    return [(row, cells) for row, cells in rows if row not in struck]


def _transposed(lines: list[NumberedLine], wanted: WantedColumns) -> list[NumberedLine] | None:
    """Papers often print a quantity on each line. This gives those tables a quantity in each column."""
    plain = [line for _, line in lines if not COMMENT_LINE.match(line)]
    if len(plain) > HEADER_SEARCH_LINES:
        return None
    for separator in SEPARATORS:
        rows = [
            trimmed(_headings(line, separator) if separator == " " else split(line, separator))
            for line in plain
        ]
        rows = [cells[1:] if separator == "|" and not cells[0] else cells for cells in rows if len(cells) > 1]
        found = wanted.candidates([cells[0] for cells in rows])
        if not {*wanted.required} <= {*found}:
            continue
        first, width = (
            min(matches[0].place for matches in found.values()),
            len(rows[found[wanted.required[0]][0].place]),
        )
        # The line above the quantities names the columns, under any heading or none.
        above = rows[first - 1] if first else []
        above = ["", *above] if separator == " " and len(above) == width - 1 else above
        name = next((name for name, field in wanted.fields.items() if field.text), None)
        rows = (
            [[name, *above[1:]]] * (len(above) == width and name not in found) + rows[first:]
            if name
            else rows[first:]
        )
        if any(len(cells) > width or (separator == " " and len(cells) != width) for cells in rows):
            return None
        turned = zip(*(cells + [""] * (width - len(cells)) for cells in rows), strict=True)
        notes = [(0, line) for _, line in lines if COMMENT_LINE.match(line)]
        return notes + [(row, "\t".join(cells)) for row, cells in enumerate(turned, start=1)]
    return None


def _without_known_header(label: str, lines: list[NumberedLine], block: bare.Block | None) -> Sheet:
    """Bare numbers, or a table whose headings are none that we know. `locate` refuses the latter."""
    if block is None:
        plain = [line for _, line in lines[:HEADER_SEARCH_LINES] if not COMMENT_LINE.match(line)]
        splits = [
            _headings(line, mark)
            for line in plain[:1] or [line for _, line in lines[:1]] or [""]
            for mark in SEPARATORS
        ]
        return Sheet(label, next((cells for cells in splits if len(cells) > 1), splits[0]), [], [])
    width = len(block.cells(block.lines[0][1]))
    above = _foreign_headings(block, width)
    if above:
        return Sheet(label, above, [], [])
    rows = bare.equal_rows(label, block)
    bare.check_titles(label, block.titles, width, block.separator)
    bare.check_count(label, block.titles, len(rows))
    sheet = Sheet.bare(
        label, [list(cells) for cells in zip(*rows, strict=True)], [row for row, _ in block.lines]
    )
    sheet.notes, sheet.separator = [line for _, line in block.titles], block.separator
    sheet.units = _units_above(block.titles, len(sheet.headings))
    return sheet


def _units_above(titles: list[NumberedLine], width: int) -> dict[int, str]:
    """From headings that are otherwise unused."""
    for (_, line), separator in product(titles[:-3:-1], SEPARATORS):
        if len(headings := _headings(line, separator)) == width:
            found = (name_and_unit(f"x {name}" if name[:1] in "[(" else name)[1] for name in headings)
            if units := {place: unit for place, unit in enumerate(found) if unit and is_unit(unit)}:
                return units
    return {}


def _under_users_names(
    label: str, lines: list[NumberedLine], names: list[str], wanted: WantedColumns
) -> Sheet:
    """From the first line that has numbers where the user's names say."""
    for (place, (_, line)), mark in product(
        enumerate(lines[:HEADER_SEARCH_LINES]), (";", "\t", "|", " ", _SPACE, ",")
    ):
        header = _header(-1, names, mark, wanted)
        if header is None:
            return Sheet(label, names, [], [])
        cells = _uncommented(_cells(line, mark), header)
        is_row = not COMMENT_LINE.match(line) or _is_labelled_row(line, header)
        if is_row and len(trimmed(cells)) <= len(names) <= len(cells) and _has_a_rows_numbers(line, header):
            bare.check_titles(label, lines[:place], len(names), " " if mark == _SPACE else mark)
            sheet = _under_header(label, lines[place:], header)
            sheet.notes += [title for _, title in lines[:place]]
            sheet.units, sheet.named = _units_above(lines[:place], len(names)), False
            return sheet
    block = bare.numeric_block(lines)
    found = f"{len(block.cells(block.lines[0][1]))} columns" if block else "no row with numbers under them"
    raise InputError(f"columns lists {len(names)} names, but {label} has {found}. Name each column in order.")


def _foreign_headings(block: bare.Block, width: int) -> list[str] | None:
    """The line above the numbers, if it is a header and not a title."""

    def in_order(headings: list[str], axes: str) -> bool:
        patterns = (rf"(?i)(?<![a-z])[a-z]?{axis}[a-z]?(?![a-z])" for axis in axes)
        return all(map(re.search, patterns, headings))

    for _, line in block.titles[:-3:-1]:
        for separator in dict.fromkeys([block.separator, *SEPARATORS]):
            headings = _headings(line, separator)
            filled = [heading for heading in headings if heading]
            if width not in (len(filled), len(trimmed(headings))) or any(map(is_number, filled)):
                continue
            if width == 2 and in_order(headings, "xy"):
                continue
            symbols = all(len(name) < 4 or re.search(r"[_\[]", name) for name in headings)
            is_plain = not COMMENT_LINE.match(line)
            if (
                any(map(_COORDINATES.fullmatch, headings))
                or in_order(headings, "yx")
                or (symbols and (is_plain or width > 2))
                or (is_plain and separator == block.separator != " ")
            ):
                return headings
    return None
