"""Energy barriers by the string method. They involve no fit."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline
from scipy.ndimage import label

from vortexpin.analysis.lines.ladders import Bench, Held
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.line.model import Line
from vortexpin.pinscapes.nuclei.nuclei import Nuclei

_DRAG = 1e3  # so large that a line slides straight down the gradient of its energy
_IMAGES, _ROUNDS, _STEPS_A_ROUND, _QUENCH_STEPS = 40, 80, 5, 500
_STIRRED = 0.1  # in σ: a node that moves further between two snapshots takes part in a jump
_LEAST_JUMP = 2.0  # in σ, forward. Smaller ones mostly go back again
_SNAPSHOTS = 150


class Descent:
    """Slides shapes down their energy, which includes the work of a lag along y."""

    def __init__(self, nuclei: Nuclei, line: Line, lag: float) -> None:
        self._engine, self._lag = line.engine(nuclei, Run(_DRAG, Constant(lag, 1.0), 1)), lag
        self._length = line.length

    def slide(self, shapes: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """The new shapes, and their energies in |E_p|."""
        lines = self._engine.place(shapes, np.full(len(shapes), np.pi / 2), np.zeros((len(shapes), 2)))
        time = steps * self._engine.step_for(self._lag)
        self._engine.advance(
            lines, TimeSlice(0, time, 0, time, steps, np.full(3, self._lag)), np.zeros((1, 4))
        )
        ahead = lines["shape"][..., 0].mean(axis=1) - shapes[0, :, 0].mean()
        return lines["shape"], self._length * (lines["energy"] - self._lag * ahead)

    def barrier(self, first: np.ndarray, last: np.ndarray) -> float:
        """The highest point of the lowest path from a shape at rest to another, above the first."""
        path = np.linspace(first, last, _IMAGES)
        for _ in range(_ROUNDS):
            path, energies = self.slide(path, _STEPS_A_ROUND)
            # The path is cut where it has fallen well past its top, so that its images stay near the top.
            top = int(energies.argmax())
            beyond = np.flatnonzero(energies[top:] < 2 * energies[0] - energies[top] - 0.1)
            path = path[: max(top + beyond[0] + 1, _IMAGES // 2)] if len(beyond) else path
            arc = np.cumsum(np.linalg.norm(np.diff(path, axis=0, prepend=path[:1]), axis=(1, 2)) + 1e-9)
            path = make_interp_spline(arc, path, 1)(np.linspace(arc[0], arc[-1], _IMAGES))
        energies = self.slide(path, 1)[1]
        return float(energies.max() - energies[0])


def jumps(bench: Bench, creeping: Held, duration: float, most: int) -> pd.DataFrame:
    """Watch lines creep, and find the barriers of some jumps, chosen by the area that each sweeps."""
    descent, held, snapshots = Descent(bench.nuclei, bench.line, creeping.lag), creeping, []
    for _ in range(_SNAPSHOTS):
        held = bench.hold(held, held.lag, duration / _SNAPSHOTS)
        snapshots.append(descent.slide(held.shapes, _QUENCH_STEPS)[0])
    found = []
    for line, history in zip(held.lines, np.swapaxes(snapshots, 0, 1), strict=True):
        for number, (before, after) in enumerate(zip(history, history[1:], strict=False)):
            stretches, count = label(np.linalg.norm(after - before, axis=1) > _STIRRED)
            if stretches[0] and stretches[-1]:  # the line is periodic
                stretches[stretches == count] = 1
            for stretch in range(1, count + 1):
                move = (after - before) * (stretches == stretch)[:, None]
                # Only what is never undone counts as creep.
                lasting = np.minimum(move[:, 0], history[number + 1 :, :, 0].min(axis=0) - before[:, 0])
                if lasting.max() > _LEAST_JUMP:
                    found.append((line, lasting.clip(0).sum(), before, before + move))
    areas = np.array([area for _, area, _, _ in found])
    picks: Any = (
        np.random.default_rng(bench.seed).choice(len(found), most, p=areas / areas.sum()) if found else []
    )
    barriers = {pick: descent.barrier(*found[pick][2:]) for pick in set(picks)}
    rows = [(held.lag, found[pick][0], barriers[pick]) for pick in picks]
    return pd.DataFrame(rows, columns=["lag", "line", "barrier"]).assign(test="jumps")
