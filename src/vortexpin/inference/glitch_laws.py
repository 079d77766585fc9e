"""The priors and defaults of a glitch's fit: kept apart so that a config is checked without numba."""

from typing import Any, NamedTuple

import numpy as np


class Prior(NamedTuple):
    """Uniform in the logarithm, between two ends. A subclass with other methods gives another shape."""

    least: float
    most: float

    def value_at(self, place: Any) -> Any:
        """The value below which that share of the prior lies."""
        least, most = np.log(self)
        return np.exp(least + place * (most - least))

    def place_of(self, value: Any) -> Any:
        """The share of the prior that lies below the value."""
        return np.log(value / self.least) / np.log(self.most / self.least)


class UniformPrior(Prior):
    """Uniform between two ends, which may be negative."""

    def value_at(self, place: Any) -> Any:
        return self.least + place * (self.most - self.least)

    def place_of(self, value: Any) -> Any:
        return (value - self.least) / (self.most - self.least)


GLITCH_SIZE, CORE_FRICTION = Prior(1e-10, 1e-4), Prior(1e-6, 1e-2)
GREATEST = {"glitch_size": 1e-2, "drag": 1.0, "core_friction": 0.5}  # to which a user may widen a prior

# Those that the Vela study can fit. A law's place here also sets its random numbers.
LAWS = ("step", "linear", "rigid", "rigid_repulsive", "line")
USUAL_LAWS = ("step", "linear", "rigid", "line")

VELA_SPIN, VELA_SPIN_DOWN, VELA_EPOCH = "11.186 Hz", "-1.5666e-11 Hz/s", 57734.4849906
LIVE_POINTS, LEAST_LIVE_POINTS, MOST_LIVE_POINTS = 400, 25, 10_000
