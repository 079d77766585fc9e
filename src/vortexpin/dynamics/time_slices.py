"""A run's time, cut up for the kernel: bins into slices, slices into chunks, chunks into equal steps.

The kernel is called once a slice, and repacks the moving vortices once a chunk. The cuts depend on the run
and the pinscape alone, so a vortex's path does not depend on its shard, its thread or its neighbours.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from vortexpin.core.jit import inlined
from vortexpin.drives.drive import Drive
from vortexpin.dynamics.run import CHUNK_STEPS, SLICE_CHUNKS


class TimeSlice(NamedTuple):
    """`lags` holds the lag at the start, middle and end of each chunk in turn, with the ends shared."""

    bin: int
    bin_duration: float
    first_chunk: int  # counted from the run's start, for the noise
    chunk_duration: float
    steps: int  # in each chunk
    lags: np.ndarray

    @property
    def chunks(self) -> int:
        return len(self.lags) // 2

    @property
    def total_steps(self) -> int:
        return self.chunks * self.steps


def time_slices(
    schedule: Drive, step_for: Callable[[float], float], most_chunks: int = SLICE_CHUNKS
) -> Iterator[TimeSlice]:
    """The slices of a drive of known shape, one at a time, so that memory does not grow with the run."""
    edges = schedule.edges()
    edge_lags = np.abs(schedule.lag_at(edges))
    first_chunk = 0
    for index, (start, duration) in enumerate(zip(edges[:-1].tolist(), np.diff(edges).tolist(), strict=True)):
        steps = parts(duration, step_for(max(edge_lags[index], edge_lags[index + 1])))
        chunks = max(parts(steps, CHUNK_STEPS), parts(duration, schedule.parabolic_span()))
        for first in range(0, chunks, most_chunks):
            halves = np.arange(2 * first, 2 * min(first + most_chunks, chunks) + 1)
            lags = schedule.lag_at(start + halves * (duration / (2 * chunks)))
            yield TimeSlice(
                index, duration, first_chunk + first, duration / chunks, parts(steps, chunks), lags
            )
        first_chunk += chunks


def parts(whole: float, longest: float) -> int:
    return max(1, math.ceil(whole / longest - 1e-7))


@inlined
def lag_within(time_slice: TimeSlice, chunk: int, fraction: float) -> float:
    """The lag part of the way through a chunk, from the parabola through its three values."""
    start, middle, end = (
        time_slice.lags[2 * chunk],
        time_slice.lags[2 * chunk + 1],
        time_slice.lags[2 * chunk + 2],
    )
    return start + fraction * (4 * middle - 3 * start - end + fraction * 2 * (start - 2 * middle + end))


@inlined
def lag_rate(time_slice: TimeSlice, edge: int) -> float:
    """dv/dt at an edge between chunks."""
    lags, k = time_slice.lags, 2 * edge
    if k + 1 < len(lags):
        return (4 * lags[k + 1] - 3 * lags[k] - lags[k + 2]) / time_slice.chunk_duration
    return (3 * lags[k] - 4 * lags[k - 1] + lags[k - 2]) / time_slice.chunk_duration
