"""Runs that also record the shapes of a few lines in time, or how steep the lines are."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.drives.drive import MAX_BINS
from vortexpin.dynamics.paths import Sampled
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.line.engine import on_nodes, slope
from vortexpin.models.line.model import Line
from vortexpin.pinscapes.landscape import Landscape

MAX_ROWS = 20_000_000


def checked_shape_samples(model: Line, scape: Landscape, run: Run, samples: int) -> int:
    samples, nodes = checks.whole("samples", samples, 2), model.resolved(run, scape.outline()).nodes
    if samples > MAX_BINS or run.vortices * samples * nodes > MAX_ROWS:
        raise InputError(f"Shapes are limited to {MAX_BINS} samples and {MAX_ROWS:.0e} rows. Ask for fewer.")
    return samples


def record_shapes(
    model: Line,
    scape: Landscape,
    run: Run,
    positions: np.ndarray | None = None,
    samples: int = 20,
    threads: int = 1,
    progress: Callable[[float], None] | None = None,
) -> pd.DataFrame:
    """Each node at `samples` even times: vortex, time, lag, z, x and y."""
    samples, model = checked_shape_samples(model, scape, run, samples), model.resolved(run, scape.outline())
    positions = model.first_state(scape, run) if positions is None else positions
    times = np.linspace(0, run.schedule.edges()[-1], samples)
    schedule = Sampled(run.schedule, times)
    sample_after = {int(edge) - 1: k for k, edge in enumerate(np.searchsorted(schedule.edges(), times))}
    shapes = np.empty((run.vortices, samples, model.nodes, 2))

    def keep(time_bin: int, lines: np.ndarray) -> None:
        if time_bin in sample_after:
            shapes[:, sample_after[time_bin]] = lines["shape"]

    sampled = replace(run, schedule=schedule)
    simulate(
        model, scape, sampled, positions, by_vortex=True, threads=threads, progress=progress, observe=keep
    )
    shapes[:, 0] = on_nodes(positions[: run.vortices], model.nodes)
    vortex, sample, node = np.indices(shapes.shape[:3]).reshape(3, -1)
    return pd.DataFrame(
        {
            "vortex": vortex,
            "time": times[sample],
            "lag": schedule.lag_at(times)[sample],
            "z": (node + 0.5) * model.length / model.nodes,
            "x": shapes[..., 0].ravel(),
            "y": shapes[..., 1].ravel(),
        }
    )


def record_with_slopes(model: Line, scape: Landscape, run: Run, **options: Any) -> pd.DataFrame:
    """`simulate`'s record for each line, with a sum `slope` whose rate is the rms |x′| at the bin's end."""
    line, slopes = model.resolved(run, scape.outline()), {}

    def keep(time_bin: int, lines: np.ndarray) -> None:
        slopes[time_bin] = [slope(shape, line.length / line.nodes) for shape in lines["shape"]]

    record = simulate(line, scape, run, by_vortex=True, observe=keep, **options)
    return record.assign(slope=np.transpose(list(slopes.values())).ravel() * record["duration"])
