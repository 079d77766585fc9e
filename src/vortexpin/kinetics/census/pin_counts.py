"""Gaussian pinscapes drawn as counts of pins in the cells of a lattice, with a tilted density if wanted.

Moving each pin to its cell's centre changes Φ's cumulant of order k by a part in exp(2π²σ²/(k h²)), which
is negligible. It makes the cost the same for any σ/l_P, down to the limit of a Gaussian random field.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.linalg import circulant

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.kinetics.limits import LEAST_SIGMA_OVER_LP
from vortexpin.pinscapes.tables.gaussian import SIGNS
from vortexpin.pinscapes.tables.pinscape import Pinscape

SPACING = 0.25
_VARIANCE = SPACING**2 / math.pi  # Φ0² × the mean count, whatever σ/l_P is


@dataclass(frozen=True)
class PinCounts:
    """The law of a cell's strength: Φ0 × (a Poisson count − its mean). Φ0 = 0 is the Gaussian field."""

    strength: float

    @classmethod
    def of(cls, sign: str, sigma_over_lp: float) -> Self:
        sign = checks.choice("sign", sign, SIGNS)
        ratio = math.inf if sigma_over_lp == math.inf else checks.positive("sigma_over_lp", sigma_over_lp)
        if ratio < LEAST_SIGMA_OVER_LP:
            raise InputError(
                f"sigma_over_lp must be {LEAST_SIGMA_OVER_LP} or more, not {ratio:g}: the sampling of rare "
                "traps needs pins that overlap. For dilute pins, sweep a gaussian_pinscape instead."
            )
        return cls(SIGNS[sign] / ratio if ratio < 1e4 else 0.0)

    def cumulant(self, tilt: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A cell's cumulant function, and its mean and variance under the tilt exp(tilt × strength)."""
        if self.strength == 0:
            return _VARIANCE * tilt**2 / 2, _VARIANCE * tilt, np.full_like(tilt, _VARIANCE)
        exponent = self.strength * tilt
        excess = np.expm1(np.minimum(exponent, 50))
        scale = _VARIANCE / self.strength
        return scale * (excess - exponent) / self.strength, scale * excess, _VARIANCE * (1 + excess)

    def draw(
        self, random: np.random.Generator, shape: tuple[int, ...], tilt: np.ndarray | float = 0.0
    ) -> np.ndarray:
        if self.strength == 0:
            return _VARIANCE * tilt + math.sqrt(_VARIANCE) * random.standard_normal(shape)
        count = _VARIANCE / self.strength**2
        return self.strength * (random.poisson(count * np.exp(self.strength * tilt), shape) - count)


def pinscape_of(strengths: np.ndarray) -> Pinscape:
    """The periodic pinscape of a square lattice of strengths."""
    spline = _spline_matrix(len(strengths))
    side = len(strengths) * SPACING
    return Pinscape(spline @ strengths @ spline.T, (side, side))


def offsets(cells: int) -> np.ndarray:
    """The distance of each node from the first, around a periodic axis."""
    return ((np.arange(cells) + cells // 2) % cells - cells // 2) * SPACING


@cache
def _spline_matrix(cells: int) -> np.ndarray:
    """Along one axis, the spline coefficient at each node from a unit pin in each cell."""
    offset = offsets(cells)
    profile = np.exp(-(np.minimum(abs(offset), 10) ** 2) / 2)
    smoothing = (2 + np.cos(2 * np.pi * np.fft.rfftfreq(cells))) / 3
    return circulant(np.fft.irfft(np.fft.rfft(profile) / smoothing, cells))
