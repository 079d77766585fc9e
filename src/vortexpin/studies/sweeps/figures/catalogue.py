"""Each figure's caption, settings and needs."""

from typing import Annotated, Literal

from pydantic import Field

from vortexpin.config.base import LOWER, Positive
from vortexpin.config.figures import FigureSettings
from vortexpin.studies.study_type import FigureSpec, Heading


class MobilitySettings(FigureSettings):
    gamma1_drag: Positive = Field(0.1, le=1e6, description="γ1 is drawn for the drag nearest to this.")
    gamma1_part: Annotated[Literal["whole", "dissipative"], LOWER] = Field(
        "whole", description="Whether γ1 includes the energy stored in traps, as in the paper."
    )


class PathSettings(FigureSettings):
    extent: float = Field(60, ge=1, le=1000, description="The largest side of the map, in σ.")


FIGURES = {
    "hysteresis": FigureSpec(
        f"{__package__}.curves:draw_hysteresis",
        Heading.PUBLISHED,
        "Hysteresis",
        "The mean velocity along the lag over a whole cycle, against time and against the lag. Arrows give "
        "the direction of the loop.",
        tables=("mobility",),
        in_paper=8,
    ),
    "power_laws": FigureSpec(
        f"{__package__}.curves:draw_power_laws",
        Heading.PUBLISHED,
        "Creep at small lag",
        "The mean velocity along the lag, on the first rise. Dashed lines are the fits of "
        "γ₂ = (v/v*)^α, drawn over the range that was fitted.",
        tables=("mobility", "fits"),
        in_paper=9,
    ),
    "mobility": FigureSpec(
        f"{__package__}.curves:draw_mobility",
        Heading.PUBLISHED,
        "The mobilities",
        "The mobility γ₂ for each drag, and γ₁ for one drag, as the lag first rises. The periodic "
        "pinscape's panel also shows the fitted threshold law and the exact slow limit, (4/π) arccos(1/v).",
        tables=("mobility", "fits"),
        settings=MobilitySettings,
        in_paper=10,
    ),
    "sigmoid": FigureSpec(
        f"{__package__}.curves:draw_sigmoid",
        Heading.PUBLISHED,
        "The sigmoid of a slow sweep",
        "γ₂ and γ₁, with the sigmoid fitted to γ₂. There is one box of pins, as in the paper, so the errors "
        "leave out the scatter between boxes.",
        tables=("mobility", "fits"),
        settings=MobilitySettings,
        in_paper=11,
    ),
    "holds": FigureSpec(
        f"{__package__}.holds:draw_holds",
        Heading.EXAMPLES,
        "Ramps and holds",
        "The mean velocity along the lag, against time and against the lag. Markers are means over the "
        "second half of each hold, filled if it was stationary.",
        tables=("mobility", "holds"),
        draws_unasked=lambda study: bool(study.config.schedule and not study.figures),
    ),
    "paths": FigureSpec(
        f"{__package__}.paths:draw",
        Heading.EXAMPLES,
        "Paths over the pinscape",
        "A few vortices over the potential Φ, wrapped into the periodic box. Dots are the traps at zero lag. "
        "If the lag has one direction, crosses are the traps that are left at its last value.",
        tables=("paths",),
        settings=PathSettings,
        shows_its_runs_pinscapes=True,
        draws_unasked=lambda study: True,
    ),
    "crystal_to_glass": FigureSpec(
        f"{__package__}.curves:draw_crystal_to_glass",
        Heading.EXAMPLES,
        "From crystal to glass",
        "γ₂ on the first rise as a lattice's pins are displaced or removed, and the lags at which it passes "
        "0.1 and 0.5.",
        tables=("mobility", "landmarks"),
    ),
    "directional_locking": FigureSpec(
        f"{__package__}.holds:draw_directional_locking",
        Heading.EXAMPLES,
        "Directional locking",
        "The direction of the mean velocity, and the Hall angle by which it trails the lag, in holds at "
        "fixed lags. On a plateau, the motion is locked to a row of the lattice.",
        tables=("holds",),
    ),
    "thermal_creep": FigureSpec(
        f"{__package__}.holds:draw_thermal_creep",
        Heading.EXAMPLES,
        "Thermal creep",
        "γ₂ on the first rise at each temperature, and γ₂ in holds against 1/Θ. A single barrier gives a "
        "straight line. Holds whose creep is under two standard errors are left out.",
        tables=("mobility", "holds"),
    ),
}

OVERVIEW = FigureSpec(
    f"{__package__}.curves:draw_overview",
    Heading.OWN,
    "",
    "γ₂ and the dissipative γ₁ against the lag, for each run.",
    tables=("mobility",),
)
