"""Text with separated fields, or a LaTeX tabular: where its rows start, and how they split into cells."""

import re
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.user_files import text
from vortexpin.core.user_files.formats import Sheet, check_length
from vortexpin.core.user_files.headings import WantedColumns
from vortexpin.core.user_files.text import COMMENT, COMMENT_LINE, NumberedLine, is_number, split, trimmed

_ROW_SEPARATORS = (";", "\t", "|", " ", "", ",")  # beside any other separator, a comma is a decimal mark
# A rule of dashes, or the numbers that journals give to columns.
_RULE = re.compile(r"(?=.*([-=_]{3}|-:? ?\|))[-=_\s|+:]*|\s*\(1\)(\W+\d+\))+\W*")
# What may stand before the headings, as in "# Columns:".
_INTRODUCTION = re.compile(r"(?i)^( *([#%!]+|//) *)?((col(umn)?s?|fields|variables|format) *[:=] *)?")
_HEADING = re.compile(r'"([^"]*)"|([^\s\[(]*(?:\s*(?:\[[^\]]*\]|\([^)]*\)))+|\S+)')
# A title may hold the words x and y too, but it has little words, where a header has symbols.
_PROSE = re.compile(r"(?i)(^|\s)(and|of|the|at|with|for|are|coordinates|positions)(\s|$)|:$")
_SYMBOL = re.compile(r"(?i)\w{,3}|\w+_\w+|radius|theta|angle|time|index|.*\(.*")
_TEX_IGNORED = re.compile(r"(?<!\\)%.*|\\(cline|cmidrule|label|tablenotemark|tnote|footnote|[hv]space).*?\}")
_TEX_MERGED = re.compile(r"\\multicolumn\{(\d\d?)\}\{.*?\}([^&]*?)(?=&|\\\\|$)")
_TEX_ROW_END = re.compile(
    r"\\\\(?:\[.*?\])?|\\(?:begin|end)(?:\{(?:[^{}]|\{[^{}]*\})*\}|\[\w+\])+|\\(?:tablehead|startdata|enddata)"
)
_SENTENCE = re.compile(r'[*†‡"\s]*[^\W\d]{2,}[,.:]?( [^\W\d]+[,.:]? |(?<=:) )\S')
_OPEN_QUOTE = re.compile(r'(^|[,;\t| ])"([^"]|"")*$')

Row = tuple[int, list[str]]


class Layout(NamedTuple):
    headings: list[str]
    separator: str  # of the rows
    numeric: list[int]  # the places of the wanted numbers

    def fits(self, cells: list[str]) -> bool:
        if not len(trimmed(cells)) <= len(self.headings) <= len(cells):
            return False
        filled = [cells[place] for place in self.numeric if cells[place].lower() not in text.MISSING]
        return len(filled) > 1 and all(map(is_number, filled))

    def cells(self, line: str) -> list[str]:
        """A # starts a comment only where a whole row stands before it. Anywhere else it is text."""
        whole = split(line, self.separator)
        for mark in re.finditer(r"\s#(\s)?", line) if "#" in line else ():
            cut = split(row := line[: mark.start()], self.separator)
            if row.count('"') % 2 == 0 and self.fits(cut) and (mark[1] or not self.fits(whole)):
                return cut
        return whole


def read_delimited(label: str, lines: list[NumberedLine], wanted: WantedColumns, limit: int) -> Sheet:
    """The table under the line that names the required columns or, failing that, the bare numbers."""
    check_length(label, len(lines) - 2 * text.HEADER_SEARCH_LINES, max(limit, 100_000))
    lines = _records(from_latex(lines) or _cut_at_rule(lines))
    top = [line for _, line in lines[: text.HEADER_SEARCH_LINES]]
    found = _under_header(top, wanted) if wanted.in_order is None else None
    start, layout = found or _without_header(label, lines, wanted)
    if found:
        _check_is_one_table(label, lines, start, layout, wanted)
    sheet = Sheet(label, layout.headings, [], [], notes=top[:start], separator=layout.separator)
    while sheet.named and len(lines) > start + 1 and _is_footnote(lines[-1][1], layout):
        sheet.notes.append(lines[-1][1])
        sheet.remarks.append(f"row {lines.pop()[0]} is taken as a footnote")
    rows = list(_rows(sheet, lines[start:], layout, wanted))
    sheet.rows = [row for row, _ in rows]
    sheet.columns = [[cells[place] for _, cells in rows] for place in range(len(layout.headings))]
    return sheet


