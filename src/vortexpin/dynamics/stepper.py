"""RK4 for a block of vortices through one chunk, on explicit vectors, with thermal kicks between steps.

A position is an integer cell and a float32 offset. Each stage runs over the whole block before the next
begins, so that the CPU overlaps one vector's table reads with another's arithmetic.
"""

import math
from typing import Any

import numpy as np

from vortexpin.dynamics.legs import Leg, lag_within
from vortexpin.dynamics.motion import drift
from vortexpin.dynamics.noise import threefry, unit_kick
from vortexpin.dynamics.simd import WIDTH, floor, load, load_ints, store, to_ints, unsigned_min
from vortexpin.dynamics.strips import Strips, address, gradient, prefetch_stencils
from vortexpin.jit import inlined

import os

BLOCK = int(os.environ.get("VB", 64))
_LOOK_AHEAD = float(os.environ.get("VL", 2))  # steps
_FIELDS = 19
BLOCK_SIZE = _FIELDS * BLOCK
(
    # Integers: the cell within the box, the cells travelled, the noise's key, and two addresses in the table.
    _COLUMN, _ROW, _TRAVEL_X, _TRAVEL_Y, _KEY0, _KEY1, _ADDRESS, _AHEAD,
    # Floats: the offset within the cell, that of the next stage within its own cell, e1, and running sums.
    _OFFSET_X, _OFFSET_Y, _STAGE_X, _STAGE_Y, _E1_X, _E1_Y, _SUM_X, _SUM_Y, _SPEED_SQUARED, _A, _B
) = range(0, BLOCK_SIZE, BLOCK)  # fmt: skip


@inlined
def step_block(
    vortices: Any,
    chosen: np.ndarray,
    block: np.ndarray,
    strips: Strips,
    leg: Leg,
    chunk: int,
    drag: float,
    kick: float,
) -> None:
    """Carry up to BLOCK `chosen` vortices through a chunk. `kick` is a step's rms thermal displacement."""
    lanes = _pack(vortices, chosen, block, strips)
    step, half = leg.chunk_duration / leg.steps, 0.5 / leg.steps
    counter = leg.first_chunk + chunk
    # Half a kick's variance at either end makes the splitting symmetric, and so of second order.
    half_kick = kick * math.sqrt(0.5)
    for lane in range(0, lanes, WIDTH):
        _move(
            block, lane, strips, load(block, _SUM_X + lane), load(block, _SUM_Y + lane), half_kick, counter, 0
        )
    for n in range(leg.steps):
        start, middle = lag_within(leg, chunk, 2 * n * half), lag_within(leg, chunk, (2 * n + 1) * half)
        end = lag_within(leg, chunk, (2 * n + 2) * half)
        for stage in range(3):
            lag, weight = (start, 1.0) if stage == 0 else (middle, 2.0)
            advance = step if stage == 2 else step / 2
            for lane in range(0, lanes, WIDTH):
                ux, uy = _evaluate(block, lane, strips, lag, drag, weight)
                _aim(block, lane, strips, ux * (advance / strips.dx), uy * (advance / strips.dy))
        size = half_kick if n == leg.steps - 1 else kick
        for lane in range(0, lanes, WIDTH):
            _evaluate(block, lane, strips, end, drag, 1.0)
            move_x = load(block, _SUM_X + lane) * (step / (6 * strips.dx))
            move_y = load(block, _SUM_Y + lane) * (step / (6 * strips.dy))
            _move(block, lane, strips, move_x, move_y, size, counter, n + 1)
    _unpack(vortices, chosen, block, strips, step, lag_within(leg, chunk, 0.5))


@inlined
def _evaluate(
    block: np.ndarray, lane: int, strips: Strips, lag: float, drag: float, weight: float
) -> tuple[Any, Any]:
    """The velocity at the stage's point, which also joins the step's sums with RK4's weight."""
    slope_x, slope_y = gradient(
        strips, block, _ADDRESS + lane, load(block, _STAGE_X + lane), load(block, _STAGE_Y + lane)
    )
    ux, uy = drift(lag * load(block, _E1_X + lane) - slope_x, lag * load(block, _E1_Y + lane) - slope_y, drag)
    store(block, _SUM_X + lane, load(block, _SUM_X + lane) + weight * ux)
    store(block, _SUM_Y + lane, load(block, _SUM_Y + lane) + weight * uy)
    store(block, _SPEED_SQUARED + lane, load(block, _SPEED_SQUARED + lane) + weight * (ux * ux + uy * uy))
    return ux, uy


