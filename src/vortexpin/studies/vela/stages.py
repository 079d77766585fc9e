"""Stages that fit a glitch, follow the fitted stars, and join the results."""

import warnings
from typing import Any

import pandas as pd

from vortexpin.core.errors import ValidityWarning
from vortexpin.core.tables import read_table, read_tables, write_table
from vortexpin.core.units import quantity
from vortexpin.inference.fit import UNITS, fit_glitch, units_of, with_bayes_factors
from vortexpin.inference.glitch_laws import VELA_RESIDUALS, prior_rows
from vortexpin.inference.models.whole_release import star_under
from vortexpin.inference.several_laws import parameter_intervals
from vortexpin.inference.timing.residuals import Timing, read_timing
from vortexpin.star import recurrence
from vortexpin.studies.job import Job

_UNITS = UNITS | dict.fromkeys(
    ("size", "glitches", "large_glitches", "median_size", "largest_size", "activity"), "1"
)
_UNITS |= {"waiting_time": "s", "rise_time": "s", "span": "s"}
_KINDS = {
    "curves": "glitch_curves",
    "spins": "glitch_spins",
    "glitches": "glitches",
    "recurrence": "glitch_recurrence",
}
_SUMMARISED = ("drag", "core_friction", "strength", "lag", "overshoot")


def timing_of(reading: dict[str, Any]) -> Timing:
    usual = None if {"par", "tim"} & {*reading} else VELA_RESIDUALS
    return read_timing(
        reading["residuals"] or usual, **{k: v for k, v in reading.items() if k != "residuals"}
    )


def fit(job: Job) -> None:
    """The posterior's metadata holds the evidence, the priors and any lines for a par file."""
    settings, timing = job.settings, timing_of(job.settings["reading"])
    sampling = {name: settings[name] for name in ("live_points", "seed")}
    checkpoint = job.output("curve").with_suffix(".checkpoint")
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the summary carries them
        found = fit_glitch(
            timing, settings["law"], checkpoint=checkpoint, progress=False, **sampling, **settings["keywords"]
        )
    described = settings | {"summary": found.summary, "priors": found.priors, "par_lines": found.par_lines}
    described["prior_rows"] = prior_rows(found.priors)
    write_table(
        found.posterior, job.output("table"), "glitch_posterior", described, units_of(found.posterior)
    )
    assert found.spins is not None
    write_table(found.spins, job.output("spins"), "glitch_spins", settings, UNITS)
    write_table(found.curve, job.output("curve"), "glitch_curves", settings, UNITS)
    checkpoint.unlink()


def recur(job: Job) -> None:
    """The star at the posterior's medians, with the crust table's own pinning and with the fitted one."""
    settings, middle = job.settings, read_table(job.input("posterior")).median(numeric_only=True)
    law, cycles = settings["law"], settings["cycles"]
    waiting_time = float(quantity("waiting_time", settings["waiting_time"], "s").value)
    star = settings["star"] | {"spin": settings["spin"], "core_friction": middle["core_friction"]}
    strengths = {"none": 1.0} if law == "linear" else {"tabulated": 1.0, "fitted": middle["strength"]}
    rows, glitches = [], []
    for pinning, strength in strengths.items():
        for trigger in ("by itself", "imposed")[: 1 if law == "linear" else 2]:
            made = star_under(law, middle["drag"], strength, **star)
            with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the table carries them
                if trigger == "imposed":
                    # A line has one threshold, so it would repin at once unless it were held free.
                    history = recurrence.imposed(
                        made, waiting_time, cycles, "10 min" if law == "line" else None
                    )
                else:
                    history = recurrence.by_itself(made, waiting_time * cycles)
            case = {"law": law, "pinning": pinning, "trigger": trigger}
            state = {"strength": strength, "drag": middle["drag"], "lag": made.mean_lag}
            rows.append(case | state | recurrence.summary(history) | {"warnings": " ".join(history.warnings)})
            glitches.append(history.glitches.astype({"zone": "string"}).assign(**case))
    observed = settings | {"waiting_time_s": waiting_time, "glitch_size": middle["glitch_size"]}
    observed["activity"] = middle["glitch_size"] * made.spin / -made.spin_down / waiting_time
    write_table(pd.DataFrame(rows), job.output("recurrence"), "glitch_recurrence", observed, _UNITS)
    every = pd.concat(glitches).astype({name: "string" for name in case})
    write_table(every, job.output("glitches"), "glitches", observed, _UNITS)


def join(job: Job) -> None:
    name = job.settings["name"]
    _join_evidence(job) if name == "evidence" else _join(job, _KINDS[name])


def _join_evidence(job: Job) -> None:
    rows = []
    described: dict[str, Any] = {"intervals": {}, "par_lines": None}
    for posterior in map(read_table, job.inputs("tables")):
        priors = pd.DataFrame(posterior.attrs["parameters"]["prior_rows"]).assign(law=posterior["law"][0])
        described["intervals"] |= parameter_intervals(posterior, priors)
        described["par_lines"] = posterior.attrs["parameters"]["par_lines"] or described["par_lines"]
        rows.append(dict(posterior.attrs["parameters"]["summary"]))
        for name in _SUMMARISED:
            values = posterior.reindex(columns=[name])[name].quantile([0.05, 0.5, 0.95])
            rows[-1] |= dict(zip((f"{name}_low", name, f"{name}_high"), values, strict=True))
    units = UNITS | {f"{name}_{end}": UNITS[name] for name in _SUMMARISED for end in ("low", "high")}
    reading = posterior.attrs["parameters"]["reading"] | described
    write_table(
        with_bayes_factors(pd.DataFrame(rows)), job.output("table"), "glitch_evidence", reading, units
    )


def _join(job: Job, kind: str) -> None:
    """The observed values, which the laws' own fits all but share, are taken from the first."""
    first = read_table(job.inputs("tables")[0]).attrs["parameters"]
    observed = {name: first[name] for name in ("waiting_time_s", "glitch_size", "activity") if name in first}
    write_table(read_tables(job.inputs("tables"), kind), job.output("table"), kind, observed, _UNITS)
