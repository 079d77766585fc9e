"""Whether a fitted model describes the data, and whether its priors leave it room."""

import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from vortexpin.inference.glitch_laws import GLITCH_SIZE, Prior
from vortexpin.inference.likelihood import Likelihood
from vortexpin.inference.noise import STATED_ERRORS, PowerLawNoise
from vortexpin.inference.problem import Problem, remaining_error

BAD_FIT = 1e-3  # the p-value below which a fit is called bad

_RECOVERY_TIMES = (0.3, 0.1, 0.03, 0.01)  # in the span after the glitch
_MOST_LAGS = 10
_NEAR_AN_END = 0.15  # of a prior's range, for the posterior's median
# At these ends a part of the noise is absent, and a wider prior would change nothing.
_HARMLESS_ENDS = {("red_amplitude", "lower"), ("red_timescale", "lower"), ("recovery_scale", "lower")}
_CHECKED_SAMPLES = 10


class Goodness(NamedTuple):
    """`rms` (s) and `reduced_chi_square` are as a timing program reports them: with the linear terms refitted
    by least squares, under the stated errors alone.

    `p_value` is the chance that the fitted noise would leave as much structure.
    """

    rms: float
    reduced_chi_square: float
    p_value: float


def judged(
    problem: Problem,
    posterior: pd.DataFrame,
    values: np.ndarray,
    best: np.ndarray,
    best_row: dict[str, float],
) -> tuple[dict[str, float], list[str]]:
    """The goodness of fit at the `best` of the `values` and the model's numerical error, with warnings."""
    model, likelihood, timing, noise = problem.model, problem.likelihood, problem.timing, best[-3:].tolist()
    predicted, (shift,), _ = problem.arguments(best[None])
    found = goodness(likelihood, predicted.residuals[0], noise, problem.count, predicted.shapes[0], shift)
    error = remaining_error(model, likelihood, values[:_CHECKED_SAMPLES, : problem.count], noise)
    notes = fit_warnings(found, posterior, likelihood) + prior_warnings(posterior, problem.priors)
    if problem.allowed_error > np.median(timing.errors):
        notes.append(
            f"Over this span the model's numerical error reaches {problem.allowed_error * 1e6:.2g} µs, which "
            "is above the data's. It is counted as noise, and so widens the intervals."
        )
    if error > 1:
        notes.append(
            f"The model's numerical error is {error:.2g} standard deviations beyond what the noise allows "
            "for, so the posterior may lie in a numerical dip. Fit a shorter span."
        )
    with warnings.catch_warnings(action="ignore"):
        notes += model.warnings(best_row, timing.times[-1])
    return found._asdict() | {"model_error": error}, notes


