"""The line in plain NumPy and double precision, with the exact Gaussian and Fourier transforms.

It is the slow twin of the kernel's cold step.
"""

import numpy as np

from vortexpin.core.motion import damping
from vortexpin.dynamics.time_slices import TimeSlice, lag_within
from vortexpin.models.line.propagator import END, HALF, MIDDLE, WHOLE, responses
from vortexpin.pinscapes.nuclei.nuclei import Nuclei


def advance(
    shape: np.ndarray, e2: np.ndarray, nuclei: Nuclei, spacing: float, time_slice: TimeSlice, drag: float
) -> tuple[np.ndarray, float]:
    """A line's (nodes, 2) shape after a slice with the lag along `e2`, and the heat of a unit of length."""
    heights, h = (np.arange(len(shape)) + 0.5) * spacing, time_slice.chunk_duration / time_slice.steps
    response = responses(len(shape), spacing, drag, 0.0, h)

    def filtered(which: int, push: np.ndarray) -> np.ndarray:
        return np.fft.ifft(response[which] * np.fft.fft(push))

    def push(z: np.ndarray, lag: float) -> np.ndarray:
        force = nuclei.force(np.column_stack([z.real, z.imag, heights]), spacing) + lag * e2[::-1] * [1, -1]
        return force @ [1, 1j]

    def tension(z: np.ndarray) -> np.ndarray:
        return (np.roll(z, 1) - 2 * z + np.roll(z, -1)) / spacing**2

    z, squares = shape @ [1, 1j], 0.0
    for chunk, step in np.ndindex(time_slice.chunks, time_slice.steps):
        start, middle, end = lag_within.py_func(
            time_slice, chunk, (step + np.arange(3) / 2) / time_slice.steps
        )
        first = push(z, start)
        whole = first + tension(z)
        halfway, ahead = z + filtered(HALF, whole), z + filtered(WHOLE, whole)
        second = push(halfway, middle) - first
        third = push(halfway + filtered(HALF, second), middle) - first
        fourth = push(ahead + filtered(HALF, 2 * third), end) - first
        z = ahead + filtered(MIDDLE, second + third) + filtered(END, fourth)
        squares += np.mean(np.abs(whole) ** 2 + np.abs(push(z, end) + tension(z)) ** 2) / 2
    return np.column_stack([z.real, z.imag]), damping(drag) * h * squares