@inlined
def _aim(block: np.ndarray, lane: int, strips: Strips, move_x: Any, move_y: Any) -> None:
    """Put the next stage's point this many cells from the step's start."""
    x, y = load(block, _OFFSET_X + lane) + move_x, load(block, _OFFSET_Y + lane) + move_y
    cells_x, cells_y = floor(x), floor(y)
    column, row = load_ints(block, _COLUMN + lane), load_ints(block, _ROW + lane)
    store(block, _ADDRESS + lane, address(strips, column + to_ints(cells_x), row + to_ints(cells_y)))
    store(block, _STAGE_X + lane, x - cells_x)
    store(block, _STAGE_Y + lane, y - cells_y)


@inlined
def _move(
    block: np.ndarray, lane: int, strips: Strips, move_x: Any, move_y: Any, kick: float, chunk: int, step: int
) -> None:
    """End a step: move by this many cells and a kick, and make ready for the next step's first stage."""
    ahead_x, ahead_y = to_ints(_LOOK_AHEAD * move_x), to_ints(_LOOK_AHEAD * move_y)
    if kick > 0:
        key0, key1 = load_ints(block, _KEY0 + lane), load_ints(block, _KEY1 + lane)
        bits_x, bits_y = threefry(key0, key1, chunk, step + (chunk >> 32 << 16))
        move_x = move_x + unit_kick(bits_x) * (kick / strips.dx)
        move_y = move_y + unit_kick(bits_y) * (kick / strips.dy)
    column = _move_along(block, lane, move_x, strips.columns, _COLUMN, _OFFSET_X, _TRAVEL_X, _STAGE_X, _SUM_X)
    row = _move_along(block, lane, move_y, strips.rows, _ROW, _OFFSET_Y, _TRAVEL_Y, _STAGE_Y, _SUM_Y)
    store(block, _ADDRESS + lane, address(strips, column, row))
    if _LOOK_AHEAD > 0 and len(strips.values) > 100_000:
        store(block, _AHEAD + lane, address(strips, column + ahead_x, row + ahead_y))
        prefetch_stencils(strips, block, _AHEAD + lane)


@inlined
def _move_along(
    block: np.ndarray,
    lane: int,
    move: Any,
    size: int,
    cell: int,
    offset: int,
    travel: int,
    stage: int,
    total: int,
) -> Any:
    position = load(block, offset + lane) + move
    whole = floor(position)
    store(block, offset + lane, position - whole)
    store(block, stage + lane, position - whole)
    store(block, total + lane, 0 * whole)
    store(block, travel + lane, load_ints(block, travel + lane) + to_ints(whole))
    moved = load_ints(block, cell + lane) + to_ints(whole)
    # Read as unsigned, negative cells are huge: the least of the three is the one inside the box.
    wrapped = unsigned_min(moved, unsigned_min(moved + size, moved - size))
    store(block, cell + lane, wrapped)
    return wrapped


@inlined
def _pack(vortices: Any, chosen: np.ndarray, block: np.ndarray, strips: Strips) -> int:
    """Fill whole vectors, with copies of the last vortex if need be. Returns the number of lanes."""
    lanes = -(-len(chosen) // WIDTH) * WIDTH
    ints = block.view(np.int32)
    for lane in range(lanes):
        vortex = vortices[chosen[min(lane, len(chosen) - 1)]]
        x, y = vortex.x / strips.dx, vortex.y / strips.dy
        column, row = math.floor(x), math.floor(y)
        ints[_COLUMN + lane], ints[_ROW + lane] = column % strips.columns, row % strips.rows
        ints[_KEY0 + lane], ints[_KEY1 + lane] = vortex.key0, vortex.key1
        ints[_TRAVEL_X + lane] = ints[_TRAVEL_Y + lane] = 0
        block[_OFFSET_X + lane], block[_OFFSET_Y + lane] = x - column, y - row
        block[_E1_X + lane], block[_E1_Y + lane] = vortex.e1_x, vortex.e1_y
        block[_SUM_X + lane] = block[_SUM_Y + lane] = block[_SPEED_SQUARED + lane] = 0
    return lanes


@inlined
def _unpack(
    vortices: Any, chosen: np.ndarray, block: np.ndarray, strips: Strips, step: float, lag: float
) -> None:
    ints = block.view(np.int32)
    for lane in range(len(chosen)):
        vortex = vortices[chosen[lane]]
        column = math.floor(vortex.x / strips.dx) + ints[_TRAVEL_X + lane]
        row = math.floor(vortex.y / strips.dy) + ints[_TRAVEL_Y + lane]
        x = (column + np.float64(block[_OFFSET_X + lane])) * strips.dx
        y = (row + np.float64(block[_OFFSET_Y + lane])) * strips.dy
        vortex.speed_squared += block[_SPEED_SQUARED + lane] * step / 6
        vortex.work += lag * ((x - vortex.x) * vortex.e1_x + (y - vortex.y) * vortex.e1_y)
        vortex.last_move = abs(x - vortex.x) + abs(y - vortex.y)
        vortex.x, vortex.y = x, y
