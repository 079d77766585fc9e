"""The stage that counts captures. It stands apart, so that an edit to the kinetics does not redo it."""

import pandas as pd

from vortexpin.core.tables import write_table
from vortexpin.kinetics.direct_capture import count_captures
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape


def count(job: Job) -> None:
    scape, settings = load_pinscape(job.input("pinscape")), job.settings
    effort = {name: settings[name] for name in ("captures", "vortex_time", "seed")}
    rows = [{"lag": lag} | count_captures(scape, settings["drag"], lag, **effort) for lag in settings["lags"]]
    table = pd.DataFrame(rows)
    table.insert(0, "drag", settings["drag"])
    write_table(table, job.output("captures"), "captures", settings)
