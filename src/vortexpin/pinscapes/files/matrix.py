"""A potential written as a rectangle of numbers in a text file, perhaps with coordinates along its edges."""

import re
from typing import NamedTuple

import numpy as np

from vortexpin.core.errors import InputError, quoted
from vortexpin.core.user_files import text
from vortexpin.core.user_files.delimited import separator_of
from vortexpin.core.user_files.text import NumberedLine, parse_numbers

_MOST_COLUMNS = 12  # of a list of points


class Matrix(NamedTuple):
    values: np.ndarray
    axes: tuple[np.ndarray, np.ndarray] | None  # the coordinates along the top and down the side
    notes: list[str]


def is_numbering(values: np.ndarray) -> bool:
    return len(values) > 0 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def is_axis(values: np.ndarray) -> bool:
    """Whether they rise or fall in even steps, but for rounding. No line of a periodic potential does."""
    if len(values) < 4 or not (np.abs(values) < 1e100).all() or values[0] == values[-1]:
        return False
    even, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return bool(np.abs(values - even).max() < 0.05 * abs(step))


def is_list(rows: np.ndarray) -> bool:
    """Whether the first two columns go through a lattice, as no two columns of a smooth potential do."""
    if not 3 <= rows.shape[1] <= _MOST_COLUMNS or len(rows) < 16:
        return False
    levels = [np.unique(rows[:, place]) for place in (0, 1)]
    pairs = len(np.unique(rows[:, 0] + 1j * rows[:, 1]))
    return min(map(len, levels)) >= 4 and pairs > 0.75 * len(levels[0]) * len(levels[1])


def read_matrix(label: str, lines: list[NumberedLine]) -> Matrix | None:
    """None for a table of another kind, such as a list with one point to a line."""
    separators = enumerate(separator_of(line) for _, line in lines[: text.HEADER_SEARCH_LINES])
    start, separator = next(((place, mark) for place, mark in separators if mark), (0, None))
    if separator is None:
        return None
    notes = [line for _, line in lines[:start]]
    body = [
        (row, text.COMMENT.sub("", line)) for row, line in lines[start:] if not text.COMMENT_LINE.match(line)
    ]
    is_long = len(text.split(body[-1][1], separator)) <= min(_MOST_COLUMNS, len(body) / 4)
    if is_long and any({"x", "y"} <= {*re.split(r"[\W_]+", note.lower())} for note in notes[-3:]):
        return None
    matrix = _matrix(label, body, separator, notes)
    return None if is_list(matrix.values) or is_list(matrix.values[:, 1:]) else matrix


def _matrix(label: str, lines: list[NumberedLine], separator: str, notes: list[str]) -> Matrix:
    def cells(line: str) -> list[str]:
        return text.trimmed(text.split(line, separator))

    if any("," in line for _, line in lines) and (separator != "," or '"' in lines[0][1]):
        text.check_decimal_marks(
            label, separator, ((row, cell) for row, line in lines for cell in cells(line))
        )
    top, first, width = None, cells(lines[0][1]), len(cells(lines[-1][1]))
    if len(lines) > 4 and len(first) in (width, width - 1):
        heads, side = parse_numbers(first), parse_numbers([cells(line)[0] for _, line in lines[1:]])
        if is_axis(side) and is_axis(heads[1 - width :]):
            if len(first) == width and first[0].lower().startswith("x"):
                raise InputError(
                    f"{label}, row {lines[0][0]}: {first[0]!r} may name the coordinates along the top, or "
                    "those down the side. Give a row for each y, and write y in this corner."
                )
            top, lines = heads[1 - width :], lines[1:]
        elif len(heads) > 3 and is_numbering(heads):
            lines = lines[1:]
    indented = all(not cells(line)[0] for _, line in lines)
    rows: list[np.ndarray] = []
    for row, line in lines:
        rows.append(parse_numbers(written := cells(line)[indented:]))
        if (bad := np.flatnonzero(~np.isfinite(rows[-1]))).size:
            raise InputError(
                f"{label}, row {row}, column {bad[0] + 1}: {quoted(written[bad[0]])} is not a finite number. "
                "Give a value at every point."
            )
        if len(written) != len(rows[0]):
            raise InputError(
                f"{label}, row {row}: {len(written)} values, but row {lines[0][0]} has {len(rows[0])}. Make "
                "all rows equally long, and put # before a line that gives a count or a size."
            )
    matrix = np.array(rows, ndmin=2)
    if top is not None:
        return Matrix(matrix[:, 1:], (top, matrix[:, 0]), notes)
    return Matrix(matrix[:, 1:] if len(matrix) > 3 and is_numbering(matrix[:, 0]) else matrix, None, notes)
