"""The pair force and energy at g = 1, over all pairs in double precision: the slow twin of the fast sums.

It shares no method with them. The logarithm's images are summed in closed form, a row of boxes at a time.
Positions and forces are complex numbers, and `targets` picks the vortices whose force is wanted.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import special

_EVERY = slice(None)


def disc_forces(z: np.ndarray, radius: float, targets: slice = _EVERY) -> np.ndarray:
    apart = z[targets, None] - z
    images = z.conj() / (z[targets, None] * z.conj() - radius**2)
    return (np.divide(1, apart, out=np.zeros_like(apart), where=apart != 0) - images).sum(axis=1).conj()


def box_forces(
    z: np.ndarray, box: tuple[float, float], screening: float | None, targets: slice = _EVERY
) -> np.ndarray:
    apart = _nearest(z[targets, None] - z, box)
    other = apart != 0
    apart = np.where(other, apart, box[0] / 2)
    if screening is None:
        rows = sum(1 / np.tan(np.pi * (apart + 1j * row * box[1]) / box[0]) for row in _rows(box))
        pairs = np.conj(np.pi / box[0] * rows) - 2j * np.pi * apart.imag / (box[0] * box[1])
    else:
        images = (apart + shift for shift in _shifts(box, screening))
        pairs = sum(r / abs(r) * special.k1(abs(r) / screening) / screening for r in images)
    return (pairs * other).sum(axis=1)


def box_energy(z: np.ndarray, box: tuple[float, float], screening: float | None) -> float:
    """The logarithm's includes the background and each vortex's own images, with lengths in σ."""
    apart = _nearest((z[:, None] - z)[np.triu_indices(len(z), 1)], box)
    if screening is not None:
        return sum(special.k0(abs(apart + shift) / screening).sum() for shift in _shifts(box, screening))
    # Jacobi's θ1 and Dedekind's η, as products.
    nomes = np.exp(-2 * np.pi * box[1] / box[0] * np.arange(1, _rows(box).stop))
    angle = np.pi * apart / box[0]
    theta_over_eta = (
        2 * np.sin(angle) * np.prod(1 - 2 * nomes * np.cos(2 * angle[:, None]) + nomes**2, axis=1)
    )
    pairs = np.pi * apart.imag**2 / (box[0] * box[1]) - np.log(abs(theta_over_eta))
    own = -math.log(2 * np.pi / box[0] * np.prod(1 - nomes) ** 2)
    return float(pairs.sum() + len(z) * own / 2 + len(z) ** 2 * np.pi * box[1] / (12 * box[0]))


def _nearest(apart: np.ndarray, box: tuple[float, float]) -> np.ndarray:
    return apart - box[0] * np.round(apart.real / box[0]) - 1j * box[1] * np.round(apart.imag / box[1])


def _rows(box: tuple[float, float]) -> range:
    count = math.ceil(4 * box[0] / box[1])
    return range(-count, count + 1)


def _shifts(box: tuple[float, float], screening: float) -> Iterator[complex]:
    reach = (range(-(n := round(20 * screening / side)), n + 1) for side in box)
    return (complex(column * box[0], row * box[1]) for column, row in product(*reach))
