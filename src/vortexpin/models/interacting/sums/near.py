"""The near force of many vortices, which are sorted into rows a cutoff high and along each row.

Its kernel sets a vector of vortices against a range of others.

A coordinate is a 32-bit fraction of the box. So a difference is exact, and wraps to the nearest image by
itself. Distances are in cutoffs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.jit import compiled, inlined
from vortexpin.core.vector.lanes import (
    WIDTH,
    floor,
    larger,
    load,
    load_ints,
    load_quads,
    quotient,
    square_root,
    store,
    to_floats,
    to_ints,
)
from vortexpin.models.interacting.sums.split import SHARPNESS, Split

WHOLE, GAUSSIAN, TABULATED = range(3)  # the share of 1/r that is summed
_PIECES = 256
_TINY = 1e-36

_COLUMNS_A_CUTOFF = 3


def _gaussian_polynomial() -> tuple[float, ...]:
    """P, for which w·P(w) is nearest to the near share at w = 1 − r². It ends at 0, with no step."""
    w = (1 + np.cos(np.linspace(0, np.pi, 200))) / 2
    weights = 1 / np.sqrt(1.002 - w)  # the force is the share over r
    powers = w[:, None] ** np.arange(1, 11)
    wanted = np.exp(SHARPNESS**2 * (w - 1))
    return tuple(np.linalg.lstsq(powers * weights[:, None], wanted * weights, rcond=None)[0].tolist())


_P = _gaussian_polynomial()


class Near(NamedTuple):
    """The vortices in the kernel's order, padded with charges of 0, and what it finds for each."""

    x: np.ndarray
    y: np.ndarray
    charge: np.ndarray
    force_x: np.ndarray
    force_y: np.ndarray
    closeness: np.ndarray  # the largest force over distance that any one neighbour gives
    pieces: np.ndarray  # scratch: each lane's place in the table
    table: np.ndarray  # the near share, as cubics in r
    shape: int
    length_x: float
    length_y: float
    cutoff: float


