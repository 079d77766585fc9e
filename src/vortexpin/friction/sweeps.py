"""From a sweep's noisy time bins to the nodes of a smooth curve.

The sampling noise is taken out, so that a law's derivatives are those of the physics.
"""

import numpy as np
import pandas as pd
from scipy.interpolate import splev, splrep
from scipy.ndimage import convolve1d, median_filter

from vortexpin.core.errors import InputError
from vortexpin.friction.curves import Array

MIN_BINS = 8
_MEASURED = {"gamma1": "gamma1_dissipative", "gamma2": "gamma2"}
_NEEDED = ["time", "lag", *(name + suffix for name in _MEASURED.values() for suffix in ("", "_err"))]

_NOISE_SPAN = 0.1  # the lag, in v0, over which the noise of a slow limit's sample of traps is correlated
_FURTHEST = 4  # standard errors by which smoothing may move a point
_NEGLIGIBLE = 1e-60


def select_branch(curve: pd.DataFrame, branch: str) -> pd.DataFrame:
    """The first stretch of one run over which the lag's size rises, or falls, in order of that size."""
    if missing := [name for name in _NEEDED if name not in curve]:
        raise InputError(f"The curve has no column {missing[0]}. Pass what vortexpin.sweep returns.")
    if curve["time"].duplicated().any() or ("run" in curve and curve["run"].nunique() > 1):
        raise InputError("The curve holds several runs. Select one pinscape, drag and period.")
    curve = curve.sort_values("time").query("lag != 0")
    segment = curve["segment"] if "segment" in curve else np.zeros(len(curve))
    direction = 1 if branch == "rising" else -1
    for _, bins in curve.groupby([segment, np.sign(curve["lag"])], sort=False):
        size = bins["lag"].abs()
        if len(bins) >= MIN_BINS and (direction * np.diff(size) > 1e-12 * size.max()).all():
            return bins.assign(lag=size).sort_values("lag", ignore_index=True)
    raise InputError(
        f"The curve has no {branch} stretch of at least {MIN_BINS} bins. "
        "Sweep with more bins; a falling branch needs cycles=0.5 or more."
    )


def rate_at_half_point(bins: pd.DataFrame) -> float:
    """|dv/dt| where γ2 passes ½, since a sinusoid's rate varies; if it never does, the mean rate."""
    lag, time, free = bins["lag"].to_numpy(), bins["time"].to_numpy(), bins["gamma2"].to_numpy() >= 0.5
    if free.all() or not free.any():
        return float(np.ptp(lag) / np.ptp(time))
    return float(abs(np.gradient(lag, time)[np.argmax(free)]))


def smoothed_nodes(bins: pd.DataFrame) -> pd.DataFrame:
    """γ1 (its dissipative part) and γ2 without their bin-to-bin noise. The errors stay those of the bins."""
    if not np.isfinite(bins[_NEEDED].to_numpy(float)).all():
        raise InputError("The curve has values or errors that are not finite. Sweep with more vortices.")
    # Bins crowd at a sinusoid's peak, where their noise would pass for a steep slope.
    cell = np.floor((bins["lag"].max() - bins["lag"]) / (0.9 * np.ptp(bins["lag"]) / len(bins)))
    bins = bins[_NEEDED].groupby(-cell.to_numpy()).mean()
    nodes = bins[["lag"]].copy()
    for name, measured in _MEASURED.items():
        errors = bins[f"{measured}_err"].to_numpy()
        pooled = np.sqrt(convolve1d(errors**2, np.full(5, 0.2), mode="nearest"))
        nodes[name] = np.maximum(smoothed(bins["lag"].to_numpy(), bins[measured].to_numpy(), pooled), 0)
        nodes[f"{name}_err"] = errors
    return nodes


def smoothed(lag: Array, values: Array, errors: Array, stride: int = 1) -> Array:
    """The smoothest cubic spline that leaves residuals no larger than the noise.

    Its knots gather where the data demand them, so a measured kink survives. Points that are `stride` apart
    must have independent noise. Pool the errors over neighbours: a point that happens to be low also has a
    small error, so its own would bias the curve.
    """
    if len(lag) <= 4 * stride:
        return values
    errors = np.maximum(errors, 1e-7 * np.abs(values).max() + 1e-30)
    # Only the part of the error that differs between neighbours is noise that smoothing can remove.
    differences = values
    for _ in range(4):
        differences = differences[stride:] - differences[:-stride]
    roughness = differences**2 / (70 * errors[2 * stride : -2 * stride] ** 2)  # 1 + 16 + 36 + 16 + 1 = 70
    noise = min(float(np.minimum(roughness, 9).mean()), 1.0)
    fit = splev(lag, splrep(lag, values, 1 / errors, s=noise * len(lag), full_output=True)[0])
    return np.clip(fit, values - _FURTHEST * errors, values + _FURTHEST * errors)


def smoothed_tails(nodes: pd.DataFrame) -> pd.DataFrame:
    """Smooths log γ2 and log(γ1/γ2). Both γ share their noise, and their difference is a force."""
    nodes = nodes.copy()
    tail = nodes[(nodes["gamma1"] > _NEGLIGIBLE) & (nodes["gamma2"] > _NEGLIGIBLE)]
    if len(tail) < 2:
        return nodes
    lag, gamma1, gamma2 = (tail[name].to_numpy() for name in ("lag", "gamma1", "gamma2"))
    stride = max(1, round(_NOISE_SPAN / np.median(np.diff(lag))))
    error1, error2 = (
        median_filter(np.minimum(tail[f"{name}_err"] / tail[name], 1), 4 * stride + 1, mode="nearest")
        for name in ("gamma1", "gamma2")
    )
    log_gamma2 = np.minimum(smoothed(lag, np.log(gamma2), error2, stride), np.log(gamma2.max()))
    log_ratio = smoothed(lag, np.log(gamma1 / gamma2), error1 * np.abs(1 - gamma2 / gamma1), stride)
    nodes.loc[tail.index, "gamma1"] = np.exp(log_gamma2 + log_ratio)
    nodes.loc[tail.index, "gamma2"] = np.exp(log_gamma2)
    return nodes
