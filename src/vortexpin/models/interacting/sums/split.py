"""Ewald's split of the pair force (at g = 1) into a near part, summed over pairs, and a smooth far part.

The far part has the spectrum 2π exp(−(k² + κ²)/4α²)/(k² + κ²), where κ is 1/λ, or 0 with no screening.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

SHARPNESS = 3.0  # α × cutoff. Each part is cut where it has fallen to exp(−9)
_SCREENED_REACH = 16.0  # in λ: beyond it the whole force is below 1e-6 g/r
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)
# Smooth, and ten times as quick as E1 itself. Within the cutoff it is good to 1e-14.
_EXP1_PLUS_LOG = np.polynomial.Chebyshev.interpolate(
    lambda x: special.exp1(x) + np.log(x), 20, (0, SHARPNESS**2)
)


class Split(NamedTuple):
    cutoff: float
    alpha: float  # 0 if there is no far part
    kappa: float

    @classmethod
    def at(cls, cutoff: float, screening: float | None) -> "Split":
        if screening is not None and _SCREENED_REACH * screening <= cutoff:
            return cls(_SCREENED_REACH * screening, 0.0, 1 / screening)
        return cls(cutoff, SHARPNESS / cutoff, 1 / (screening or math.inf))

    def far_spectrum(self, k_squared: np.ndarray) -> np.ndarray:
        """It is 0 at k = 0, which stands for the neutralising background."""
        if not self.alpha:
            return np.zeros_like(k_squared)
        total = np.where(k_squared > 0, k_squared + self.kappa**2, np.inf)
        return 2 * np.pi * np.exp(-total / (4 * self.alpha**2)) / total

    def near_share(self, r: np.ndarray) -> np.ndarray:
        """The near force times r, which is 1 at r = 0."""
        if not self.kappa:
            return np.exp(-((self.alpha * r) ** 2))
        scaled = np.maximum(self.kappa * r, 1e-100)
        return scaled * special.k1(scaled) - r**2 * self._far_moment(r, 1)

    def near_energy(self, r: np.ndarray) -> np.ndarray:
        if not self.kappa:
            return (_EXP1_PLUS_LOG(squared := (self.alpha * r) ** 2) - np.log(squared)) / 2
        return special.k0(self.kappa * r) - np.interp(r, *_far_energies(self)) / 2

    def _far_moment(self, r: np.ndarray, power: int) -> np.ndarray:
        """∫ t^power exp(−r²t − κ²/4t) dt/t, from 0 to α²."""
        if not self.alpha:
            return np.zeros_like(r)
        top = math.log(self.alpha**2)
        half = max(top - math.log(self.kappa**2 / 160), 1.0) / 2
        t = np.exp(top + half * (_NODES - 1))
        return np.exp(-np.outer(r**2, t) - self.kappa**2 / (4 * t)) @ (half * _WEIGHTS * t**power)


@lru_cache(maxsize=4)
def _far_energies(split: Split) -> tuple[np.ndarray, np.ndarray]:
    knots = np.linspace(0, split.cutoff, 1024)
    return knots, split._far_moment(knots, 0)
