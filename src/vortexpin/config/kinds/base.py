"""What every kind of pinscape tells the campaign about itself."""

import math
from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from vortexpin.config.base import Count, Index, Section
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA, Outline, Roughness, table_reach

if TYPE_CHECKING:
    from vortexpin.pinscapes.landscape import Landscape


def _existing(path: Path) -> Path:
    if not path.expanduser().is_file():
        raise InputError(f"there is no file {path}. Relative paths start from {Path.cwd()}.")
    return path.expanduser()


UserFile = Annotated[Path, AfterValidator(_existing)]
ColumnNames = dict[str, str | None] | list[str]


class PinscapeConfig(Section):
    """A subclass's scalar fields become columns of the result tables, with the unit in UNITS or else 1."""

    UNITS: ClassVar[dict[str, str]] = {}

    kind: str

    @abstractmethod
    def build(self, seed: int, realisation: int) -> "Landscape":
        """Import the physics in here, so that checking a config needs no numba."""

    @abstractmethod
    def cells(self) -> float:
        """About how many points the table has, for estimates of memory and disk."""

    def is_stored(self) -> bool:
        """Whether a campaign keeps its table on disk. If not, each job makes it anew from its seed."""
        return True

    def roughness(self) -> Roughness:
        """An estimate, for the cost of a run. By default that of the published pinscape."""
        return Roughness.of_pins(1.0, 1.0, area=math.pi)

    def area(self) -> float:
        """About that of the box, in σ²."""
        return self.cells() / getattr(self, "points_per_sigma", POINTS_PER_SIGMA) ** 2

    def outline(self) -> Outline:
        """What a planner knows of the pinscape without making it."""
        reach = table_reach(1 / getattr(self, "points_per_sigma", POINTS_PER_SIGMA))
        return Outline(
            self.roughness(), self.model_dump(mode="json"), cells=self.cells(), reach=reach, area=self.area()
        )

    def realisation_count(self) -> int:
        return 1

    def own_seed(self, campaign_seed: int) -> int:
        return 0

    def contents(self) -> dict[str, Any]:
        """What determines one realisation, apart from its seed and its files."""
        return self.model_dump(mode="json", exclude={"realisations", "seed", *self.files()})

    def files(self) -> dict[str, Path]:
        """The user's files, by key. Each counts by its bytes, not its name."""
        return {name: value for name, value in self if isinstance(value, Path)}


class RandomPinscapeConfig(PinscapeConfig):
    """A kind that draws random numbers."""

    realisations: Count = Field(
        1,
        description="Independent boxes. Each gets all of a run's vortices, and errors then include the "
        "scatter between boxes.",
    )
    seed: Index | None = Field(None, description="The seed of the pins, if not the campaign's.")

    def realisation_count(self) -> int:
        return self.realisations

    def own_seed(self, campaign_seed: int) -> int:
        return campaign_seed if self.seed is None else self.seed

    def keywords(self, seed: int, realisation: int) -> dict[str, Any]:
        """For a function whose arguments are named as this kind's keys are."""
        return self.model_dump(exclude={"kind", "realisations"}) | {"seed": seed, "realisation": realisation}
