"""The user's own potential on a grid, in a config."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from vortexpin.config.kinds.base import UserFile
from vortexpin.config.kinds.from_file import FilePinscapeConfig
from vortexpin.pinscapes.landscape import Outline
from vortexpin.pinscapes.roughness import Roughness, table_reach

if TYPE_CHECKING:
    from vortexpin.pinscapes.tables.pinscape import Pinscape


class Grid(FilePinscapeConfig):
    """A potential sampled evenly over one period."""

    kind: Literal["grid"]
    file: UserFile = Field(
        description="A .npy or text matrix of Φ, with a row for each y; or a table of x, y and phi."
    )

    def build(self, seed: int, realisation: int) -> "Pinscape":
        from vortexpin.pinscapes.tables.grid import pinscape_from_grid

        return pinscape_from_grid(self.file, self.box, columns=self.columns, units=self.units)

    def checked_outline(self) -> Outline:
        from vortexpin.pinscapes.tables.grid import read_grid_and_box

        values, box = read_grid_and_box(self.file, self.box, self.columns, self.units)
        reach = table_reach(min(box[0] / values.shape[1], box[1] / values.shape[0]), min(box))
        return Outline(
            Roughness.of_grid(values, box), {}, cells=values.size, reach=reach, area=box[0] * box[1]
        )
