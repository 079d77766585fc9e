"""Lattices of pins, in a config."""

import math
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from vortexpin.config.base import LOWER, Count, NonNegative, Positive, Sign
from vortexpin.config.kinds.base import RandomPinscapeConfig
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA, STEEPEST, Roughness

if TYPE_CHECKING:
    from vortexpin.pinscapes.tables.pinscape import Pinscape


class Lattice(RandomPinscapeConfig):
    """Equal Gaussian pins on a lattice. Jitter and vacancies lead from the crystal to a glass."""

    UNITS = {"spacing": "sigma", "pin_force": "v0"}

    kind: Literal["lattice"]
    lattice: Annotated[Literal["square", "triangular"], LOWER] = Field(
        "square", description="The crystal. Its rows run along x."
    )
    spacing: Positive = Field(5.0, ge=1, description="The distance between neighbouring sites, in σ.")
    pins: Count = Field(4096, description="Sites in the box, rounded to whole rows and columns.")
    jitter: NonNegative = Field(
        0.0, description="The rms displacement of a pin along each axis, in spacings."
    )
    vacancies: NonNegative = Field(0.0, lt=1, description="The fraction of sites that have no pin.")
    sign: Sign = Field("attractive", description="Whether the pins are wells or bumps.")
    points_per_sigma: Positive = Field(
        POINTS_PER_SIGMA, ge=2, description="Points of the spline table in one σ."
    )
    pin_force: Positive | None = Field(
        None,
        ge=1e-9,
        le=1e6,
        description="The largest force of one pin, in v0. By default, the rms force is about 1.",
    )

    def build(self, seed: int, realisation: int) -> "Pinscape":
        from vortexpin.pinscapes.tables.lattice import lattice_pinscape

        return lattice_pinscape(**self.keywords(seed, realisation))

    def roughness(self) -> Roughness:
        strength = self.pin_force / STEEPEST if self.pin_force else self.spacing / math.sqrt(math.pi)
        return Roughness.of_pins(strength, 1.0, area=self.spacing * self.spacing)

    def cells(self) -> float:
        points_per_spacing = self.spacing * self.points_per_sigma
        return self.pins * points_per_spacing * points_per_spacing
