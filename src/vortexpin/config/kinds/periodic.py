"""The periodic pinscape, in a config."""

import math
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from vortexpin.config.base import Positive
from vortexpin.config.kinds.base import PinscapeConfig
from vortexpin.pinscapes.landscape import Roughness

if TYPE_CHECKING:
    from vortexpin.pinscapes.tables.pinscape import Pinscape


class Periodic(PinscapeConfig):
    """One period of Φ = −A sin(αx) sin(αy)."""

    kind: Literal["periodic"]
    points_per_sigma: Positive = Field(8.0, ge=2, description="Points of the spline table in one σ.")

    def build(self, seed: int, realisation: int) -> "Pinscape":
        from vortexpin.pinscapes.tables.periodic import periodic_pinscape

        return periodic_pinscape(self.points_per_sigma)

    def roughness(self) -> Roughness:
        return Roughness(force_max=1.41, curvature_max=1.41, wavenumber=1.0, frequency=1.17)

    def cells(self) -> float:
        return 8 * math.pi**2 * self.points_per_sigma * self.points_per_sigma