def from_latex(lines: list[NumberedLine]) -> list[NumberedLine]:
    """A line with tabs for each row, or none if it is not LaTeX. astropy would refuse merged headings."""
    if not any(re.search(r"&.*(\\\\|\\colhead)", line) for _, line in lines[: text.HEADER_SEARCH_LINES]):
        return []
    rows, source = [], ""
    for row, line in [*lines, (lines[-1][0], "\\\\")]:
        line = _TEX_MERGED.sub(lambda cell: cell[2] + "&" * (int(cell[1]) - 1), _TEX_IGNORED.sub("", line))
        *ended, source = _TEX_ROW_END.split(f"{source} {line}")
        rows += [(row, "\t".join(map(text.without_markup, re.split(r"(?<!\\)&", each)))) for each in ended]
    # What has neither cells nor numbers, such as a caption, becomes a comment.
    return [(row, "# " * (not re.search(r"\t|^[-\d]", line)) + line) for row, line in rows if line.strip()]


def separator_of(line: str) -> str | None:
    """None unless the line is a row of bare numbers: two or more of them, and few other cells."""
    for separator in () if COMMENT_LINE.match(line) else _ROW_SEPARATORS:
        cells = [cell for cell in split(COMMENT.sub("", line), separator) if cell]
        numbers = sum(is_number(cell) or cell.lower() in ("nan", "inf") for cell in cells)
        if numbers > max(1, len(cells) / 2) and not any("," in (cell[0], cell[-1]) for cell in cells[:-1]):
            return separator
    return None


def _cut_at_rule(lines: list[NumberedLine]) -> list[NumberedLine]:
    """Dashes under each heading show where the columns are. astropy would cut a number that juts out."""
    rule = next((line for _, line in lines[:20] if re.fullmatch(r" *[-=]+( +[-=]+)+ *", line)), None)
    if rule is None:
        return lines
    spans = [slice(*found.span()) for found in re.finditer(r"\S+", rule)]
    cut = [(row, "\t".join(line[span].strip() for span in spans)) for row, line in lines]
    is_whole = all(new[1].split() == old[1].split() for new, old in zip(cut, lines, strict=True))
    return cut if is_whole else lines


def _records(lines: list[NumberedLine]) -> list[NumberedLine]:
    """Without rules, and with the lines of a quoted cell joined."""
    records: list[NumberedLine] = []
    for place, (row, line) in enumerate(lines):
        if records and records[-1][1].count('"') % 2 and _goes_on(records[-2:], lines[place : place + 50]):
            records[-1] = records[-1][0], f"{records[-1][1]} {line}"
        elif not _RULE.fullmatch(line):
            records.append((row, line))
    return records


def _goes_on(before: list[NumberedLine], after: list[NumberedLine]) -> bool:
    """Whether a quoted cell is open. A quote is a stray one if it never closes, or is between whole rows."""
    above, last, line = before[0][1] if before[1:] else "", before[-1][1], after[0][1]
    opens = _OPEN_QUOTE.search(last) and not last.startswith("# ")
    closes = any(later.count('"') % 2 for _, later in after)
    are_rows = any(line.count(mark) == last.count(mark) == above.count(mark) > 1 for mark in ",;\t| ")
    return bool(opens) and closes and not are_rows


def _headings(line: str, separator: str) -> list[str]:
    line = COMMENT.sub("", line if re.match(r"#\s*[,;\t|]", line) else _INTRODUCTION.sub("", line))
    words = [(in_quotes or plain).strip() for in_quotes, plain in _HEADING.findall(line)]
    return words if separator == " " else split(line, separator)


