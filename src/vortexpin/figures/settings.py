"""What a user can set for each figure, under `figures:` in the config.

A figure's own fields reach its `draw` as keywords.
"""

from typing import Annotated, Literal

from pydantic import Field

from vortexpin.config.base import LOWER, Count, Many, Positive, Section


class FigureSettings(Section):
    """Settings of every figure."""

    width: Positive | None = Field(None, ge=1, le=30, description="Width in inches, if not the figure's own.")
    height: Positive | None = Field(
        None, ge=1, le=30, description="Height in inches, if not the figure's own."
    )
    dpi: Count = Field(200, ge=30, le=1200, description="Resolution of the PNG.")


class PinscapeFigureSettings(FigureSettings):
    pinscapes: Many[str] | None = Field(
        None, description="The pinscapes to draw, if not the config's first of the figure's kind."
    )


class SketchSettings(FigureSettings):
    drag: Positive = Field(0.25, le=10, description="The drag R.")
    alpha: Positive = Field(6, le=100, description="The exponent of the smooth γ.")


class MapSettings(PinscapeFigureSettings):
    extent: Positive = Field(40, le=1000, description="The side of the map, in σ.")
    colour_limit: Positive = Field(2.5, le=1000, description="The end of the colour scale, in v0.")


class HistogramSettings(PinscapeFigureSettings):
    points: Count = Field(10_000, ge=10, le=10_000_000, description="Random points in each pinscape.")
    bins: Count = Field(40, ge=2, le=1000, description="Bins of the histogram.")


class MobilitySettings(FigureSettings):
    gamma1_drag: Positive = Field(0.1, le=1e6, description="γ1 is drawn for the drag nearest to this.")
    gamma1_part: Annotated[Literal["whole", "dissipative"], LOWER] = Field(
        "whole", description="Whether γ1 includes the energy stored in traps, as in the paper."
    )


class PathSettings(FigureSettings):
    extent: float = Field(60, ge=1, le=1000, description="The largest side of the map, in σ.")
