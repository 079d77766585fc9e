"""The spline table as the vector kernel reads it: padded, and cut into strips one cache line wide.

A strip holds 13 columns of cells and 3 of overlap, so a 4 × 4 stencil is four consecutive cache lines.
"""

from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.forms import form
from vortexpin.core.jit import inlined
from vortexpin.core.vector.lanes import (
    WIDTH,
    aligned_zeros,
    load_ints,
    load_quads,
    prefetch,
    store,
    to_floats,
    to_ints,
    unsigned_min,
)
from vortexpin.pinscapes.roughness import PAD

LINE = 16
CELLS = LINE - 3
_CACHE_BYTES = 1e6  # prefetching costs more than it gains on a smaller table
_COLUMN, _ROW, _ADDRESS = 0, WIDTH, 2 * WIDTH


@form
class Strips(NamedTuple):
    """A vector form. For each vector of vortices the kernel lends it `scratch` vectors, from block[at] on.

    There it keeps where they are in its table. The kernel knows only how many cells they have crossed.
    """

    values: np.ndarray
    columns: int
    rows: int
    dx: float
    dy: float
    outgrows_cache: bool
    unit: float = 1.0
    scratch: int = 3

    def enter(self, ints: np.ndarray, at: int, column: int, row: int) -> None:
        """Put one vortex, whose lane starts at ints[at], in any cell of the plane."""
        ints[at + _COLUMN], ints[at + _ROW] = column % self.columns, row % self.rows

    def cross(self, block: np.ndarray, at: int, columns: Any, rows: Any) -> None:
        """Move a vector by so many cells, and aim at the cells that it reaches."""
        column = wrapped(load_ints(block, at + _COLUMN) + columns, self.columns)
        row = wrapped(load_ints(block, at + _ROW) + rows, self.rows)
        store(block, at + _COLUMN, column)
        store(block, at + _ROW, row)
        store(block, at + _ADDRESS, _address(self, column, row))

    def aim(self, block: np.ndarray, at: int, columns: Any, rows: Any) -> None:
        """Read next from so many cells away."""
        column, row = load_ints(block, at + _COLUMN) + columns, load_ints(block, at + _ROW) + rows
        store(block, at + _ADDRESS, _address(self, column, row))

    def fetch_ahead(self, block: np.ndarray, at: int) -> None:
        for row in range(4):
            prefetch(self.values, block, at + _ADDRESS, row * LINE)

    def stencils(self, block: np.ndarray, at: int) -> Any:
        """The 4 × 4 coefficients that were aimed at, row by row. Φ is `unit` times their spline."""
        return load_stencils(self.values, block, at + _ADDRESS, LINE)


def build_strips(coefficients: np.ndarray, dx: float, dy: float) -> Strips:
    rows, columns = coefficients.shape
    count, height = -(-(columns + 2 * PAD) // CELLS), rows + 2 * PAD
    values = aligned_zeros(count * height * LINE)
    source_rows = (np.arange(height) - PAD - 1) % rows
    for index, strip in enumerate(values.reshape(count, height, LINE)):
        source_columns = (index * CELLS + np.arange(LINE) - PAD - 1) % columns
        strip[:] = coefficients[:, source_columns][source_rows]
    return Strips(values, columns, rows, dx, dy, values.nbytes > _CACHE_BYTES)


@inlined
def load_stencils(table: np.ndarray, block: np.ndarray, addresses: int, stride: int) -> Any:
    return (
        load_quads(table, block, addresses, 0),
        load_quads(table, block, addresses, stride),
        load_quads(table, block, addresses, 2 * stride),
        load_quads(table, block, addresses, 3 * stride),
    )


@inlined
def wrapped(cell: Any, size: int) -> Any:
    # Read as unsigned, negative cells are huge: the least of the three is the one inside the box.
    return unsigned_min(cell, unsigned_min(cell + size, cell - size))


@inlined
def _address(strips: Strips, column: Any, row: Any) -> Any:
    """Where the stencils of these cells start."""
    padded = column + PAD
    strip = to_ints(to_floats(padded) * (1 / CELLS) + 0.5 / CELLS)
    return strip * ((strips.rows + 2 * PAD) * LINE - CELLS) + padded + (row + PAD) * LINE