def _under_header(top: list[str], wanted: WantedColumns) -> tuple[int, Layout] | None:
    """Of the lines that name the required columns, that under which the most rows fit."""
    readings: list[tuple[tuple, tuple[int, Layout]]] = []
    for place, line in enumerate(top):
        if not COMMENT_LINE.match(line) and any(each.fits(each.cells(line)) for _, (_, each) in readings):
            break  # the data have begun, and a later header must not turn them into titles
        if len(line) > 20_000 or not (wanted.mapped or re.search(r"[^\W\deE]", line)):
            continue
        below = [row for row in top[place + 1 :] if not re.match(r"\s*([#%]\s|//|!)", row)][:50]
        for layout in _layouts(line, below, wanted):
            fitting = sum(layout.fits(layout.cells(row)) for row in below)
            is_comment = bool(COMMENT_LINE.match(line))  # of comments, the nearest to the data counts
            readings.append(((fitting, not is_comment, place if is_comment else -place), (place + 1, layout)))
    return max(readings, key=lambda reading: reading[0])[1] if readings else None


def _layouts(line: str, below: list[str], wanted: WantedColumns) -> list[Layout]:
    """The ways in which rows may lie under a header, with the likeliest first."""
    for separator in text.SEPARATORS:
        headings = _headings(line, separator)
        is_title = len(headings) < 2 or (separator == " " and _PROSE.search(" ".join(headings)))
        if is_title or not {*wanted.required} <= {*wanted.candidates(headings)}:
            continue
        ways = [(headings, separator)]
        if separator == " " or not any(separator in row for row in below):  # as from numpy's savetxt
            ways += [(headings, mark) for mark in _ROW_SEPARATORS if mark or split(line, "") == headings]
        if separator == " ":  # R and pandas write no heading over their row index
            indent, indexed = len(line) - len(line.lstrip()), ["", *headings]
            if all(row[0] == '"' for row in below):
                ways.append((indexed, " "))
            elif all(len(row) == len(line) and 0 < row.find(" ") < indent for row in below):
                ways = [(indexed, " "), (re.split("  +", line), " ")]
            ways = [(indexed, "")] * (split(line, "") == indexed) + ways
        return [Layout(names, mark, wanted.numeric_places(names)) for names, mark in ways]
    return []


def _check_is_one_table(
    label: str, lines: list[NumberedLine], start: int, layout: Layout, wanted: WantedColumns
) -> None:
    """Rows above the header must not pass for titles, nor a later header in another order for a comment."""
    above = [
        row
        for row, line in lines[: start - 1]
        if not COMMENT_LINE.match(line) and layout.fits(layout.cells(line))
    ]
    if len(above) > 1:
        raise InputError(f"{label}, row {above[0]}: data stand above the header. Move the header to the top.")
    comments = {line: row for row, line in lines[start + 1 :] if re.match(r"[#%]\s*[^\W\d]", line)}
    for line, row in islice(comments.items(), text.HEADER_SEARCH_LINES):
        for other in _layouts(line, [], wanted)[:1]:
            if len(other.headings) == len(layout.headings) and other.numeric != layout.numeric:
                raise InputError(f"{label}, row {row}: the columns change their order. Give them one order.")


def _without_header(label: str, lines: list[NumberedLine], wanted: WantedColumns) -> tuple[int, Layout]:
    """From the first row of numbers, or the first that fits the user's names for the columns."""
    names = wanted.in_order or []
    named = [Layout(names, mark, wanted.numeric_places(names)) for mark in _ROW_SEPARATORS]
    for start, (_, line) in enumerate(lines[: text.HEADER_SEARCH_LINES]):
        layout = next((each for each in named if line[:2] != "# " and each.fits(each.cells(line))), None)
        if layout is None and (separator := separator_of(line)) is not None:
            cells = trimmed(split(COMMENT.sub("", line), separator))
            layout = Layout(cells, separator, list(range(len(cells))))
        if layout is not None:
            rows = sum(not COMMENT_LINE.match(row) for _, row in lines[start:])
            return start, layout._replace(headings=_headings_above(label, lines[:start], layout, rows))
    first = next((line for _, line in lines if not COMMENT_LINE.match(line)), "")
    return len(lines), Layout(max((_headings(first, mark) for mark in text.SEPARATORS), key=len), " ", [])


