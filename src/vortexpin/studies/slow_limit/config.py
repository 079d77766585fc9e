"""The config's `slow_limit` section."""

from typing import Annotated

from pydantic import Field

from vortexpin.config.base import Count, Many, Positive, Section, Sign
from vortexpin.kinetics import limits


class Captures(Section):
    """Counted on each boxless pinscape, at each drag of the sweeps that are compared with the equation."""

    lags: Many[Annotated[Positive, Field(ge=1, le=20)]] = Field(
        [2.0, 2.5, 3.0], min_length=1, description="The steady lags, in v0."
    )
    count: Annotated[Count, Field(ge=16, le=100_000)] = Field(
        400, description="The number of captures wanted at each lag."
    )
    vortex_time: Positive = Field(
        1e6, description="The limit on the time of motion at each lag, summed over the vortices, in t0."
    )


class SlowLimit(Section):
    """The kinetics of traps. Sweeps that ask for `master_equation` are compared with it."""

    signs: Many[Sign] = Field(
        [], description="Unbounded Gaussian pinscapes to sample. With none, no slow limit is computed."
    )
    sigma_over_lp: Many[Annotated[Positive, Field(ge=limits.LEAST_SIGMA_OVER_LP)]] = Field(
        [1.0],
        min_length=1,
        description="The pins' widths, divided by their spacing. For the smallest, the falling branch is "
        "computed too.",
    )
    gaussian_field: bool = Field(False, description="Add the limit of infinite σ/l_P, where the signs agree.")
    drag: Annotated[Positive, Field(le=1)] = Field(0.01, description="The drag R of every curve.")
    drag_periods: Many[Annotated[Positive, Field(ge=1, le=10 * limits.MOST_SLOWNESS)]] = Field(
        [1e2, 1e3, 1e4, 1e5, 1e6, 1e8, 1e10, 1e13, 1e16, 1e19, 1e22, 1e24],
        min_length=1,
        description="Values of R·T, in t0.",
    )
    samples: Annotated[Count, Field(ge=limits.LEAST_SAMPLES, le=limits.MOST_SAMPLES)] = Field(
        limits.SAMPLES,
        description="The number of patches of pins that are sampled for each unbounded pinscape. Errors "
        "fall as its square root.",
    )
    directions: Annotated[Count, Field(le=1024)] = Field(
        limits.DIRECTIONS, description="Directions of the lag in the census of a box."
    )
    captures: Captures = Field(Captures(), description="Direct counts of captures.")
    thickness: Positive = Field(
        limits.CRUST_THICKNESS, description="The crust's thickness in σ (1 km, for σ = 30 fm)."
    )
    vortex_density: Positive = Field(
        limits.VORTEX_DENSITY, description="Vortices per σ² (Vela's, for σ = 30 fm)."
    )


class SlowLimitConfig(Section):
    slow_limit: SlowLimit = Field(
        SlowLimit(), description="Predictions for drives that are too slow to simulate."
    )
