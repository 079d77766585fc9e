"""A rectangle of numbers in a text file, without any labels of its rows and columns."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vortexpin.core.errors import InputError
from vortexpin.core.user_files import bare
from vortexpin.core.user_files.cells import check_decimal_marks, is_numbering, parse_numbers
from vortexpin.core.user_files.text import NumberedLine, quoted

Array = NDArray[np.float64]


class Matrix(NamedTuple):
    values: Array
    axes: tuple[Array, Array] | None  # the coordinates along the top and down the side, if it has both
    notes: list[str]


def is_axis(values: Array) -> bool:
    """Whether they rise or fall in even steps, but for rounding. No line of a periodic potential does."""
    if len(values) < 4 or not (np.abs(values) < 1e100).all() or values[0] == values[-1]:
        return False
    even, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return bool(np.abs(values - even).max() < 0.05 * abs(step))


def read_matrix(
    label: str, lines: list[NumberedLine], is_list: Callable[[Array], bool] = lambda _: False
) -> Matrix | None:
    """None for a table of another kind: one whose header names x and y, or of which `is_list` is true."""
    block = bare.numeric_block(lines)
    if block is None:
        if lines[0][1].lstrip()[:1] in "[{<":
            return None
        raise InputError(f"{label} has no rows of numbers. Write one row of the grid on each line.")
    notes = [line for _, line in block.titles]
    narrow = len(block.cells(block.lines[-1][1])) <= 12 < len(block.lines)
    names_points = narrow and any({"x", "y"} <= {*re.split(r"[\W_]+", note.lower())} for note in notes[-3:])
    try:
        matrix = _matrix(label, block, notes)
    except InputError:
        if names_points:
            return None
        raise
    values = matrix.values
    is_long = len(values) > 4 * values.shape[1]
    listed = any(is_list(values[:, skipped:]) for skipped in (0, 1)) or (names_points and is_long)
    return None if listed else matrix


def _matrix(label: str, block: bare.Block, notes: list[str]) -> Matrix:
    lines = block.lines
    if any("," in line for _, line in lines) and (block.separator != "," or '"' in lines[0][1]):
        everything = ((row, cell) for row, line in lines for cell in block.cells(line))
        check_decimal_marks(label, block.separator, everything)
    top, first = None, block.cells(lines[0][1])
    width = len(block.cells(lines[-1][1]))
    if len(lines) > 4 and len(first) in (width, width - 1):
        heads = parse_numbers(first)
        side = parse_numbers([block.cells(line)[0] for _, line in lines[1:]])
        if is_axis(side) and is_axis(heads[1 - width :]):
            if len(first) == width and first[0].lower().startswith("x"):
                raise InputError(
                    f"{label}, row {lines[0][0]}: {first[0]!r} may name the coordinates along the top, or "
                    "those down the side. Give a row for each y, and write y in this corner."
                )
            top, lines = heads[1 - width :], lines[1:]
        elif len(heads) > 3 and is_numbering(heads):
            lines = lines[1:]
    indented = all(not block.cells(line)[0] for _, line in lines)
    rows: list[Array] = []
    for row, line in lines:
        cells = block.cells(line)[indented:]
        values = parse_numbers(cells)
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            raise InputError(
                f"{label}, row {row}, column {bad[0] + 1}: {quoted(cells[bad[0]])} is not a finite number. "
                "Give a value at every point."
            )
        if rows and len(values) != len(rows[0]):
            bare.equal_rows(label, block._replace(lines=lines))  # raises, with the cause
        rows.append(values)
    matrix = np.array(rows, ndmin=2)
    if top is not None:
        return Matrix(matrix[:, 1:], (top, matrix[:, 0]), notes)
    return Matrix(matrix[:, 1:] if len(matrix) > 3 and is_numbering(matrix[:, 0]) else matrix, None, notes)
