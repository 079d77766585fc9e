"""The periodic bicubic B-spline in which every potential is held, and its strips for the vector kernel.

Φ(x, y) = Σ c[j, i] B(x/dx − i) B(y/dy − j). The force is this spline's own gradient, so it has no curl.

A strip holds 13 columns of cells and 3 of overlap, so a 4 × 4 stencil is four consecutive cache lines.
"""

from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.forms import form
from vortexpin.core.jit import compiled, fused, inlined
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
from vortexpin.pinscapes.landscape import PAD

LINE = 16
CELLS = LINE - 3
_CACHE_BYTES = 1e6  # prefetching costs more than it gains on a smaller table
_COLUMN, _ROW, _ADDRESS = 0, WIDTH, 2 * WIDTH


@fused
def weights(t: Any) -> tuple[Any, Any, Any, Any]:
    """6·B at the four nodes around the offset t in [0, 1]. Takes numbers or vectors."""
    s = 1 - t
    t2, s2 = t * t, s * s
    return s2 * s, t2 * (3 * t - 6) + 4, s2 * (3 * s - 6) + 4, t2 * t


@fused
def slopes(t: Any) -> tuple[Any, Any, Any, Any]:
    """2·B′ at the same nodes."""
    s = 1 - t
    return (t - 1) * s, t * (3 * t - 4), s * (4 - 3 * s), t * t


@fused
def curvatures(t: Any) -> tuple[Any, Any, Any, Any]:
    """B″ at the same nodes."""
    return 1 - t, 3 * t - 2, 1 - 3 * t, t


@fused
def weighted(w: Any, c0: Any, c1: Any, c2: Any, c3: Any) -> Any:
    return w[0] * c0 + w[1] * c1 + w[2] * c2 + w[3] * c3


@fused
def stencil_derivatives(rows: Any, tx: Any, ty: Any, unit: float) -> tuple[Any, Any, Any, Any, Any]:
    """Φx, Φy, Φxx, Φxy and Φyy with a cell as the unit of length, from 4 × 4 coefficients. Takes vectors."""
    w, d, c = weights(tx), slopes(tx), curvatures(tx)
    (a0, b0, c0), (a1, b1, c1) = _sums(w, d, c, rows[0]), _sums(w, d, c, rows[1])
    (a2, b2, c2), (a3, b3, c3) = _sums(w, d, c, rows[2]), _sums(w, d, c, rows[3])
    w, d, c = weights(ty), slopes(ty), curvatures(ty)
    return (
        weighted(w, b0, b1, b2, b3) * (unit / 12),
        weighted(d, a0, a1, a2, a3) * (unit / 12),
        weighted(w, c0, c1, c2, c3) * (unit / 6),
        weighted(d, b0, b1, b2, b3) * (unit / 4),
        weighted(c, a0, a1, a2, a3) * (unit / 6),
    )


@fused
def _sums(w: Any, d: Any, c: Any, row: Any) -> tuple[Any, Any, Any]:
    c0, c1, c2, c3 = row
    return weighted(w, c0, c1, c2, c3), weighted(d, c0, c1, c2, c3), weighted(c, c0, c1, c2, c3)


@fused
def _in_pairs(w: Any, c0: float, c1: float, c2: float, c3: float) -> float:
    """`weighted` for one point at a time, where the wait for each sum is the cost."""
    return (w[0] * c0 + w[1] * c1) + (w[2] * c2 + w[3] * c3)


@fused
def _stencil(position: float, size: int) -> tuple[tuple[Any, Any, Any, Any], float]:
    """Unsigned indices spare numba's test for negative ones."""
    corner = np.floor(position)
    i1 = int(corner)
    i0, i2, i3 = i1 - 1, i1 + 1, i1 + 2
    if not 0 < i1 < size - 2:
        i1 %= size
        i0, i2 = i1 - 1 if i1 > 0 else size - 1, i1 + 1 if i1 + 1 < size else 0
        i3 = i2 + 1 if i2 + 1 < size else 0
    return (np.uint64(i0), np.uint64(i1), np.uint64(i2), np.uint64(i3)), position - corner


@fused
def along_row(t: float, c0: float, c1: float, c2: float, c3: float) -> tuple[float, float, float]:
    """A row's value, slope and curvature, in the scales of `weights` and `slopes`."""
    return (
        _in_pairs(weights(t), c0, c1, c2, c3),
        _in_pairs(slopes(t), c0, c1, c2, c3),
        _in_pairs(curvatures(t), c0, c1, c2, c3),
    )


