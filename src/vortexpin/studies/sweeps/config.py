"""The config's `sweeps` and `fits`."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from vortexpin.config.base import Count, Finite, Index, Many, Name, NonNegative, Positive, Section
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.drives.drive import Drive
from vortexpin.drives.segments import Hold, Ramp, Segments
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.dynamics.run import GROUPS
from vortexpin.studies.runs.config import Start, Study, quotient


class Segment(Section):
    """A ramp, `{ramp_to: 2, duration: 1000}`, or a hold, `{hold: 1000}`."""

    ramp_to: Finite | None = Field(None, description="The lag that a ramp reaches, in v0.")
    duration: Positive | None = Field(None, description="The time that the ramp takes, in t0.")
    hold: Positive | None = Field(None, description="The time for which the lag stays as it is, in t0.")
    amplitude: NonNegative = Field(
        0.0, description="The amplitude A of an ac lag A sin ωt that is added during a hold, in v0."
    )
    frequency: Positive | None = Field(None, description="The angular frequency ω of that ac lag, in 1/t0.")

    @model_validator(mode="after")
    def _is_ramp_or_hold(self) -> Self:
        self.piece()
        return self

    def piece(self) -> Ramp | Hold:
        is_plain = not self.amplitude and self.frequency is None
        if self.hold is None and self.ramp_to is not None and self.duration is not None and is_plain:
            return Ramp(self.ramp_to, self.duration)
        if self.hold is not None and self.ramp_to is None and self.duration is None:
            return Hold(self.hold, self.amplitude, self.frequency)
        raise InputError("write a ramp as {ramp_to: 2, duration: 1000}, and a hold as {hold: 1000}.")


class Sweep(Study):
    """From the pinned state, under a changing lag. Give one of `periods`, `drag_periods` and `schedule`."""

    periods: Many[Positive] | None = Field(None, description="The period T of the lag's sinusoid, in t0.")
    drag_periods: Many[Positive] | None = Field(None, description="R·T, which gives each drag its own T.")
    schedule: list[Segment] | None = Field(None, description="Ramps and holds in turn, from a lag of 0.")
    start: Start = Field("pinned", description="`pinned`, `annealed`, or a file of the vortices' x and y.")
    peak_lag: Positive = Field(Sinusoid.peak_lag, description="The sinusoid's amplitude, in v0.")
    cycles: Positive = Field(Sinusoid.cycles, description="How many of the sinusoid's cycles are run.")
    paths: Index = Field(0, le=GROUPS, description="Vortices of each run whose paths are recorded.")
    path_samples: Count = Field(2000, ge=2, le=100_000, description="Points on each recorded path.")

    @model_validator(mode="after")
    def _has_one_drive(self) -> Self:
        given = [name for name in ("periods", "drag_periods", "schedule") if getattr(self, name) is not None]
        if len(given) != 1:
            found = f"It has {' and '.join(given)}: set all but one to null." if given else "It has none."
            raise InputError(f"a sweep needs one of periods, drag_periods and schedule. {found}")
        if self.schedule is not None and (unused := {"peak_lag", "cycles"} & self.model_fields_set):
            raise InputError(f"{' and '.join(sorted(unused))} cannot go with a schedule. Remove either.")
        if self.start != "pinned" and (
            self.target_error or any(each.build().dimensions != 2 for each in self.model)
        ):
            raise InputError("only the start `pinned` goes with a target_error, or with lines.")
        if "path_samples" in self.model_fields_set and not self.paths:
            warn_unused(["path_samples"], "in a sweep that records no `paths`")
        return self

    def schedules(self, drag: float) -> list[Drive]:
        if self.schedule is not None:
            return [Segments(tuple(part.piece() for part in self.schedule), self.bins or Segments.bins)]
        periods = self.periods or [quotient(product, drag) for product in self.drag_periods or ()]
        return [
            Sinusoid(period, self.peak_lag, self.cycles, self.bins or Sinusoid.bins) for period in periods
        ]

    def lag_summary(self) -> tuple[str, list[float]]:
        if self.schedule:
            return "ramps and holds", []
        return ("T = ", self.periods) if self.periods else ("R·T = ", self.drag_periods or [])


def _ascending(window: list[float]) -> list[float]:
    if len(window) != 2 or window[0] >= window[1]:
        raise InputError(f"must be two numbers, the lower first, not {window}.")
    return window


Window = Annotated[list[NonNegative], AfterValidator(_ascending)]


class Fits(Section):
    """Each window is `[lowest, highest]`. A change refits and redraws, and simulates nothing."""

    power_law: Window = Field([5e-3, 0.5], description="The range of ⟨ẋ·e2⟩ for the power law, in v0.")
    sigmoid: Window | None = Field(
        None, description="The range of lags for the sigmoid, if not the whole first quarter cycle."
    )
    threshold: Window = Field([1.0, math.sqrt(2)], description="The range of lags for the periodic law.")


class SweepsConfig(Section):
    sweeps: dict[Name, Sweep] = Field({}, description="Studies with a changing lag, by name.")
    fits: Fits = Field(Fits(), description="The windows of the fits.")