def goodness(
    likelihood: Likelihood,
    model: np.ndarray,
    noise: Sequence[float],
    parameters: int,
    own_shapes: Sequence[np.ndarray] | np.ndarray = (),
    shift: float = 0.0,
) -> Goodness:
    """The fitted noise can soak up a misfit, so χ² under it says little. Three tests look at its form."""
    timing = likelihood.timing
    left, count = timing.residuals - timing.residuals[0] - model, len(model)
    after, since = timing.times > shift, np.maximum(timing.times - shift, 0)
    own, terms = np.array([since, *own_shapes]), likelihood.timing_terms + 1 + len(own_shapes)
    freedom, bare = max(count - parameters - terms, 1), Likelihood(timing, likelihood.noise, abs(shift))
    square = np.sum(bare.unexplained(left, STATED_ERRORS, own, shift)[:count] ** 2)

    plain = likelihood.unexplained(left, noise, own, shift)
    points = plain[:count]
    # 1. Would a step in spin-down, or a recovery, explain much more?
    recoveries = [np.expm1(-since / (share * since[-1])) for share in _RECOVERY_TIMES]
    shapes = np.array([since, since**2, *recoveries])[: max(after.sum() - 3, 2)]
    rest = np.sum(likelihood.unexplained(left, noise, np.vstack([own, shapes[1:]]), shift) ** 2)
    added, spare = len(shapes) - 1, max(count - terms - len(shapes), 1)
    trend = stats.f.sf((plain @ plain - rest) / added / (rest / spare), added, spare)
    # 2. Does the noise have to be larger after the glitch than before it?
    sides = [(np.sum(points[side] ** 2), side.sum() - 2) for side in (after, ~after)]
    growth = stats.f.sf(sides[0][0] / sides[0][1] / (sides[1][0] / sides[1][1]), sides[0][1], sides[1][1])
    # 3. Are neighbouring points still correlated? This is the test of Ljung and Box.
    lags = np.arange(1, min(_MOST_LAGS, count // 5) + 1)
    correlations = np.array([points[lag:] @ points[:-lag] for lag in lags]) / (points @ points)
    # Fitting the terms leaves negative correlations even in white noise, so that much is forgiven.
    excess = np.sum((correlations - correlations.clip(-terms / freedom, 0)) ** 2 / (count - lags))
    memory = stats.chi2.sf(count * (count + 2) * excess, len(lags))

    rms = (square / np.sum(timing.errors**-2)) ** 0.5
    return Goodness(float(rms), float(square / freedom), float(min(3 * min(trend, growth, memory), 1)))


def fit_warnings(found: Goodness, posterior: pd.DataFrame, likelihood: Likelihood) -> list[str]:
    notes, error, noise = [], np.median(likelihood.timing.errors), likelihood.noise
    if found.p_value < BAD_FIT:
        notes.append(
            f"This is a bad fit (p = {found.p_value:.1g}): it leaves {found.rms * 1e6:.3g} µs rms, with a "
            "structure that its noise cannot explain, so its intervals are too narrow and may be wrong. "
            "Try a shorter span, with before and after, or another law, such as the standard model, recovery."
        )
    if isinstance(noise, PowerLawNoise):
        white, amplitude, index = posterior[list(noise.names)].median()
        # The power of the fastest waves, over that which the white noise has in their band.
        fastest = amplitude**2 * noise.variances(index)[-1] * len(likelihood.timing.times) / 1.6
        shortest = noise.span / noise.edges[-1] / 86400
        if noise.is_cut_short and fastest > (white * error) ** 2:
            notes.append(
                f"The timing noise is modelled only at periods above {shortest:.2g} days, and is still above "
                "the white noise there. Fit a shorter span, with before and after."
            )
    elif posterior["red_amplitude"].median() > 10 * error:
        notes.append("The correlated noise far exceeds the errors, and may stand in for what the law misses.")
    if (factor := posterior["white_factor"].median()) > 3:
        notes.append(
            f"The white noise is {factor:.2g} times the stated errors. That may be the pulsar's jitter, or "
            "it may stand in for what the model misses."
        )
    return notes


def prior_warnings(posterior: pd.DataFrame, priors: Mapping[str, Prior]) -> list[str]:
    """A posterior presses on an end of its prior if it lies near that end, and reaches it."""
    notes, sizes = [], posterior["glitch_size"]
    for name, prior in priors.items():
        places = prior.place_of(posterior[name])
        for end, limit, distances in (("lower", prior.least, places), ("upper", prior.most, 1 - places)):
            nearest, middle = distances.abs().quantile([0.05, 0.5])
            if middle < _NEAR_AN_END and nearest < 0.3 * middle and (name, end) not in _HARMLESS_ENDS:
                notes.append(
                    f"The posterior of {name} presses on the {end} end of its prior, "
                    f"{limit:.{12 if name == 'epoch' else 3}g}, so the prior and not the data sets its "
                    "interval. Widen that prior if you can."
                )
    if "glitch_size" in priors and (least := priors["glitch_size"].least) > 0:
        is_seen = sizes.quantile(0.05) > 3 * min(least, GLITCH_SIZE.least)
    else:  # a glitch that recovers in full shows only in the first jump
        jumps = sizes + posterior.filter(like="recovery_size").sum(axis=1)
        is_seen = any(each.quantile(0.01) * each.quantile(0.99) > 0 for each in (sizes, jumps))
    if not is_seen:
        notes.append(
            "The data allow no glitch at all. Check the epoch, and that a spin-up makes residuals fall."
        )
    if sizes.quantile(0.95) > GLITCH_SIZE.most / 1.5:
        notes.append(f"The glitch's size reaches {GLITCH_SIZE.most:g}. Check the residuals' unit.")
    return notes
