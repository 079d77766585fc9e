"""The master equation in 32 numbers: the moving fraction, and six cohorts of pinned vortices.

A cohort is anchored at the greatest lag since its capture. While the lag rises past the anchor, its vortices
pass through a chain of stages, and leave their traps from the last. Cohorts that the lag has overtaken share
an anchor, so they add up exactly. docs/friction-law.md describes it.
"""

import math

import numpy as np

from vortexpin.core.jit import compiled, inlined

COHORTS, STAGES, FALLS = 6, 3, 10

# A cohort is its anchor, the mass that a fall to zero lag would release, and its mass by stage.
MOVING, HOP_HEATING, FIRST_COHORT = 0, 1, 2
ANCHOR, LOOSE, FIRST_STAGE = 0, 1, 2
WIDTH = FIRST_STAGE + STAGES
SIZE = FIRST_COHORT + COHORTS * WIDTH

# The table has a row for each lag of an even grid from 0.
COLUMNS = (
    "lag",
    "log_capture",  # of the capture rate over R/(1+R²)
    "gamma2_per_moving",
    "flight_heat",  # γ1 v² = γ2 (flight_heat × v² + other_heat) + the heat of hops
    "other_heat",
    "freed_falling",  # the share of released vortices that move, and do not hop to another trap
    "freed_rising",
    "hop_heat_falling",
    "hop_heat_rising",
    "stages_passed",  # by a vortex that the lag has followed from 0
    "mirror",  # the anchor that a cohort takes when the lag changes sign
    # The stages in which vortices arrive, as shares. Stage 1 is the last.
    *(
        f"{way}_{stage + 1}"
        for way in ("captured", "hopped_falling", "hopped_rising")
        for stage in range(STAGES)
    ),
    *(f"loose_{fall}" for fall in range(1, FALLS + 1)),  # the share with a lower fold in (0, (fall/10)² lag]
)
LAG, LOG_CAPTURE, GAMMA2, FLIGHT_HEAT, OTHER_HEAT, FREED, _, HOP_HEAT, _, PASSED, MIRROR = range(11)
CAPTURED, HOPPED, LOOSE_BELOW = 11, 11 + STAGES, 11 + 3 * STAGES

LEAST_LAG = 0.1  # below this, γ1 is the heat over this lag's square
_LONGEST_STEP, _LAST_STEP = 0.05, 0.002
_SAME_ANCHOR = 0.06  # a capture joins a cohort whose anchor is this near


@inlined
def _at(table: np.ndarray, column: int, lag: float) -> float:
    place = min(lag / table[1, LAG], len(table) - 1.0)
    row = min(int(place), len(table) - 2)
    return table[row, column] + (place - row) * (table[row + 1, column] - table[row, column])


@inlined
def _mass(state: np.ndarray, cohort: int) -> float:
    mass = 0.0
    for stage in range(STAGES):
        mass += state[cohort + FIRST_STAGE + stage]
    return mass


@inlined
def _merge(state: np.ndarray, cohort: int, other: int) -> None:
    mass, added = _mass(state, cohort), _mass(state, other)
    if added > 0:
        state[cohort + ANCHOR] += (state[other + ANCHOR] - state[cohort + ANCHOR]) * added / (mass + added)
    for entry in range(LOOSE, WIDTH):
        state[cohort + entry] += state[other + entry]
        state[other + entry] = 0.0


@inlined
def _cohort_for(state: np.ndarray, anchor: float) -> int:
    """The nearest, if it is near. Else an empty one, made if need be by the merger that moves least."""
    nearest, distance, empty = -1, _SAME_ANCHOR, -1
    for cohort in range(FIRST_COHORT, SIZE, WIDTH):
        if _mass(state, cohort) == 0:
            empty = cohort
        elif abs(state[cohort + ANCHOR] - anchor) < distance:
            nearest, distance = cohort, abs(state[cohort + ANCHOR] - anchor)
    if nearest >= 0 or empty >= 0:
        return nearest if nearest >= 0 else empty
    least = math.inf
    for cohort in range(FIRST_COHORT, SIZE, WIDTH):
        for other in range(cohort + WIDTH, SIZE, WIDTH):
            gap = state[cohort + ANCHOR] - state[other + ANCHOR]
            cost = gap * gap / (1 / _mass(state, cohort) + 1 / _mass(state, other))
            if cost < least:
                nearest, empty, least = cohort, other, cost
    _merge(state, nearest, empty)
    return empty


