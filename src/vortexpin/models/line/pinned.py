"""The pinned state of lines."""

import numpy as np

from vortexpin.drives.constant import Constant
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import CHUNK_STEPS, TimeSlice
from vortexpin.models.line.engine import LineEngine
from vortexpin.pinscapes.landscape import Landscape
from vortexpin.pinscapes.nuclei.scales import pinning_lag

_REST = 1e-4  # of the pinning lag: far from sparse nuclei, a line creeps for ever
_MAX_ROUNDS = 250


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
