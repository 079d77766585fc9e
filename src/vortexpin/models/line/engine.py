"""Binds a run of lines to their nuclei, and brings lines to their pinned state."""

import math
import warnings

import numpy as np

from vortexpin.core.errors import InputError, NumericalError, ValidityWarning
from vortexpin.core.forms import compiled_for
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import CHUNK_STEPS, TimeSlice
from vortexpin.models.line import kernel, resolution
from vortexpin.models.line.propagator import Filters, filters
from vortexpin.models.line.resolution import time_step
from vortexpin.models.line.stepper import set_noise_keys, workspace
from vortexpin.pinscapes.landscape import Landscape
from vortexpin.pinscapes.nuclei.nuclei import Nuclei
from vortexpin.pinscapes.nuclei.scales import MAX_STEEPNESS, pinning_lag

_FURTHEST = 1e10  # in σ. Beyond this, double precision blurs a line's bends

_REST = 1e-4  # of the pinning lag: far from sparse nuclei, a line creeps for ever
_MAX_ROUNDS = 250


class LineEngine:
    """Node n stands for the slab n·d ≤ z < (n + 1)·d, and feels the nuclei in it."""

    sums: tuple[str, ...] = SUMS
    efficient_batch = 1

    def __init__(self, scape: Landscape, run: Run, nodes: int, spacing: float) -> None:
        if not isinstance(scape, Nuclei):
            raise InputError("A Line needs the nuclei of random_nuclei or bcc_nuclei.")
        self.nuclei, self.run, self.nodes, self.spacing = scape, run, nodes, spacing
        self.step_seconds = resolution.step_seconds(scape.parameters, nodes, spacing)
        self._peak_lag, self._warned = run.schedule.largest_lag(), False
        self._capacity = int(1.5 * resolution.listed(scape.parameters, spacing)) + 8
        self._skin = resolution.skin(scape.parameters)
        self._form = scape.point_form()
        self._pinning_energy = compiled_for(kernel.pinning_energy, self._form)

    def step_for(self, lag: float) -> float:
        lag = lag if self.run.numerics.shortcuts else max(lag, self._peak_lag)
        return time_step(self.run, self.nuclei.parameters["density"], self.spacing, lag)

    def place(self, positions: np.ndarray, angles: np.ndarray, keys: np.ndarray | None = None) -> np.ndarray:
        """A line is one point, which makes it straight, or points spread evenly along its length."""
        if positions.ndim not in (2, 3) or not positions.size or np.abs(positions).max() > _FURTHEST:
            raise InputError(
                "Lines start from an array of shape (lines, 2), or (lines, points, 2) if they are bent, "
                f"within {_FURTHEST:g} σ of the origin. This one has the shape {positions.shape}."
            )
        layout = [("shape", "f8", (self.nodes, 2)), ("e1", "f8", 2), ("energy", "f8"), ("key", "i4", 2)]
        lines = np.zeros(len(positions), dtype=[*layout, ("slot", "i8")])
        lines["key"] = 0 if keys is None else keys
        lines["shape"] = on_nodes(positions, self.nodes)
        lines["e1"] = np.column_stack([np.sin(angles), -np.cos(angles)])
        lines["energy"] = [self.energy(shape) for shape in lines["shape"]]
        return lines

    def advance(self, vortices: np.ndarray, time_slice: TimeSlice, sums: np.ndarray) -> int:
        run, step, before = self.run, time_slice.chunk_duration / time_slice.steps, vortices["shape"].copy()
        own = filters(self.spacing, run.drag, run.diffusion_constant, step, run.numerics.accuracy)
        works = self._step_lines(vortices, own, time_slice)
        for line, start, work in zip(vortices, before, works, strict=True):
            shape, (e1_x, e1_y) = line["shape"], line["e1"]
            if not np.abs(shape).max() < _FURTHEST:
                raise NumericalError("A line's motion grew without bound. Lower `accuracy`, or the step.")
            (x, y), energy = (shape - start).mean(axis=0), self.energy(shape)
            stored = energy - line["energy"]
            # The heat is what the power balance leaves. A step is too long to sample |ẋ|² of short waves.
            sums[line["slot"]] += x * e1_x + y * e1_y, y * e1_x - x * e1_y, work - stored, stored
            line["energy"] = energy
            self._watch_slope(shape)
        return len(vortices) * time_slice.total_steps

    def _step_lines(self, lines: np.ndarray, own: Filters, time_slice: TimeSlice) -> np.ndarray:
        """Returns the lag's work on a unit of length of each line."""
        space, works = workspace(self.nodes, self._capacity), np.zeros(len(lines))
        advance, lead = compiled_for(kernel.advance, self._form), resolution.lead(self.run) * self._skin
        for index, line in enumerate(lines):
            shape, e1 = line["shape"], line["e1"]
            setting = kernel.Setting(self.spacing, self.nuclei.strength, e1[0], e1[1], self._skin, lead)
            set_noise_keys(space, line["key"])
            for chunk in range(time_slice.chunks):
                while (work := advance(shape, self._form, space, setting, own, time_slice, chunk)) is None:
                    self._capacity = 2 * space.capacity
                    space = workspace(self.nodes, self._capacity)
                    set_noise_keys(space, line["key"])
                works[index] += work
        return works

    def energy(self, shape: np.ndarray) -> float:
        """Elastic and pinning, of a unit of length."""
        found = np.empty((self._capacity, 4))
        while (pinning := self._pinning_energy(shape, self._form, self.spacing, found)) < 0:
            found = np.empty((2 * len(found), 4))
        return 0.5 * slope(shape, self.spacing) ** 2 + self.nuclei.strength * pinning

    def _watch_slope(self, shape: np.ndarray) -> None:
        steepness = self.nuclei.parameters["steepness"]
        if self._warned or not steepness or not self._peak_lag:
            return
        true_slope = steepness * slope(shape, self.spacing)
        if max(steepness, true_slope) > MAX_STEEPNESS:
            self._warned = True
            cause = (
                f"The nuclei's steepness ε is {steepness:.2g}"
                if steepness > MAX_STEEPNESS
                else f"With ε = {steepness:.2g}, Kelvin waves took a line's rms slope past {MAX_STEEPNESS:g}"
            )
            warnings.warn(
                f"{cause}. The model is for slopes below {MAX_STEEPNESS:g}, and overstates the tension of a "
                "steeper line. Take the results as rough, or use weaker or wider nuclei.",
                ValidityWarning,
                stacklevel=1,
            )


