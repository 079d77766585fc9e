"""The paths of the first few vortices of each of a study's runs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from vortexpin.core.plain_data import from_json
from vortexpin.dynamics.paths import record_paths
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape
from vortexpin.studies.runs.simulating import load_pinned_state
from vortexpin.studies.runs.tables import write_study


def record(job: Job) -> None:
    write_study(job, _paths(job))


def _paths(job: Job) -> Iterator[tuple[dict[str, Any], dict[str, pd.DataFrame]]]:
    settings = job.settings
    for entry, table, pinned in zip(
        settings["runs"], job.inputs("pinscapes"), job.inputs("pinned"), strict=True
    ):
        # So few vortices need no card.
        model, run = from_json(entry["model"]), from_json(entry["run"]).on_cpu()
        if not model.couples_vortices:
            run = replace(run, vortices=settings["vortices"])
        positions = load_pinned_state(pinned, run.vortices)
        paths = record_paths(model, load_pinscape(table), run, positions, settings["samples"])
        columns = entry["columns"] | ({"vortices": run.vortices} if run.target_error else {})
        yield columns, {"paths": paths[paths.vortex < settings["vortices"]]}
