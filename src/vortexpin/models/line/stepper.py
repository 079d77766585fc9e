"""One step of a line, with a vector of neighbouring nodes at a time, in single precision.

Everything is in the line's own frame (e1, e2), and is measured from where each node began the chunk. So
single precision is enough however far the line has travelled.

The filters of `propagator` treat the tension exactly, so only the nuclei limit the step. Their force is read
four times. A line at rest stays exactly at rest, whatever the step. Each loop writes a row that the next one
filters.
"""

from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.jit import inlined
from vortexpin.core.vector.lanes import WIDTH, aligned_zeros, load, load_ints, positive_part, store, total
from vortexpin.core.vector.noise import four_variates
from vortexpin.models.line.propagator import (
    END,
    FRESH_KICK,
    HALF,
    MIDDLE,
    MOST_TAPS,
    OLD_KICK,
    WHOLE,
    Filters,
)
from vortexpin.pinscapes.nuclei.scales import REACH

# The rows of `fields`, after a spare one. REAL is 1 at a node and 0 in the padding, and KEY holds the two
# integers of a node's noise. The others are pairs: along e1, and then along e2.
(
    MOVED,
    HALFWAY,
    FIRST_PUSH,
    SENT_A,
    SENT_B,
    SENT_C,
    FIRST_BEND,
    LIST_CENTRE,
    KEY,
    REAL,
) = range(1, 21, 2)
SLOT = 3 * WIDTH  # one nucleus for each node of a vector: two offsets and a strength

# With t = REACH² − r², exp(−r²/2) is HEIGHT·[t (t² + a t + b)(t² + c t + d)]⁴. The force is within 1.4e-4.
HEIGHT = 1.5387383e-07**4
FACTORS = _A, _B, _C, _D = -41.376835, 1034.7004, -9.9724456, 187.96169


class Workspace(NamedTuple):
    fields: np.ndarray  # rows of `stride`, with room between them for the periodic ends
    slots: np.ndarray  # `capacity` slots for each vector of nodes
    counts: np.ndarray  # the nuclei in each node's list
    longest: np.ndarray  # the longest list of each vector
    found: np.ndarray  # for the nuclei's `gather`
    nodes: int
    stride: int
    capacity: int


