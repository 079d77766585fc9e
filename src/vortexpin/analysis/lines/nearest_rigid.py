"""The unit of speed that brings the rigid vortex's loop closest to a line's."""

import numpy as np
from scipy.optimize import minimize_scalar

from vortexpin.analysis.lines.loops import BRANCHES, branch_bins
from vortexpin.analysis.mobility import Means, Samples

_TRIALS = 40


def nearest_rigid(line: Samples, rigid: Samples) -> dict[str, float]:
    """`rigid_v0` gives the least rms `misfit` in γ2, over both branches of the line's loop.

    `torque_ratio` is the line's γ1 over the rigid vortex's, each summed over the falling branch.
    """
    own, other = ({branch: branch_bins(loop, branch) for branch in BRANCHES} for loop in (line, rigid))
    lags, rigid_lags = np.log(line.bins.lag.to_numpy()), np.log(rigid.bins.lag.to_numpy())
    curves = {name: rigid.mean(name) for name in ("gamma1_dissipative", "gamma2")}

    def scaled(name: str, branch: str, log_v0: float) -> np.ndarray:
        return np.interp(lags[own[branch]] - log_v0, rigid_lags[other[branch]], curves[name][other[branch]])

    def fit(means: Means) -> np.ndarray:
        def misfit(log_v0: float) -> float:
            gaps = [means["gamma2"][own[branch]] - scaled("gamma2", branch, log_v0) for branch in BRANCHES]
            return float(np.sqrt(np.mean(np.square(gaps))))

        trials, step = np.linspace(lags[1:].min() - 2, lags.max() + 1, _TRIALS, retstep=True)
        near = min(trials, key=misfit)
        best = minimize_scalar(misfit, bounds=(near - step, near + step), method="bounded")
        torque = means["gamma1_dissipative"][own["falling"]].sum()
        return np.array(
            [np.exp(best.x), best.fun, torque / scaled("gamma1_dissipative", "falling", best.x).sum()]
        )

    values, errors = line.estimate(fit)
    return {
        name + suffix: float(number)
        for name, *numbers in zip(("rigid_v0", "misfit", "torque_ratio"), values, errors, strict=True)
        for suffix, number in zip(("", "_err"), numbers, strict=True)
    }
