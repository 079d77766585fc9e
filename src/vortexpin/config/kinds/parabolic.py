"""Truncated parabolic pins, in a config."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from vortexpin.config.base import LOWER, Count, Positive
from vortexpin.config.kinds.base import RandomPinscapeConfig
from vortexpin.pinscapes.landscape import Outline
from vortexpin.pinscapes.parabolic_layout import layout, outline_of

if TYPE_CHECKING:
    from vortexpin.pinscapes.parabolic import ParabolicPinscape


class Parabolic(RandomPinscapeConfig):
    """Truncated parabolic pins, as in simulations of superconductors and skyrmions."""

    UNITS = {"spacing": "sigma", "radius": "sigma", "pin_force": "v0"}

    kind: Literal["parabolic"]
    arrangement: Annotated[Literal["random", "square", "triangular"], LOWER] = Field(
        "random", description="How the pins are placed. Random pins do not overlap."
    )
    pins: Count = Field(256, description="Pins in the box. A lattice rounds them to whole rows and columns.")
    spacing: Positive = Field(
        2.0, description="The distance between a lattice's neighbours. There is one random pin per spacing²."
    )
    radius: Positive = Field(0.35, ge=1e-6, le=1e6, description="A pin's radius.")
    pin_force: Positive = Field(1.0, ge=1e-9, le=1e6, description="The force at a pin's rim.")

    @model_validator(mode="after")
    def _pins_fit(self) -> Self:
        self.outline()
        return self

    def build(self, seed: int, realisation: int) -> "ParabolicPinscape":
        from vortexpin.pinscapes.parabolic import parabolic_pinscape

        return parabolic_pinscape(**self.keywords(seed, realisation))

    def cells(self) -> float:
        return 30 * self.pins

    def is_stored(self) -> bool:
        return False

    def outline(self) -> Outline:
        box = layout(self.arrangement, self.pins, self.spacing, self.radius)[1]
        return outline_of(self.radius, self.pin_force, box, self.model_dump(mode="json"))
