"""Where a disc's vortices were, at a few of a run's times."""

import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.dynamics.paths import MOST_POINTS
from vortexpin.dynamics.run import Run


class Snapshots:
    def __init__(self, run: Run, frames: int) -> None:
        frames, self._times = checks.whole("frames", frames, 2), run.schedule.edges()
        if frames * run.vortices > MOST_POINTS or frames > len(self._times):
            raise InputError(
                f"frames is {frames}, but may not pass `samples` + 1, nor give over {MOST_POINTS:.0e} "
                "points. Lower it."
            )
        self._wanted = set(np.linspace(0, len(self._times) - 1, frames).round().astype(int).tolist())
        self._frames: list[pd.DataFrame] = []

    def look(self, time_bin: int, vortices: np.ndarray) -> None:
        if time_bin + 1 in self._wanted:
            self._frames.append(self._frame(time_bin + 1, vortices["position"])[vortices["inside"]])

    def table(self, start: np.ndarray, radius: float) -> pd.DataFrame:
        table = pd.concat([self._frame(0, start), *self._frames], ignore_index=True)
        table.attrs["radius"] = radius
        return table

    def _frame(self, edge: int, positions: np.ndarray) -> pd.DataFrame:
        x, y = positions.T
        return pd.DataFrame(
            {"vortex": np.arange(len(x)), "time": self._times[edge], "x": x, "y": y}, copy=True
        )
