"""What a user can set for each figure, under `figures:` in the config."""

from pydantic import BaseModel, ConfigDict, Field


class FigureSettings(BaseModel):
    """Settings of every figure. A subclass's own fields reach the figure's `draw` as keywords."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    width: float | None = Field(None, ge=1, le=30, description="Width in inches, if not the figure's own.")
    height: float | None = Field(None, ge=1, le=30, description="Height in inches, if not the figure's own.")
    dpi: int = Field(200, ge=30, le=1200, description="Resolution of the PNG.")


class PinscapeFigureSettings(FigureSettings):
    pass


class SketchSettings(FigureSettings):
    pass


class MapSettings(PinscapeFigureSettings):
    pass


class HistogramSettings(PinscapeFigureSettings):
    pass


class MobilitySettings(FigureSettings):
    pass
