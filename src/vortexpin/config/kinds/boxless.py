"""The pinscape with no box, in a config."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from vortexpin.config.kinds.gaussian import RandomPins
from vortexpin.pinscapes.boxless.sizes import STEP_COST, layer_shapes
from vortexpin.pinscapes.landscape import Outline

if TYPE_CHECKING:
    from vortexpin.pinscapes.boxless.pinscape import BoxlessPinscape


class Boxless(RandomPins):
    """Equal Gaussian pins at uniform random places on a plane that never repeats."""

    kind: Literal["boxless"]

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        self.cells()
        return self

    def build(self, seed: int, realisation: int) -> "BoxlessPinscape":
        from vortexpin.pinscapes.boxless.pinscape import boxless_pinscape

        return boxless_pinscape(**self.keywords(seed, realisation))

    def cells(self) -> float:
        shapes = layer_shapes(self.sigma_over_lp, self.points_per_sigma)
        return sum(columns * rows for columns, rows in shapes)

    def outline(self) -> Outline:
        return super().outline()._replace(repeats=False, step_cost=STEP_COST)
