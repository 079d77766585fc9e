"""How fine a pinscape's features are: what sets the grid and the time step. Planning imports no numba."""

from typing import NamedTuple

POINTS_PER_SIGMA = 3.0  # keeps the force of Gaussian pins within 1e-2 v0 of their direct sum


class Roughness(NamedTuple):
    """With c the Frobenius norm of Φ's Hessian, and averages over the box. All are 0 on a flat pinscape."""

    force_max: float
    curvature_max: float
    wavenumber: float  # √(⟨c²⟩/⟨f²⟩): the inverse length over which the force changes, √2/σ for Gaussian pins
    frequency: float  # (⟨c⁶⟩/⟨c²⟩)^¼: that of the traps which dominate RK4's own damping, however sparse
