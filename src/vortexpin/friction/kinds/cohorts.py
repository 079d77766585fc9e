"""Rigid vortices among random pins, whose state is the moving fraction and cohorts of pinned vortices."""

import numpy as np

from vortexpin.core.jit import inlined
from vortexpin.core.motion import damping
from vortexpin.friction.kinds.tabulated import (
    ACROSS,
    DAMPING,
    DAMPING_RATE,
    LAG_UNIT,
    TabulatedFriction,
    TrialRamp,
)
from vortexpin.kinetics import validity
from vortexpin.kinetics.equation import cohorts
from vortexpin.kinetics.equation.star_limits import warn_once


class Cohorts(TabulatedFriction):
    """The reduced master equation, which kinetics/equation/cohorts.py describes."""

    state_size, has_cohorts = cohorts.SIZE, True

    @property
    def reach(self) -> float:  # type: ignore[override]
        return 10 * self.v0

    def _mobilities(self, state: np.ndarray, lag: float) -> tuple[float, float]:
        return cohorts.mobilities(self.table, state, lag)

    def _advance(self, state: np.ndarray, lag: float, new_lag: float, time: float) -> None:
        cohorts.advance(self.table, state, lag, new_lag, damping(self.drag) * time)
        rate = abs(new_lag - lag) / time if time else 0.0
        warn_once(self._failures(np.array([new_lag]), state[:1], rate), self._warned)

    def _unpinned(self, state: np.ndarray, fraction: float) -> np.ndarray:
        return cohorts.unpinned(state, fraction)

    def _failures(self, lags: np.ndarray, moving: np.ndarray, rate: float) -> list[str]:
        slow, paced = validity.kinetic_warnings(self.drag), validity.kinetic_warnings(self.drag, rate)
        return super()._failures(lags, moving, rate) + [message for message in paced if message not in slow]


@inlined
def respond(
    table: np.ndarray,
    numbers: np.ndarray,
    state: np.ndarray,
    trial: np.ndarray,
    lag: float,
    new_lag: float,
    time: float,
) -> TrialRamp:
    unit, free = numbers[LAG_UNIT], numbers[DAMPING]
    for entry in range(cohorts.SIZE):
        trial[entry] = state[entry]
    mean = cohorts.advance(table, trial, lag / unit, new_lag / unit, numbers[DAMPING_RATE] * time)
    gamma1, gamma2 = cohorts.mobilities(table, trial, new_lag / unit)
    return free * mean * unit, free * gamma1 * new_lag, free * gamma1, 1 - numbers[ACROSS] * gamma2, 1.0
