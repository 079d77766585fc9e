"""A block of vortices as the steppers hold it: a field for each quantity, in one float32 array.

A position is an integer cell and a float32 offset. `table` is a landscape's vector form: it alone knows where
a cell's coefficients are, and whether the plane repeats.
"""

import math
from typing import Any

import numpy as np

from vortexpin.core.jit import inlined
from vortexpin.core.vector.lanes import WIDTH, floor, load, load_ints, store, to_ints

BLOCK = 64  # enough to hide the wait for a stencil, and few enough that theirs stay in the first cache
PAIR = 2 * BLOCK  # a field with an x part and a y part
# Where each field starts. The first two hold integers.
_TRAVEL = 0 * PAIR  # cells crossed since the chunk began
KEY = 1 * PAIR  # of the noise
OFFSET = 2 * PAIR  # within the cell
E1 = 3 * PAIR
SPEED_SQUARED = 4 * PAIR
OWN = SPEED_SQUARED + BLOCK  # seven pairs for the stepper
_SCRATCH = OWN + 7 * PAIR  # the table's, in which it keeps each vortex's cell


def block_size(table: Any) -> int:
    return _SCRATCH + table.scratch * BLOCK


@inlined
def vortices_in_block(table: Any) -> int:
    """Fewer if the table keeps much for each."""
    return BLOCK if table.scratch < 32 else BLOCK // 2


@inlined
def scratch(table: Any, lane: int) -> int:
    return _SCRATCH + lane * table.scratch


@inlined
def floats(block: np.ndarray, start: int) -> tuple[Any, Any]:
    return load(block, start), load(block, start + BLOCK)


@inlined
def ints(block: np.ndarray, start: int) -> tuple[Any, Any]:
    return load_ints(block, start), load_ints(block, start + BLOCK)


@inlined
def put(block: np.ndarray, start: int, x: Any, y: Any) -> None:
    store(block, start, x)
    store(block, start + BLOCK, y)


@inlined
def move(block: np.ndarray, lane: int, table: Any, by_x: Any, by_y: Any) -> None:
    """Move a vector of vortices by so many cells, and aim the table at where they land."""
    x, y = floats(block, OFFSET + lane)
    x, y = x + by_x, y + by_y
    crossed_x, crossed_y = to_ints(floor(x)), to_ints(floor(y))
    table.cross(block, scratch(table, lane), crossed_x, crossed_y)
    travel_x, travel_y = ints(block, _TRAVEL + lane)
    put(block, _TRAVEL + lane, travel_x + crossed_x, travel_y + crossed_y)
    put(block, OFFSET + lane, x - floor(x), y - floor(y))


@inlined
def pack(vortices: Any, chosen: np.ndarray, block: np.ndarray, table: Any) -> int:
    """Fill whole vectors, with copies of the last vortex if need be. Returns the number of lanes."""
    lanes = -(-len(chosen) // WIDTH) * WIDTH
    whole = block.view(np.int32)
    for i in range(lanes):
        vortex, j = vortices[chosen[min(i, len(chosen) - 1)]], i + BLOCK
        x, y = vortex.x / table.dx, vortex.y / table.dy
        column, row = math.floor(x), math.floor(y)
        table.enter(whole, scratch(table, i - i % WIDTH) + i % WIDTH, column, row)
        whole[KEY + i], whole[KEY + j] = vortex.key0, vortex.key1
        whole[_TRAVEL + i] = whole[_TRAVEL + j] = 0
        block[OFFSET + i], block[OFFSET + j] = x - column, y - row
        block[E1 + i], block[E1 + j] = vortex.e1_x, vortex.e1_y
    for at in range(SPEED_SQUARED, _SCRATCH):
        block[at] = 0
    for lane in range(0, lanes, WIDTH):
        move(block, lane, table, 0.0, 0.0)
    return lanes


@inlined
def unpack(
    vortices: Any, chosen: np.ndarray, block: np.ndarray, table: Any, weight: float, lag: float
) -> None:
    """`weight` turns the field SPEED_SQUARED into ∫|ẋ|² dt."""
    whole = block.view(np.int32)
    for i in range(len(chosen)):
        vortex, j = vortices[chosen[i]], i + BLOCK
        column = math.floor(vortex.x / table.dx) + whole[_TRAVEL + i]
        row = math.floor(vortex.y / table.dy) + whole[_TRAVEL + j]
        x = (column + np.float64(block[OFFSET + i])) * table.dx
        y = (row + np.float64(block[OFFSET + j])) * table.dy
        vortex.speed_squared += block[SPEED_SQUARED + i] * weight
        vortex.work += lag * ((x - vortex.x) * vortex.e1_x + (y - vortex.y) * vortex.e1_y)
        vortex.last_move = abs(x - vortex.x) + abs(y - vortex.y)
        vortex.x, vortex.y = x, y
