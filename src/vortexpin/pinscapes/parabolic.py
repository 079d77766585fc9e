"""Truncated parabolic pins, the usual ones in simulations of superconductors and skyrmions.

Their force jumps at the rim, which no smooth table can hold. So it is summed pin by pin, from a cell list.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.spatial import KDTree

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.forms import form
from vortexpin.pinscapes.box import Box, box_sides
from vortexpin.pinscapes.landscape import Outline, Roughness
from vortexpin.pinscapes.parabolic_layout import ARRANGEMENTS, layout, outline_of
from vortexpin.pinscapes.tabulated import TabulatedLandscape

_MOST_CELLS = 4_000_000
_MOST_ROUNDS = 200  # of drawing again those random pins that overlap


@form
class PinCells(NamedTuple):
    """A point form. Each cell lists the centres of the pins that reach it, or of their periodic copies."""

    firsts: np.ndarray  # each cell's first row of `centres`, and then the end
    centres: np.ndarray
    columns: int
    rows: int
    length_x: float
    length_y: float
    radius: float
    stiffness: float

    def derivatives(self, x: float, y: float) -> tuple[float, float, float, float, float, float]:
        """Φ, Φx, Φy, Φxx, Φxy and Φyy."""
        in_x, in_y = self.wrap(x, y)
        column = min(max(int(in_x * (self.columns / self.length_x)), 0), self.columns - 1)
        cell = min(max(int(in_y * (self.rows / self.length_y)), 0), self.rows - 1) * self.columns + column
        depth = sum_x = sum_y = count = 0.0
        for pin in range(self.firsts[cell], self.firsts[cell + 1]):
            dx, dy = in_x - self.centres[pin, 0], in_y - self.centres[pin, 1]
            inside = self.radius * self.radius - dx * dx - dy * dy
            if inside > 0:
                depth, sum_x, sum_y, count = depth + inside / 2, sum_x + dx, sum_y + dy, count + 1
        k = self.stiffness
        return -k * depth, k * sum_x, k * sum_y, k * count, 0.0, k * count

    def wrap(self, x: float, y: float) -> tuple[float, float]:
        across, up = self.length_x, self.length_y
        return x - across * np.floor(x / across), y - up * np.floor(y / up)


@dataclass(frozen=True, eq=False)
class ParabolicPinscape(TabulatedLandscape):
    """Within `radius` of each of the `centres`, the force is `pin_force` × distance/radius, towards it."""

    centres: np.ndarray = field(repr=False)
    radius: float
    pin_force: float
    box: tuple[float, float] = field()
    parameters: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def roughness(self) -> Roughness:
        return self.outline().roughness

    def outline(self) -> Outline:
        return outline_of(self.radius, self.pin_force, self.box, self.parameters, self._most_overlapping)

    def mirrored(self) -> Self:
        return replace(self, centres=self.wrap(self.centres * [1, -1]))

    def point_form(self) -> PinCells:
        return self._cells

    @cached_property
    def _most_overlapping(self) -> int:
        tree = KDTree(self.centres % self.box % self.box, boxsize=self.box)
        return int(tree.query_ball_point(tree.data, 2 * self.radius * (1 - 1e-9), return_length=True).max())

    @cached_property
    def _cells(self) -> PinCells:
        side = max(self.radius, math.sqrt(math.prod(self.box) / min(16 * len(self.centres), _MOST_CELLS)))
        counts = np.maximum(np.floor(np.divide(self.box, side)), 1).astype(int)
        sizes, near = self.box / counts, np.mgrid[-1:2, -1:2].reshape(2, -1).T
        cells = (np.floor(self.centres / sizes).astype(int)[:, None] + near).reshape(-1, 2)
        centres = np.repeat(self.centres, len(near), axis=0)
        gaps = np.maximum(np.abs(centres - (cells + 0.5) * sizes) - sizes / 2, 0)
        reaches = np.hypot(*gaps.T) <= self.radius
        copies, cells = np.divmod(cells[reaches], counts)
        numbers = cells @ [1, counts[0]]
        order = np.argsort(numbers, kind="stable")
        firsts = np.searchsorted(numbers[order], np.arange(counts.prod() + 1))
        shifted = np.ascontiguousarray((centres[reaches] - copies * self.box)[order])
        columns, rows = counts.tolist()
        return PinCells(firsts, shifted, columns, rows, *self.box, self.radius, self.pin_force / self.radius)


def parabolic_pinscape(
    arrangement: Any = "random",
    *,
    pins: int = 256,
    spacing: float = 2.0,
    radius: float = 0.35,
    pin_force: float = 1.0,
    box: Box | None = None,
    seed: int = 0,
    realisation: int = 0,
) -> ParabolicPinscape:
    """Make truncated parabolic pins in a periodic box.

    Parameters
    ----------
    arrangement : "random", "square", "triangular", or positions, default "random"
        Random pins do not overlap. Positions are an (n, 2) array, a table or a file, and need a `box`.
    pins : int, default 256
        The number of pins, up to a million. A lattice rounds it to whole rows and columns.
    spacing : float, default 2
        The distance between a lattice's neighbours. For random pins, there is one pin per spacing².
    radius, pin_force : float, default 0.35 and 1
        A pin's radius r_p, and the force F_p at its rim. Lengths and forces are in units of your choice.
    box : float or pair of float, optional
        The sides of the periodic box, for positions whose file does not state it.
    seed, realisation : int, default 0
        They choose the random pins.

    Returns
    -------
    Landscape

    Examples
    --------
    >>> parabolic_pinscape("square", pins=36, spacing=2).box
    (12.0, 12.0)
    """
    radius, pin_force = (
        checks.between("radius", radius, 1e-6, 1e6),
        checks.between("pin_force", pin_force, 1e-9, 1e6),
    )
    described: dict[str, Any] = {"kind": "parabolic", "radius": radius, "pin_force": pin_force}
    if isinstance(arrangement, str) and not {*arrangement} & {".", "/"}:
        if box is not None:
            raise InputError("pins and spacing set the box of this arrangement. Leave box out.")
        described |= {
            "arrangement": checks.choice("arrangement", arrangement, ARRANGEMENTS),
            "spacing": checks.positive("spacing", spacing),
            "seed": checks.whole("seed", seed),
            "realisation": checks.whole("realisation", realisation),
        }
        centres, sides = layout(
            described["arrangement"], checks.whole("pins", pins, 1), described["spacing"], radius
        )
        if described["arrangement"] == "random":
            stream = np.random.SeedSequence(described["seed"], spawn_key=(0, described["realisation"], 3))
            centres = _apart(len(centres), sides, radius, np.random.default_rng(stream))
    else:
        from vortexpin.pinscapes.files.pins import read_positions

        if (pins, spacing) != (256, 2.0):
            raise InputError("The positions set the number of pins and their spacing. Leave those out.")
        centres, sides = read_positions(arrangement, None if box is None else box_sides(box))
        if 2 * radius > min(sides):
            raise InputError(f"A pin of radius {radius:g} is wider than the box. Give both in one unit.")
    return ParabolicPinscape(centres % sides, radius, pin_force, sides, described | {"pins": len(centres)})


def _apart(count: int, box: tuple[float, float], radius: float, random: np.random.Generator) -> np.ndarray:
    centres = random.random((count, 2)) * box
    for _ in range(_MOST_ROUNDS):
        later = np.unique(KDTree(centres, boxsize=box).query_pairs(2 * radius, output_type="ndarray")[:, 1])
        if not len(later):
            return centres
        centres[later] = random.random((len(later), 2)) * box
    raise InputError(f"{len(later)} random pins still overlap. Give a larger spacing or a smaller radius.")
