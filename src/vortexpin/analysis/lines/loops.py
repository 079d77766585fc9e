"""What a `Loop` shows: where lines let go and repin, their motion, and the nearest rigid vortex."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from vortexpin.analysis.landmarks import crossing
from vortexpin.analysis.mobility import Means, Samples
from vortexpin.analysis.resampling import NoResult
from vortexpin.drives.loop import FALLING, RISING

MOVING = 0.1  # the γ2 from which a line counts as moving
BRANCHES = {"rising": RISING, "falling": FALLING}
# In ln(lag/repinning lag). The curve is steepest where it starts.
_WINDOWS = np.array([0, 0.15, 0.35, 0.6, 0.9, 1.3, 1.8, np.inf])
_STEADY = {"gamma1": "gamma1_dissipative", "gamma2": "gamma2", "slope": "slope"}

_TRIALS = 40


def mean_with_error(name: str, values: Sequence[float] | np.ndarray) -> dict[str, float]:
    """Over those of some independent lines that have a value."""
    series = pd.Series(values, dtype=float)
    return {name: float(series.mean()), f"{name}_err": float(series.sem())}


def branch_bins(loop: Samples, branch: str) -> np.ndarray:
    """In ascending lag."""
    return loop.bins[loop.bins.segment == BRANCHES[branch]].sort_values("lag").index.to_numpy()


def own_thresholds(loop: Samples) -> pd.DataFrame:
    """For each line, the lags at which γ2 passes MOVING on the way up and down.

    A line that does not pass it within the loop gets the loop's nearer end, and is not `resolved`. One
    that never lets go has no lag at which it repins.
    """
    columns: dict[str, np.ndarray] = {"resolved": np.full(len(loop.weights), True)}
    for name, branch in (("lets_go", "rising"), ("repins", "falling")):
        bins = branch_bins(loop, branch)
        lags, found = loop.bins.lag.to_numpy()[bins], []
        for line, gamma2 in enumerate(loop.values["gamma2"][:, bins]):
            try:
                found.append(crossing(lags, gamma2, MOVING))
            except NoResult:
                found.append(lags[0] if np.average(gamma2, weights=lags**2) > MOVING else lags[-1])
                columns["resolved"][line] = False
        columns[name] = np.array(found)
    columns["repins"][columns["lets_go"] >= lags[-1] * (1 - 1e-9)] = np.nan
    return pd.DataFrame(columns)


def thresholds(loop: Samples) -> dict[str, float]:
    """The means over lines. `loop_width` is ln(lets_go/repins)."""
    own = own_thresholds(loop)
    return (
        mean_with_error("lets_go", own.lets_go)
        | mean_with_error("repins", own.repins)
        | mean_with_error("loop_width", np.log(own.lets_go / own.repins))
        | {"lines": len(own), "unresolved": int((~own.resolved).sum())}
    )


def both_branches(loop: Samples, merged: int = 2) -> pd.DataFrame:
    """The mean γ1 (dissipative) and γ2 against the lag, with `merged` bins to a row.

    The falling branch is that of the lines that let go.
    """
    rows, let_go = [], own_thresholds(loop).repins.notna().to_numpy()
    for branch in BRANCHES:
        lines = let_go | (branch == "rising")
        for bins in branch_bins(loop, branch).reshape(-1, merged):
            row = {"branch": branch, "lag": loop.bins.lag[bins].mean()}
            for name in ("gamma1", "gamma2"):
                row |= mean_with_error(name, loop.values[_STEADY[name]][lines][:, bins].mean(axis=1))
            rows.append(row)
    return pd.DataFrame(rows)


def steady_curve(loop: Samples, holds: Sequence[Samples]) -> pd.DataFrame:
    """γ1 (dissipative), γ2 and the slope of lines that move: on the falling branch, and then in the holds."""
    repins, bins = own_thresholds(loop).repins, branch_bins(loop, "falling")
    lags, rows = loop.bins.lag.to_numpy()[bins], []
    window = np.searchsorted(_WINDOWS, np.log(lags / repins.mean()))
    for index in np.unique(window[window > 0]):
        used = (window == index) & (lags > repins.to_numpy()[:, None])
        lines = used.any(axis=1)
        if lines.sum() < max(2, repins.count() / 2):
            continue
        weights = used[lines] / used[lines].sum(axis=1, keepdims=True)
        row = {"lag": float((weights @ lags).mean()), "held": False}
        for name, source in _STEADY.items():
            row |= mean_with_error(name, (weights * loop.values[source][lines][:, bins]).sum(axis=1))
        rows.append(row)
    return pd.DataFrame(rows + [{"held": True} | settled(hold) for hold in holds])


def settled(hold: Samples) -> dict[str, float]:
    row, means = {"lag": float(hold.bins.lag.iloc[-1])}, late_means(hold)
    for name, source in _STEADY.items():
        row |= mean_with_error(name, means[source])
    return row


def late_means(hold: Samples) -> Means:
    """Each line's, over about the second half of a constant lag."""
    late = hold.bins.duration * (hold.bins.time > hold.bins.duration.sum() / 2)
    return {name: np.average(values, axis=1, weights=late) for name, values in hold.values.items()}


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