def _headings_above(label: str, titles: list[NumberedLine], layout: Layout, rows: int) -> list[str]:
    """Headings that we do not know, or else the columns' numbers. A damaged row must not pass for a title."""
    width, separator = len(layout.headings), layout.separator or " "
    for place, (row, title) in enumerate(reversed(titles)):
        cells, is_plain = trimmed(split(COMMENT.sub("", title), separator)), not COMMENT_LINE.match(title)
        is_prose = separator == " " and not any(is_number(c) or c.lower() in text.MISSING for c in cells[:1])
        is_damaged = any(map(is_number, split(title, separator))) and not is_prose
        if title.strip().isdecimal() and place == 0 and title.strip() != str(rows):
            problem = f"seems to count the rows, but {rows} follow"
        elif re.search(r"(?i)\by\W+x\b", title) and layout.numeric == [0, 1]:
            problem = "puts y before x, but is not a header"
        elif is_plain and is_damaged and len(cells) <= width and not title.strip().isdecimal():
            problem = f"is not a row of {width} numbers"
        else:
            continue
        raise InputError(f"{label}, row {row}: {quoted(title)} {problem}. Correct it, or delete it.")
    for (_, title), mark in product(titles[-2:], (separator, *text.SEPARATORS)):
        above = trimmed(_headings(title, mark))
        is_header = "[" in title or (mark == separator != " " and title[0] != "#")
        is_header |= all(map(_SYMBOL.fullmatch, above))
        if len(above) == width and is_header and not any(map(is_number, above)):
            return above
    return [str(place) for place in range(width)]


def _is_footnote(line: str, layout: Layout) -> bool:
    """With a cell for each column, or with numbers where a row has them, it may be a mistyped row."""
    cells = trimmed(layout.cells(line))
    is_like_a_row = len(cells) == len(layout.headings) or sum(map(is_number, cells)) > 1
    return bool(_SENTENCE.match(line)) and not is_like_a_row


def _rows(sheet: Sheet, lines: list[NumberedLine], layout: Layout, wanted: WantedColumns) -> Iterator[Row]:
    """No line is passed over unless it is a comment, or repeats the header as in files joined end to end."""
    count, named = len(layout.headings), len(trimmed(layout.headings))
    has_names = bool(wanted.candidates(layout.headings[:1]))
    may_be_short = sheet.named and layout.separator.strip(" ")
    others = [layout.cells(line)[0] for _, line in lines[:50] if not COMMENT_LINE.match(line)]
    for row, line in lines:
        cells = layout.cells(line)
        is_comment = bool(COMMENT_LINE.match(line))
        if is_comment and 0 not in layout.numeric and not re.match(r"\s*#\s", line) and layout.fits(cells):
            is_comment = _is_struck_out(f"{sheet.label}, row {row}", line, cells[0], others, has_names)
        if is_comment:
            sheet.notes += [line] * (len(sheet.notes) < text.HEADER_SEARCH_LINES)
        elif cells[0].casefold() in ("total", "sum", "mean", "average"):
            raise InputError(f"{sheet.label}, row {row}: {cells[0]!r} begins a summary. Delete the row.")
        elif (
            (len(cells) < count and not may_be_short)
            or any(cells[count:])
            or any(map(is_number, cells[named:]))
        ):
            raise InputError(
                f"{sheet.label}, row {row}: {len(trimmed(cells))} fields under {named} columns. Make all "
                "rows equally long: quote a text that holds the separator, write nan in an empty cell, and "
                f"put # before a note, or before row {lines[0][0]} if that gives a count or a size."
            )
        elif cells != layout.headings:
            yield row, cells + [""] * (count - len(cells))


def _is_struck_out(place: str, line: str, first: str, others: list[str], has_names: bool) -> bool:
    """Whether a row that starts like a comment is one, or has a name such as #1. The other rows may show."""
    if line[0] == '"' or not others:
        return False
    if has_names:
        return line[0] != "#" or first[1:] in others
    if all(map(str.isdecimal, others)):
        return True
    raise InputError(
        f"{place}: its first mark may start a name or a comment. Put quotes around a name, or # and a space "
        "before a comment."
    )
