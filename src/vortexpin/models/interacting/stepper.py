"""RK4 for a whole crowd of vortices, a stage at a time, with a step that follows the closest pairs.

Between two stages someone must sum the pair force: `take_stages` itself if the sum is direct, and else its
caller, since the mesh needs SciPy's FFT.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vortexpin.core import motion
from vortexpin.core.jit import compiled, inlined
from vortexpin.core.vector.lanes import WIDTH, aligned_zeros, load, load_ints, store, to_ints
from vortexpin.core.vector.noise import four_variates, stage_kicks
from vortexpin.dynamics.time_slices import TimeSlice, lag_within
from vortexpin.models.interacting.sums.direct import DirectSum, direct_forces
from vortexpin.pinscapes.tables.spline import stencil_derivatives

_OWN = 2  # vectors before the table's scratch: the offsets within the cells, and then the slopes there

COUNT, CHUNK, STAGE, STEP_IN_CHUNK, STEPS = range(5)
_ELAPSED, _STEP = range(2)

drift = inlined(motion.drift)


def new_block(table: Any, count: int) -> np.ndarray:
    return aligned_zeros((_OWN + table.scratch) * (count + WIDTH))


@inlined
def pinning_forces(
    table: Any,
    block: np.ndarray,
    points: np.ndarray,
    centre: tuple[float, float],
    count: int,
    forces: np.ndarray,
) -> None:
    """Fill forces[:, :count], at points[:, :count] from `centre`. Each loop keeps many loads in flight."""
    size, whole, per_x, per_y = _OWN + table.scratch, block.view(np.int32), 1 / table.dx, 1 / table.dy
    lanes = -(-count // WIDTH) * WIDTH
    for i in range(lanes):
        at, vortex = i // WIDTH * WIDTH * size + i % WIDTH, min(i, count - 1)
        x, y = (points[0, vortex] + centre[0]) * per_x, (points[1, vortex] + centre[1]) * per_y
        block[at], block[at + WIDTH] = x - np.floor(x), y - np.floor(y)
        table.enter(whole, at + _OWN * WIDTH, math.floor(x), math.floor(y))
    for at in range(0, lanes * size, WIDTH * size):
        none = to_ints(load(block, at)) * 0
        table.cross(block, at + _OWN * WIDTH, none, none)
    for at in range(0, lanes * size, WIDTH * size):
        rows = table.stencils(block, at + _OWN * WIDTH)
        slopes = stencil_derivatives(rows, load(block, at), load(block, at + WIDTH), table.unit)
        store(block, at, slopes[0])
        store(block, at + WIDTH, slopes[1])
    for i in range(count):
        at = i // WIDTH * WIDTH * size + i % WIDTH
        forces[0, i], forces[1, i] = -block[at] * per_x, -block[at + WIDTH] * per_y


@inlined
def point_forces(
    form: Any, points: np.ndarray, centre: tuple[float, float], count: int, forces: np.ndarray
) -> None:
    """The same from a point form, for a landscape that has no table."""
    for i in range(count):
        slopes = form.derivatives(points[0, i] + centre[0], points[1, i] + centre[1])
        forces[0, i], forces[1, i] = -slopes[1], -slopes[2]


class Crowd(NamedTuple):
    """The first tally[COUNT] places of each array hold the vortices that are left. Rows are x and y."""

    origin: np.ndarray  # where the step began
    point: np.ndarray  # where the stage is
    pairs: np.ndarray  # the pair force there at g = 1, and a third row for the closeness
    pins: np.ndarray  # the pinning force there
    slope: np.ndarray  # k1 + 2 k2 + 2 k3 + k4
    heat: np.ndarray  # R∫|ẋ|²dt; with noise, the lag's work
    e1: np.ndarray  # the direction in which the lag pushes each
    keys: np.ndarray
    kicks: np.ndarray  # [stage, axis], of unit variance over the step
    vortex: np.ndarray  # who is in each place
    tally: np.ndarray
    clock: np.ndarray


class Rules(NamedTuple):
    drag: float
    strength: float
    kappa: float
    diffusion: float
    turn: float  # the radians that a typical close pair may turn in a step
    e1_x: float = 0.0
    e1_y: float = 0.0
    # The rest is a disc's. Positions are then from its centre.
    radius: float = 0.0
    margin: float = 0.0  # a vortex that ends a step this near the wall has left
    keeps_all: bool = False  # or else is held there
    centre_x: float = 0.0
    centre_y: float = 0.0
    inertia: float = 1.0
    whole_spin: float = 0.0  # the container's spin at first, plus the fluid's over `inertia`


def new_crowd(positions: np.ndarray, keys: np.ndarray, e1: Any) -> Crowd:
    count, size = len(positions), -(-len(positions) // WIDTH) * WIDTH
    origin, point, pins, slope, pushes = np.zeros((5, 2, size))
    pushes[:, :count] = np.reshape(e1, (-1, 2)).T
    origin[:, :count] = point[:, :count] = positions.T
    padded_keys = np.zeros((2, size), dtype=np.int32)
    padded_keys[:, :count] = keys.T
    kicks, tally = np.zeros((3, 2, size), dtype=np.float32), np.array([count, 0, 0, 0, 0])
    pairs, heat = np.zeros((3, size)), np.zeros(size)
    return Crowd(
        origin,
        point,
        pairs,
        pins,
        slope,
        heat,
        pushes,
        padded_keys,
        kicks,
        np.arange(count),
        tally,
        np.zeros(2),
    )


def take_stages(
    crowd: Crowd,
    direct: DirectSum,
    table: Any,
    block: np.ndarray,
    rules: Rules,
    time_slice: TimeSlice,
    most: int,
) -> bool:
    """Says whether the slice is done. Compiled for a vector form."""
    for _ in range(most):
        direct_forces(direct, crowd.point[0], crowd.point[1], crowd.pairs, crowd.tally[COUNT])
        pinning_forces(
            table, block, crowd.point, (rules.centre_x, rules.centre_y), crowd.tally[COUNT], crowd.pins
        )
        if take_stage(crowd, rules, time_slice):
            return True
    return False


def take_stages_at_points(
    crowd: Crowd, direct: DirectSum, points: Any, rules: Rules, time_slice: TimeSlice, most: int
) -> bool:
    """The same, compiled for a point form."""
    for _ in range(most):
        direct_forces(direct, crowd.point[0], crowd.point[1], crowd.pairs, crowd.tally[COUNT])
        point_forces(points, crowd.point, (rules.centre_x, rules.centre_y), crowd.tally[COUNT], crowd.pins)
        if take_stage(crowd, rules, time_slice):
            return True
    return False


def feel_pins(crowd: Crowd, table: Any, block: np.ndarray, rules: Rules) -> None:
    """Compiled for a vector form."""
    pinning_forces(
        table, block, crowd.point, (rules.centre_x, rules.centre_y), crowd.tally[COUNT], crowd.pins
    )


@compiled
def take_stage(crowd: Crowd, rules: Rules, time_slice: TimeSlice) -> bool:
    """From the forces at `point`, move it on. Says whether the slice is done."""
    tally, clock, stage = crowd.tally, crowd.clock, crowd.tally[STAGE]
    if stage == 0:
        clock[_STEP] = _next_step(crowd, rules, time_slice)
        if rules.diffusion > 0:
            _draw_kicks(crowd, time_slice.first_chunk + tally[CHUNK], tally[STEP_IN_CHUNK])
    step = clock[_STEP]
    time = clock[_ELAPSED] + step * (0.0, 0.5, 0.5, 1.0)[stage]
    lag = lag_within(time_slice, tally[CHUNK], time / time_slice.chunk_duration)
    mid_lag = lag_within(time_slice, tally[CHUNK], (clock[_ELAPSED] + step / 2) / time_slice.chunk_duration)
    _move(crowd, rules, stage, step, lag, mid_lag)
    if rules.radius:
        _meet_wall(crowd, rules, stage == 3)
    tally[STAGE] = (stage + 1) % 4
    if stage < 3:
        return False
    tally[STEPS] += 1
    tally[STEP_IN_CHUNK] += 1
    clock[_ELAPSED] += step
    if not clock[_ELAPSED] < time_slice.chunk_duration * (1 - 1e-12):
        tally[CHUNK] += 1
        tally[STEP_IN_CHUNK] = clock[_ELAPSED] = 0
    return 2 * tally[CHUNK] + 1 == len(time_slice.lags)


@inlined
def _next_step(crowd: Crowd, rules: Rules, time_slice: TimeSlice) -> float:
    """A pair turns at 2g·closeness. Its mean fourth power sets the bias, and its largest the stability."""
    count, fourth_powers, fastest = crowd.tally[COUNT], 0.0, 0.0
    for i in range(count):
        closeness = crowd.pairs[2, i]
        if rules.kappa and closeness > 0:  # a screened force is steeper than 1/r
            closeness *= min(1 + 0.5 * rules.kappa / math.sqrt(closeness), 6.0)
        fourth_powers += closeness**4
        fastest = max(fastest, closeness)
    limiting = max((fourth_powers / max(count, 1)) ** 0.25, fastest / 4)
    rate = 2 * rules.strength * limiting / (rules.turn * math.hypot(1, rules.drag))
    left = time_slice.chunk_duration - crowd.clock[_ELAPSED]
    return left / max(1.0, np.ceil(left * max(rate, time_slice.steps / time_slice.chunk_duration) - 1e-7))


@inlined
def _draw_kicks(crowd: Crowd, chunk: int, step: int) -> None:
    size = crowd.keys.shape[1]
    for lane in range(0, crowd.tally[COUNT], WIDTH):
        end_x, bridge_x, end_y, bridge_y = four_variates(
            load_ints(crowd.keys, lane), load_ints(crowd.keys, size + lane), chunk, step
        )
        kicks_x, kicks_y = stage_kicks(end_x, bridge_x), stage_kicks(end_y, bridge_y)
        for stage in range(3):
            store(crowd.kicks, 2 * stage * size + lane, kicks_x[stage])
            store(crowd.kicks, (2 * stage + 1) * size + lane, kicks_y[stage])


@inlined
def _move(crowd: Crowd, rules: Rules, stage: int, step: float, lag: float, mid_lag: float) -> None:
    origin, point, slope, kicks = crowd.origin, crowd.point, crowd.slope, crowd.kicks[min(stage, 2)]
    count, weight, kick = (
        crowd.tally[COUNT],
        (1.0, 2.0, 2.0, 1.0)[stage],
        math.sqrt(2 * rules.diffusion * step),
    )
    spin = _container_spin(crowd, rules, lag) if rules.radius else 0.0
    for i in range(count):
        push_x = (
            crowd.pins[0, i] + rules.strength * crowd.pairs[0, i] + lag * crowd.e1[0, i] - spin * point[0, i]
        )
        push_y = (
            crowd.pins[1, i] + rules.strength * crowd.pairs[1, i] + lag * crowd.e1[1, i] - spin * point[1, i]
        )
        ux, uy = drift(push_x, push_y, rules.drag)
        slope[0, i], slope[1, i] = slope[0, i] + weight * ux, slope[1, i] + weight * uy
        if not kick:
            crowd.heat[i] += rules.drag * weight * step / 6 * (ux * ux + uy * uy)
        if stage == 3:
            ux, uy = slope[0, i] / 6, slope[1, i] / 6
        ahead = step / 2 if stage < 2 else step
        dx, dy = ahead * ux + kick * kicks[0, i], ahead * uy + kick * kicks[1, i]
        point[0, i], point[1, i] = origin[0, i] + dx, origin[1, i] + dy
        if stage == 3:
            origin[0, i], origin[1, i], slope[0, i], slope[1, i] = point[0, i], point[1, i], 0, 0
            if kick:
                crowd.heat[i] += mid_lag * (dx * crowd.e1[0, i] + dy * crowd.e1[1, i])


@inlined
def _container_spin(crowd: Crowd, rules: Rules, spin_lost: float) -> float:
    """From the conservation of angular momentum, which therefore holds through every exit."""
    depth = 0.0
    for i in range(crowd.tally[COUNT]):
        depth += rules.radius**2 - crowd.point[0, i] ** 2 - crowd.point[1, i] ** 2
    return rules.whole_spin - spin_lost - 2 * rules.strength * depth / rules.radius**4 / rules.inertia


@inlined
def _meet_wall(crowd: Crowd, rules: Rules, ends_step: bool) -> None:
    """Within a step no vortex comes nearer than half the margin, where its image's pull would diverge."""
    point, limit = crowd.point, rules.radius - (rules.margin if ends_step else rules.margin / 2)
    for i in range(crowd.tally[COUNT] - 1, -1, -1):
        squared = point[0, i] ** 2 + point[1, i] ** 2
        if squared <= limit * limit:
            continue
        if ends_step and not rules.keeps_all:
            last = crowd.tally[COUNT] = crowd.tally[COUNT] - 1
            crowd.vortex[i], crowd.heat[i] = crowd.vortex[last], crowd.heat[last]
            for axis in range(2):
                crowd.origin[axis, i] = point[axis, i] = point[axis, last]
                crowd.keys[axis, i] = crowd.keys[axis, last]
            continue
        for axis in range(2):
            point[axis, i] *= limit / math.sqrt(squared)
            if ends_step:
                crowd.origin[axis, i] = point[axis, i]