@inlined
def _pin(table: np.ndarray, state: np.ndarray, mass: float, anchor: float, way: int) -> None:
    if mass > 1e-200:
        cohort = _cohort_for(state, anchor)
        held = _mass(state, cohort)
        state[cohort + ANCHOR] = anchor + (state[cohort + ANCHOR] - anchor) * held / (held + mass)
        state[cohort + LOOSE] += mass * _at(table, LOOSE_BELOW + FALLS - 1, anchor)
        for stage in range(STAGES):
            state[cohort + FIRST_STAGE + stage] += mass * _at(table, way + stage, anchor)


@inlined
def _rise(table: np.ndarray, state: np.ndarray, lag: float) -> float:
    """Bring every anchor up to the lag. Returns the mass released."""
    released, overtaken = 0.0, -1
    for cohort in range(FIRST_COHORT, SIZE, WIDTH):
        mass = _mass(state, cohort)
        if mass > 0 and state[cohort + ANCHOR] <= lag:
            passed = _at(table, PASSED, lag) - _at(table, PASSED, state[cohort + ANCHOR])
            none = math.exp(-passed)
            for stage in range(STAGES):
                chance, arrived = none, 0.0  # the number of stages that a vortex passes is Poisson's
                for origin in range(stage, STAGES):
                    arrived += chance * state[cohort + FIRST_STAGE + origin]
                    chance *= passed / (origin - stage + 1)
                state[cohort + FIRST_STAGE + stage] = arrived if arrived > 1e-200 else 0.0  # no denormals
            left = _mass(state, cohort)
            released += max(mass - left, 0.0)
            state[cohort + ANCHOR] = lag
            state[cohort + LOOSE] *= left / mass
            if overtaken < 0:
                overtaken = cohort
            else:
                _merge(state, overtaken, cohort)
    return released


@inlined
def _loose_below(table: np.ndarray, anchor: float, lag: float) -> float:
    place = FALLS * math.sqrt(min(lag / anchor, 1.0))
    fall = min(int(place), FALLS - 1)
    below = _at(table, LOOSE_BELOW + fall - 1, anchor) if fall > 0 else 0.0
    return below + (place - fall) * (_at(table, LOOSE_BELOW + fall, anchor) - below)


@inlined
def _fall(table: np.ndarray, state: np.ndarray, lag: float, new_lag: float) -> float:
    """Empty the traps whose lower folds the lag passes. Returns the mass released."""
    released = 0.0
    for cohort in range(FIRST_COHORT, SIZE, WIDTH):
        loose, anchor = state[cohort + LOOSE], state[cohort + ANCHOR]
        before = _loose_below(table, anchor, lag) if loose > 1e-200 and anchor > 0 else 0.0
        if before > 0:
            lost = loose * max(1 - _loose_below(table, anchor, new_lag) / before, 0.0)
            mass = _mass(state, cohort)
            released += lost
            state[cohort + LOOSE] -= lost
            for stage in range(cohort + FIRST_STAGE, cohort + WIDTH):
                state[stage] *= max(1 - lost / mass, 0.0)
    return released


@inlined
def _mirror(table: np.ndarray, state: np.ndarray) -> None:
    """At zero lag, each trap's lower fold becomes its upper one."""
    for cohort in range(FIRST_COHORT, SIZE, WIDTH):
        mass, anchor = _mass(state, cohort), _at(table, MIRROR, state[cohort + ANCHOR])
        state[cohort + ANCHOR], state[cohort + LOOSE] = anchor, 0.0
        for stage in range(STAGES):
            state[cohort + FIRST_STAGE + stage] = mass * _at(table, CAPTURED + stage, anchor)


