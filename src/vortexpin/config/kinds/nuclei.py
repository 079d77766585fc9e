"""Nuclei in three dimensions, in a config. They are for the model `line`."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field, WithJsonSchema

from vortexpin.config.base import Finite, NonNegative, Positive, Sign, none_is
from vortexpin.config.kinds.base import RandomPinscapeConfig
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import Outline, Roughness
from vortexpin.pinscapes.nuclei.scales import (
    MAX_JITTER,
    SIDE_RANGE,
    bcc_steepness,
    checked_density,
    nuclei_outline,
)

if TYPE_CHECKING:
    from vortexpin.pinscapes.nuclei.nuclei import Nuclei


def _direction(parts: list[float] | None) -> list[float] | None:
    if parts is not None and (len(parts) != 3 or not any(parts)):
        raise InputError("must be a direction along the cube's three axes, such as [1, 1, 1], or `average`.")
    return parts


Density = Annotated[Positive, AfterValidator(checked_density)]
Orientation = Annotated[
    list[Finite] | None,
    none_is("average"),
    AfterValidator(_direction),
    WithJsonSchema({"anyOf": [{"type": "array", "items": {"type": "number"}}, {"const": "average"}]}),
]


class _NucleiConfig(RandomPinscapeConfig):
    sign: Sign = Field("attractive", description="Whether the nuclei attract the line or repel it.")

    def cells(self) -> float:
        return 0

    def roughness(self) -> Roughness:
        return self.outline().roughness


class RandomNuclei(_NucleiConfig):
    """Nuclei at random in three dimensions, with no box, for the model `line`."""

    kind: Literal["random_nuclei"]
    density: Density = Field(
        0.1, description="The density p = n σ² ℓ, where n is the number of nuclei per unit volume."
    )
    steepness: NonNegative = Field(
        0.0, description="ε = σ/ℓ. It changes no number: give it to be warned of a slope that is too steep."
    )

    def build(self, seed: int, realisation: int) -> "Nuclei":
        from vortexpin.pinscapes.nuclei.poisson import random_nuclei

        return random_nuclei(**self.keywords(seed, realisation))

    def outline(self) -> Outline:
        return nuclei_outline(self.model_dump(mode="json"))


class BccNuclei(_NucleiConfig):
    """Nuclei on a bcc lattice, with no box, for the model `line`. Jitter and vacancies lead to a glass."""

    UNITS = {"side": "sigma"}

    kind: Literal["bcc_nuclei"]
    density: Density = Field(0.02, description="The full lattice's p = n σ² ℓ. It fixes ε = 2/(side³·p).")
    side: Positive = Field(8.0, ge=SIDE_RANGE[0], le=SIDE_RANGE[1], description="The cube's side, in σ.")
    orientation: Orientation = Field(
        None,
        description="The line's direction along the cube's axes. With `average`, each line has its own.",
        json_schema_extra={"default": "average"},
    )
    jitter: NonNegative = Field(
        0.0, le=MAX_JITTER, description="The rms displacement of a nucleus along each axis, in sides."
    )
    vacancies: NonNegative = Field(0.0, lt=1, description="The fraction of sites that have no nucleus.")

    def build(self, seed: int, realisation: int) -> "Nuclei":
        from vortexpin.pinscapes.nuclei.bcc import bcc_nuclei

        return bcc_nuclei(**self.keywords(seed, realisation))

    def outline(self) -> Outline:
        steepness = bcc_steepness(self.density, self.side)
        return nuclei_outline(self.model_dump(mode="json") | {"steepness": steepness})