@fused
def across_rows(
    rows: Any, ty: float, dx: float, dy: float
) -> tuple[float, float, float, float, float, float]:
    """Φ, Φx, Φy, Φxx, Φxy and Φyy, from `along_row` of a stencil's four rows."""
    (a0, b0, c0), (a1, b1, c1), (a2, b2, c2), (a3, b3, c3) = rows
    w, d, per_x, per_y = weights(ty), slopes(ty), 1 / dx, 1 / dy
    return (
        _in_pairs(w, a0, a1, a2, a3) * (1 / 36),
        _in_pairs(w, b0, b1, b2, b3) * (per_x / 12),
        _in_pairs(d, a0, a1, a2, a3) * (per_y / 12),
        _in_pairs(w, c0, c1, c2, c3) * (per_x * per_x / 6),
        _in_pairs(d, b0, b1, b2, b3) * (per_x * per_y / 4),
        _in_pairs(curvatures(ty), a0, a1, a2, a3) * (per_y * per_y / 6),
    )


@fused
def _row(c: np.ndarray, j: int, i: tuple[int, int, int, int], t: float) -> tuple[float, float, float]:
    return along_row(
        t, np.float64(c[j, i[0]]), np.float64(c[j, i[1]]), np.float64(c[j, i[2]]), np.float64(c[j, i[3]])
    )


@fused
def derivatives(
    coefficients: np.ndarray, dx: float, dy: float, x: float, y: float
) -> tuple[float, float, float, float, float, float]:
    """Φ, Φx, Φy, Φxx, Φxy and Φyy at one point, in double precision."""
    i, tx = _stencil(x * (1 / dx), coefficients.shape[1])
    j, ty = _stencil(y * (1 / dy), coefficients.shape[0])
    c = coefficients
    rows = _row(c, j[0], i, tx), _row(c, j[1], i, tx), _row(c, j[2], i, tx), _row(c, j[3], i, tx)
    return across_rows(rows, ty, dx, dy)


@form
class PeriodicSpline(NamedTuple):
    """A point form: what compiled code asks of a landscape at one point."""

    coefficients: np.ndarray
    dx: float
    dy: float

    def derivatives(self, x: float, y: float) -> tuple[float, float, float, float, float, float]:
        """Φ, Φx, Φy, Φxx, Φxy and Φyy."""
        return derivatives(self.coefficients, self.dx, self.dy, x, y)

    def wrap(self, x: float, y: float) -> tuple[float, float]:
        """The equivalent point that keeps most digits."""
        length_x, length_y = self.dx * self.coefficients.shape[1], self.dy * self.coefficients.shape[0]
        return x - length_x * np.floor(x / length_x), y - length_y * np.floor(y / length_y)

    def periodic_layers(self) -> tuple[list[np.ndarray], float]:
        """For the GPU: periodic `coefficients[iy, ix]`, and the unit in which their sum is Φ's."""
        return [self.coefficients], 1.0


@compiled
def extremes(coefficients: np.ndarray, dx: float, dy: float) -> tuple[float, ...]:
    """The fields of `Roughness`, from differences of the coefficients."""
    c = coefficients
    rows, columns = c.shape
    force_max = force_sum = curvature_max = curvature_sum = cube_sum = 0.0
    for j in range(rows):
        below, above = (j - 1) % rows, (j + 1) % rows
        for i in range(columns):
            left, right = (i - 1 if i > 0 else columns - 1), (i + 1 if i + 1 < columns else 0)
            fx, fy = (c[j, right] - c[j, i]) / dx, (c[above, i] - c[j, i]) / dy
            xx = (fx - (c[j, i] - c[j, left]) / dx) / dx
            yy = (fy - (c[j, i] - c[below, i]) / dy) / dy
            xy = ((c[above, right] - c[above, i]) / dx - fx) / dy
            force, curvature = fx * fx + fy * fy, xx * xx + 2 * xy * xy + yy * yy
            force_max, curvature_max = max(force_max, force), max(curvature_max, curvature)
            force_sum += force
            curvature_sum += curvature
            cube_sum += curvature**3
    if force_sum == 0:
        return 0.0, 0.0, 0.0, 0.0
    return (
        force_max**0.5,
        curvature_max**0.5,
        (curvature_sum / force_sum) ** 0.5,
        (cube_sum / curvature_sum) ** 0.25,
    )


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
