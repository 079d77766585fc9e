"""Sorts a census into classes of traps, which are the states of the master equation.

A class is a pair of thresholds: the lags of a trap's two folds, rounded to a grid. Negative lags mirror
positive ones.
"""

import math
from typing import NamedTuple

import numpy as np

from vortexpin.kinetics.census.census import OPEN_LAGS, Census
from vortexpin.kinetics.census.traps import summed_capture

BLUR = 0.6  # a threshold is a normal distribution of this many grid steps, so that release is smooth
MARGIN = 5  # grid steps beyond the range of lags, past which a threshold is never reached


class Classes(NamedTuple):
    """The tables of the master equation. A leading axis of 2 is for a falling and a rising lag."""

    lags: np.ndarray  # the grid
    threshold: np.ndarray  # (2, classes): the index in `lags` at which a class is released, or len(lags)
    resting: np.ndarray  # (classes,): the pinned state
    capture: np.ndarray  # (lags, classes): Σ S per σ²
    log_capture: np.ndarray  # (lags,): the logarithm of its sum over the classes
    open_area: np.ndarray  # (lags,)
    open_power: np.ndarray  # (lags,): the open lines' part of ⟨|∇Ψ|²⟩, as a fraction
    capture_heat: np.ndarray  # (lags,): Σ S × depth per σ²
    force_square: float
    # What becomes of the vortices that are released at each threshold:
    freed: np.ndarray  # (2, lags): the fraction that reaches an open line
    hop_heat: np.ndarray  # (2, lags): the mean fall of Ψ in hops
    hop_from: np.ndarray  # (hops,): an index into the flattened (2, lags)
    hop_to: np.ndarray  # (hops,): a class
    hop_share: np.ndarray  # (hops,)


def classify(census: Census, lag_range: tuple[float, float], resolution: float) -> Classes:
    """The classes that a lag within `lag_range` can tell apart."""
    traps = census.traps
    reach = max(traps["upper"].max(initial=1.0), np.abs(census.resting).max())
    first = math.floor(max(lag_range[0], -reach) / resolution) - MARGIN
    last = math.ceil(min(lag_range[1], reach) / resolution) + MARGIN
    lags = np.arange(first, last + 1) * resolution
    never = len(lags)

    def indices(spans: np.ndarray) -> np.ndarray:
        return np.rint(spans / resolution).astype(np.int64) - first

    def keys(pairs: np.ndarray) -> np.ndarray:
        lower, upper = np.where((pairs < 0) | (pairs >= never), never, pairs).T
        return lower * (never + 1) + upper

    spans = np.column_stack([traps["lower"], traps["upper"]])
    sides = [1, -1] if lag_range[0] < 0 else [1]
    within = (traps["lower"] < max(lags[-1], -lags[0])) & (traps["size"] > 0)
    captors = [keys(indices((side * spans[within])[:, ::side])) for side in sides]
    source, weight, target, fall = _releases(traps, spans, sides)
    sense = (source[:, 0] > 0).astype(np.int64)
    at = indices(source[:, 1])
    reached = (at >= 0) & (at < never)
    sense, at, weight, target, fall = (column[reached] for column in (sense, at, weight, target, fall))
    origin = sense * never + at
    weight = weight / np.bincount(origin, weight, 2 * never)[origin]
    hops = np.isfinite(fall)
    landing = indices(target[hops])
    # Rounding must not hand a vortex back to the threshold that has just released it.
    landing[:, 0] = np.where(sense[hops] == 0, np.minimum(landing[:, 0], at[hops] - 1), landing[:, 0])
    landing[:, 1] = np.where(sense[hops] == 1, np.maximum(landing[:, 1], at[hops] + 1), landing[:, 1])

    members = [keys(indices(census.resting)), keys(landing), *captors]
    known, inverse = np.unique(np.concatenate(members), return_inverse=True)
    resting, landed, *columns = np.split(inverse, np.cumsum([len(member) for member in members])[:-1])

    distance = np.abs(np.arange(first, last + 1))
    ascending = np.arange(distance.max() + 1) * resolution
    capture = summed_capture(traps[within], ascending, columns[0], len(known))[distance]
    if len(sides) == 2:
        capture[lags < 0] = summed_capture(traps[within], ascending, columns[1], len(known))[
            distance[lags < 0]
        ]
    else:
        capture[lags < 0] = capture[-first]
    routes, route = np.unique(origin[hops] * len(known) + landed, return_inverse=True)

    def per_threshold(values: np.ndarray) -> np.ndarray:
        return np.bincount(origin[hops], values, 2 * never).reshape(2, never).astype(float)

    return Classes(
        lags=lags,
        threshold=np.array(np.divmod(known, never + 1)),
        resting=np.bincount(resting, minlength=len(known)) / len(resting),
        capture=capture,
        log_capture=np.log(np.maximum(capture.sum(axis=1), 1e-300)),
        open_area=np.interp(np.abs(lags), OPEN_LAGS, census.open_area),
        open_power=np.interp(np.abs(lags), OPEN_LAGS, census.open_power),
        capture_heat=summed_capture(traps, ascending, heat=True)[distance, 0],
        force_square=census.force_square,
        freed=np.maximum(1 - per_threshold(weight[hops]), 0),
        hop_heat=per_threshold(weight[hops] * fall[hops]),
        hop_from=routes // len(known),
        hop_to=routes % len(known),
        hop_share=np.bincount(route, weight[hops], len(routes)).astype(float),
    )


def _releases(traps: np.ndarray, spans: np.ndarray, sides: list[int]) -> tuple[np.ndarray, ...]:
    """Every fold: its (sense, lag), its weight among its like, and its hop's target and fall."""
    weight = traps["density"] * (traps["size"] + 1e-6)
    rows = []
    for side in sides:
        for end, sense in enumerate((-1, 1)):
            known = spans[:, end] > 0
            hop = traps["hop"][known, end]
            source = side * np.column_stack([np.full(len(hop), sense), spans[known, end]])
            rows.append((source, weight[known], (side * hop[:, :2])[:, ::side], hop[:, 2]))
    return tuple(np.concatenate(column) for column in zip(*rows, strict=True))
