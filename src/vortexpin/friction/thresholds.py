"""The lags and the force that sum up a disordered law, and the v0 at which it sustains a given force."""

import math
from collections.abc import Callable

import numpy as np

from vortexpin.core.motion import damping, resistance
from vortexpin.crust.scales import Scales
from vortexpin.friction.law import FrictionLaw


def landmarks(law: FrictionLaw, vorticity: float) -> dict[str, float]:
    """Of a rising law in the model's units, all in v0. `vorticity` is κ n_v = 2Ω, in 1/t0.

    At the creep lag, the ramp's friction would take lag away as fast as the drive adds it. A star's lag has
    there slowed by half, and beyond it grows only as the logarithm of time.
    """
    assert law.rate is not None
    nodes = law.curve.nodes["lag"]
    lags = np.linspace(nodes.iloc[0], nodes.iloc[-1], 4000)
    gamma1, gamma2 = law.curve.mobilities(lags).T
    # Above the creep lag the friction never falls back, though the heat of hops may reach as much far below.
    found = {
        "half_point_v0": _last_rise(lags, gamma2 - 0.5),
        "creep_lag_v0": _last_rise(lags, vorticity * damping(law.drag) * gamma1 * lags - law.rate),
        "largest_force_v0": float(
            np.max((1 - gamma2 + law.drag**2 * (1 - gamma1)) * lags) / resistance(law.drag)
        ),
    }
    return {name: value for name, value in found.items() if math.isfinite(value)}


def sustained(law: FrictionLaw) -> float:
    """The largest force in v0: that at the creep lag if spin-down is the drive, and else the ramp's."""
    creeps = "spin_down_rad_s2" in law.origin and "creep_lag_v0" in law.origin
    return float(law.origin["creep_lag_v0" if creeps else "largest_force_v0"])


def at_threshold(scales: Scales, law_of: Callable[[Scales], FrictionLaw]) -> Scales:
    """The scales at which the law sustains the force ρκv0 of the given ones."""

    def weakened(factor: float) -> Scales:
        origin = {**scales.origin, "estimate": "threshold", "tabulated_force_v0": factor}
        return Scales(
            scales.sigma,
            scales.v0 / factor,
            scales.kappa,
            scales.density,
            origin=origin,
            warnings=scales.warnings,
        )

    factor = 7.0  # any guess serves: the threshold goes only as the logarithm of v0
    for _ in range(6):
        last, factor = factor, sustained(law_of(weakened(factor)))
        if abs(factor / last - 1) < 0.02:
            break
    return weakened(factor)


def _last_rise(lags: np.ndarray, excess: np.ndarray) -> float:
    below = np.flatnonzero(excess < 0)
    if not len(below) or below[-1] + 1 == len(lags):
        return math.nan
    return float(np.interp(0, excess[below[-1] :][:2], lags[below[-1] :][:2]))