def slope(shape: np.ndarray, spacing: float) -> float:
    """The rms of |x′|, in line units."""
    return math.sqrt(((np.roll(shape, 1, axis=0) - shape) ** 2).sum() / len(shape)) / spacing


def on_nodes(positions: np.ndarray, nodes: int) -> np.ndarray:
    """(lines, 2) or (lines, points, 2) as (lines, nodes, 2). Point n lies at (n + ½)/points of the length."""
    shapes = positions.reshape(len(positions), -1, 2)
    points = shapes.shape[1]
    if points == nodes:
        return shapes
    below, part = np.divmod((np.arange(nodes) + 0.5) * points / nodes - 0.5, 1)
    first, second = (shapes[:, (below.astype(int) + k) % points] for k in (0, 1))
    return first + part[:, None] * (second - first)


def pinned_state(scape: Landscape, lines: int, seed: int, nodes: int, spacing: float) -> np.ndarray:
    """The (lines, nodes, 2) shapes in which straight lines come to rest with no lag, at a drag of 1.

    One that still creeps after 128,000 steps is taken as it is.
    """
    engine = LineEngine(scape, Run(1.0, Constant(0.0, 1.0, bins=1), lines, seed), nodes, spacing)
    state = engine.place(uniform_positions(scape, lines, seed), np.zeros(lines))
    duration = CHUNK_STEPS * engine.step_for(0.0)
    a_round = TimeSlice(0, duration, 0, duration, CHUNK_STEPS, np.zeros(3))
    at_rest = duration * _REST * pinning_lag(scape.parameters["density"])
    for line in np.split(state, lines):
        for _ in range(_MAX_ROUNDS):
            before = line["shape"].copy()
            engine.advance(line, a_round, np.zeros((1, len(engine.sums))))
            if np.sqrt(np.mean((line["shape"] - before) ** 2)) <= at_rest:
                break
    return np.ascontiguousarray(state["shape"])
