"""The rotating container and the fluid in it. docs/interactions.md has the equations."""

import math
from dataclasses import dataclass, replace

import numpy as np

from vortexpin.core import checks, motion
from vortexpin.dynamics.run import Run
from vortexpin.pinscapes.landscape import Outline


@dataclass(frozen=True)
class Container:
    """`inertia` is the container's moment over the fluid's as a rigid body, and `spin` its own at first."""

    strength: float
    radius: float
    inertia: float = 1.0
    spin: float | None = None

    def __post_init__(self) -> None:
        heavy = np.ndim(self.inertia) == 0 and self.inertia == math.inf
        checks.set_fields(
            self,
            strength=checks.between("strength", self.strength, 1e-12, 1e12),
            radius=checks.between("radius", self.radius, 1e-3, 1e7),
            inertia=1e12 if heavy else checks.between("inertia", self.inertia, 1e-6, 1e12),
            spin=None if self.spin is None else checks.non_negative("spin", self.spin),
        )

    def first_spin(self, count: int) -> float:
        """By default that at which the lattice ends half a spacing short of the wall, by Feynman's rule."""
        return self.strength * count / self._lattice_radius(count) ** 2 if self.spin is None else self.spin

    def fluid_spins(self, positions: np.ndarray) -> np.ndarray:
        """Each vortex's share of the fluid's angular momentum, over the fluid's moment as a rigid body."""
        return 2 * self.strength * (self.radius**2 - (positions**2).sum(axis=-1)) / self.radius**4

    def margin(self, count: int) -> float:
        """The distance from the wall at which a vortex leaves: a tenth of a spacing, or 1% of the radius."""
        return self.radius * min(0.01, 0.1 * math.sqrt(math.pi / count))

    def largest_lag_and_spin(self, run: Run, outline: Outline) -> tuple[float, float]:
        """The largest lag that a vortex is likely to feel, and the fastest that the crowd turns."""
        spin, usual = self.first_spin(run.vortices), replace(self, spin=None).first_spin(run.vortices)
        lag = outline.roughness.force_max / 2 + abs(spin - usual) * self.radius
        return lag, max(spin, usual) * (1 + motion.damping(run.drag) / self.inertia)

    def _lattice_radius(self, count: int) -> float:
        return self.radius / (1 + 0.5 * math.sqrt(math.pi / count))
