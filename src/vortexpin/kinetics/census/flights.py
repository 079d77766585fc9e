"""The mobilities of vortices between captures, at a finite drag. Pins that they pass slow and turn them."""

import math

import numpy as np

from vortexpin.core.jit import compiled
from vortexpin.kinetics.census.folds import Field, tilted
from vortexpin.kinetics.census.inflow import UPSTREAM
from vortexpin.kinetics.census.tracing import Heading, trace_step

_LEG, _LEAST_MOVE = UPSTREAM, 2.0  # σ: of a free vortex, and of one that counts as moving
_LEGS, _SETTLING_LEGS = 14, 1


@compiled
def flight_sums(field: Field, lag: float, heading: Heading, starts: np.ndarray) -> np.ndarray:
    """The number of legs flown, their summed γ2 and dissipative γ1, and the number that ended in a trap.

    A leg counts if the vortex still moves through the next one, so that no capture is among them.
    """
    down, along = heading
    sums = np.zeros(4)
    for x, y in starts:
        gamma1 = gamma2 = 0.0
        for leg in range(_LEGS):
            from_x, from_y, level, left = x, y, tilted(field, lag, x, y)[0], _LEG / lag
            while left > 0:
                x, y, dt = trace_step(field, lag, heading, x, y, tilted(field, lag, x, y), left)
                left -= dt
            if math.hypot(x - from_x, y - from_y) < _LEAST_MOVE:
                sums[3] += leg > _SETTLING_LEGS
                break
            if leg > _SETTLING_LEGS:
                sums[0], sums[1], sums[2] = sums[0] + 1, sums[1] + gamma2, sums[2] + gamma1
            gamma2 = (y - from_y) / (along * _LEG)
            gamma1 = (level - tilted(field, lag, x, y)[0]) / (down * _LEG * lag)
    return sums
