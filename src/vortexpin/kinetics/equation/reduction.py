"""Reduces the master equation to the table and the first state of `cohorts`."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import nnls
from scipy.signal import savgol_filter
from scipy.special import gammainc, ndtr

from vortexpin.kinetics.census.census import Census
from vortexpin.kinetics.equation import cohorts
from vortexpin.kinetics.equation.classes import BLUR, Classes, classify
from vortexpin.kinetics.limits import LARGEST_LAG

STEP = 0.05  # between the table's lags
_RAREST = 1e-40  # Σ S per σ², at which the table ends
_REACH = 60  # rows within which all captured vortices are released again
_MEAN_STAGES = 2.7  # that a captured vortex has before it: a little under all, to leave the fit room
_RESTING_ANCHORS = (0.0, 0.25, 0.5, 0.8)
_ROUNDS = 2


def reduced(census: Census) -> tuple[np.ndarray, np.ndarray]:
    """The table, and the state at rest at zero lag."""
    classes = classify(census, (0.0, LARGEST_LAG), STEP)
    zero = int(np.argmin(np.abs(classes.lags)))
    held = np.arange(zero, np.flatnonzero(classes.log_capture > np.log(_RAREST))[-1] + 1)
    lags = np.arange(len(held) + _REACH) * STEP
    shares = classes.capture[held] / classes.capture[held].sum(axis=1, keepdims=True)
    upper = classes.lags[np.minimum(classes.threshold[1], len(classes.lags) - 1)]
    ended = ndtr((lags - upper[:, None]) / (BLUR * STEP))
    life = np.maximum(savgol_filter(shares @ upper - lags[: len(held)], 25, 1), 0.1)
    passed = _fitted_stages(shares @ ended, _first_guess(lags, life))

    area, power = classes.open_area[held], classes.open_power[held]
    columns = np.column_stack(
        [
            classes.log_capture[held] - np.log(area),
            1 / area,
            power,
            classes.force_square * power + classes.capture_heat[held],
            *gaussian_filter1d(np.vstack([classes.freed, classes.hop_heat]), BLUR, axis=1)[:, held],
            passed[: len(held)],
            _mirror(census, lags[: len(held)], life),
            *(_entries(arrivals @ ended, passed) for arrivals in (shares, *_hops(classes, held, shares))),
            _loose(classes, shares),
        ]
    )
    table = np.column_stack([lags, np.pad(columns, ((0, _REACH), (0, 0)), mode="edge")])
    table[:, cohorts.PASSED] = passed
    table[len(held) :, cohorts.LOG_CAPTURE] = -700
    return table, _at_rest(classes.resting @ ended, lags, passed)


def _released(passed: np.ndarray) -> np.ndarray:
    """The share that has left its trap, for each stage in which it began."""
    return gammainc(np.arange(1, cohorts.STAGES + 1), np.maximum(passed, 0)[..., None])


def _later(count: int) -> np.ndarray:
    return np.arange(count)[:, None] + np.arange(_REACH)


def _first_guess(lags: np.ndarray, life: np.ndarray) -> np.ndarray:
    """Stages are passed at the rate that suits the vortices which are then half way through their `life`."""
    rate = _MEAN_STAGES / np.interp(lags, np.maximum.accumulate(lags[: len(life)] + life / 2), life)
    return np.r_[0, np.cumsum(rate[1:] + rate[:-1]) * STEP / 2]


def _entries(released: np.ndarray, passed: np.ndarray) -> np.ndarray:
    """The stages' shares that best give `released`, which is by the lag of arrival and by a later lag."""
    later = _later(len(released))
    chains = _released(passed[later] - passed[later[:, :1]])
    wanted = np.take_along_axis(released, later, axis=1)
    entries = np.array([nnls(chain, curve)[0] for chain, curve in zip(chains, wanted, strict=True)]) + 1e-12
    return entries / entries.sum(axis=1, keepdims=True)


def _fitted_stages(released: np.ndarray, passed: np.ndarray) -> np.ndarray:
    """In turn the shares are fitted, and the stages' rate is raised at lags where too few are released."""
    later = _later(len(released))
    for _ in range(_ROUNDS):
        chains = _released(passed[later] - passed[later[:, :1]])
        true, fitted = (
            np.bincount(later[:, :-1].ravel(), np.diff(curves).ravel(), len(passed) - 1) + 0.05
            for curves in (
                np.take_along_axis(released, later, axis=1),
                np.einsum("rls,rs->rl", chains, _entries(released, passed)),
            )
        )
        passed = np.r_[0, np.cumsum(np.diff(passed) * np.clip(true / fitted, 0.7, 1.4))]
    return passed


def _hops(classes: Classes, held: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Where hops land, by sense, lag and class. Where there are none, `shares` stands in."""
    landed = np.zeros((2 * len(classes.lags), shares.shape[1]))
    np.add.at(landed, (classes.hop_from, classes.hop_to), classes.hop_share)
    landed = (
        gaussian_filter1d(landed.reshape(2, len(classes.lags), -1), BLUR, axis=1)[:, held] + 1e-6 * shares
    )
    return landed / landed.sum(axis=2, keepdims=True)


def _loose(classes: Classes, shares: np.ndarray) -> np.ndarray:
    """The share of captures whose lower fold lies between 0 and each of some fractions of the lag."""
    folds, fold = np.unique(np.append(classes.lags, -np.inf)[classes.threshold[0]], return_inverse=True)
    lags = np.outer(np.arange(len(shares)) * STEP, np.linspace(0, 1, cohorts.FALLS + 1) ** 2)
    by_fold = shares @ (fold[:, None] == np.arange(len(folds)))
    below = np.einsum("rf,rfn->rn", by_fold, ndtr((lags[:, None] - folds[:, None]) / (BLUR * STEP)))
    return below[:, 1:] - below[:, :1]


def _mirror(census: Census, lags: np.ndarray, life: np.ndarray) -> np.ndarray:
    """The anchor that gives the mean lower fold of the captures at each lag which outlast a fall to zero."""
    classes = classify(census, (-LARGEST_LAG, LARGEST_LAG), 0.5)
    depth = -np.append(classes.lags, classes.lags[0])[classes.threshold[0]]
    captures = classes.capture * (depth >= 0)
    known = (classes.lags >= 0) & (captures.sum(axis=1) > 0)
    mean = np.interp(lags, classes.lags[known], captures[known] @ depth / captures[known].sum(axis=1))
    return np.interp(mean, np.maximum.accumulate(lags + life), lags)


def _at_rest(released: np.ndarray, lags: np.ndarray, passed: np.ndarray) -> np.ndarray:
    state = np.zeros(cohorts.SIZE)
    resting = state[cohorts.FIRST_COHORT :].reshape(cohorts.COHORTS, -1)[: len(_RESTING_ANCHORS)]
    chains = np.hstack([_released(passed - np.interp(anchor, lags, passed)) for anchor in _RESTING_ANCHORS])
    masses = nnls(chains, released)[0]
    resting[:, cohorts.ANCHOR] = _RESTING_ANCHORS
    resting[:, cohorts.FIRST_STAGE :] = masses.reshape(len(resting), -1) / masses.sum()
    return state
