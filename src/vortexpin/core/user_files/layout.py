"""From the lines of a table that is laid out for the eye, to one line for each row."""

import re
from collections.abc import Iterator

from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine

_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*|(?=.*\|)(?=.*-)[-\s|:]+")
_COLUMN_RULE = re.compile(r" *[-=]+(?: +[-=]+)+ *")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t| ])"(?:[^"]|"")*$')


def records(lines: list[NumberedLine]) -> list[NumberedLine]:
    """Without rules, and with the lines of a quoted cell joined."""
    return [line for line in _joined(_cut_at_rule(lines)) if not _RULE.fullmatch(line[1])]


def _cut_at_rule(lines: list[NumberedLine]) -> list[NumberedLine]:
    """Dashes under each heading show where the columns are, and so which cells are empty."""
    top = lines[:HEADER_SEARCH_LINES]
    place = next((place for place, (_, line) in enumerate(top) if _COLUMN_RULE.fullmatch(line)), None)
    if place is None:
        return lines
    spans = [found.span() for found in re.finditer(r"\S+", lines[place][1])]

    def cut(line: str) -> str | None:
        cells = [line[start:end].strip() for start, end in spans]
        return "\t".join(cells) if " ".join(cells).split() == line.split() else None

    table = [(row, cut(line), line) for row, line in lines if not _COLUMN_RULE.fullmatch(line)]
    if any(cells is None and not line.startswith("#") for _, cells, line in table[max(place - 1, 0) :]):
        return lines
    return [(row, cells or line) for row, cells, line in table]


def _joined(lines: list[NumberedLine]) -> Iterator[NumberedLine]:
    place = 0
    while place < len(lines):
        row, line = lines[place]
        place += 1
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not re.match(r"\s*#\s", line):
            joined, above = line, lines[place - 2][1]
            for count, (_, more) in enumerate(lines[place : place + 50], start=1):
                if any(more.count(mark) == line.count(mark) == above.count(mark) > 1 for mark in ",;\t"):
                    break  # a whole row, so the quote was a stray one
                joined += " " + more
                if joined.count('"') % 2 == 0:
                    line, place = joined, place + count
                    break
        yield row, line
