"""RK4 with thermal noise for a block of vortices through one chunk, on explicit vectors.

Each stage runs over the whole block before the next begins, so that one vector's stencils reach the cache
while the others do their arithmetic.
"""

from typing import Any

import numpy as np

from vortexpin.core import motion
from vortexpin.core.jit import inlined
from vortexpin.core.vector.lanes import WIDTH, floor, load, store, to_ints
from vortexpin.core.vector.noise import four_variates, stage_kicks
from vortexpin.dynamics.time_slices import TimeSlice, lag_within
from vortexpin.models.rigid.block import (
    E1,
    KEY,
    OFFSET,
    OWN,
    PAIR,
    SPEED_SQUARED,
    floats,
    ints,
    move,
    pack,
    put,
    scratch,
    unpack,
)
from vortexpin.pinscapes.tables.spline import stencil_derivatives

_STAGE = OWN  # the next stage's offset within its own cell
_SLOPE = OWN + PAIR  # ∇Φ there
_SUM = OWN + 2 * PAIR  # k1 + 2 k2 + 2 k3 + k4
_KICKS = OWN + 3 * PAIR  # three pairs: the noise's displacement at the second, third and last stage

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
    kick: float,
) -> None:
    """Carry up to BLOCK `chosen` vortices through a chunk. `kick` is a step's rms thermal displacement."""
    lanes = pack(vortices, chosen, block, table)
    step = time_slice.chunk_duration / time_slice.steps
    for n in range(time_slice.steps):
        for lane in range(0, lanes, WIDTH):
            _draw_kicks(block, lane, table, kick, time_slice.first_chunk + chunk, n)
        for stage in range(4):
            lag = lag_within(time_slice, chunk, (n + (stage + 1) // 2 / 2) / time_slice.steps)
            weight, advance = 2.0 if 0 < stage < 3 else 1.0, step if stage == 2 else step / 2
            _read_slopes(block, lanes, table, _STAGE if stage else OFFSET)
            for lane in range(0, lanes, WIDTH):
                ux, uy = _evaluate(block, lane, lag, drag, weight)
                if stage < 3:
                    _aim(block, lane, table, ux * (advance / table.dx), uy * (advance / table.dy), stage)
                else:
                    _end_step(block, lane, table, step)
            # The third stage lands beside the second, and a step's first beside the last of the step before.
            if table.outgrows_cache and stage % 2 == 0:
                for lane in range(0, lanes, WIDTH):
                    table.fetch_ahead(block, scratch(table, lane))
    unpack(vortices, chosen, block, table, step / 6, lag_within(time_slice, chunk, 0.5))


@inlined
def _read_slopes(block: np.ndarray, lanes: int, table: Any, offsets: int) -> None:
    """A loop of its own, which has many loads in flight."""
    for lane in range(0, lanes, WIDTH):
        tx, ty = floats(block, offsets + lane)
        x, y = stencil_derivatives(table.stencils(block, scratch(table, lane)), tx, ty, table.unit)[:2]
        put(block, _SLOPE + lane, x * (1 / table.dx), y * (1 / table.dy))


@inlined
def _evaluate(block: np.ndarray, lane: int, lag: float, drag: float, weight: float) -> tuple[Any, Any]:
    """The velocity at the stage's point, which also joins the step's sums with RK4's weight."""
    (slope_x, slope_y), (e1_x, e1_y) = floats(block, _SLOPE + lane), floats(block, E1 + lane)
    ux, uy = drift(lag * e1_x - slope_x, lag * e1_y - slope_y, drag)
    sum_x, sum_y = floats(block, _SUM + lane)
    put(block, _SUM + lane, sum_x + weight * ux, sum_y + weight * uy)
    store(block, SPEED_SQUARED + lane, load(block, SPEED_SQUARED + lane) + weight * (ux * ux + uy * uy))
    return ux, uy


@inlined
def _aim(block: np.ndarray, lane: int, table: Any, by_x: Any, by_y: Any, stage: int) -> None:
    """Put the next stage so many cells, and its kick, from where the step began."""
    (x, y), (kick_x, kick_y) = floats(block, OFFSET + lane), floats(block, _KICKS + stage * PAIR + lane)
    x, y = x + kick_x + by_x, y + kick_y + by_y
    table.aim(block, scratch(table, lane), to_ints(floor(x)), to_ints(floor(y)))
    put(block, _STAGE + lane, x - floor(x), y - floor(y))


@inlined
def _end_step(block: np.ndarray, lane: int, table: Any, step: float) -> None:
    (x, y), (kick_x, kick_y) = floats(block, _SUM + lane), floats(block, _KICKS + 2 * PAIR + lane)
    move(block, lane, table, kick_x + x * (step / (6 * table.dx)), kick_y + y * (step / (6 * table.dy)))
    put(block, _SUM + lane, 0 * x, 0 * x)


@inlined
def _draw_kicks(block: np.ndarray, lane: int, table: Any, kick: float, chunk: int, step: int) -> None:
    key0, key1 = ints(block, KEY + lane)
    end_x, bridge_x, end_y, bridge_y = four_variates(key0, key1, chunk, step)
    kicks_x, kicks_y = stage_kicks(end_x, bridge_x), stage_kicks(end_y, bridge_y)
    for stage in range(3):
        x, y = kicks_x[stage] * (kick / table.dx), kicks_y[stage] * (kick / table.dy)
        put(block, _KICKS + stage * PAIR + lane, x, y)
