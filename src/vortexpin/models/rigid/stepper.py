"""The cold step of `scheme`, for a block of vortices through one chunk, on explicit vectors.

Lengths are in cells and times in steps. Between steps a vortex's position is its forecast.
"""

from typing import Any

import numpy as np

from vortexpin.core import motion
from vortexpin.core.jit import inlined
from vortexpin.core.vector.lanes import WIDTH, clipped, load, quotient, store
from vortexpin.dynamics.time_slices import TimeSlice, lag_within
from vortexpin.models.rigid.block import (
    E1,
    OFFSET,
    OWN,
    PAIR,
    SPEED_SQUARED,
    floats,
    move,
    pack,
    put,
    scratch,
    unpack,
)
from vortexpin.models.rigid.scheme import Scheme
from vortexpin.pinscapes.tables.spline import stencil_derivatives, weighted

_FREE = OWN  # the velocity of a free vortex at a lag of 1
_PINNING = OWN + PAIR  # the velocity that the pins add, at the forecast
_ALONG_X, _ALONG_Y = OWN + 2 * PAIR, OWN + 3 * PAIR  # its derivatives: the columns of the Jacobian
_KNOWN = OWN + 4 * PAIR  # x₀ + w₀/2 + g₀/12, from the forecast
_VELOCITY, _ACCELERATION = OWN + 5 * PAIR, OWN + 6 * PAIR
_FETCH_BEHIND = 2 * WIDTH  # lanes. Addresses that were only just stored are slow to read back

drift = inlined(motion.drift)


@inlined
def step_block(
    vortices: Any,
    chosen: np.ndarray,
    block: np.ndarray,
    table: Any,
    time_slice: TimeSlice,
    chunk: int,
    drag: float,
    scheme: Scheme,
) -> None:
    """Carry up to BLOCK `chosen` vortices through a chunk."""
    lanes, steps = pack(vortices, chosen, block, table), time_slice.steps
    step = time_slice.chunk_duration / steps
    for lane in range(0, lanes, WIDTH):
        e1_x, e1_y = floats(block, E1 + lane)
        ux, uy = drift(e1_x, e1_y, drag)
        put(block, _FREE + lane, ux * (step / table.dx), uy * (step / table.dy))
    for n in range(steps + 1):
        lag = lag_within(time_slice, chunk, n / steps)
        rise = lag_within(time_slice, chunk, (n + 0.5) / steps) - lag_within(
            time_slice, chunk, (n - 0.5) / steps
        )
        # The first pass only reads w and g where the vortex is. The last leaves it where it is.
        forecast = (1.0, 0.5, 0.0, 0.0) if n == 0 else scheme.forecast if n < steps else (0.0, 0.0, 0.0, 0.0)
        for lane in range(0, lanes, WIDTH):
            _read(block, lane, table, drag, step)
        for lane in range(0, lanes + _FETCH_BEHIND, WIDTH):
            if lane < lanes:
                _solve(block, lane, table, lag, rise, 1.0 if n else 0.0, forecast, scheme)
            if table.outgrows_cache and lane >= _FETCH_BEHIND:
                table.fetch_ahead(block, scratch(table, lane - _FETCH_BEHIND))
        if n == 0 or n == steps:
            for lane in range(0, lanes, WIDTH):
                _weigh_end(block, lane, table, -1 / 6 if n else 1 / 6)
    unpack(vortices, chosen, block, table, table.dx**2 / step, lag_within(time_slice, chunk, 0.5))


@inlined
def _read(block: np.ndarray, lane: int, table: Any, drag: float, step: float) -> None:
    """In a loop of its own, this has many loads in flight."""
    tx, ty = floats(block, OFFSET + lane)
    x, y, xx, xy, yy = stencil_derivatives(table.stencils(block, scratch(table, lane)), tx, ty, table.unit)
    along, across = drift(-step, 0.0, drag)
    mobility = along / table.dx**2, across / (table.dx * table.dy), along / table.dy**2
    _put_drift(block, _PINNING + lane, mobility, x, y)
    _put_drift(block, _ALONG_X + lane, mobility, xx, xy)
    _put_drift(block, _ALONG_Y + lane, mobility, xy, yy)


