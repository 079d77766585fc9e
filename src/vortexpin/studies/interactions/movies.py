"""A movie of a study's first run, in its first box."""

from vortexpin.core.plain_data import from_json
from vortexpin.dynamics.paths import MOST_POINTS, record_paths
from vortexpin.plotting.movie import movie
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape
from vortexpin.studies.runs.simulating import load_pinned_state

_FRAMES = 120


def record(job: Job) -> None:
    (entry,), scape = job.settings["runs"], load_pinscape(job.input("pinscape"))
    model, run = from_json(entry["model"]), from_json(entry["run"])
    start = load_pinned_state(job.input("pinned"), run.vortices)
    movie(
        record_paths(model, scape, run, start, min(_FRAMES, MOST_POINTS // run.vortices)),
        scape,
        job.output("movie"),
    )
