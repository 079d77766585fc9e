"""The few numbers of a pinscape that set the time step."""

from typing import NamedTuple


class Roughness(NamedTuple):
    """With c the Frobenius norm of Φ's Hessian, and averages over the box. All are 0 on a flat pinscape."""

    force_max: float
    curvature_max: float
    wavenumber: float  # √(⟨c²⟩/⟨f²⟩): the inverse length over which the force changes, √2/σ for Gaussian pins
    frequency: float  # (⟨c⁶⟩/⟨c²⟩)^¼: that of the traps which dominate RK4's own damping, however sparse
