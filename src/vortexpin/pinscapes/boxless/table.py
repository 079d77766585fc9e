"""The layers' spline coefficients as compiled code reads them.

All layers share one grid, so their coefficients are added before the spline is evaluated. They are 16-bit
integers in strips of 8 columns. The 8 × 8 coefficients that serve a tile of 5 × 4 cells are then two cache
lines. Each vortex keeps their sum over the layers as its window, until it leaves the tile.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.forms import form
from vortexpin.core.jit import inlined
from vortexpin.core.vector.lanes import WIDTH, aligned_zeros, load_ints, store, to_floats, to_ints
from vortexpin.core.vector.windows import WINDOW, differing, int_at, lowest_bit, prefetch_windows, sum_windows
from vortexpin.pinscapes.boxless.sizes import LAYERS, TILE_COLUMNS, TILE_ROWS
from vortexpin.pinscapes.tables.spline import across_rows, along_row, load_stencils, wrapped

_ROW = 8
_SLOTS = max(LAYERS, WIDTH)  # a value for each layer, in whole vectors
_MIDDLE = 1 << 14  # tiles are counted from here in each chunk, so that both counts fit in 15 bits
# Scratch vectors: the cell, the tile that is wanted and the one that is held (as column + (row << 16)), where
# the lane's window starts, and where its next stencil does.
_COLUMN, _LINE, _WANTED, _HELD, _OWN_WINDOW, _STENCIL = (n * WIDTH for n in range(6))
# Then for each lane: its window, and its held tile's column, row and address in each layer.
_LANES, _LANE = 6 * WIDTH, WINDOW + 3 * _SLOTS
_TILE_COLUMNS, _TILE_ROWS, _ADDRESSES = WINDOW, WINDOW + _SLOTS, WINDOW + 2 * _SLOTS
# In `LayerTable.layers`:
_WIDTHS, _HEIGHTS, _STRIDES, _FIRSTS = (n * _SLOTS for n in range(4))


@form
class LayerTable(NamedTuple):
    """Both a point form and a vector form. Φ's coefficient is `unit` × the layers' sum, plus `offset`."""

    values: np.ndarray
    layers: np.ndarray  # their widths and heights in tiles, the strides of their strips, and their starts
    unit: float
    offset: float
    dx: float
    dy: float
    outgrows_cache: bool = False  # `aim` prefetches by itself
    scratch: int = 6 + _LANE

    def derivatives(self, x: float, y: float) -> tuple[float, float, float, float, float, float]:
        column, row = math.floor(x / self.dx), math.floor(y / self.dy)
        zero = (0, 0, 0, 0)
        r0, r1, r2, r3 = zero, zero, zero, zero
        for n in range(LAYERS):
            tile_column, tile_row = _tile_in(self, n, column // TILE_COLUMNS, row // TILE_ROWS)
            at = self.layers[_FIRSTS + n] + tile_column * self.layers[_STRIDES + n]
            at += (tile_row * TILE_ROWS + row % TILE_ROWS) * _ROW + column % TILE_COLUMNS
            r0, r1 = _plus_row(r0, self.values, at), _plus_row(r1, self.values, at + _ROW)
            r2, r3 = _plus_row(r2, self.values, at + 2 * _ROW), _plus_row(r3, self.values, at + 3 * _ROW)
        tx = x / self.dx - column
        rows = _along(self, r0, tx), _along(self, r1, tx), _along(self, r2, tx), _along(self, r3, tx)
        return across_rows(rows, y / self.dy - row, self.dx, self.dy)

    def wrap(self, x: float, y: float) -> tuple[float, float]:
        return x, y

    def periodic_layers(self) -> tuple[list[np.ndarray], float]:
        layers = []
        for width, _, stride, first in self.layers.reshape(4, _SLOTS).T[:LAYERS].tolist():
            strips = self.values[first : first + width * stride].reshape(width, -1, _ROW)
            layers.append(np.hstack(list(strips[:, 1 : 1 - TILE_ROWS, 1 : 1 + TILE_COLUMNS])))
        return layers, self.unit

    def enter(self, ints: np.ndarray, at: int, column: int, row: int) -> None:
        lane = at % WIDTH
        window = at - lane + _LANES + lane * _LANE
        ints[at + _COLUMN] = _MIDDLE * TILE_COLUMNS + column % TILE_COLUMNS
        ints[at + _LINE] = _MIDDLE * TILE_ROWS + row % TILE_ROWS
        ints[at + _OWN_WINDOW] = window
        # It is said to hold a tile two columns away, so that the first read refills it.
        ints[at + _HELD] = _MIDDLE - 2 + (_MIDDLE << 16)
        for n in range(LAYERS):
            tile = _tile_in(self, n, column // TILE_COLUMNS - 2, row // TILE_ROWS)
            ints[window + _TILE_COLUMNS + n], ints[window + _TILE_ROWS + n] = tile

    def cross(self, block: np.ndarray, at: int, columns: Any, rows: Any) -> None:
        column, row = load_ints(block, at + _COLUMN) + columns, load_ints(block, at + _LINE) + rows
        store(block, at + _COLUMN, column)
        store(block, at + _LINE, row)
        _aim(self, block, at, column, row)

    def aim(self, block: np.ndarray, at: int, columns: Any, rows: Any) -> None:
        _aim(self, block, at, load_ints(block, at + _COLUMN) + columns, load_ints(block, at + _LINE) + rows)

    def fetch_ahead(self, block: np.ndarray, at: int) -> None:
        pass

    def stencils(self, block: np.ndarray, at: int) -> Any:
        moved = differing(load_ints(block, at + _WANTED), load_ints(block, at + _HELD))
        while moved:
            window = at + _LANES + lowest_bit(moved) * _LANE
            sum_windows(self.values, block, window + _ADDRESSES, LAYERS, window)
            moved &= moved - 1
        store(block, at + _HELD, load_ints(block, at + _WANTED))
        return load_stencils(block, block, at + _STENCIL, _ROW)


def build_table(layers: Sequence[np.ndarray], spacing: float) -> LayerTable:
    """From each layer's periodic `coefficients[iy, ix]`. The mean of their sum is taken away."""
    unit = sum(float(np.ptp(layer)) for layer in layers) / (2**16 - 1 - len(layers))  # so no sum overflows
    parts: list[np.ndarray] = []
    offset, shapes = 0.0, np.ones((4, _SLOTS), dtype=np.int32)
    for n, layer in enumerate(layers):
        whole = np.rint((layer - layer.min()) / unit).astype(np.uint16)
        rows, columns = layer.shape
        source_rows = (np.arange(rows + TILE_ROWS) - 1) % rows
        source_columns = (np.arange(0, columns, TILE_COLUMNS)[:, None] + np.arange(_ROW) - 1) % columns
        first = sum(part.size for part in parts)
        shapes[:, n] = len(source_columns), rows // TILE_ROWS, len(source_rows) * _ROW, first
        parts.append(whole[source_rows][:, source_columns].transpose(1, 0, 2).ravel())
        offset -= unit * float(whole.mean())
    values = aligned_zeros(sum(part.size for part in parts) // 2).view(np.uint16)
    return LayerTable(np.concatenate(parts, out=values), shapes.ravel(), unit, offset, spacing, spacing)


@inlined
def _tile_in(table: LayerTable, layer: int, column: int, row: int) -> tuple[int, int]:
    return column % table.layers[_WIDTHS + layer], row % table.layers[_HEIGHTS + layer]


@inlined
def _aim(table: LayerTable, block: np.ndarray, at: int, column: Any, row: Any) -> None:
    tile_column, tile_row = to_ints(to_floats(column) * (1 / TILE_COLUMNS) + 0.5 / TILE_COLUMNS), row >> 2
    store(block, at + _WANTED, tile_column + (tile_row << 16))
    within = (row - tile_row * TILE_ROWS) * _ROW + column - tile_column * TILE_COLUMNS
    store(block, at + _STENCIL, load_ints(block, at + _OWN_WINDOW) + within)
    moved = differing(load_ints(block, at + _WANTED), load_ints(block, at + _HELD))
    while moved:
        _locate(table, block, at, lowest_bit(moved))
        moved &= moved - 1


@inlined
def _locate(table: LayerTable, block: np.ndarray, at: int, lane: int) -> None:
    """Find a lane's next tile in each layer, and send for it. Exactly one read must follow."""
    wanted, held = int_at(block, at + _WANTED + lane), int_at(block, at + _HELD + lane)
    columns, rows = (wanted & 0xFFFF) - (held & 0xFFFF), (wanted >> 16) - (held >> 16)
    window, layers = at + _LANES + lane * _LANE, table.layers
    for n in range(0, LAYERS, WIDTH):
        own = window + n
        column = wrapped(load_ints(block, own + _TILE_COLUMNS) + columns, load_ints(layers, _WIDTHS + n))
        row = wrapped(load_ints(block, own + _TILE_ROWS) + rows, load_ints(layers, _HEIGHTS + n))
        store(block, own + _TILE_COLUMNS, column)
        store(block, own + _TILE_ROWS, row)
        strip = load_ints(layers, _FIRSTS + n) + column * load_ints(layers, _STRIDES + n)
        store(block, own + _ADDRESSES, strip + row * (TILE_ROWS * _ROW))
    prefetch_windows(table.values, block, window + _ADDRESSES, LAYERS)


@inlined
def _plus_row(row: Any, values: np.ndarray, at: int) -> tuple[int, int, int, int]:
    return row[0] + values[at], row[1] + values[at + 1], row[2] + values[at + 2], row[3] + values[at + 3]


@inlined
def _along(table: LayerTable, row: Any, t: float) -> tuple[float, float, float]:
    unit, offset = table.unit, table.offset
    return along_row(
        t, row[0] * unit + offset, row[1] * unit + offset, row[2] * unit + offset, row[3] * unit + offset
    )
