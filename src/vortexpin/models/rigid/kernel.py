"""The compiled kernels: a batch of vortices through a slice, the moving ones packed into full vectors."""

from typing import Any

import numpy as np

from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.rigid import stepper, thermal_stepper
from vortexpin.models.rigid.block import vortices_in_block
from vortexpin.models.rigid.scheme import Scheme
from vortexpin.models.rigid.skipping import Smoothness, skip_ahead


def advance(
    vortices: Any,
    block: np.ndarray,
    table: Any,
    points: Any,
    smoothness: Smoothness,
    time_slice: TimeSlice,
    drag: float,
    scheme: Scheme,
    skip_accuracy: float,
) -> int:
    """Compiled for a landscape's vector form, `table`, and its point form. Returns the steps taken.

    A `skip_accuracy` of 0 steps every vortex all the way.
    """
    reached = np.zeros(len(vortices), dtype=np.int64)
    moving = np.empty(len(vortices), dtype=np.int64)
    steps, size = 0, vortices_in_block(table)
    for chunk in range(len(time_slice.lags) // 2):
        count = 0
        for index in range(len(vortices)):
            if skip_accuracy > 0 and reached[index] < chunk + (chunk == 0):
                reached[index] = skip_ahead(
                    vortices[index], points, smoothness, time_slice, chunk, drag, skip_accuracy
                )
            if reached[index] <= chunk:
                moving[count] = index
                count += 1
        for first in range(0, count, size):
            chosen = moving[first : min(first + size, count)]
            stepper.step_block(vortices, chosen, block, table, time_slice, chunk, drag, scheme)
        steps += count * time_slice.steps
    return steps


def advance_with_noise(
    vortices: Any, block: np.ndarray, table: Any, time_slice: TimeSlice, drag: float, kick: float
) -> int:
    """The same at a temperature, where no vortex is ever at rest."""
    everyone, chunks = np.arange(len(vortices)), len(time_slice.lags) // 2
    size = vortices_in_block(table)
    for first in range(0, len(vortices), size):
        for chunk in range(chunks):
            chosen = everyone[first : first + size]
            thermal_stepper.step_block(vortices, chosen, block, table, time_slice, chunk, drag, kick)
    return len(vortices) * chunks * time_slice.steps
