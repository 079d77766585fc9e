"""From a sweep's records to its curves."""

import pandas as pd

from vortexpin.analysis.mobility import hold_table, mobility_curve, with_sizes
from vortexpin.dynamics.run import Run
from vortexpin.studies.job import Job
from vortexpin.studies.runs.tables import records, write_study


def mobilities(job: Job) -> None:
    write_study(job, ((columns, _sweep_frames(run, record)) for columns, run, record in records(job)))


def _sweep_frames(run: Run, record: pd.DataFrame) -> dict[str, pd.DataFrame]:
    frames = {"mobility": with_sizes(mobility_curve(record, run.drag), record, run)}
    if run.schedule.has_holds:
        frames["holds"] = hold_table(record, run.drag)
    return frames
