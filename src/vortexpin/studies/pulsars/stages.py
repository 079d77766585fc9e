"""Stages that set stars beside the observed pulsars, and join the results."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core.tables import read_table, read_tables, write_table
from vortexpin.core.units import quantity
from vortexpin.crust.eos.reading import equation_of_state
from vortexpin.friction.registry import named_law
from vortexpin.observations.comparison import OLD_PULSAR, compared, lower_limit
from vortexpin.observations.mass_limits import mass_limit
from vortexpin.star.star import Star
from vortexpin.studies.job import Job

_STRENGTHS = (1e-4, 30.0)
_UNITS = dict.fromkeys(("predicted", "least", "most", "observed"), "as in the column unit")
_UNITS |= dict.fromkeys(("strength", "shells", "temperature_factor"), "1")
_UNITS |= {"mean_lag": "rad/s", "temperature": "K"} | dict.fromkeys(
    ("mass", "mass_limit", "cautious_limit"), "solMass"
)
_UNIT_OF = {"largest_glitch": "1", "activity": "1", "recovery_time": "d", "heating": "erg s"}

Row = dict[str, Any]


def compute(job: Job) -> None:
    settings = job.settings
    with warnings.catch_warnings(action="ignore"):  # the tables carry them
        rows = list(_mass_limits(settings) if settings["table"] == "mass_limits" else _predictions(settings))
    table = pd.DataFrame(rows).assign(law=settings["law"], entrainment=settings["entrainment"])
    write_table(table, job.output("table"), f"pulsar_{settings['table']}", settings, _UNITS)


def join(job: Job) -> None:
    first, kind = read_table(job.inputs("tables")[0]).attrs["parameters"], job.settings["kind"]
    described = {name: first[name] for name in ("pulsars", "temperature", "old_temperature")}
    write_table(read_tables(job.inputs("tables"), kind), job.output("table"), kind, described, _UNITS)


def _predictions(settings: Row) -> Iterator[Row]:
    strengths = np.geomspace(*_STRENGTHS, settings["strengths"]) if "strengths" in settings else [1.0]
    for case in settings["cases"]:
        eos = equation_of_state(case["eos"])
        for strength in strengths:
            for pulsar in [*settings["pulsars"], OLD_PULSAR]:
                keywords: Row = _keywords(settings, pulsar, case) | {
                    "eos": eos,
                    "mass": f"{case['mass']} Msun",
                }
                found, doubts = compared(
                    Star.from_crust(settings["law"], strength=strength, **keywords), pulsar
                )
                star = {"pulsar": pulsar["name"], "strength": strength}
                star["temperature"] = _kelvin(settings, pulsar) * case["temperature_factor"]
                for each in found:
                    judged = {"unit": _UNIT_OF[each.observation], "verdict": each.verdict}
                    yield case | star | each._asdict() | judged | {"warnings": "\n".join(doubts)}


def _mass_limits(settings: Row) -> Iterator[Row]:
    (case,) = settings["cases"]
    star = {
        "eos": equation_of_state(case["eos"]),
        "entrainment": settings["entrainment"],
        "shells": case["shells"],
    }
    for pulsar in settings["pulsars"]:
        row = {"pulsar": pulsar["name"], "eos": case["eos"]}
        keywords = star | _keywords(settings, pulsar, case)
        limit = mass_limit(glitch_size=pulsar["largest_glitch"], law=settings["law"], **keywords)
        yield row | _limit("largest_glitch", pulsar["largest_glitch"], limit, None)
        if pulsar["activity"] is not None:
            least = lower_limit(pulsar, "activity")
            limits = (mass_limit(activity=max(value, 1e-9), **star) for value in (pulsar["activity"], least))
            yield row | _limit("activity", pulsar["activity"], *limits)


def _limit(observation: str, observed: float, limit: Any, cautious: Any) -> Row:
    return {
        "observation": observation,
        "observed": observed,
        "mass_limit": limit.mass.value,
        "cautious_limit": cautious.mass.value if cautious else np.nan,
        "status": limit.status,
    }


def _keywords(settings: Row, pulsar: Row, case: Row) -> Row:
    keywords = {"spin": f"{pulsar['spin_hz']} Hz", "spin_down": f"{pulsar['spin_down_hz_s']} Hz/s"}
    keywords |= {"shells": case["shells"], "entrainment": settings["entrainment"]}
    if named_law(settings["law"]).needs_estimate:
        keywords["estimate"] = "force"
    return keywords | {"temperature": f"{_kelvin(settings, pulsar) * case['temperature_factor']} K"}


def _kelvin(settings: Row, pulsar: Row) -> float:
    usual = settings["old_temperature" if pulsar is OLD_PULSAR else "temperature"]
    return pulsar.get("temperature_k") or float(quantity("temperature", usual, "K").value)
