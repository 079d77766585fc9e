"""Whether a fitted model describes the data, and whether its priors leave it room."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from vortexpin.inference.glitch_laws import GLITCH_SIZE, Prior
from vortexpin.inference.noise import STATED_ERRORS, TERMS, Likelihood, Noise

BAD_FIT = 1e-3  # the p-value below which a fit is called bad

_RECOVERY_TIMES = (0.3, 0.1, 0.03, 0.01)  # in the span after the glitch
_MOST_LAGS = 10
_NEAR_AN_END = 0.15  # of a prior's range, for the posterior's median
# At these ends a part of the noise is absent, and a wider prior would change nothing.
_HARMLESS_ENDS = {("red_amplitude", "lower"), ("red_timescale", "lower")}


class Goodness(NamedTuple):
    """`rms` (s) and `reduced_chi_square` are of what the model leaves, against the stated errors.

    `p_value` is the chance that the fitted noise would leave as much structure.
    """

    rms: float
    reduced_chi_square: float
    p_value: float


def goodness(likelihood: Likelihood, model: np.ndarray, noise: Noise, parameters: int) -> Goodness:
    """The fitted noise can soak up a misfit, so χ² under it says little. Three tests look at its form."""
    timing = likelihood.timing
    left, count = timing.residuals - timing.residuals[0] - model, len(model)
    after, since = timing.times > 0, np.maximum(timing.times, 0)
    freedom = max(count - parameters - len(TERMS), 1)
    square = np.sum(Likelihood(timing).unexplained(left, STATED_ERRORS, since)[:count] ** 2)

    plain = likelihood.unexplained(left, noise, since)
    points = plain[:count]
    # 1. Would a step in spin-down, or a recovery, explain much more?
    recoveries = [np.expm1(-since / (share * since[-1])) for share in _RECOVERY_TIMES]
    shapes = np.array([since, since**2, *recoveries])[: max(after.sum() - 3, 2)]
    rest, added = np.sum(likelihood.unexplained(left, noise, shapes) ** 2), len(shapes) - 1
    spare = count - len(TERMS) - len(shapes)
    trend = stats.f.sf((plain @ plain - rest) / added / (rest / spare), added, spare)
    # 2. Does the noise have to be larger after the glitch than before it?
    sides = [(np.sum(points[side] ** 2), side.sum() - 2) for side in (after, ~after)]
    growth = stats.f.sf(sides[0][0] / sides[0][1] / (sides[1][0] / sides[1][1]), sides[0][1], sides[1][1])
    # 3. Are neighbouring points still correlated? This is the test of Ljung and Box.
    lags = np.arange(1, min(_MOST_LAGS, count // 5) + 1)
    correlations = np.array([points[lag:] @ points[:-lag] for lag in lags]) / (points @ points)
    memory = stats.chi2.sf(count * (count + 2) * np.sum(correlations**2 / (count - lags)), len(lags))

    rms = (square / np.sum(timing.errors**-2)) ** 0.5
    return Goodness(float(rms), float(square / freedom), float(min(3 * min(trend, growth, memory), 1)))


def fit_warnings(found: Goodness, posterior: pd.DataFrame, errors: np.ndarray) -> list[str]:
    notes = []
    if found.p_value < BAD_FIT:
        notes.append(
            f"This is a bad fit (p = {found.p_value:.1g}): it leaves {found.rms * 1e6:.3g} µs rms, with a "
            "structure that its noise cannot explain, so its intervals are too narrow and may be wrong. The "
            "model has no free step in spin-down and no recovery over days. Try a shorter span, or another "
            "law."
        )
    if posterior["red_amplitude"].median() > 10 * np.median(errors):
        notes.append("The correlated noise far exceeds the errors, and may stand in for what the law misses.")
    if posterior["white_factor"].median() > 3:
        notes.append("The white noise far exceeds the errors, and may stand in for what the law misses.")
    return notes


def prior_warnings(posterior: pd.DataFrame, priors: Mapping[str, Prior]) -> list[str]:
    """A posterior presses on an end of its prior if it lies near that end, and reaches it."""
    notes = []
    for name, prior in priors.items():
        places = prior.place_of(posterior[name])
        for end, limit, distances in (("lower", prior.least, places), ("upper", prior.most, 1 - places)):
            nearest, middle = distances.abs().quantile([0.05, 0.5])
            if middle < _NEAR_AN_END and nearest < 0.3 * middle and (name, end) not in _HARMLESS_ENDS:
                notes.append(
                    f"The posterior of {name} presses on the {end} end of its prior, {limit:.3g}, so the "
                    "prior and not the data sets its interval. Widen it with priors= in vp.fit_glitch."
                )
    if posterior["glitch_size"].abs().quantile(0.05) < 3 * GLITCH_SIZE.least:
        notes.append(
            "The data allow no glitch at all. Check the epoch, and that a spin-up makes residuals fall."
        )
    if posterior["glitch_size"].quantile(0.95) > GLITCH_SIZE.most / 1.5:
        notes.append(f"The glitch's size reaches {GLITCH_SIZE.most:g}. Check the residuals' unit.")
    return notes
