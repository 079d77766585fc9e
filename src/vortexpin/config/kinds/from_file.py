"""The kinds of pinscape that come from a user's file: a list of pins, or a potential on a grid."""

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from vortexpin.config.base import Positive
from vortexpin.config.kinds.base import ColumnNames, PinscapeConfig, UserFile
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA, Outline, Roughness, table_reach

if TYPE_CHECKING:
    from vortexpin.pinscapes.tables.pinscape import Pinscape


def _two_sides(value: Any) -> Any:
    sides = value if isinstance(value, list | tuple) else [value, value]
    if len(sides) != 2:
        raise InputError("must be one side, such as 50, or both, such as [50, 30].")
    return sides


class FilePinscapeConfig(PinscapeConfig):
    """The file is read while the config is checked, so that a bad one stops the campaign before any job."""

    box: (
        Annotated[
            tuple[Positive, Positive],
            BeforeValidator(_two_sides, json_schema_input_type=Positive | tuple[Positive, Positive]),
        ]
        | None
    ) = Field(
        None,
        description="The size of the periodic box, as one side or [Lx, Ly], in σ. By default it is read "
        "from the file.",
    )
    columns: ColumnNames | None = Field(
        None,
        description="The file's heading for each of our names, as `{x: X_c}`, or all names in order.",
    )
    units: dict[Literal["length", "potential"], str] | None = Field(
        None,
        description="What σ and σ·v0 are in a file that has units, as `{length: 5 nm, potential: 1 MeV}`.",
    )
    _outline: Outline = PrivateAttr()

    @abstractmethod
    def checked_outline(self) -> Outline:
        """Read and check the file."""

    @model_validator(mode="after")
    def _file_is_usable(self) -> Self:
        self._outline = self.checked_outline()
        return self

    def cells(self) -> float:
        return self._outline.cells

    def outline(self) -> Outline:
        return self._outline._replace(parameters=self.model_dump(mode="json"))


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

        return pinscape_from_pins(self.file, **self.model_dump(exclude={"kind", "file"}))

    def checked_outline(self) -> Outline:
        from vortexpin.pinscapes.tables.pin_list import read_pins, table_cells

        pins = read_pins(self.file, self.box, self.columns, self.units)
        area, cells = math.prod(pins.box), table_cells(pins, self.points_per_sigma)
        reach = table_reach(pins.width.min() / self.points_per_sigma, min(pins.box))
        return Outline(
            Roughness.of_pins(pins.strength, pins.width, area), {}, cells=cells, reach=reach, area=area
        )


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
