"""The `figures` and `settling` sections."""

from typing import TYPE_CHECKING, Any

from pydantic import Field, create_model

from vortexpin.config.base import Count, Many, Positive, Section
from vortexpin.figures.registry import FIGURES

if TYPE_CHECKING:
    Figures = Section
else:
    _fields: dict[str, Any] = {
        name: (spec.settings, Field(spec.settings(), description=f"{spec.title}."))
        for name, spec in FIGURES.items()
    }
    Figures = create_model(
        "Figures",
        __base__=Section,
        __doc__="How each figure is drawn. A study names the figures that draw it, under its own `figures`.",
        **_fields,
    )


class Settling(Section):
    """Relaxes the same vortices at R = 1 and at other drags, in the first periodic, attractive and repulsive
    pinscapes. Two claims on the pinned state need it."""

    drags: Many[Positive] = Field(
        [], description="The drags to compare with R = 1. With none, nothing is run."
    )
    vortices: Count = Field(2048, ge=2, le=1_000_000, description="Vortices in each pinscape.")
