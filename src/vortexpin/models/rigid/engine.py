"""Binds a run of rigid vortices to a landscape: their state and sums, and what steps them."""

import math
from typing import Any

import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.core.forms import compiled_for
from vortexpin.core.vector.lanes import aligned_zeros
from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.rigid import adams_bashforth, kernel, pointwise, step_rule, twin
from vortexpin.models.rigid.block import block_size
from vortexpin.models.rigid.scheme import scheme_for
from vortexpin.models.rigid.skipping import Smoothness
from vortexpin.models.rigid.step_rule import rigid_step
from vortexpin.pinscapes.landscape import Landscape

VORTEX = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("e1_x", "f8"),
        ("e1_y", "f8"),
        ("start_x", "f8"),  # the position and Φ at the last tally
        ("start_y", "f8"),
        ("start_potential", "f8"),
        ("speed_squared", "f8"),  # ∫|ẋ|² dt since the last tally
        ("work", "f8"),  # ∫v ẋ·e1 dt since the last tally
        ("last_move", "f8"),  # the distance covered in the last chunk that was stepped
        ("key0", "i4"),
        ("key1", "i4"),
        ("slot", "i8"),  # the row of its group in the sums
    ]
)

# A lag that is a parabola for fewer steps may ring a vortex in its trap, which skipping ahead would miss.
_SLOW_CHUNK_STEPS = 64


def tally(vortices: Any, points: Any, drag: float, thermal: bool, sums: np.ndarray) -> None:
    """Add what each vortex did since the last tally to its group's SUMS. Compiled for a point form."""
    for vortex in vortices:
        shift_x, shift_y = vortex.x - vortex.start_x, vortex.y - vortex.start_y
        vortex.x, vortex.y = vortex.start_x, vortex.start_y = points.wrap(vortex.x, vortex.y)
        potential = points.derivatives(vortex.x, vortex.y)[0]
        stored = potential - vortex.start_potential
        sums[vortex.slot, 0] += shift_x * vortex.e1_x + shift_y * vortex.e1_y
        sums[vortex.slot, 1] += shift_y * vortex.e1_x - shift_x * vortex.e1_y
        # With noise |ẋ|² diverges, and the heat given to the bath is what the power balance leaves.
        sums[vortex.slot, 2] += vortex.work - stored if thermal else drag * vortex.speed_squared
        sums[vortex.slot, 3] += stored
        vortex.start_potential = potential
        vortex.speed_squared = vortex.work = 0.0


class RigidEngine:
    sums: tuple[str, ...] = SUMS
    efficient_batch = 300  # enough to fill the vectors when most are pinned

    def __init__(self, scape: Landscape, run: Run) -> None:
        self.scape, self.run, self._outline = scape, run, scape.outline()
        self.step_seconds = step_rule.step_seconds(run, self._outline)
        self._peak_lag = run.schedule.largest_lag()
        self.step_for(self._peak_lag)  # a step that is too long is refused before any work
        self._points = scape.point_form()
        if self._points is None:
            if run.numerics.method == "published":
                raise InputError(
                    "The published method needs a landscape with a compiled form. "
                    "Tabulate yours with pinscape_from_grid."
                )
        elif run.numerics.method == "published":
            self._grid = adams_bashforth.build_force_grid(scape)
        else:
            self._vectors = scape.vector_form()
            length = 1 / (scape.roughness.wavenumber or 1.0)
            self._smoothness = Smoothness(length, 0.5 * scape.roughness.curvature_max / length)

    def step_for(self, lag: float) -> float:
        return rigid_step(
            self.run, self._outline, lag if self.run.numerics.shortcuts else max(lag, self._peak_lag)
        )

    def place(self, positions: np.ndarray, angles: np.ndarray, keys: np.ndarray | None = None) -> np.ndarray:
        if positions.ndim != 2:
            raise InputError(f"A rigid vortex starts from one (x, y), not from shape {positions.shape[1:]}.")
        vortices = np.zeros(len(positions), dtype=VORTEX)
        positions = self.scape.wrap(positions)
        vortices["x"], vortices["y"] = vortices["start_x"], vortices["start_y"] = positions.T
        vortices["e1_x"], vortices["e1_y"] = np.sin(angles), -np.cos(angles)
        vortices["start_potential"] = self.scape.potential(positions)
        if keys is not None:
            vortices["key0"], vortices["key1"] = keys.T
        return vortices

    def advance(self, vortices: np.ndarray, time_slice: TimeSlice, sums: np.ndarray) -> int:
        run, points = self.run, self._points
        if points is None and not run.temperature:
            return twin.advance(vortices, self.scape, time_slice, run.drag, sums)
        if points is None or (run.numerics.method != "published" and self._vectors is None):
            return pointwise.advance(vortices, self.scape, run, time_slice, sums)
        if run.numerics.method == "published":
            steps = adams_bashforth.advance(vortices, self._grid, time_slice, run.drag)
        else:
            steps = self._advance_on_vectors(vortices, time_slice)
        compiled_for(tally, points)(vortices, points, run.drag, run.diffusion_constant > 0, sums)
        return steps

    def _advance_on_vectors(self, vortices: np.ndarray, time_slice: TimeSlice) -> int:
        run, table, step = self.run, self._vectors, time_slice.chunk_duration / time_slice.steps
        block = aligned_zeros(block_size(table))
        if kick := math.sqrt(2 * run.diffusion_constant * step):
            return compiled_for(kernel.advance_with_noise, table)(
                vortices, block, table, time_slice, run.drag, kick
            )
        scheme = scheme_for(self._outline, run.drag, step, float(np.abs(time_slice.lags).mean()))
        is_slow = run.schedule.has_known_shape() or time_slice.steps >= _SLOW_CHUNK_STEPS
        skip_accuracy = run.numerics.accuracy if run.numerics.shortcuts and is_slow else 0.0
        return compiled_for(kernel.advance, table, self._points)(
            vortices,
            block,
            table,
            self._points,
            self._smoothness,
            time_slice,
            run.drag,
            scheme,
            skip_accuracy,
        )
