"""Lines of numbers with no header: where they start, and how they are separated."""

import re
from typing import NamedTuple

from vortexpin.core.errors import InputError
from vortexpin.core.user_files.cells import COMMENT, COMMENT_LINE, MISSING, is_number, split, trimmed
from vortexpin.core.user_files.text import HEADER_SEARCH_LINES, NumberedLine, quoted


class Block(NamedTuple):
    titles: list[NumberedLine]
    lines: list[NumberedLine]  # without comments
    separator: str

    def cells(self, line: str) -> list[str]:
        return trimmed(split(line, self.separator))


def numeric_block(lines: list[NumberedLine]) -> Block | None:
    """From the first line with two numbers or more, and few other cells."""
    for start, (_, line) in enumerate(lines[:HEADER_SEARCH_LINES]):
        if not COMMENT_LINE.match(line) and (separator := separator_of(COMMENT.sub("", line))):
            body = [
                (row, COMMENT.sub("", text)) for row, text in lines[start:] if not COMMENT_LINE.match(text)
            ]
            return Block(lines[:start], body, separator)
    return None


def separator_of(line: str) -> str | None:
    """A comma comes last, since beside any other separator it is a decimal mark."""
    for separator in (";", "\t", "|", " ", ","):
        cells = [cell for cell in split(line, separator) if cell]
        if separator == " " and any(cell.endswith(",") or cell.startswith(",") for cell in cells[:-1]):
            continue
        numbers = sum(is_number(cell) or cell.lower() in ("nan", "inf") for cell in cells)
        if numbers > max(1, len(cells) / 2):
            return separator
    return None


def equal_rows(label: str, block: Block) -> list[list[str]]:
    rows = [block.cells(line) for _, line in block.lines]
    for place, cells in enumerate(rows):
        if len(cells) != len(rows[0]):
            if place == 1 and len({*map(len, rows[1:])}) == 1 and len(rows) > 2:
                row, line = block.lines[0]
                raise InputError(
                    f"{label}, row {row}: {quoted(line.strip())} has {len(rows[0])} values, but the rows "
                    f"below have {len(cells)}. If it gives a count or a size, put # before it."
                )
            raise InputError(
                f"{label}, row {block.lines[place][0]}: {len(cells)} values, but the rows above have "
                f"{len(rows[0])}. Make all rows equally long."
            )
    if all(not cells[0] for cells in rows):  # indented, or drawn with bars
        return [cells[1:] for cells in rows]
    return rows


def check_titles(label: str, titles: list[NumberedLine], width: int, separator: str) -> None:
    """A damaged first row must not pass for a title."""
    for row, line in titles:
        cells = split(line, separator)
        if COMMENT_LINE.match(line) or line.strip().isdecimal() or not any(map(is_number, cells)):
            continue
        unfilled = any(cell.lower() in MISSING or cell.startswith("#") for cell in cells[:width])
        like_a_row = is_number(cells[0]) or (len(cells) >= width and (unfilled or separator != " "))
        if len(trimmed(cells)) <= width and like_a_row:
            raise InputError(
                f"{label}, row {row}: {quoted(line.strip())} is not a row of {width} numbers. Correct it or, "
                "if it is a title, put # before it."
            )


def check_count(label: str, titles: list[NumberedLine], rows: int) -> None:
    """A lone whole number just above the rows counts them."""
    if titles and re.fullmatch(r"\d{1,9}", count := titles[-1][1].strip()) and int(count) != rows:
        raise InputError(
            f"{label}, row {titles[-1][0]}: {count} seems to count the rows, but {rows} follow. "
            "If the file is whole, put # before that number."
        )
