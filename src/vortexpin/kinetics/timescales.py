"""The half point of the slow limit, across timescales."""

import math

import numpy as np
import pandas as pd

from vortexpin.kinetics.slow_limit import Drive, Population, equations

PUBLISHED_PEAK = 5.0
_HEADROOM = 1.4


def peak_lag_for(population: Population, drag: float, period: float) -> float:
    """The peak of the direct sweeps, or 1.4 times the half point where that is more."""
    ramp = Drive(None, Drive(period, None).fastest(PUBLISHED_PEAK))
    curve = equations(population, drag)[0].solve(*ramp.history(40.0, "rising")[:2])
    return max(PUBLISHED_PEAK, round(_HEADROOM * curve["lag"][curve["gamma2"] < 0.5].max(), 1))


def half_point(curve: pd.DataFrame) -> dict[str, float]:
    """Where a curve of `slow_limit` last passes γ2 = ½, and its capture distance and trap density there."""
    lag, gamma2 = curve["lag"].to_numpy(), curve["gamma2"].to_numpy()
    below = np.flatnonzero(gamma2 < 0.5)
    half = error = math.nan
    if len(below) and below[-1] + 1 < len(lag):
        around = slice(below[-1], below[-1] + 2)
        half = np.interp(0.5, gamma2[around], lag[around])
        slope = (np.interp(half + 0.1, lag, gamma2) - np.interp(half - 0.1, lag, gamma2)) / 0.2
        error = np.interp(half, lag, curve["gamma2_err"]) / abs(slope)
    at_half = {
        name: float(np.interp(half, lag, curve[name])) for name in ("capture_distance", "trap_density")
    }
    return {"half_point": half, "half_point_err": error, **at_half}
