"""From the discs' records to their spins, glitches and fitted laws."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from vortexpin.analysis.crowds.distributions import can_be_fitted, fit_distributions
from vortexpin.analysis.crowds.glitches import glitch_catalogue, spin_history
from vortexpin.core.plain_data import from_json
from vortexpin.studies.interactions.units import UNITS
from vortexpin.studies.job import Job
from vortexpin.studies.runs.simulating import load_pinned_state
from vortexpin.studies.runs.tables import records, write_study


def glitches(job: Job) -> None:
    write_study(replace(job, settings=job.settings | {"units": job.settings["units"] | UNITS}), _runs(job))


def _runs(job: Job) -> Iterator[tuple[dict[str, Any], dict[str, pd.DataFrame]]]:
    pinned = iter(job.inputs("pinned"))
    for entry, (columns, run, record) in zip(job.settings["runs"], records(job), strict=True):
        disc, spins, catalogues = from_json(entry["model"]), [], []
        for realisation, own in record.groupby("realisation"):
            start = load_pinned_state(next(pinned), run.vortices)
            history = spin_history(own, disc, columns["spin_down_rate"], start)
            spins.append(history.assign(realisation=realisation))
            catalogues.append(glitch_catalogue(history).assign(realisation=realisation))
        found = pd.concat(catalogues, ignore_index=True)
        found["steady"] = found.epoch >= job.settings["transient"] * run.schedule.edges()[-1]
        yield (
            columns,
            {"spin": pd.concat(spins), "glitches": found, "glitch_fits": _fits(found[found.steady])},
        )


def _fits(steady: pd.DataFrame) -> pd.DataFrame:
    """Of the tail that the rule picks, and of all the values."""
    fits = [
        fit_distributions(steady[quantity], cutoff).assign(quantity=quantity, range=name)
        for quantity in ("size", "waiting_time")
        if can_be_fitted(steady[quantity])
        for name, cutoff in (("tail", None), ("all", steady[quantity].min()))
    ]
    return pd.concat(fits) if fits else pd.DataFrame()
