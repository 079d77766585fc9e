"""From a relaxation's records to its curves."""

from vortexpin.analysis.mobility import relaxation_curve, with_sizes
from vortexpin.studies.job import Job
from vortexpin.studies.runs.tables import records, write_study


def relaxations(job: Job) -> None:
    curves = (
        (columns, {"relaxation": with_sizes(relaxation_curve(record), record, run)})
        for columns, run, record in records(job)
    )
    write_study(job, curves)
