"""The paper's three fits. Each takes lags and a curve, and is unweighted within its window."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression, leastsq

from vortexpin.analysis import exact
from vortexpin.analysis.landmarks import crossing
from vortexpin.analysis.resampling import NoResult
from vortexpin.core.motion import resistance

MIN_POINTS = 5

Window = tuple[float, float]
Residuals = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class FitWindows:
    """Open ranges, in v0: of ⟨ẋ·e2⟩ for the power law, and of the lag for the others."""

    power_law: Window = (5e-3, 0.5)
    sigmoid: Window = (0.0, math.inf)
    threshold: Window = (1.0, math.sqrt(2))


class Fit(NamedTuple):
    """The parameters, and the bins that were fitted."""

    alpha: float
    v_star: float
    points: float
    lag_min: float
    lag_max: float


def fit_power_law(lag: np.ndarray, gamma: np.ndarray, drag: float, window: Window) -> Fit:
    """γ = (v/v*)^α as a straight line in log-log, where ⟨ẋ·e2⟩ = γ v/(1+R²) lies in the window.

    The nearest rising curve must lie in it too. Else one noisy bin at a small lag would tilt the whole line.
    """
    speed, window = gamma * lag / resistance(drag), (max(window[0], 0), window[1])
    trend = isotonic_regression(speed).x if len(speed) else speed
    lag, gamma = _within(
        lag, gamma, np.where((window[0] < trend) & (trend < window[1]), speed, np.nan), window
    )
    alpha, intercept = np.polyfit(np.log(lag), np.log(gamma), 1)
    if alpha < 0.01 or abs(intercept) > 10 * alpha:  # v* would lie over four decades from v0
        raise NoResult("the curve does not rise within the window")
    return _fit(alpha, math.exp(-intercept / alpha), lag)


def fit_sigmoid(lag: np.ndarray, gamma: np.ndarray, window: Window) -> Fit:
    """γ = (v/v*)^α/(1 + (v/v*)^α). The curve must pass ½, as v* would else be an extrapolation."""
    lag, gamma = _within(lag, gamma, lag, window)

    def residuals(logs: np.ndarray) -> np.ndarray:
        return exact.sigmoid(lag, *np.exp(logs)) - gamma

    alpha, v_star = _least_squares(residuals, [5.0, crossing(lag, gamma, 0.5)])
    if alpha > 1e3:
        raise NoResult("the rise is steeper than the bins resolve")
    return _fit(alpha, v_star, lag)


def fit_threshold(lag: np.ndarray, gamma: np.ndarray, window: Window) -> Fit:
    """γ = ((v − 1)/(√2 − 1))^α. Here v* = 1 is given, not fitted."""
    lag, gamma = _within(lag, gamma, lag, (max(window[0], 1), window[1]))
    if gamma.max() < 0.1:
        raise NoResult("the curve does not reach 0.1")
    (alpha,) = _least_squares(lambda logs: exact.threshold(lag, np.exp(logs[0])) - gamma, [0.5])
    return _fit(alpha, 1.0, lag)


def _within(
    lag: np.ndarray, gamma: np.ndarray, key: np.ndarray, window: Window
) -> tuple[np.ndarray, np.ndarray]:
    chosen = (window[0] < key) & (key < window[1]) & np.isfinite(gamma)
    if chosen.sum() < MIN_POINTS:
        raise NoResult(f"too few points: {chosen.sum()} in the window, of the {MIN_POINTS} needed")
    return lag[chosen], gamma[chosen]


def _least_squares(residuals: Residuals, start: list[float]) -> np.ndarray:
    """The positive parameters whose logarithms minimise the residuals."""
    with np.errstate(all="ignore"):
        logs, *_, outcome = leastsq(residuals, np.log(start), full_output=True)
    if outcome not in (1, 2, 3, 4) or not np.all(np.abs(logs) < 20):
        raise NoResult("the fit does not converge")
    return np.exp(logs)


def _fit(alpha: float, v_star: float, lag: np.ndarray) -> Fit:
    return Fit(float(alpha), float(v_star), len(lag), float(lag[0]), float(lag[-1]))
