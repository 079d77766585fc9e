"""A `Run` as JSON, which names it, travels to its jobs and is recorded in its files."""

from dataclasses import asdict
from typing import Any

from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.schedules import Constant, Hold, Ramp, Segments, Sinusoid

_SCHEDULES: dict[str, Any] = {schedule.__name__: schedule for schedule in (Sinusoid, Constant, Segments)}


def run_to_json(run: Run) -> dict[str, Any]:
    values = asdict(run)
    values["schedule"]["type"] = type(run.schedule).__name__
    return values


def run_from_json(values: dict[str, Any]) -> Run:
    schedule = dict(values["schedule"])
    if "segments" in schedule:
        schedule["segments"] = [
            Ramp(**part) if "to" in part else Hold(**part) for part in schedule["segments"]
        ]
    parts = {
        "schedule": _SCHEDULES[schedule.pop("type")](**schedule),
        "numerics": Numerics(**values["numerics"]),
    }
    return Run(**values | parts)
