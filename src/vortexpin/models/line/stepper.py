"""One step of a line by Merson's scheme, with a vector of neighbouring nodes at a time.

The scheme has five stages and order 4. It damps a wave that turns by y in a step by y⁸/3456, where the
classical Runge-Kutta scheme has y⁶/144. That false drag is what limits the step at a small R.
"""

from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.jit import inlined
from vortexpin.core.vector.arithmetic import positive_part, total
from vortexpin.core.vector.lanes import WIDTH, load, store
from vortexpin.models.line.workspace import (
    FIRST_BEND,
    FIRST_RATE,
    MOVED,
    RATE_SUM,
    REAL,
    SLOT,
    STAGE_A,
    STAGE_B,
    Workspace,
)
from vortexpin.pinscapes.nuclei.scales import REACH

# With t = REACH² − r², exp(−r²/2) is HEIGHT·[t (t² + a t + b)(t² + c t + d)]⁴. The force is within 1.4e-4.
HEIGHT = 1.5387383e-07**4
_A, _B, _C, _D = -41.376835, 1034.7004, -9.9724456, 187.96169
BLOCK = 1024  # nodes that pass through all five stages together, while their lists are in the cache


class Coefficients(NamedTuple):
    step: np.float32
    spring: np.float32  # 1/d²
    along: np.float32  # R/(1 + R²)
    across: np.float32  # 1/(1 + R²)


@inlined
def _read(work: Workspace, row: int, node: int) -> tuple[Any, Any]:
    return load(work.fields, row * work.stride + node), load(work.fields, (row + 1) * work.stride + node)


@inlined
def _write(work: Workspace, row: int, node: int, one: Any, two: Any) -> None:
    store(work.fields, row * work.stride + node, one)
    store(work.fields, (row + 1) * work.stride + node, two)


@inlined
def _join_ends(work: Workspace, row: int) -> None:
    for start in (row * work.stride, (row + 1) * work.stride):
        work.fields[start + work.nodes] = work.fields[start]
        work.fields[start - 1] = work.fields[start + work.nodes - 1]


@inlined
def _velocity(work: Workspace, row: int, node: int, lag: float, c: Coefficients) -> tuple[Any, Any]:
    x, y = _read(work, row, node)
    x_below, y_below = _read(work, row, node - 1)
    x_above, y_above = _read(work, row, node + 1)
    bend_x, bend_y = _read(work, FIRST_BEND, node)
    push_x = bend_x + c.spring * ((x_below - x) + (x_above - x)) + lag
    push_y = bend_y + c.spring * ((y_below - y) + (y_above - y))
    vector = np.uint64(node) // np.uint64(WIDTH)
    first = np.int64(vector) * work.capacity * SLOT
    for slot in range(first, first + work.longest[vector] * SLOT, SLOT):
        dx, dy = x - load(work.slots, slot), y - load(work.slots, slot + WIDTH)
        t = positive_part(REACH**2 - dx * dx - dy * dy)
        root = ((t + _A) * t + _B) * t * ((t + _C) * t + _D)
        square = root * root
        energy = square * (square * load(work.slots, slot + 2 * WIDTH))
        push_x, push_y = push_x + energy * dx, push_y + energy * dy
    return c.along * push_x - c.across * push_y, c.along * push_y + c.across * push_x


@inlined
def _stage_in_block(work: Workspace, block: int, stage: int) -> range:
    """A stage needs its neighbours' last one, so it trails that by a vector and ends past the line's seam."""
    trail = stage * WIDTH if work.nodes > BLOCK else 0
    stop = block + BLOCK - trail if block + BLOCK < work.nodes else work.stride - 2 * WIDTH + trail
    return range(block - trail if block else trail, stop, WIDTH)


@inlined
def take_step(work: Workspace, lags: tuple[float, float, float, float], c: Coefficients) -> float:
    """`lags` are those at 0, 1/3, 1/2 and 1 of the step. Returns Σ|ẋ|² over nodes, as the step's mean."""
    h, end = c.step, work.stride - 2 * WIDTH
    squares = 0 * load(work.fields, REAL * work.stride)
    for block in range(0, work.nodes, BLOCK):
        for place in _stage_in_block(work, block, 0):
            n = place if place < end else place - end
            (x, y), (u, v) = _read(work, MOVED, n), _velocity(work, MOVED, n, lags[0], c)
            _write(work, FIRST_RATE, n, u, v)
            _write(work, STAGE_A, n, x + h / 3 * u, y + h / 3 * v)
            squares = squares + (u * u + v * v) * load(work.fields, REAL * work.stride + n)
        _join_ends(work, STAGE_A)
        for place in _stage_in_block(work, block, 1):
            n = place if place < end else place - end
            u, v = _velocity(work, STAGE_A, n, lags[1], c)
            (x, y), (u1, v1) = _read(work, MOVED, n), _read(work, FIRST_RATE, n)
            _write(work, STAGE_B, n, x + h / 6 * (u1 + u), y + h / 6 * (v1 + v))
        _join_ends(work, STAGE_B)
        for place in _stage_in_block(work, block, 2):
            n = place if place < end else place - end
            u, v = _velocity(work, STAGE_B, n, lags[1], c)
            (x, y), (u1, v1) = _read(work, MOVED, n), _read(work, FIRST_RATE, n)
            _write(work, RATE_SUM, n, u1 - 3 * u, v1 - 3 * v)
            _write(work, STAGE_A, n, x + h / 8 * (u1 + 3 * u), y + h / 8 * (v1 + 3 * v))
        _join_ends(work, STAGE_A)
        for place in _stage_in_block(work, block, 3):
            n = place if place < end else place - end
            u, v = _velocity(work, STAGE_A, n, lags[2], c)
            (x, y), (u1, v1) = _read(work, MOVED, n), _read(work, FIRST_RATE, n)
            u_sum, v_sum = _read(work, RATE_SUM, n)
            _write(work, STAGE_B, n, x + h / 2 * (u_sum + 4 * u), y + h / 2 * (v_sum + 4 * v))
            _write(work, RATE_SUM, n, u1 + 4 * u, v1 + 4 * v)
            squares = squares + 4 * (u * u + v * v) * load(work.fields, REAL * work.stride + n)
        _join_ends(work, STAGE_B)
        for place in _stage_in_block(work, block, 4):
            n = place if place < end else place - end
            u, v = _velocity(work, STAGE_B, n, lags[3], c)
            (x, y), (u_sum, v_sum) = _read(work, MOVED, n), _read(work, RATE_SUM, n)
            _write(work, MOVED, n, x + h / 6 * (u_sum + u), y + h / 6 * (v_sum + v))
            squares = squares + (u * u + v * v) * load(work.fields, REAL * work.stride + n)
        _join_ends(work, MOVED)
    return total(squares) / 6
