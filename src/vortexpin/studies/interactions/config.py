"""The config's `spin_downs`."""

from collections.abc import Iterator
from typing import Self

from pydantic import Field, model_validator

from vortexpin.config.base import Count, Many, Name, NonNegative, Positive, Section
from vortexpin.config.models import AnyModel, InteractingConfig
from vortexpin.core.errors import InputError
from vortexpin.drives.drive import Drive
from vortexpin.drives.torque import SteadyTorque
from vortexpin.dynamics.model import Model
from vortexpin.models.interacting.disc import Disc
from vortexpin.models.interacting.model import Interacting
from vortexpin.studies.runs.config import Study


class SpinDown(Study):
    """Vortices in a rotating disc, under a steady torque. Each realisation of a pinscape is one more disc."""

    model: Many[AnyModel] = Field(description="`{kind: interacting, strength: g}`, or a list of them.")
    vortices: Many[Count] = Field([256], description="N, the vortices in each disc at first.")
    radius: Positive = Field(
        description="The radius of the disc, in σ. Its centre is that of the pinscape's box."
    )
    rates: Many[NonNegative] = Field(
        description="How fast the torque alone would slow the container, in 1/t0²."
    )
    duration: Positive = Field(description="The duration of the run, in t0.")
    inertia: Positive = Field(1.0, description="The container's moment of inertia, divided by the fluid's.")
    spin: NonNegative | None = Field(
        None,
        description="The container's initial spin, in 1/t0. By default it matches the density of vortices, "
        "by Feynman's rule.",
    )
    bins: Count | None = Field(None, description=f"Samples of the spin ({SteadyTorque.bins}).")
    transient: NonNegative = Field(
        0.25, lt=1, description="The first share of the run, in which the lag builds up. Fits leave it out."
    )

    @model_validator(mode="after")
    def _suits_a_disc(self) -> Self:
        for model in self.model:
            if not isinstance(model, InteractingConfig) or model.screening is not None or not model.strength:
                raise InputError(
                    "a disc needs the model `{kind: interacting, strength: g}`, with g > 0 and no screening."
                )
        if self.direction != [None]:
            raise InputError("a disc's lag runs round its centre, and has no `direction`. Remove it.")
        return self

    def schedules(self, drag: float) -> list[Drive]:
        return [SteadyTorque(rate, self.duration, self.bins or SteadyTorque.bins) for rate in self.rates]

    def lag_summary(self) -> tuple[str, list[float]]:
        return "spin-down at ", self.rates

    def combinations(self, device: str) -> Iterator[tuple[str, Model, int | None, dict]]:
        for pinscape, model, vortices, rest in super().combinations(device):
            assert isinstance(model, Interacting)
            yield pinscape, Disc(model.strength, self.radius, self.inertia, self.spin), vortices, rest


class InteractionsConfig(Section):
    spin_downs: dict[Name, SpinDown] = Field({}, description="Studies of a rotating disc, by name.")