@inlined
def _put_drift(block: np.ndarray, at: int, mobility: tuple[float, float, float], x: Any, y: Any) -> None:
    put(block, at, mobility[0] * x - mobility[1] * y, mobility[2] * y + mobility[1] * x)


@inlined
def _solve(
    block: np.ndarray,
    lane: int,
    table: Any,
    lag: float,
    rise: float,
    gain: float,
    forecast: tuple[float, float, float, float],
    scheme: Scheme,
) -> None:
    """Correct the forecast by d, from (1 − J/2 + J²/12) d = b, and move on to the next forecast."""
    (jxx, jyx), (jxy, jyy) = floats(block, _ALONG_X + lane), floats(block, _ALONG_Y + lane)
    (free_x, free_y), (wx, wy) = floats(block, _FREE + lane), floats(block, _PINNING + lane)
    wx, wy = wx + lag * free_x, wy + lag * free_y
    gx, gy = rise * free_x, rise * free_y
    bx, by = floats(block, _KNOWN + lane)
    bx = bx + 0.5 * wx - (1 / 12) * (gx + jxx * wx + jxy * wy)
    by = by + 0.5 * wy - (1 / 12) * (gy + jyx * wx + jyy * wy)
    # By Cayley and Hamilton the matrix is α + βJ.
    alpha, beta = 1 - (1 / 12) * (jxx * jyy - jxy * jyx), (1 / 12) * (jxx + jyy) - 0.5
    qxx, qxy, qyx, qyy = alpha + beta * jxx, beta * jxy, beta * jyx, alpha + beta * jyy
    inverse = quotient(0 * qxx + gain, qxx * qyy - qxy * qyx)
    dx, dy = (qyy * bx - qxy * by) * inverse, (qxx * by - qyx * bx) * inverse

    near_x, near_y = clipped(dx, scheme.trust / table.dx), clipped(dy, scheme.trust / table.dy)
    wx, wy = wx + jxx * near_x + jxy * near_y, wy + jyx * near_x + jyy * near_y
    gx, gy = gx + jxx * wx + jxy * wy, gy + jyx * wx + jyy * wy
    (past_wx, past_wy), (past_gx, past_gy) = (
        floats(block, _VELOCITY + lane),
        floats(block, _ACCELERATION + lane),
    )
    by_x = clipped(dx + weighted(forecast, wx, gx, past_wx, past_gx), scheme.reach / table.dx)
    by_y = clipped(dy + weighted(forecast, wy, gy, past_wy, past_gy), scheme.reach / table.dy)
    move(block, lane, table, by_x, by_y)
    put(block, _KNOWN + lane, dx - by_x + 0.5 * wx + (1 / 12) * gx, dy - by_y + 0.5 * wy + (1 / 12) * gy)
    put(block, _VELOCITY + lane, wx, wy)
    put(block, _ACCELERATION + lane, gx, gy)
    _add_square(block, lane, table, wx * wx, wy * wy)


@inlined
def _weigh_end(block: np.ndarray, lane: int, table: Any, slope_weight: float) -> None:
    """Make the plain sum of |w|² the trapezoid rule, with Euler and Maclaurin's correction."""
    (wx, wy), (gx, gy) = floats(block, _VELOCITY + lane), floats(block, _ACCELERATION + lane)
    _add_square(block, lane, table, wx * (slope_weight * gx - 0.5 * wx), wy * (slope_weight * gy - 0.5 * wy))


@inlined
def _add_square(block: np.ndarray, lane: int, table: Any, x: Any, y: Any) -> None:
    at = SPEED_SQUARED + lane
    store(block, at, load(block, at) + x + y * (table.dy / table.dx) ** 2)
