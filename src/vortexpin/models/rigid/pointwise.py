"""Steps rigid vortices on a landscape that has no table, as a crowd whose members do not feel each other."""

from typing import Any

import numpy as np

from vortexpin.core.forms import compiled_for
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.interacting.stepper import COUNT, Crowd, Rules, new_crowd, point_forces, take_stage
from vortexpin.pinscapes.landscape import Landscape


def advance(vortices: np.ndarray, scape: Landscape, run: Run, time_slice: TimeSlice, sums: np.ndarray) -> int:
    """Compiled if the landscape has a point form. Returns the steps taken."""
    start, e1, keys = (
        np.column_stack([vortices[first], vortices[second]])
        for first, second in (("x", "y"), ("e1_x", "e1_y"), ("key0", "key1"))
    )
    crowd, count = new_crowd(start, keys, e1), len(vortices)
    rules = Rules(run.drag, 0.0, 0.0, run.diffusion_constant, 1.0)
    if (points := scape.point_form()) is not None:
        compiled_for(_take_stages, points)(crowd, points, rules, time_slice)
    while points is None:
        crowd.pins[:, :count] = scape.force(crowd.point[:, :count].T).T
        if take_stage(crowd, rules, time_slice):
            break
    end = crowd.origin[:, :count].T
    shifts = (end - start) @ [1, 1j] / (e1 @ [1, 1j])
    stored = scape.potential(end) - scape.potential(start)
    # With noise |ẋ|² diverges, and the heat given to the bath is what the power balance leaves.
    heat = crowd.heat[:count] - stored * bool(rules.diffusion)
    np.add.at(sums, vortices["slot"], np.column_stack([shifts.real, shifts.imag, heat, stored]))
    vortices["x"], vortices["y"] = scape.wrap(end).T
    return count * time_slice.total_steps


def _take_stages(crowd: Crowd, points: Any, rules: Rules, time_slice: TimeSlice) -> None:
    while True:
        point_forces(points, crowd.point, (0.0, 0.0), crowd.tally[COUNT], crowd.pins)
        if take_stage(crowd, rules, time_slice):
            return
