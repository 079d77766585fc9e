"""The stage that sizes a run with a target error."""

import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.core.plain_data import from_json
from vortexpin.core.tables import write_table
from vortexpin.dynamics.pilot import vortices_by_bin
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape


def size(job: Job) -> None:
    model, run, paths = (
        from_json(job.settings["model"]),
        from_json(job.settings["run"]),
        job.inputs("pinscapes"),
    )
    kept = vortices_by_bin(model, map(load_pinscape, paths), len(paths), run, job.threads)
    hours, limit = job.settings["hours_a_vortex"] * sum(kept) / len(kept), job.settings["core_hours"]
    if hours > limit:
        raise InputError(
            f"the target_error needs {kept[0]:.3g} vortices and about {hours:.3g} core hours, and the "
            f"limit is {limit:g}. Raise target_error, use fewer bins, or raise the limit in the config, with "
            f"`limits: {{core_hours: {2 * hours:.1g}}}`."
        )
    table = pd.DataFrame({"bin": range(len(kept)), "vortices": kept})
    write_table(table, job.output("sizes"), "sizes", job.settings)
