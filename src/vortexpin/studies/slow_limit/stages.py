"""Stages for the kinetics of traps."""

import math
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from vortexpin.core.tables import read_table, read_tables, write_table
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.kinetics import agreement
from vortexpin.kinetics.box import box_censuses, box_densities, predict
from vortexpin.kinetics.census.census import Census
from vortexpin.kinetics.census.unbounded import jackknife_error, sampled_densities
from vortexpin.kinetics.limits import LARGEST_LAG, traced_drag
from vortexpin.kinetics.slow_limit import (
    Population,
    censuses,
    equations,
    half_point,
    peak_lag_for,
    slow_limit,
)
from vortexpin.kinetics.validity import ValidityWarning
from vortexpin.pinscapes.tables.pinscape import Pinscape
from vortexpin.studies.job import Job
from vortexpin.studies.runs.pinscape_files import load_pinscape

_RUN = ["pinscape", "sign", "run", "drag", "period", "peak_lag", "vortices"]


def unbounded(job: Job) -> None:
    """One pinscape's curves and half points at every R·T, and its densities of traps."""
    settings = job.settings
    pinscape = {"sign": settings["sign"], "sigma_over_lp": settings["sigma_over_lp"] or math.inf}
    sample: dict[str, Any] = pinscape | {name: settings[name] for name in ("seed", "samples")}
    sample["sign"] = sample["sign"] or "attractive"  # the Gaussian field has no sign, and either gives it
    star = {name: settings[name] for name in ("thickness", "vortex_density")}
    population, drag = Population.of(**sample), settings["drag"]
    curves, halves = [], []
    for drag_period in settings["drag_periods"]:
        period = drag_period / drag
        drive = {"drag": drag, "period": period, "peak_lag": peak_lag_for(population, drag, period)}
        for branch in ("rising", "falling") if settings["falling"] else ("rising",):
            with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the columns say it
                curve = slow_limit(branch=branch, **sample, **drive, **star)
            description = pinscape | drive | {"drag_period": drag_period, "branch": branch}
            curves.append(pd.DataFrame(description | dict(curve.items())))
            halves.append(description | half_point(curve) | star)
    densities = (
        pinscape
        | {"source": "sampled", "pinscape": ""}
        | sampled_densities(censuses(population, traced_drag(drag)))
    )
    _write(
        job,
        slow_limit=pd.concat(curves),
        half_points=pd.DataFrame(halves),
        trap_census=pd.DataFrame(densities),
    )


def box(job: Job) -> None:
    """The master equation of one box, beside each direct sweep of it that it should describe."""
    name, scape = job.settings["pinscape"], load_pinscape(job.input("pinscape"))
    assert isinstance(scape, Pinscape)
    take = partial(box_censuses, scape, job.settings["directions"], job.settings["seed"])
    sweeps = _sweeps(job)
    drags = sweeps.drag.map(traced_drag)
    least, *others = sorted(set(drags))
    census_at = {least: take(least)}
    census_at |= {drag: take(drag, census_at[least][0]) for drag in others}
    windows, errors = zip(
        *(_compared(rows, census_at[drag]) for drag, rows in sweeps.groupby(drags)), strict=True
    )
    pinscape = {key: scape.parameters[key] for key in ("sign", "sigma_over_lp")}
    densities = box_densities(census_at[least], math.prod(scape.box))
    _write(
        job,
        master_equation=pd.concat(windows),
        master_equation_errors=pd.concat(errors),
        trap_census=pd.DataFrame(pinscape | {"source": "box", "pinscape": name} | densities),
    )


def no_box(job: Job) -> None:
    """The equation of unbounded pins at one traced drag, beside the sweeps and counts that it serves."""
    settings = job.settings
    population = Population.of(**{key: settings[key] for key in ("sign", "sigma_over_lp", "seed", "samples")})
    sweeps = _sweeps(job)
    sweeps = sweeps[sweeps.drag.map(traced_drag) == settings["drag"]]
    windows, errors = _compared(sweeps, censuses(population, settings["drag"])[:1])
    rates = []
    for counted in (read_table(path, "captures") for path in job.inputs("captures")):
        whole, *left_out = (
            [equation.capture_rate(lag) for lag in counted.lag]
            for equation in equations(population, counted.drag[0])
        )
        pinscape = {key: settings[key] for key in ("pinscape", "sign", "sigma_over_lp")}
        predicted = {"predicted": whole, "predicted_err": jackknife_error(left_out)}
        rates.append(pd.DataFrame(pinscape | dict(counted.items()) | predicted))
    _write(job, master_equation=windows, master_equation_errors=errors)
    write_table(
        pd.concat(rates), job.output("capture_rates"), "capture_rates", settings, {"predicted": "1/t0"}
    )


def _sweeps(job: Job) -> pd.DataFrame:
    table = read_tables(job.inputs("mobility"), "mobility").drop_duplicates(["pinscape", "run", "time"])
    table = table[
        (table.pinscape == job.settings["pinscape"]) & (table.temperature == 0) & table.direction.isna()
    ]
    return table[(table.drag > 0) & (table.peak_lag <= LARGEST_LAG)]


def _compared(table: pd.DataFrame, found: Sequence[Census]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `master_equation` and of `master_equation_errors`."""
    sweeps = [rows for _, rows in table.groupby(["drag", "period", "run"])]
    firsts = [rows.iloc[0] for rows in sweeps]
    runs = [(row.drag, Sinusoid(row.period, row.peak_lag, row.cycles, row.bins)) for row in firsts]
    windows, errors = [], []
    for direct, first, predicted in zip(sweeps, firsts, predict(found, runs), strict=True):
        compared, kind = agreement.windows(direct, predicted), {"kind": first["kind"]}
        windows.append(pd.DataFrame(dict(first[_RUN]) | dict(compared.items()) | kind))
        errors.append(pd.DataFrame(dict(first[_RUN]) | dict(agreement.worst(compared).items()) | kind))
    return pd.concat(windows), pd.concat(errors)


def _write(job: Job, **tables: pd.DataFrame) -> None:
    for name, table in tables.items():
        write_table(table, job.output(name), name, job.settings)
