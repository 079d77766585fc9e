"""The paper's numerics, as a control and a baseline: a bilinear force and fifth-order Adams-Bashforth."""

from typing import Any, NamedTuple

import numpy as np

from vortexpin.core import motion
from vortexpin.core.errors import InputError
from vortexpin.core.jit import compiled, inlined
from vortexpin.dynamics.time_slices import TimeSlice, lag_within
from vortexpin.pinscapes.landscape import Landscape
from vortexpin.pinscapes.tables.pinscape import grid_shape

drift = inlined(motion.drift)

_BLOCK = 64
_MAX_GRID_POINTS = 100_000_000
_ADAMS = (1901 / 720, -2774 / 720, 2616 / 720, -1274 / 720, 251 / 720)


class ForceGrid(NamedTuple):
    """fx and fy of each point in turn, row after row, with the first row and column repeated at the end."""

    forces: np.ndarray
    columns: int
    rows: int
    dx: float
    dy: float


def build_force_grid(scape: Landscape) -> ForceGrid:
    """10 points per l_P, or 1000 across the period of the periodic pinscape."""
    assert scape.box is not None
    if scape.parameters.get("kind") == "periodic":
        spacing = scape.box[0] / 1000
    else:
        spacing = 0.1 * min(1.0, 1 / scape.parameters.get("sigma_over_lp", 1.0))
    rows, columns = grid_shape(scape.box, spacing)
    if rows * columns > _MAX_GRID_POINTS:
        raise InputError(
            f"The published method needs {rows * columns:.2g} grid points here, above its limit of "
            f"{_MAX_GRID_POINTS:.0e}. Use a smaller box, or method 'spline'."
        )
    dx, dy = scape.box[0] / columns, scape.box[1] / rows
    forces = np.empty((rows + 1, columns + 1, 2), dtype=np.float32)
    x = dx * np.arange(columns + 1)
    for row in range(rows + 1):
        forces[row] = scape.force(np.column_stack([x, np.full_like(x, row * dy)]))
    return ForceGrid(forces.ravel(), columns, rows, dx, dy)


@inlined
def _force(grid: ForceGrid, x: float, y: float) -> tuple[float, float]:
    """At a point of the box, in cells."""
    i, j = np.int32(x), np.int32(y)
    tx, ty = np.float32(x - i), np.float32(y - j)
    # Unsigned indices spare numba's test for negative ones.
    low = np.uint64(2 * (j * (grid.columns + 1) + i))
    high, f, u = low + np.uint64(2 * (grid.columns + 1)), grid.forces, np.uint64
    return (
        _between(_between(f[low], f[low + u(2)], tx), _between(f[high], f[high + u(2)], tx), ty),
        _between(
            _between(f[low + u(1)], f[low + u(3)], tx), _between(f[high + u(1)], f[high + u(3)], tx), ty
        ),
    )


@inlined
def _between(a: Any, b: Any, share: Any) -> Any:
    return a + share * (b - a)


@inlined
def _wrapped(position: float, size: int) -> float:
    position = position + size if position < 0 else position
    return position - size if position >= size else position


@inlined
def _adams_step(
    past: np.ndarray,
    n: int,
    position: np.ndarray,
    total: np.ndarray,
    squares: np.ndarray,
    step: float,
    size: int,
) -> None:
    """Move a block along one axis. `past` is a ring of its last five velocities, and `step` is in cells."""
    u0, u1, u2, u3, u4 = (
        past[n % 5],
        past[(n + 4) % 5],
        past[(n + 3) % 5],
        past[(n + 2) % 5],
        past[(n + 1) % 5],
    )
    a0, a1, a2, a3, a4 = _ADAMS
    # Short loops, with few arrays that might overlap, are the ones that the compiler vectorises.
    for k in range(_BLOCK):
        squares[k] += u0[k] * u0[k]
    for k in range(_BLOCK):
        u4[k] = a0 * u0[k] + a1 * u1[k] + a2 * u2[k] + a3 * u3[k] + a4 * u4[k]  # the oldest is now spent
    for k in range(_BLOCK):
        position[k] = _wrapped(position[k] + step * u4[k], size)
        total[k] += u4[k]


@compiled
def advance(vortices: Any, grid: ForceGrid, time_slice: TimeSlice, drag: float) -> int:
    """Carry vortices that are inside the box through a slice, in blocks. Returns the steps taken."""
    step, steps = time_slice.chunk_duration / time_slice.steps, len(time_slice.lags) // 2 * time_slice.steps
    step_x, step_y = step / grid.dx, step / grid.dy
    for first in range(0, len(vortices), _BLOCK):
        count = min(_BLOCK, len(vortices) - first)
        x, y, e1_x, e1_y, sum_x, sum_y, squares = [np.zeros(_BLOCK) for _ in range(7)]
        ux, uy = np.zeros((5, _BLOCK)), np.zeros((5, _BLOCK))
        for k in range(_BLOCK):  # a last, short block is filled with copies
            vortex = vortices[first + min(k, count - 1)]
            x[k], y[k] = _wrapped(vortex.x / grid.dx, grid.columns), _wrapped(vortex.y / grid.dy, grid.rows)
            e1_x[k], e1_y[k] = vortex.e1_x, vortex.e1_y
            # The scheme needs four past velocities: Euler steps backward in time supply them.
            past_x, past_y = x[k], y[k]
            for back in range(5):
                lag, slot = lag_within(time_slice, 0, -back / time_slice.steps), (5 - back) % 5
                fx, fy = _force(grid, past_x, past_y)
                ux[slot, k], uy[slot, k] = drift(fx + lag * e1_x[k], fy + lag * e1_y[k], drag)
                past_x = _wrapped(past_x - step_x * ux[slot, k], grid.columns)
                past_y = _wrapped(past_y - step_y * uy[slot, k], grid.rows)
        for n in range(steps):
            lag, new_x, new_y = (
                lag_within(time_slice, n // time_slice.steps, n % time_slice.steps / time_slice.steps),
                ux[n % 5],
                uy[n % 5],
            )
            for k in range(_BLOCK):
                new_x[k], new_y[k] = _force(grid, x[k], y[k])
            for k in range(_BLOCK):
                new_x[k], new_y[k] = drift(new_x[k] + lag * e1_x[k], new_y[k] + lag * e1_y[k], drag)
            _adams_step(ux, n, x, sum_x, squares, step_x, grid.columns)
            _adams_step(uy, n, y, sum_y, squares, step_y, grid.rows)
        for k in range(count):
            vortex = vortices[first + k]
            vortex.x += step * sum_x[k]
            vortex.y += step * sum_y[k]
            vortex.speed_squared += step * squares[k]
    return len(vortices) * steps
