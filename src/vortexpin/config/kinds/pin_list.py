"""The user's own list of pins, in a config."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from vortexpin.config.base import Positive
from vortexpin.config.kinds.base import UserFile
from vortexpin.config.kinds.from_file import FilePinscapeConfig
from vortexpin.pinscapes.landscape import Outline
from vortexpin.pinscapes.roughness import POINTS_PER_SIGMA, Roughness, table_reach

if TYPE_CHECKING:
    from vortexpin.pinscapes.tables.pinscape import Pinscape


class PinList(FilePinscapeConfig):
    """Gaussian pins at the places that a file lists."""

    kind: Literal["pins"]
    file: UserFile = Field(
        description="A table of x and y, and optionally strength (−1) and width (1); or a LAMMPS or XYZ file."
    )
    points_per_sigma: Positive = Field(
        POINTS_PER_SIGMA, ge=2, description="Points of the spline table in the narrowest pin's width."
    )

    def build(self, seed: int, realisation: int) -> "Pinscape":
        from vortexpin.pinscapes.tables.pin_list import pinscape_from_pins

        return pinscape_from_pins(
            self.file,
            self.box,
            points_per_sigma=self.points_per_sigma,
            columns=self.columns,
            units=self.units,
        )

    def checked_outline(self) -> Outline:
        from vortexpin.pinscapes.tables.pin_list import read_pins, table_cells

        pins = read_pins(self.file, self.box, self.columns, self.units)
        roughness = Roughness.of_pins(pins.strength, pins.width, pins.box[0] * pins.box[1])
        reach = table_reach(pins.width.min() / self.points_per_sigma, min(pins.box))
        return Outline(
            roughness,
            {},
            cells=table_cells(pins, self.points_per_sigma),
            reach=reach,
            area=pins.box[0] * pins.box[1],
        )
