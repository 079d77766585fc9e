"""The findings on lines: their table, and their part of the report."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vortexpin.analysis.lines import kelvons
from vortexpin.analysis.lines.loops import MOVING, mean_with_error
from vortexpin.analysis.lines.thresholds import (
    LEAST_GAP,
    SPAN,
    exponent,
    friction_on_letting_go,
    loop_verdict,
    pooled,
)
from vortexpin.core.motion import damping
from vortexpin.core.tables import read_table, write_table
from vortexpin.crust.zones import crust_zone
from vortexpin.friction.lines.units import LineUnits
from vortexpin.plotting.exhibits import value_with_error
from vortexpin.studies.job import Job

SPARSE, DENSE = 0.01, 1.0
_THRESHOLDS = {"lets_go": "lets go", "repins": "repins"}
_EXPECTED = {("attractive", "sparse"): 1 / 2, ("attractive", "dense"): 2 / 3, ("repulsive", "dense"): 2 / 3}
_LINK_LEVIN = {"attractive": 100.0, "repulsive": 10.0}  # in 1e15 dyn/cm, from their abstract


class Finding(NamedTuple):
    topic: str
    case: str
    quantity: str
    measured: float
    error: float
    reference: float = math.nan
    verdict: str = ""


def write(job: Job) -> None:
    tables = {name: read_table(job.input(name)) for name in job.input_paths}
    rows: list[Finding] = []
    if "line_thresholds" in tables:
        rows += [*_exponents(tables["line_thresholds"]), *_drag(tables["line_steady"])]
        rows += _rigid(tables["line_rigid"], tables["line_thresholds"])
        rows += _torque(tables["line_steady"], tables["line_thresholds"])
    if "line_scans" in tables:
        rows += _drifts(tables["line_scans"])
    if "line_lattices" in tables:
        rows += _lattices(tables["line_lattices"], LineUnits.of_zone(crust_zone(job.settings["zone"])))
    if "line_checks" in tables:
        rows += [Finding(*row) for row in tables["line_checks"].itertuples(index=False)]
    units = {"reference": "as the quantity"}
    write_table(pd.DataFrame(rows), job.output("table"), "line_findings", job.settings, units)


def _exponents(table: pd.DataFrame) -> Iterator[Finding]:
    for regime, part in (
        ("sparse", table[table.density <= SPARSE]),
        ("dense", table[table.density >= DENSE]),
    ):
        for sign, rows in part.groupby("sign"):
            if rows.density.nunique() < 2:
                continue
            case = f"{sign}, p from {rows.density.min():g} to {rows.density.max():g}"
            for name, words in _THRESHOLDS.items():
                each = [exponent(own, name, "density") for _, own in rows.groupby("drag")]
                found = pooled(each, same_lines=True)
                yield Finding("exponents", case, words, *found, _EXPECTED.get((sign, regime), math.nan))


def _drifts(table: pd.DataFrame) -> Iterator[Finding]:
    for (vary, sign, density, drag), rows in table.groupby(["vary", "sign", "density", "drag"]):
        rows, case = (
            rows.drop_duplicates("factor").sort_values("factor"),
            f"{sign}, p = {density:g}, R = {drag:g}",
        )
        for name, words in _THRESHOLDS.items() if len(rows) > 1 else ():
            yield Finding(vary, case, words, *exponent(rows, name, "factor"))
        last = rows.iloc[-1]
        verdict = "" if vary == "spacing" else loop_verdict(rows)
        yield Finding(vary, case, "last width", last.loop_width, last.loop_width_err, verdict=verdict)


def _drag(table: pd.DataFrame) -> Iterator[Finding]:
    fastest = table.sort_values("lag").groupby(["sign", "density", "drag"]).tail(1)
    for drag, rows in fastest.groupby("drag"):
        # The next order is odd in the sign, so each density gives the mean of its signs.
        each = [
            (own.force_ratio.mean(), np.linalg.norm(own.force_ratio_err) / len(own))
            for _, own in rows.groupby("density")
        ]
        (ratio, error), theory = pooled(each), kelvons.SECOND_ORDER
        yield Finding("drag", f"R = {drag:g}", "prefactor", theory * ratio, theory * error, theory)


def _rigid(table: pd.DataFrame, thresholds: pd.DataFrame) -> Iterator[Finding]:
    table = table.merge(thresholds[["sign", "density", "drag", "lets_go"]])
    table = table.assign(share=table.rigid_v0 / table.lets_go, share_err=table.rigid_v0_err / table.lets_go)
    names = {
        "share": "v₀ over the lag of letting go",
        "misfit": "rms misfit in γ₂",
        "torque_ratio": "γ₁, line over rigid",
    }
    for (sign, drag), rows in table.groupby(["sign", "drag"]):
        for name, words in names.items():
            found = pooled(list(zip(rows[name], rows[f"{name}_err"], strict=True)))
            yield Finding("rigid", f"{sign}, R = {drag:g}", words, *found)


def _torque(steady: pd.DataFrame, thresholds: pd.DataFrame) -> Iterator[Finding]:
    keys = ["sign", "drag", "density"]
    for (sign, drag, density), rows in steady.merge(thresholds[[*keys, "lets_go"]]).groupby(keys):
        found = friction_on_letting_go(rows)
        yield Finding("torque", f"{sign}, R = {drag:g}", f"B at p = {density:g}", *found, damping(drag))


def _lattices(table: pd.DataFrame, units: LineUnits) -> Iterator[Finding]:
    for name, rows in table.groupby("pinscape", sort=False):
        outside = int((~rows.resolved).sum())
        note = f"{outside} of {len(rows)} lines beyond the loop's range" if outside else ""
        for column, words in _THRESHOLDS.items():
            yield Finding("lattices", name, words, *_mean(rows[column]))
        force = _mean(rows.lets_go * units.force / 1e15)
        yield Finding("lattices", name, "force, 10¹⁵ dyn/cm", *force, _LINK_LEVIN[rows.sign.iloc[0]], note)


def _mean(values: Any) -> tuple[float, float]:
    mean, error = mean_with_error("", values).values()
    return mean, error


def findings(table: pd.DataFrame) -> dict[str, Any]:
    return dict(
        tables={topic: _table(rows) for topic, rows in table.groupby("topic", sort=False)},
        moving=MOVING,
        least_gap=LEAST_GAP,
        span=f"{SPAN:g}",
        epstein_baym=f"{kelvons.EPSTEIN_BAYM:.2f}",
        jones=f"{kelvons.jones_prefactor(1):.2f}",
        zone=table.attrs["parameters"]["zone"],
    )


def _table(findings: pd.DataFrame) -> dict[str, Any]:
    """A row for each case, and a column for each quantity."""
    quantities, rows = list(findings.quantity.unique()), []
    for case, own in findings.groupby("case", sort=False):
        cells = {row.quantity: value_with_error(row.measured, row.error) for row in own.itertuples()}
        references = own.reference.dropna()
        rows.append(
            {
                "case": case,
                "cells": [cells.get(name, "–") for name in quantities],
                "reference": f"{references.iloc[0]:.4g}" if len(references) else "–",
                "verdict": "".join(own.verdict),
            }
        )
    return {"quantities": quantities, "rows": rows}
