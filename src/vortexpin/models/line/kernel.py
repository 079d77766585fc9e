"""The compiled kernel: one line through some chunks of time, with a list of nearby nuclei for each node."""

import math
from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.jit import compiled, inlined
from vortexpin.core.vector.lanes import WIDTH, load, lowest_lane, positive_lanes
from vortexpin.dynamics.time_slices import TimeSlice, lag_within
from vortexpin.models.line.propagator import Filters
from vortexpin.models.line.stepper import (
    FIRST_BEND,
    HEIGHT,
    KEY,
    LIST_CENTRE,
    MOVED,
    REAL,
    SLOT,
    Moment,
    Workspace,
    take_step,
)
from vortexpin.pinscapes.nuclei.scales import REACH


class Setting(NamedTuple):
    spacing: float
    strength: float  # −1 or 1
    e1_x: float
    e1_y: float
    skin: float
    lead: float  # a new list is centred this far ahead of its node, which makes it last longer


def advance(
    shape: np.ndarray,
    nuclei: Any,
    work: Workspace,
    line: Setting,
    filters: Filters,
    time_slice: TimeSlice,
    chunk: int,
) -> float | None:
    """Move `shape`, (nodes, 2), through a chunk. Returns the lag's work on a unit of length.

    If a list outgrows the workspace, it returns None and leaves the shape as it was.
    """
    fields, stride, steps, width = work.fields, work.stride, time_slice.steps, filters.widths.max()
    _begin(shape, work, line)
    along = lags_work = 0.0
    for number in range(steps):
        for first in range(0, work.nodes, WIDTH):
            x = load(fields, MOVED * stride + first) - load(fields, LIST_CENTRE * stride + first)
            y = load(fields, (MOVED + 1) * stride + first) - load(fields, (LIST_CENTRE + 1) * stride + first)
            real = load(fields, REAL * stride + first)
            stale = positive_lanes((x * x + y * y - line.skin**2) * real if number else real)
            while stale:
                if not _list_nuclei(shape, nuclei, work, line, first + lowest_lane(stale), number > 0):
                    return None
                stale &= stale - 1
        lags = (
            lag_within(time_slice, chunk, number / steps),
            lag_within(time_slice, chunk, (number + 0.5) / steps),
            lag_within(time_slice, chunk, (number + 1) / steps),
        )
        moment, before = Moment(lags, time_slice.first_chunk + chunk, number), along
        along = take_step(work, filters, moment, line.spacing**-2, width)
        lags_work += lags[1] * (along - before)
    for node in range(work.nodes):
        x, y = _from_frame(line, fields[MOVED * stride + node], fields[(MOVED + 1) * stride + node])
        shape[node, 0] += x
        shape[node, 1] += y
    return lags_work / work.nodes


@inlined
def _to_frame(line: Setting, x: float, y: float) -> tuple[float, float]:
    return x * line.e1_x + y * line.e1_y, y * line.e1_x - x * line.e1_y


@inlined
def _from_frame(line: Setting, one: float, two: float) -> tuple[float, float]:
    return one * line.e1_x - two * line.e1_y, one * line.e1_y + two * line.e1_x


@compiled
def _begin(shape: np.ndarray, work: Workspace, line: Setting) -> None:
    fields, stride = work.fields, work.stride
    fields[: KEY * stride] = 0
    for node in range(work.nodes):
        above = node + 1 if node + 1 < work.nodes else 0
        x = (shape[node - 1, 0] - shape[node, 0]) + (shape[above, 0] - shape[node, 0])
        y = (shape[node - 1, 1] - shape[node, 1]) + (shape[above, 1] - shape[node, 1])
        bend = _to_frame(line, x / line.spacing**2, y / line.spacing**2)
        fields[FIRST_BEND * stride + node], fields[(FIRST_BEND + 1) * stride + node] = bend


@inlined
def _list_nuclei(
    shape: np.ndarray, nuclei: Any, work: Workspace, line: Setting, node: int, lead: bool
) -> bool:
    """Make a node's list anew. False if it does not fit."""
    fields, at, centre = work.fields, MOVED * work.stride + node, LIST_CENTRE * work.stride + node
    one, two = np.float64(fields[at]), np.float64(fields[at + work.stride])
    if lead:
        ahead_one, ahead_two = one - fields[centre], two - fields[centre + work.stride]
        scale = line.lead / math.sqrt(ahead_one**2 + ahead_two**2)
        one, two = one + scale * ahead_one, two + scale * ahead_two
    fields[centre], fields[centre + work.stride] = one, two
    x, y = _from_frame(line, one, two)
    x, y = x + shape[node, 0], y + shape[node, 1]
    if not abs(x) + abs(y) < 1e15:  # the motion has blown up, and the sums will say so
        return True
    count = nuclei.gather(x, y, REACH + line.skin, node * line.spacing, (node + 1) * line.spacing, work.found)
    if count > work.capacity:
        return False
    vector = node // WIDTH
    first = vector * work.capacity * SLOT + node % WIDTH
    for k in range(count):
        x, y = _to_frame(line, work.found[k, 0], work.found[k, 1])
        work.slots[first + k * SLOT], work.slots[first + k * SLOT + WIDTH] = one + x, two + y
        work.slots[first + k * SLOT + 2 * WIDTH] = work.found[k, 3] * (HEIGHT * line.strength / line.spacing)
    for k in range(count, work.counts[node]):
        work.slots[first + k * SLOT + 2 * WIDTH] = 0
    work.counts[node], longest = count, 0
    for lane in range(WIDTH):
        longest = max(longest, work.counts[vector * WIDTH + lane])
    work.longest[vector] = longest
    return True


def pinning_energy(shape: np.ndarray, nuclei: Any, spacing: float, found: np.ndarray) -> float:
    """Of a unit of length, for a strength of 1. It is −1 if `found` is too short."""
    energy = 0.0
    for node in range(len(shape)):
        x, y = shape[node, 0], shape[node, 1]
        count = nuclei.gather(x, y, REACH, node * spacing, (node + 1) * spacing, found)
        if count >= len(found):
            return -1.0
        for k in range(count):
            energy += found[k, 3] * math.exp(-0.5 * (found[k, 0] ** 2 + found[k, 1] ** 2))
    return energy / (len(shape) * spacing)
