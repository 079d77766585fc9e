"""The time step, from the accuracy, the drag and the lag. docs/method.md gives the reasons."""

import math
from typing import NamedTuple

from vortexpin.dynamics.run import Run
from vortexpin.errors import NumericalError

PUBLISHED_STEP = 1e-3
MAX_PHASE = 2.5  # radians a step; RK4 is unstable from 2.8, and features would be stepped over


class Roughness(NamedTuple):
    """The inverse length over which a pinscape's force changes, and its fastest trap frequency at R = 0."""

    wavenumber: float
    frequency: float


def fastest_rate(run: Run, roughness: Roughness, lag: float) -> float:
    """Radians in a unit of time, from passing features and from circling traps."""
    return math.hypot(roughness.wavenumber * lag, roughness.frequency) / math.hypot(1, run.drag)


def time_step(run: Run, roughness: Roughness, lag: float) -> float:
    """The longest step for lags up to `lag`. It is infinite where there is no force at all."""
    numerics = run.numerics
    rate = fastest_rate(run, roughness, lag)
    if numerics.step is not None:
        if numerics.step * rate > MAX_PHASE:
            raise NumericalError(
                f"A step of {numerics.step:g} t0 is too long for this pinscape's table at lag {lag:.3g}. "
                f"Use a step below {MAX_PHASE / rate:.2g}, or leave it out and set the accuracy."
            )
        return numerics.step
    if numerics.method == "published":
        return PUBLISHED_STEP
    if rate == 0:
        return math.inf
    truncation = 1.3 * (numerics.accuracy / 1e-3) ** 0.25
    damping = 2.0 * (numerics.accuracy / 1e-3 * max(run.drag, 1e-6)) ** 0.2
    return min(truncation, damping, MAX_PHASE) / rate
