"""The config's `lines` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vortexpin.config.base import LOWER, Count, Many, Name, NonNegative, Positive, Section
from vortexpin.core.errors import InputError
from vortexpin.dynamics.run import GROUPS

Sign = Annotated[Literal["attractive", "repulsive"], LOWER]
Density = Annotated[Positive, Field(ge=1e-4, le=1000)]
Drag = Annotated[Positive, Field(ge=1e-5, le=1)]
Lines = Annotated[Count, Field(ge=2, le=GROUPS)]


class Grid(Section):
    """A slow loop of the lag about the threshold, among random nuclei, for each combination."""

    signs: Many[Sign] = Field(["attractive", "repulsive"], min_length=1, description="Of the nuclei.")
    densities: Many[Density] = Field(min_length=1, description="p = n σ² ℓ.")
    drags: Many[Drag] = Field(min_length=1, description="The bare drag R.")
    lines: Lines = Field(4, description="Lines in each loop. Errors are taken between them.")


class Scan(Grid):
    """The loops of a grid, with one setting multiplied."""

    vary: Annotated[Literal["slowness", "length", "spacing"], LOWER] = Field(
        description="The time of an e-fold of the lag, the line's length, or its nodes' spacing."
    )
    by: Many[Positive] = Field(min_length=1, description="The factors.")


class Lattices(Section):
    """A wide loop of the lag among each of several arrangements of nuclei."""

    pinscapes: Many[str] = Field(min_length=1, description="Nuclei from the `pinscapes` section.")
    drag: Drag = Field(0.1, description="The bare drag R.")
    lines: Lines = Field(8, description="Lines among each.")
    length: Positive = Field(128.0, description="Of a line, in ℓ.")
    spacing: Positive = Field(0.5, description="Of its nodes, in ℓ.")
    zone: Count = Field(3, le=5, description="The crust zone in whose units the forces are also given.")


class Shape(Section):
    """One line through a loop of the lag, for the figure `line_shapes`."""

    sign: Sign = Field("attractive", description="Of the nuclei.")
    density: Density = Field(0.1, description="p = n σ² ℓ.")
    drag: Drag = Field(0.1, ge=1e-3, description="The bare drag R.")


class Ladder(Section):
    """Holds at ever lower lags, for each combination. Sizes and times are multiples of the usual ones."""

    signs: Many[Sign] = Field(["attractive", "repulsive"], min_length=1, description="Of random nuclei.")
    densities: Many[Density] = Field([], description="p = n σ² ℓ, of random nuclei.")
    pinscapes: Many[str] = Field([], description="Other nuclei, from the `pinscapes` section.")
    drags: Many[Drag] = Field(min_length=1, description="The bare drag R.")
    lines: Lines = Field(4, description="Lines in each hold. Errors are taken between them.")
    heats: Many[NonNegative] = Field(
        [0.0],
        min_length=1,
        description="kT over the pinning's energy scale. Warm lines are measured for creep.",
    )
    lengths: Many[Positive] = Field([1.0], min_length=1, description="Of the lines.")
    spacings: Many[Positive] = Field([1.0], min_length=1, description="Of their nodes.")
    slownesses: Many[Positive] = Field([1.0], min_length=1, description="The time of a hold.")
    patience: Positive = Field(30.0, ge=1, description="The longest hold of a warm line, in holds' times.")
    tests: Many[Annotated[Literal["spreads", "fast", "jumps"], LOWER]] = Field(
        ["spreads"],
        description="Beyond the lag at which cold lines stop: `spreads` seeds fronts, `fast` adds holds far "
        "above the threshold, and `jumps` finds a warm line's barriers by the string method.",
    )
    fronts_until: Positive = Field(1.0, description="Fronts are timed up to this multiple of the threshold.")

    @model_validator(mode="after")
    def _has_nuclei(self) -> Self:
        if not self.densities and not self.pinscapes:
            raise InputError("names no nuclei. Give `densities`, or `pinscapes`.")
        return self


class LinesStudy(Section):
    """When a vortex line lets go and repins, and its drag. config/lines.yaml sets every part."""

    grid: Grid | None = Field(None, description="Loops and faster holds, beside the rigid vortex.")
    scans: dict[Name, Scan] = Field({}, description="The drift with rate, length and spacing, by name.")
    lattices: Lattices | None = Field(None, description="Lattices beside random nuclei.")
    shape: Shape | None = Field(None, description="A line's shape as it lets go and repins.")
    zones: bool = Field(False, description="Add each crust zone's thresholds, from the shipped table.")
    ladders: dict[Name, Ladder] = Field({}, description="Thresholds, fronts and creep, by name.")
    table: list[Ladder] = Field(
        [],
        description="Ladders that together make the shipped tables. Only the target `line_table` runs them.",
    )
    controls: dict[Name, Ladder] = Field(
        {}, description="More ladders, which test those tables. Only the target `line_controls` runs them."
    )


class LinesConfig(Section):
    lines: LinesStudy = Field(LinesStudy(), description="The study of vortex lines.")
