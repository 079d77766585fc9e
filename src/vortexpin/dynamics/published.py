"""The paper's numerics, as a control and a speed baseline: a bilinear force and fifth-order Adams-Bashforth."""

from typing import Any, NamedTuple

import numpy as np

from vortexpin.dynamics.legs import Leg, lag_within
from vortexpin.dynamics.motion import drift
from vortexpin.errors import InputError
from vortexpin.jit import compiled, inlined
from vortexpin.pinscapes.pinscape import Pinscape, grid_shape

_BLOCK = 64
_MAX_GRID_POINTS = 100_000_000
_ADAMS = (1901 / 720, -2774 / 720, 2616 / 720, -1274 / 720, 251 / 720)


class ForceGrid(NamedTuple):
    """forces[iy, ix] = (fx, fy), with the first row and column repeated at the end."""

    forces: np.ndarray
    dx: float
    dy: float


def build_force_grid(scape: Pinscape) -> ForceGrid:
    """10 points per l_P, or 1000 across the period of the periodic pinscape."""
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
    return ForceGrid(forces, dx, dy)


@inlined
def _velocity(
    grid: ForceGrid, x: float, y: float, tilt_x: float, tilt_y: float, drag: float
) -> tuple[float, float]:
    """At a point (x, y) of the box, in cells."""
    i, j, one = np.uint64(np.int64(x)), np.uint64(np.int64(y)), np.uint64(1)
    tx, ty, f = x - np.int64(x), y - np.int64(y), grid.forces
    w00, w01, w10, w11 = (1 - ty) * (1 - tx), (1 - ty) * tx, ty * (1 - tx), ty * tx
    fx = w00 * f[j, i, 0] + w01 * f[j, i + one, 0] + w10 * f[j + one, i, 0] + w11 * f[j + one, i + one, 0]
    fy = w00 * f[j, i, 1] + w01 * f[j, i + one, 1] + w10 * f[j + one, i, 1] + w11 * f[j + one, i + one, 1]
    return drift(fx + tilt_x, fy + tilt_y, drag)


@inlined
def _wrapped(position: float, size: int) -> float:
    position = position + size if position < 0 else position
    return position - size if position >= size else position


@compiled
def advance(vortices: Any, grid: ForceGrid, leg: Leg, drag: float) -> int:
    """Carry vortices that are inside the box through a leg, in blocks. Returns the number of steps taken."""
    rows, columns = grid.forces.shape[0] - 1, grid.forces.shape[1] - 1
    step, chunks = leg.chunk_duration / leg.steps, len(leg.lags) // 2
    step_x, step_y = step / grid.dx, step / grid.dy
    x, y, e1_x, e1_y = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    ux, uy = np.empty((5, _BLOCK)), np.empty((5, _BLOCK))
    for first in range(0, len(vortices), _BLOCK):
        count = min(_BLOCK, len(vortices) - first)
        sum_x, sum_y, speed_squared = np.zeros(_BLOCK), np.zeros(_BLOCK), np.zeros(_BLOCK)
        for k in range(count):
            vortex = vortices[first + k]
            x[k], y[k] = _wrapped(vortex.x / grid.dx, columns), _wrapped(vortex.y / grid.dy, rows)
            e1_x[k], e1_y[k] = vortex.e1_x, vortex.e1_y
            # The scheme needs four past velocities: Euler steps backward in time supply them.
            past_x, past_y = x[k], y[k]
            for back in range(5):
                lag, slot = lag_within(leg, 0, -back / leg.steps), (5 - back) % 5
                ux[slot, k], uy[slot, k] = _velocity(grid, past_x, past_y, lag * e1_x[k], lag * e1_y[k], drag)
                past_x = _wrapped(past_x - step_x * ux[slot, k], columns)
                past_y = _wrapped(past_y - step_y * uy[slot, k], rows)
        for n in range(chunks * leg.steps):
            lag = lag_within(leg, n // leg.steps, n % leg.steps / leg.steps)
            s0, s1, s2, s3, s4 = n % 5, (n + 4) % 5, (n + 3) % 5, (n + 2) % 5, (n + 1) % 5
            for k in range(count):
                ux[s0, k], uy[s0, k] = _velocity(grid, x[k], y[k], lag * e1_x[k], lag * e1_y[k], drag)
            a0, a1, a2, a3, a4 = _ADAMS
            for u, position, total, scale, size in (
                (ux, x, sum_x, step_x, columns),
                (uy, y, sum_y, step_y, rows),
            ):
                for k in range(count):
                    mean = a0 * u[s0, k] + a1 * u[s1, k] + a2 * u[s2, k] + a3 * u[s3, k] + a4 * u[s4, k]
                    position[k] = _wrapped(position[k] + scale * mean, size)
                    total[k] += mean
                    speed_squared[k] += u[s0, k] * u[s0, k]
        for k in range(count):
            vortex = vortices[first + k]
            vortex.x += step * sum_x[k]
            vortex.y += step * sum_y[k]
            vortex.speed_squared += step * speed_squared[k]
    return len(vortices) * chunks * leg.steps
