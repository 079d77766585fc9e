"""Binds a run of interacting vortices to a periodic box."""

import math

import numpy as np

from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.interacting import cost, direct
from vortexpin.models.interacting.engine import CrowdEngine, check_apart
from vortexpin.models.interacting.mesh import MeshSum
from vortexpin.models.interacting.stepper import STEPS
from vortexpin.pinscapes.landscape import Landscape

VORTEX = np.dtype([("position", "f8", 2), ("energy", "f8"), ("keys", "i4", 2), ("slot", "i8")])


class BoxEngine(CrowdEngine):
    """A vortex's energy is Φ and an equal share of the pairs'."""

    sums: tuple[str, ...] = SUMS

    def __init__(self, scape: Landscape, run: Run, strength: float, screening: float | None) -> None:
        super().__init__(scape, run, strength, screening)
        assert scape.box is not None
        self.box, self._screening = scape.box, screening
        self._mesh = MeshSum(run.vortices, self.box, screening)
        few = cost.is_direct(run.vortices, self.box, screening is not None)
        self.pairs = direct.in_box(run.vortices, self.box, screening) if few else self._mesh
        self._turning = cost.turning(strength, run.vortices / math.prod(self.box), screening)
        self._peak_lag = run.schedule.largest_lag()
        self.step_for(self._peak_lag)  # a step that is too long is refused before any work

    def step_for(self, lag: float) -> float:
        lag = lag if self.run.numerics.shortcuts else max(lag, self._peak_lag)
        return cost.longest_step(self.run, self.outline, lag, self._turning, self._screening)

    def place(self, positions: np.ndarray, angles: np.ndarray, keys: np.ndarray) -> np.ndarray:
        if self.rules.strength:
            check_apart(positions, self.box)
        self.rules = self.rules._replace(e1_x=math.sin(angles[0]), e1_y=-math.cos(angles[0]))
        vortices = np.zeros(len(positions), dtype=VORTEX)
        vortices["position"], vortices["keys"] = self.scape.wrap(positions), keys
        vortices["energy"] = self._energies(vortices["position"])
        return vortices

    def advance(self, vortices: np.ndarray, time_slice: TimeSlice, sums: np.ndarray) -> int:
        crowd, rules = self.carried(vortices["position"], vortices["keys"], time_slice), self.rules
        positions, heat = crowd.origin[:, : len(vortices)].T, crowd.heat[: len(vortices)]
        shifts = (positions - vortices["position"]) @ [[rules.e1_x, -rules.e1_y], [rules.e1_y, rules.e1_x]]
        energies = self._energies(positions) if np.isfinite(positions).all() else np.nan
        stored = energies - vortices["energy"]
        # With noise |ẋ|² diverges, and the heat given to the bath is what the power balance leaves.
        np.add.at(
            sums, vortices["slot"], np.column_stack([shifts, heat - stored * bool(rules.diffusion), stored])
        )
        vortices["position"], vortices["energy"] = self.scape.wrap(positions), energies
        return int(crowd.tally[STEPS]) * len(vortices)

    def _energies(self, positions: np.ndarray) -> np.ndarray:
        x, y = np.array(positions.T, order="C")
        pairs = self.rules.strength * self._mesh.energy(x, y) if self.rules.strength else 0.0
        return self.scape.potential(positions) + pairs / len(positions)
