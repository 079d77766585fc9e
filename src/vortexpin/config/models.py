"""The models that a study can name under `model`."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vortexpin.config.base import NonNegative, OneOf, Positive, Section, none_is, number_or
from vortexpin.dynamics.model import Model
from vortexpin.models.interacting.model import Interacting
from vortexpin.models.line.model import Line
from vortexpin.models.rigid.model import Rigid

MODELS = {
    "rigid": "vortexpin.config.models:RigidConfig",
    "line": "vortexpin.config.models:LineConfig",
    "interacting": "vortexpin.config.models:InteractingConfig",
}


class ModelConfig(Section):
    kind: str

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.build()
        return self

    @abstractmethod
    def build(self) -> Model: ...


class RigidConfig(ModelConfig):
    """Straight, rigid vortices that do not feel each other."""

    kind: Literal["rigid"]

    def build(self) -> Model:
        return Rigid()


AnyModel = Annotated[ModelConfig, OneOf(MODELS, bare=True)]


class LineConfig(ModelConfig):
    """Vortex lines that bend, among `random_nuclei` or `bcc_nuclei`. `vortices` counts lines: 4 to 16 do."""

    kind: Literal["line"]
    length: Positive = Field(Line.length, description="The length after which the line repeats, in ℓ.")
    spacing: Annotated[Positive | None, none_is("auto"), number_or("auto")] = Field(
        None,
        description="The distance between the line's nodes, in ℓ. With `auto`, it follows from the nuclei "
        "and the largest lag.",
        json_schema_extra={"default": "auto"},
    )

    def build(self) -> Line:
        return Line(self.length, self.spacing)


class InteractingConfig(ModelConfig):
    """Rigid vortices that repel each other, in a periodic box. Errors need several `realisations`."""

    kind: Literal["interacting"]
    strength: NonNegative = Field(description="g, in σ·v0: the force between two vortices is g/r.")
    screening: Annotated[Positive | None, none_is("none"), number_or("none")] = Field(
        None, description="λ, in σ, for the force (g/λ) K1(r/λ).", json_schema_extra={"default": "none"}
    )

    def build(self) -> Interacting:
        return Interacting(self.strength, self.screening)
