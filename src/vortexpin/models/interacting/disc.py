"""Interacting vortices in a rotating container, as a `Model`."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.drives.torque import SteadyTorque
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.model import Engine, Model
from vortexpin.dynamics.run import Run
from vortexpin.models.interacting import cost
from vortexpin.models.interacting.container import Container
from vortexpin.models.interacting.model import check_crowd
from vortexpin.pinscapes.landscape import Landscape, Outline


@dataclass(frozen=True)
class Disc(Container, Model):
    couples_vortices = True
    units = {
        "spin_gain": "1/t0",
        "left": "1",
        "moved": "1",
        "strength": "sigma*v0",
        "radius": "sigma",
        "inertia": "1",
    }

    def engine(self, scape: Landscape, run: Run) -> Engine:
        from vortexpin.models.interacting.disc_engine import DiscEngine

        return DiscEngine(scape, run, self)

    def pinned_state(self, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
        """At rest in a container that is held at its first spin, and that none may leave."""
        from vortexpin.models.interacting.disc_engine import DiscEngine
        from vortexpin.models.interacting.settling import DRAG, settled

        held = replace(self, inertia=math.inf)
        engine = DiscEngine(scape, Run(DRAG, SteadyTorque(0.0, 1.0), vortices), held, keeps_all=True)
        force = scape.roughness.force_max or self.strength * math.sqrt(vortices) / self.radius
        return settled(engine, self.scattered_state(scape, vortices, seed), force, None)

    def scattered_state(self, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
        """One to each ring of equal area, so that the crowd starts with no lag even if pins hold it."""
        depth, turn = (uniform_positions(scape, vortices, seed) / scape.start_area).T
        radii = self._lattice_radius(vortices) * np.sqrt((np.arange(vortices) + depth) / vortices)
        return radii[:, None] * np.column_stack([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)])

    def core_seconds(self, run: Run, outline: Outline) -> float:
        return cost.core_seconds(run, outline, *self.largest_lag_and_spin(run, outline), None)

    def memory_mb(self, run: Run, outline: Outline) -> float:
        return cost.memory_mb(run, outline)

    def pinning_job(self, vortices: int, outline: Outline) -> tuple[int, float]:
        return vortices, 3000 * cost.step_seconds(vortices, False, outline)

    def most_threads(self, run: Run, groups: int) -> int:
        return cost.most_threads(run.vortices)

    def slice_chunks(self, run: Run) -> int:
        return 2**40  # a whole bin, over which a glitch is told

    def check(self, run: Run, outline: Outline) -> None:
        super().check(run, outline)
        check_crowd(run)
        lost, spin = run.schedule.lag_at(run.schedule.edges()[-1:])[0], self.first_spin(run.vortices)
        if lost > spin * (1 + 1 / self.inertia):
            raise InputError(
                f"The torque would stop the disc before the run ends: rate × duration is {lost:.3g}, and the "
                f"spin is {spin:.3g} at first. Lower `rate` or `duration`."
            )

    def columns(self) -> dict[str, Any]:
        return {"strength": self.strength, "radius": self.radius, "inertia": self.inertia}

    def label(self) -> str:
        return f"g = {self.strength:g}, disc of radius {self.radius:g}"
