"""The box with no pins, in a config."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from vortexpin.config.base import Positive
from vortexpin.config.kinds.base import RandomPinscapeConfig
from vortexpin.pinscapes.landscape import Roughness

if TYPE_CHECKING:
    from vortexpin.pinscapes.tables.pinscape import Pinscape


class Flat(RandomPinscapeConfig):
    """A square box with no pins. Its realisations differ in where the vortices start."""

    UNITS = {"side": "sigma"}

    kind: Literal["flat"]
    side: Positive = Field(100.0, description="The box's side, in σ.")

    def build(self, seed: int, realisation: int) -> "Pinscape":
        from vortexpin.pinscapes.tables.flat import flat_pinscape

        return flat_pinscape(self.side)

    def roughness(self) -> Roughness:
        return Roughness(0.0, 0.0, 0.0, 0.0)

    def cells(self) -> float:
        return 64

    def area(self) -> float:
        return self.side * self.side
