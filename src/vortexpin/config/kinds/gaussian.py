"""The disordered pinscape, in a config."""

import math
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from vortexpin.config.base import Count, Positive, Sign
from vortexpin.config.kinds.base import RandomPinscapeConfig
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA, STEEPEST, Roughness

if TYPE_CHECKING:
    from vortexpin.pinscapes.tables.pinscape import Pinscape

_MOST_CELLS_REMADE = 1e8  # which take a few seconds, unless the pins are dense


class RandomPins(RandomPinscapeConfig):
    sign: Sign = Field("attractive", description="Whether the pins are wells or bumps.")
    sigma_over_lp: Positive = Field(1.0, description="The pins' width σ over their spacing l_P.")
    points_per_sigma: Positive = Field(
        POINTS_PER_SIGMA, ge=2, description="Points of the spline table in one σ."
    )

    def roughness(self) -> Roughness:
        strength = 1 / self.sigma_over_lp
        return Roughness.of_pins(strength, 1.0, area=math.pi * strength * strength)


class Gaussian(RandomPins):
    """Equal Gaussian pins at uniform random places in a periodic box."""

    UNITS = {"pin_force": "v0"}

    kind: Literal["gaussian"]
    pins: Count = Field(40_000, description="Pins in the box, whose side is l_P √(π·pins).")
    pin_force: Positive | None = Field(
        None,
        ge=1e-9,
        le=1e6,
        description="The largest force of one pin, in v0. By default, the rms force is about 1.",
    )

    def roughness(self) -> Roughness:
        if self.pin_force is None:
            return super().roughness()
        return Roughness.of_pins(self.pin_force / STEEPEST, 1.0, area=math.pi / self.sigma_over_lp**2)

    def build(self, seed: int, realisation: int) -> "Pinscape":
        from vortexpin.pinscapes.tables.gaussian import gaussian_pinscape

        return gaussian_pinscape(**self.keywords(seed, realisation))

    def cells(self) -> float:
        points_per_lp = self.points_per_sigma / self.sigma_over_lp
        # Pins much denser than the grid take memory of their own.
        return self.pins * max(math.pi * points_per_lp * points_per_lp, 5)

    def is_stored(self) -> bool:
        return not 10 * self.pins < self.cells() < _MOST_CELLS_REMADE
