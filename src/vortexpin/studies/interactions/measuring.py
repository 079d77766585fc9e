"""The stages that measure a box's order, and a disc's spin and glitches."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.analysis.crowds.distributions import can_be_fitted, fit_distributions
from vortexpin.analysis.crowds.glitches import glitch_catalogue, spin_history
from vortexpin.analysis.crowds.structure import defect_share
from vortexpin.core.plain_data import from_json
from vortexpin.core.tables import write_table
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape
from vortexpin.studies.runs.simulating import load_pinned_state
from vortexpin.studies.runs.tables import records, write_study

_NAMES = {
    "1": "inside size steady median_size log_likelihood p_value defects peak structure_factor",
    "t0": "epoch rise_time waiting_time",
    "1/t0": "spin fluid_spin",
    "1/t0^2": "spin_down_rate",
    "1/sigma": "kx ky",
    "sigma": "side_x side_y",
    "as the quantity": "parameter median cutoff",
}
UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()}

KEYS = ["pinscape", "vortices", "strength", "screening"]


def order(job: Job) -> None:
    """`order` has each crowd's share of defects, and `crowds` its first realisation's positions."""
    pinned, rows, crowds = iter(job.inputs("pinned")), [], []
    for entry, pinscape in zip(job.settings["runs"], job.inputs("pinscapes"), strict=True):
        columns, box = entry["columns"], load_pinscape(pinscape).box
        assert box is not None
        states = [
            load_pinned_state(path, columns["vortices"]) for path in islice(pinned, columns["realisations"])
        ]
        shares = pd.Series([defect_share(state, box) for state in states])
        own = {key: np.nan if columns[key] is None else columns[key] for key in KEYS}
        own |= {"side_x": box[0], "side_y": box[1], "vortex_density": columns["vortices"] / (box[0] * box[1])}
        rows.append(own | {"defects": shares.mean(), "defects_err": shares.sem()})
        crowds.append(pd.DataFrame(states[0], columns=["x", "y"]).assign(**own))
    units = job.settings["units"] | UNITS
    write_table(pd.DataFrame(rows), job.output("order"), "order", {}, units)
    write_table(pd.concat(crowds), job.output("table"), "crowds", {}, units)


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
