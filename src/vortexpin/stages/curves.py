"""From a study's records to its curves."""

import pandas as pd

from vortexpin.analysis.holds import hold_table
from vortexpin.analysis.mobility import mobility_curve, relaxation_curve
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.schedules import Segments
from vortexpin.stages.job import Job
from vortexpin.stages.study import records, write_study


def mobilities(job: Job) -> None:
    write_study(job, ((columns, _sweep_frames(run, record)) for columns, run, record in records(job)))


def _sweep_frames(run: Run, record: pd.DataFrame) -> dict[str, pd.DataFrame]:
    frames = {"mobility": mobility_curve(record, run.drag)}
    if isinstance(run.schedule, Segments):
        frames["holds"] = hold_table(record, run.drag)
    return frames


def relaxations(job: Job) -> None:
    write_study(
        job, ((columns, {"relaxation": relaxation_curve(record)}) for columns, _, record in records(job))
    )