@inlined
def _mobilities(table: np.ndarray, moving: float, hop_heating: float, lag: float) -> tuple[float, float]:
    gamma2 = moving * _at(table, GAMMA2, lag)
    other = gamma2 * _at(table, OTHER_HEAT, lag) + hop_heating
    return gamma2 * _at(table, FLIGHT_HEAT, lag) + other / max(lag, LEAST_LAG) ** 2, gamma2


@inlined
def _step(table: np.ndarray, state: np.ndarray, lag: float, new_lag: float, drag_time: float) -> float:
    """A step that is short in lag, and of any length in time. Returns its mean γ1."""
    middle, sense = (lag + new_lag) / 2, 1 if new_lag > lag else 0
    released = (
        _rise(table, state, new_lag) if sense else _fall(table, state, lag, new_lag) if new_lag < lag else 0.0
    )
    freed, moving = released * _at(table, FREED + sense, middle), state[MOVING]
    # dp/dt = source − c p has an exact solution, so captures may be far faster than the step.
    captures = drag_time * math.exp(_at(table, LOG_CAPTURE, middle))
    caught = -math.expm1(-captures)
    still_free = caught / captures if captures > 1e-6 else 1 - captures / 2
    ever_free = (1 - still_free) / captures if captures > 1e-6 else 0.5
    state[MOVING] = moving * (1 - caught) + freed * still_free
    _pin(table, state, moving * caught + freed * (1 - still_free), middle, CAPTURED)
    _pin(table, state, released - freed, middle, HOPPED + sense * STAGES)
    if sense:
        # Those just captured meet half of the step. The few that it releases are caught again.
        _pin(table, state, _rise(table, state, new_lag), new_lag, CAPTURED)
    state[HOP_HEATING] = released * _at(table, HOP_HEAT + sense, middle) / drag_time if drag_time > 0 else 0.0
    return _mobilities(table, moving * still_free + freed * ever_free, state[HOP_HEATING], middle)[0]


@compiled
def advance(table: np.ndarray, state: np.ndarray, lag: float, new_lag: float, drag_time: float) -> float:
    """Carry `state` along a steady ramp, in a time × R/(1+R²). Returns the mean of γ1 × lag over it."""
    start, left, change, mean = lag, 1.0, new_lag - lag, 0.0
    while left > 0:
        # Past the table nothing is pinned. When captures are fast, p belongs to the middle of a step, so
        # the last step is a short one.
        span = abs(new_lag - start)
        reach = max(_LONGEST_STEP, min(abs(start) - table[-1, LAG], 0.05 * abs(start)))
        length = span if span <= 2 * _LAST_STEP else min(reach, span - _LAST_STEP)
        end = new_lag if length == span else start + math.copysign(length, change)
        if start * end < 0:
            end = 0.0
        if (start < 0) != (end < 0) and start == 0:
            _mirror(table, state)
        part = left if end == new_lag else (end - start) / change
        mean += part * (start + end) / 2 * _step(table, state, abs(start), abs(end), part * drag_time)
        if (start < 0) != (end < 0) and end == 0:
            _mirror(table, state)
        start, left = end, 0.0 if end == new_lag else (new_lag - end) / change
    return mean


@compiled
def mobilities(table: np.ndarray, state: np.ndarray, lag: float) -> tuple[float, float]:
    return _mobilities(table, state[MOVING], state[HOP_HEATING], abs(lag))


def unpinned(state: np.ndarray, fraction: float) -> np.ndarray:
    """The state after that fraction of the pinned vortices is freed at once."""
    state = state.copy()
    cohorts = state[FIRST_COHORT:].reshape(COHORTS, WIDTH)
    state[MOVING] += fraction * cohorts[:, FIRST_STAGE:].sum()
    cohorts[:, LOOSE:] *= 1 - fraction
    return state
