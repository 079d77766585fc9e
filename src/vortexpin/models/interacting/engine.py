"""Carries a crowd through a slice of time, with the sum that suits it, in a box or as the base for a disc."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from vortexpin.core.errors import InputError, NumericalError
from vortexpin.core.forms import compiled_for
from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.interacting import cost, stepper
from vortexpin.models.interacting.stepper import COUNT, STEP_IN_CHUNK, STEPS, Crowd, Rules, new_block
from vortexpin.models.interacting.sums import direct
from vortexpin.models.interacting.sums.direct import DirectSum
from vortexpin.models.interacting.sums.mesh import MeshSum, wrapped
from vortexpin.models.rigid.step_rule import step_angle
from vortexpin.pinscapes.landscape import Landscape

_LONGEST_CALL = 0.3  # seconds. Compiled code does not hear Ctrl-C
_MOST_STEPS_IN_CHUNK = 5_000_000
_NEAREST = 1e-6  # of the box or the disc: a distance there still has three digits

VORTEX = np.dtype([("position", "f8", 2), ("energy", "f8"), ("keys", "i4", 2), ("slot", "i8")])


class CrowdEngine:
    efficient_batch = 1
    pairs: DirectSum | MeshSum

    def __init__(self, scape: Landscape, run: Run, strength: float, screening: float | None) -> None:
        self.scape, self.run, self.outline = scape, run, scape.outline()
        self.step_seconds = (
            cost.step_seconds(run.vortices, screening is not None, self.outline) / run.vortices
        )
        kappa = 0.0 if screening is None else 1 / screening
        self.rules = Rules(run.drag, strength, kappa, run.diffusion_constant, step_angle(run) / 2)
        self._table, self._points = scape.vector_form(), scape.point_form()

    def use_threads(self, pool: Executor, threads: int) -> None:
        if isinstance(self.pairs, MeshSum):
            self.pairs.pool, self.pairs.threads = pool, threads

    def carried(self, positions: np.ndarray, keys: np.ndarray, time_slice: TimeSlice) -> Crowd:
        crowd, pairs, table = (
            stepper.new_crowd(positions, keys, (self.rules.e1_x, self.rules.e1_y)),
            self.pairs,
            self._table,
        )
        block = None if table is None else new_block(table, len(positions))
        most = max(1, int(4 * _LONGEST_CALL / (self.step_seconds * self.run.vortices)))
        done = False
        while not done:
            if isinstance(pairs, DirectSum) and table is not None:
                done = compiled_for(stepper.take_stages, table)(
                    crowd, pairs, table, block, self.rules, time_slice, most
                )
            elif isinstance(pairs, DirectSum) and self._points is not None:
                kernel = compiled_for(stepper.take_stages_at_points, self._points)
                done = kernel(crowd, pairs, self._points, self.rules, time_slice, most)
            else:
                self._feel_forces(crowd, block)
                done = stepper.take_stage(crowd, self.rules, time_slice)
            if crowd.tally[STEP_IN_CHUNK] > _MOST_STEPS_IN_CHUNK:
                raise NumericalError(
                    f"Two vortices are so close that {crowd.tally[STEPS]:.2g} steps have not parted them. "
                    "Start them further apart, or use a larger drag."
                )
        return crowd

    def _feel_forces(self, crowd: Crowd, block: np.ndarray | None) -> None:
        (x, y), count, table = crowd.point, int(crowd.tally[COUNT]), self._table
        if table is not None:
            assert isinstance(self.pairs, MeshSum)
            feel_pins = partial(compiled_for(stepper.feel_pins, table), crowd, table, block, self.rules)
            self.pairs.forces(x, y, crowd.pairs, count, other_jobs=[feel_pins])
            return
        self.pairs.forces(x, y, crowd.pairs, count)
        if count:
            centre = self.rules.centre_x, self.rules.centre_y
            crowd.pins[:, :count] = self.scape.force(crowd.point[:, :count].T + centre).T


def check_apart(positions: np.ndarray, box: tuple[float, float]) -> None:
    if positions.ndim != 2:
        raise InputError(
            f"An interacting vortex starts from one (x, y), not from shape {positions.shape[1:]}."
        )
    inside = wrapped(positions, box)
    distances, nearest = KDTree(inside, boxsize=box).query(inside, 2)
    first = int(distances[:, 1].argmin())
    if distances[first, 1] < (least := _NEAREST * max(box) / len(positions) ** 0.5):
        x, y = positions[first]
        raise InputError(
            f"Vortices {min(nearest[first])} and {max(nearest[first])} both start at ({x:g}, {y:g}), or at "
            f"its periodic copy, where their force is infinite. Move one by {least:.0e} σ or more."
        )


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
