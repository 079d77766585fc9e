"""Takes the sampling noise out of a curve, so that a law's derivatives are those of the physics."""

import numpy as np
import pandas as pd
from scipy.interpolate import splev, splrep
from scipy.ndimage import median_filter

from vortexpin.friction.curves import Array

_NOISE_SPAN = 0.1  # the lag, in v0, over which the noise of a slow limit's sample of traps is correlated
_FURTHEST = 4  # standard errors by which smoothing may move a point
_NEGLIGIBLE = 1e-60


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