def new_near(size: int, box: tuple[float, float], split: Split | None) -> Near:
    """With no split, the whole force is summed."""
    size = -(-size // WIDTH) * WIDTH
    x, y, pieces = np.zeros((3, size), dtype=np.int32)
    floats = np.zeros((4, size), dtype=np.float32)
    shape = WHOLE if split is None else TABULATED if split.kappa else GAUSSIAN
    table = np.zeros((_PIECES + 1, 4), dtype=np.float32)
    if split and shape == TABULATED:
        within = np.linspace(0, 1, 4)
        r = (np.arange(_PIECES)[:, None] + within) * split.cutoff / _PIECES
        table[:-1] = np.polynomial.polynomial.polyfit(
            within, split.near_share(r.ravel()).reshape(-1, 4).T, 3
        ).T
    charge, force_x, force_y, closeness = floats
    cutoff = split.cutoff if split else box[0]
    return Near(x, y, charge, force_x, force_y, closeness, pieces, table.ravel(), shape, *box, cutoff)


@inlined
def fixed_point(position: float, length: float) -> Any:
    turns = position / length
    return np.int32(np.int64((turns - math.floor(turns)) * 2.0**32))


@inlined
def clear(near: Near, lane: int) -> None:
    zero = to_floats(load_ints(near.x, lane)) * 0
    store(near.force_x, lane, zero)
    store(near.force_y, lane, zero)
    store(near.closeness, lane, zero)


@inlined
def add_pairs(near: Near, lane: int, first: int, stop: int) -> None:
    """Add what the vortices from `first` to `stop` do to the vector at `lane`."""
    if near.shape == WHOLE:
        _add_pairs(near, lane, first, stop, WHOLE)
    elif near.shape == GAUSSIAN:
        _add_pairs(near, lane, first, stop, GAUSSIAN)
    else:
        _add_pairs(near, lane, first, stop, TABULATED)


@inlined
def _add_pairs(near: Near, lane: int, first: int, stop: int, shape: int) -> None:
    x, y = load_ints(near.x, lane), load_ints(near.y, lane)
    force_x, force_y = load(near.force_x, lane), load(near.force_y, lane)
    closeness, zero = load(near.closeness, lane), to_floats(x) * 0
    scale_x, scale_y = near.length_x / near.cutoff / 2.0**32, near.length_y / near.cutoff / 2.0**32
    for other in range(np.uint64(first), np.uint64(stop)):
        dx, dy = to_floats(x - near.x[other]) * scale_x, to_floats(y - near.y[other]) * scale_y
        squared = dx * dx + dy * dy
        pull = quotient(squared * near.charge[other], squared * squared + _TINY)  # 0 for the vortex itself
        if shape == GAUSSIAN:
            pull = pull * _gaussian(larger(1 - squared, zero))
        elif shape == TABULATED:
            pull = pull * _tabulated(near, lane, 1 - larger(1 - square_root(squared), zero))
        force_x, force_y = force_x + pull * dx, force_y + pull * dy
        closeness = larger(closeness, pull * near.charge[other])
    store(near.force_x, lane, force_x)
    store(near.force_y, lane, force_y)
    store(near.closeness, lane, closeness)


@inlined
def _gaussian(w: Any) -> Any:
    w2 = w * w
    low = (_P[0] + _P[1] * w) + w2 * (_P[2] + _P[3] * w)
    high = (_P[4] + _P[5] * w) + w2 * (_P[6] + _P[7] * w + w2 * (_P[8] + _P[9] * w))
    return w * (low + w2 * w2 * high)


@inlined
def _tabulated(near: Near, lane: int, r: Any) -> Any:
    piece = floor(r * _PIECES)
    t = r * _PIECES - piece
    store(near.pieces, lane, to_ints(piece) << 2)
    c0, c1, c2, c3 = load_quads(near.table, near.pieces, lane, 0)
    return c0 + t * (c1 + t * (c2 + t * c3))


class Cells(NamedTuple):
    """Each row starts on a vector, so that threads never share one."""

    near: Near
    starts: np.ndarray  # [row, column] in the kernel's order, and last the row's end
    owner: np.ndarray  # for each place in that order, the vortex
    reach: int  # the columns that span a cutoff


def new_cells(count: int, box: tuple[float, float], split: Split) -> Cells:
    size = max(split.cutoff, (box[0] * box[1] / count) ** 0.5)  # no more cells than vortices need
    rows, columns = max(1, int(box[1] / size)), max(1, int(_COLUMNS_A_CUTOFF * box[0] / size))
    near = new_near(count + rows * WIDTH, box, split)
    starts = np.zeros((rows, columns + 1), dtype=np.int64)
    return Cells(
        near, starts, np.zeros(len(near.x), dtype=np.int64), int(np.ceil(split.cutoff * columns / box[0]))
    )


@inlined
def cell_of(position: int, cells: int) -> Any:
    return (np.int64(position) & 0xFFFFFFFF) * cells >> 32


@compiled
def sort(cells: Cells, x: np.ndarray, y: np.ndarray, charge: np.ndarray, count: int) -> None:
    near, starts = cells.near, cells.starts
    rows, columns = starts.shape[0], starts.shape[1] - 1
    fixed = np.empty((count, 2), dtype=np.int32)
    starts[:] = 0
    for i in range(count):
        fixed[i, 0], fixed[i, 1] = fixed_point(x[i], near.length_x), fixed_point(y[i], near.length_y)
        starts[cell_of(fixed[i, 1], rows), cell_of(fixed[i, 0], columns)] += 1
    place = 0
    for row in range(rows):
        place = -(-place // WIDTH) * WIDTH
        for column in range(columns + 1):
            place += starts[row, column]
            starts[row, column] = place
    for i in range(count):
        row, column = cell_of(fixed[i, 1], rows), cell_of(fixed[i, 0], columns)
        place = starts[row, column] = starts[row, column] - 1
        near.x[place], near.y[place], near.charge[place] = fixed[i, 0], fixed[i, 1], charge[i]
        cells.owner[place] = i


@compiled
def near_forces(cells: Cells, first_row: int, stop_row: int) -> None:
    near, starts = cells.near, cells.starts
    rows, columns = starts.shape[0], starts.shape[1] - 1
    for row in range(first_row, stop_row):
        end = starts[row, columns]
        for lane in range(starts[row, 0], end, WIDTH):
            left = cell_of(near.x[lane], columns) - cells.reach
            right = cell_of(near.x[min(lane + WIDTH, end) - 1], columns) + cells.reach + 1
            if right - left >= columns:
                left, right = 0, columns
            elif left < 0:
                left, right = left + columns, right + columns
            clear(near, lane)
            for shift in range(min(3, rows)):
                other = starts[(row + shift - 1) % rows]
                first, stop = other[left], other[min(right, columns)]
                for _ in range(1 + (right > columns)):
                    add_pairs(near, lane, first, stop)
                    first, stop = other[0], other[max(right - columns, 0)]
