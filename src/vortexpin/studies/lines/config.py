"""The config's `lines` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vortexpin.config.base import LOWER, Count, Many, Name, NonNegative, Positive, Section, Sign
from vortexpin.core.errors import InputError
from vortexpin.dynamics.run import GROUPS

Density = Annotated[Positive, Field(ge=1e-4, le=1000)]
Drag = Annotated[Positive, Field(ge=1e-5, le=1)]
Lines = Annotated[Count, Field(ge=2, le=GROUPS)]


class Grid(Section):
    """A slow loop of the lag about the threshold, among random nuclei, for each combination."""

    signs: Many[Sign] = Field(
        ["attractive", "repulsive"],
        min_length=1,
        description="Whether the nuclei attract the line or repel it.",
    )
    densities: Many[Density] = Field(min_length=1, description="The density of nuclei, p = n σ² ℓ.")
    drags: Many[Drag] = Field(min_length=1, description="The bare drag R.")
    lines: Lines = Field(4, description="The number of lines in each loop. Their scatter gives the errors.")


class Scan(Grid):
    """The loops of a grid, with one setting multiplied."""

    vary: Annotated[Literal["slowness", "length", "spacing"], LOWER] = Field(
        description="The setting to vary: the time in which the lag grows by a factor of e, the line's "
        "length, or the distance between its nodes."
    )
    by: Many[Positive] = Field(min_length=1, description="The factors by which that setting is multiplied.")


class Lattices(Section):
    """A wide loop of the lag among each of several arrangements of nuclei."""

    pinscapes: Many[str] = Field(min_length=1, description="Nuclei from the `pinscapes` section.")
    drag: Drag = Field(0.1, description="The bare drag R.")
    lines: Lines = Field(8, description="The number of lines in each arrangement of nuclei.")
    length: Positive = Field(128.0, description="The length of a line, in ℓ.")
    spacing: Positive = Field(0.5, description="The distance between a line's nodes, in ℓ.")
    zone: Count = Field(3, le=5, description="The crust zone in whose units the forces are also given.")


class Shape(Section):
    """One line through a loop of the lag, for the figure `line_shapes`."""

    sign: Sign = Field("attractive", description="Whether the nuclei attract the line or repel it.")
    density: Density = Field(0.1, description="The density of nuclei, p = n σ² ℓ.")
    drag: Drag = Field(0.1, ge=1e-3, description="The bare drag R.")


class Ladder(Section):
    """Holds at ever lower lags, for each combination. Sizes and times are multiples of the usual ones."""

    signs: Many[Sign] = Field(
        ["attractive", "repulsive"],
        min_length=1,
        description="Whether the random nuclei attract the line or repel it.",
    )
    densities: Many[Density] = Field([], description="The density of the random nuclei, p = n σ² ℓ.")
    pinscapes: Many[str] = Field([], description="Other nuclei, from the `pinscapes` section.")
    drags: Many[Drag] = Field(min_length=1, description="The bare drag R.")
    lines: Lines = Field(4, description="The number of lines in each hold. Their scatter gives the errors.")
    heats: Many[NonNegative] = Field(
        [0.0],
        min_length=1,
        description="kT divided by the energy scale of the pinning. If it is above 0, the lines' creep is "
        "measured.",
    )
    lengths: Many[Positive] = Field(
        [1.0], min_length=1, description="Factors on the usual length of the lines."
    )
    spacings: Many[Positive] = Field(
        [1.0], min_length=1, description="Factors on the usual distance between their nodes."
    )
    slownesses: Many[Positive] = Field(
        [1.0], min_length=1, description="Factors on the usual duration of a hold."
    )
    patience: Positive = Field(
        30.0, ge=1, description="The longest hold of a warm line, as a multiple of the usual duration."
    )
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
