"""Estimates of a run's cost, for planning, sharding and cluster limits. They need no pinscape."""

import numpy as np

from vortexpin.dynamics.run import GROUPS, Run
from vortexpin.dynamics.schedules import Constant
from vortexpin.dynamics.step_rule import time_step
from vortexpin.pinscapes.roughness import Roughness

# Seconds for one vortex to take one step: between a server core with AVX-512 and one with AVX2.
_STEP_SECONDS = {"spline": 14e-9, "published": 10e-9}
_BIN_SECONDS = 2e-7
_GAUSSIAN = Roughness(force_max=4.4, curvature_max=8.0, wavenumber=1.41, frequency=2.6)
_PERIODIC = Roughness(force_max=1.41, curvature_max=1.41, wavenumber=1.0, frequency=1.17)


def core_seconds(run: Run, kind: str = "gaussian") -> float:
    """The core time of a run on one realisation, good to a factor of about two."""
    roughness = _PERIODIC if kind == "periodic" else _GAUSSIAN
    edges = run.schedule.edges()
    bins = len(edges) - 1
    times = edges[np.unique(np.linspace(0, bins, 21).astype(int))]
    lags = np.abs(run.schedule.lag_at((times[1:] + times[:-1]) / 2))
    moving = np.ones_like(lags)
    if not run.numerics.shortcuts:
        lags[:] = lags.max()
    elif run.numerics.method == "spline" and not run.temperature and not isinstance(run.schedule, Constant):
        # Vortices come free near a lag that rises with the time that they have to find strong traps.
        half_point = 1.0 if kind == "periodic" else max(0.5, 0.5 * np.log10(1 + run.drag * edges[-1]))
        moving = 0.03 + 0.97 / (1 + (half_point / np.maximum(lags, 1e-3)) ** 6)
    steps = [run.numerics.step or time_step(run, roughness, lag) for lag in lags]
    step_seconds = _STEP_SECONDS[run.numerics.method] * (1.4 if run.temperature else 1)
    return float(
        run.vortices * (step_seconds * np.sum(np.diff(times) * moving / steps) + _BIN_SECONDS * bins)
    )


def memory_mb(run: Run, table_cells: int) -> float:
    """The peak memory of a job on a pinscape with `table_cells` grid points."""
    bytes_per_cell = 64 if run.numerics.method == "published" else 14
    record = 250 * GROUPS * len(run.schedule.edges())
    return 350 + (bytes_per_cell * table_cells + 200 * run.vortices + record) / 1e6
