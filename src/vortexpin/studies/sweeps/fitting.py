"""From a study's records to its fits, loop areas and half points. Their errors need the groups' own sums."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from vortexpin.analysis.fits import FitWindows
from vortexpin.analysis.summary import summarise
from vortexpin.studies.job import Job
from vortexpin.studies.runs.tables import records, write_study


def fit(job: Job) -> None:
    write_study(job, _summaries(job))


def _summaries(job: Job) -> Iterator[tuple[dict[str, Any], dict[str, pd.DataFrame]]]:
    windows = FitWindows(**{model: (low, high) for model, (low, high) in job.settings["windows"].items()})
    for columns, run, record in records(job):
        periodic, sinusoid = columns["kind"] == "periodic", run.schedule.is_sinusoid
        yield columns, summarise(record, run.drag, periodic=periodic, sinusoid=sinusoid, windows=windows)
