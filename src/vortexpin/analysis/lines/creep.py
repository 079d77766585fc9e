"""A warm line's creep at any speed, from hotter runs, as in Maley's method for superconductors.

Let m be a line's speed over that of a free line at the same lag. If creep is activated, the barrier
U = θ ln(m0/m) depends on the lag alone. It is fitted as ln(v_c/v) = (U/U_c)^a, where v_c is the cold
threshold.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from vortexpin.analysis.resampling import NoResult
from vortexpin.core.motion import damping, resistance

_FASTEST = 0.5  # the largest m that counts as creep
_LEAST_ROWS = 5


class ColdCurve(NamedTuple):
    """A cold line's lags from its threshold up, and its m at each."""

    lags: np.ndarray
    shares: np.ndarray

    def lag_at(self, shares: np.ndarray) -> np.ndarray:
        return np.interp(shares, self.shares, self.lags)


class Barriers(NamedTuple):
    energy: float  # U_c, in |E_p|
    power: float  # a
    attempts: float  # ln m0
    highest: float  # the largest U among the runs
    threshold: float  # v_c at the drag of the runs

    def barrier(self, shares: np.ndarray, temperature: np.ndarray | float) -> np.ndarray:
        return temperature * (self.attempts - np.log(shares))

    def at_lag(self, lag: Any) -> Any:
        return self.energy * np.log(self.threshold / lag) ** (1 / self.power)

    def fall(self, shares: np.ndarray, temperature: np.ndarray | float) -> np.ndarray:
        """ln(v_c/v). Beyond the runs, the lag goes on as a power of the barrier, as in collective creep."""
        barrier = self.barrier(shares, temperature)
        beyond = np.log(np.maximum(barrier / self.highest, 1))
        return (np.minimum(barrier, self.highest) / self.energy) ** self.power * (1 + self.power * beyond)


def warmed(cold_lags: np.ndarray, shares: np.ndarray, fall: np.ndarray, threshold: float) -> np.ndarray:
    """The lags at which a warm line has those `shares`, from a cold line's. This rule is empirical.

    Heat adds to 1/v, by an amount that fades as the line becomes free. `threshold` is that of `Barriers`.
    So a line at a weak drag, whose own waves already free it at a lower lag, gains less from heat.
    """
    return 1 / (1 / cold_lags + (1 - shares) * np.expm1(fall) / threshold)


def speed_share(drag: Any, gamma1: np.ndarray, gamma2: np.ndarray) -> np.ndarray:
    return np.hypot(drag * np.asarray(gamma1), gamma2) / np.sqrt(resistance(drag))


def with_shares(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of steady motion that count as creep, with their m as `share`."""
    drag = rows.drag.to_numpy()
    rows = rows.assign(share=speed_share(drag, rows.u1 / (damping(drag) * rows.lag), rows.gamma2))
    return rows[rows.share < _FASTEST]


def fit_barriers(rows: pd.DataFrame, cold: ColdCurve) -> Barriers:
    """From `with_shares`, at two temperatures or more. Each row's ln(lag) counts equally."""
    if len(rows) < _LEAST_ROWS or rows.temperature.nunique() < 2:
        raise NoResult(f"A fit of creep needs {_LEAST_ROWS} slow holds or more, at two temperatures or more.")
    shares, temperatures, lags = (rows[name].to_numpy() for name in ("share", "temperature", "lag"))

    def of(numbers: np.ndarray) -> Barriers:
        return Barriers(float(np.exp(numbers[0])), float(numbers[1]), float(numbers[2]), np.inf, cold.lags[0])

    def misses(numbers: np.ndarray) -> np.ndarray:
        fall = np.minimum(of(numbers).fall(shares, temperatures), 50)
        return np.log(warmed(cold.lag_at(shares), shares, fall, cold.lags[0]) / lags)

    guess = [np.log(5 * temperatures.mean()), 1, 1]
    best = of(least_squares(misses, guess, bounds=([-np.inf, 0.3, 0], [np.inf, 3, 20])).x)
    return best._replace(highest=float(best.barrier(shares, temperatures).max()))