def workspace(nodes: int, capacity: int) -> Workspace:
    vectors = -(-nodes // WIDTH)
    stride = (vectors + 1) * WIDTH + 2 * MOST_TAPS
    fields = aligned_zeros((REAL + 1) * stride)
    fields[REAL * stride :][:nodes] = 1
    counts, longest = np.zeros(vectors * WIDTH, dtype=np.int64), np.zeros(vectors, dtype=np.int64)
    slots = aligned_zeros(vectors * capacity * SLOT)
    return Workspace(fields, slots, counts, longest, np.empty((capacity + 1, 4)), nodes, stride, capacity)


def set_noise_keys(work: Workspace, key: np.ndarray) -> None:
    first, second = work.fields.view(np.int32)[KEY * work.stride : REAL * work.stride].reshape(2, -1)
    first[: work.nodes], second[: work.nodes] = key[0] + np.arange(work.nodes, dtype=np.int32), key[1]


class Moment(NamedTuple):
    """A step: the lag at its start, middle and end, and the counters of its noise."""

    lags: tuple[float, float, float]
    chunk: int
    number: int


@inlined
def _read(work: Workspace, row: int, node: int) -> tuple[Any, Any]:
    return load(work.fields, row * work.stride + node), load(work.fields, (row + 1) * work.stride + node)


@inlined
def _write(work: Workspace, row: int, node: int, one: Any, two: Any) -> None:
    store(work.fields, row * work.stride + node, one)
    store(work.fields, (row + 1) * work.stride + node, two)


@inlined
def _join_ends(work: Workspace, row: int, width: int) -> None:
    """In this order, a line that is shorter than `width` is repeated as often as need be."""
    for start in (row * work.stride, (row + 1) * work.stride):
        for k in range(width):
            work.fields[np.uint64(start + work.nodes + k)] = work.fields[np.uint64(start + k)]
            work.fields[np.uint64(start - 1 - k)] = work.fields[np.uint64(start + work.nodes - 1 - k)]


@inlined
def _moved(x: Any, y: Any, work: Workspace, row: int, node: int, filters: Filters, which: int) -> Any:
    """(x, y) plus a row under one of the filters."""
    x_turned = y_turned = load(work.fields, 0)  # zeros. Four sums wait for each other less than two
    for k in range(filters.widths[which]):
        (u, v), (u_above, v_above) = _read(work, row, node - k), _read(work, row, node + k)
        u, v = u + u_above, v + v_above
        real, imaginary = filters.taps[which, np.uint64(k), 0], filters.taps[which, np.uint64(k), 1]
        x, y, x_turned, y_turned = (
            x + real * u,
            y + real * v,
            x_turned + imaginary * v,
            y_turned + imaginary * u,
        )
    return x - x_turned, y + y_turned


@inlined
def _pinned(push_x: Any, push_y: Any, work: Workspace, node: int, x: Any, y: Any) -> tuple[Any, Any]:
    """A push plus the force of the nuclei at (x, y)."""
    vector = np.uint64(node) // np.uint64(WIDTH)
    first = np.int64(vector) * work.capacity * SLOT
    for slot in range(first, first + work.longest[vector] * SLOT, SLOT):
        dx, dy = x - load(work.slots, slot), y - load(work.slots, slot + WIDTH)
        t = positive_part(REACH**2 - dx * dx - dy * dy)
        root = ((t + _A) * t + _B) * t * ((t + _C) * t + _D)
        square = root * root
        energy = square * (square * load(work.slots, slot + 2 * WIDTH))
        push_x, push_y = push_x + energy * dx, push_y + energy * dy
    return push_x, push_y


@inlined
def _change(work: Workspace, node: int, x: Any, y: Any, lag: float) -> tuple[Any, Any]:
    """The push of the lag and the nuclei at (x, y), minus that at the start of the step."""
    first_x, first_y = _read(work, FIRST_PUSH, node)
    return _pinned(lag - first_x, 0 - first_y, work, node, x, y)


@inlined
def take_step(work: Workspace, filters: Filters, moment: Moment, spring: float, width: int) -> float:
    """Returns the sum of the displacements along e1. `spring` is 1/d², and `width` the widest filter's."""
    nodes, (lag, middle, last) = range(0, work.nodes, WIDTH), moment.lags
    is_warm = filters.widths[FRESH_KICK] > 0
    along = zeros = load(work.fields, 0)
    _join_ends(work, MOVED, 1)
    for n in nodes:
        (x, y), (bend_x, bend_y) = _read(work, MOVED, n), _read(work, FIRST_BEND, n)
        (x_below, y_below), (x_above, y_above) = _read(work, MOVED, n - 1), _read(work, MOVED, n + 1)
        u, v = _pinned(zeros + lag, zeros, work, n, x, y)
        _write(work, FIRST_PUSH, n, u, v)
        u = u + bend_x + spring * ((x_below - x) + (x_above - x))
        v = v + bend_y + spring * ((y_below - y) + (y_above - y))
        _write(work, SENT_A, n, u, v)
    _join_ends(work, SENT_A, width)
    if is_warm:
        _draw_noise(work, moment, width)
    for n in nodes:
        x, y = _read(work, MOVED, n)
        half_x, half_y = _moved(x, y, work, SENT_A, n, filters, HALF)
        x, y = _moved(x, y, work, SENT_A, n, filters, WHOLE)
        if is_warm:
            half_x, half_y = _moved(half_x, half_y, work, SENT_B, n, filters, FRESH_KICK)
            x, y = _moved(x, y, work, SENT_B, n, filters, OLD_KICK)
            x, y = _moved(x, y, work, SENT_C, n, filters, FRESH_KICK)
        _write(work, HALFWAY, n, half_x, half_y)
        _write(work, MOVED, n, x, y)
    for n in nodes:
        x, y = _read(work, HALFWAY, n)
        u, v = _change(work, n, x, y, middle)
        _write(work, SENT_B, n, u, v)
    _join_ends(work, SENT_B, width)
    for n in nodes:
        x, y = _read(work, HALFWAY, n)
        x, y = _moved(x, y, work, SENT_B, n, filters, HALF)
        u, v = _change(work, n, x, y, middle)
        _write(work, SENT_A, n, 2 * u, 2 * v)
    _join_ends(work, SENT_A, width)
    for n in nodes:
        x, y = _read(work, MOVED, n)
        x, y = _moved(x, y, work, SENT_A, n, filters, HALF)
        u, v = _change(work, n, x, y, last)
        _write(work, SENT_C, n, u, v)
        (u, v), (twice_u, twice_v) = _read(work, SENT_B, n), _read(work, SENT_A, n)
        _write(work, SENT_B, n, u + 0.5 * twice_u, v + 0.5 * twice_v)
    _join_ends(work, SENT_B, width)
    _join_ends(work, SENT_C, width)
    for n in nodes:
        x, y = _read(work, MOVED, n)
        x, y = _moved(x, y, work, SENT_B, n, filters, MIDDLE)
        x, y = _moved(x, y, work, SENT_C, n, filters, END)
        _write(work, MOVED, n, x, y)
        along = along + x * load(work.fields, REAL * work.stride + n)
    return total(along)


@inlined
def _draw_noise(work: Workspace, moment: Moment, width: int) -> None:
    for n in range(0, work.nodes, WIDTH):
        at = KEY * work.stride + n
        keys = load_ints(work.fields, at), load_ints(work.fields, at + work.stride)
        early_x, late_x, early_y, late_y = four_variates(keys[0], keys[1], moment.chunk, moment.number)
        _write(work, SENT_B, n, early_x, early_y)
        _write(work, SENT_C, n, late_x, late_y)
    _join_ends(work, SENT_B, width)
    _join_ends(work, SENT_C, width)
