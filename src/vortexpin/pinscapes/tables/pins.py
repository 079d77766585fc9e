"""Gaussian pins, Φ = Σ Φ_a exp(−|x − r_a|²/2σ_a²), summed on a grid."""

import math
from typing import Any, NamedTuple

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.jit import compiled
from vortexpin.pinscapes.landscape import STEEPEST
from vortexpin.pinscapes.tables.pinscape import Pinscape, grid_shape

REACH = 6.0  # widths; a pin's force beyond this is below single precision
MIN_POINTS_PER_SIGMA = 2


class Pins(NamedTuple):
    """One entry for each pin in each array, and the periodic box (Lx, Ly) that holds them."""

    x: np.ndarray
    y: np.ndarray
    strength: np.ndarray
    width: np.ndarray
    box: tuple[float, float]


def tabulate_pins(
    pins: Pins, points_per_sigma: float, parameters: dict[str, Any], pin_force: float | None = None
) -> Pinscape:
    """The pins' potential less its mean, on a grid with `points_per_sigma` across the narrowest pin's σ.

    A `pin_force` gives every pin the strength at which that is its largest force.
    """
    if pin_force is not None:
        parameters = parameters | {"pin_force": checks.between("pin_force", pin_force, 1e-9, 1e6)}
        pins = pins._replace(
            strength=np.sign(pins.strength) * pins.width * parameters["pin_force"] / STEEPEST
        )
    if checks.finite("points_per_sigma", points_per_sigma) < MIN_POINTS_PER_SIGMA:
        raise InputError(f"points_per_sigma must be {MIN_POINTS_PER_SIGMA} or more to resolve a pin.")
    order = np.argsort(pins.y, kind="stable")  # so that the rows in hand stay in the cache
    x, y, strength, width = (np.asarray(column, dtype=np.float64)[order] for column in pins[:4])
    length_x, length_y = pins.box
    rows, columns = grid_shape(pins.box, (width.min() if len(width) else 1.0) / points_per_sigma)
    mean = 2 * np.pi * np.sum(strength * width**2) / (length_x * length_y)
    values = np.full((rows, columns), -mean, dtype=np.float32)
    _add_pins(values, length_x / columns, length_y / rows, x, y, strength, width)
    return Pinscape.from_samples(values, pins.box, parameters)


@compiled
def _add_pins(
    values: np.ndarray,
    dx: float,
    dy: float,
    x: np.ndarray,
    y: np.ndarray,
    strength: np.ndarray,
    width: np.ndarray,
) -> None:
    rows, columns = values.shape
    for a in range(len(x)):
        reach = REACH * width[a]
        first, last = math.ceil((x[a] - reach) / dx), math.floor((x[a] + reach) / dx)
        profile = np.empty(last - first + 1)
        for k in range(len(profile)):
            profile[k] = math.exp(-0.5 * (((first + k) * dx - x[a]) / width[a]) ** 2)
        for j in range(math.ceil((y[a] - reach) / dy), math.floor((y[a] + reach) / dy) + 1):
            height = strength[a] * math.exp(-0.5 * ((j * dy - y[a]) / width[a]) ** 2)
            row, i = j % rows, first % columns
            done = 0
            while done < len(profile):  # up to the edge of the box, and on from the other edge
                count = min(len(profile) - done, columns - i)
                for k in range(np.uint64(count)):
                    values[row, np.uint64(i) + k] += height * profile[np.uint64(done) + k]
                done, i = done + count, 0
