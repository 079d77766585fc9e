"""The stage that simulates a batch of runs. An edit to this file redoes them all."""

import sys
from functools import partial
from typing import Any

import pandas as pd

from vortexpin.config.kinds.registry import model_of
from vortexpin.core.plain_data import from_json
from vortexpin.core.tables import write_table
from vortexpin.dynamics.progress import ProgressPrinter
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.line.model import Line
from vortexpin.models.line.shapes import record_with_slopes
from vortexpin.studies.job import Job


def batch(job: Job) -> None:
    """One record, whose column `run` counts the batch's runs."""
    runs, records = job.settings["runs"], []
    printer = ProgressPrinter(job.label, stream=sys.stdout)
    for index, entry in enumerate(runs):
        model, run, recipe = from_json(entry["model"]), from_json(entry["run"]), entry["pinscape"]
        scape = model_of(recipe["kind"]).model_validate(recipe).build(entry["seed"], 0)
        options: dict[str, Any] = {"groups": range(*entry["groups"]), "threads": job.threads}
        options["progress"] = partial(_report, printer, job.settings["seconds"], index)
        simulator = record_with_slopes if isinstance(model, Line) else simulate
        records.append(simulator(model, scape, run, **options).assign(run=index))
    write_table(pd.concat(records), job.output("record"), "record", job.settings, {"run": "1", "slope": "t0"})


def _report(printer: ProgressPrinter, seconds: list[float], index: int, fraction: float) -> None:
    printer((sum(seconds[:index]) + fraction * seconds[index]) / sum(seconds))
