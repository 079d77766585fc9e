"""The findings on interacting vortices: their table, and their part of the report."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.analysis.crowds.distributions import LEAST_TAIL, SIGNIFICANCE
from vortexpin.analysis.crowds.trends import (
    FLAT,
    LEAST_DECADES,
    TOO_NARROW,
    broadening,
    can_test_sizes,
    compared,
    decades_moved,
    log_width,
    loop_against_rate,
)
from vortexpin.core.tables import read_table, write_table
from vortexpin.plotting.exhibits import value_with_error
from vortexpin.studies.job import Job
from vortexpin.studies.runs.tables import read_runs

Row = tuple[str, str, str, float, float, str]
_COLUMNS = ["topic", "case", "quantity", "measured", "error", "verdict"]
_AGAINST_DENSEST = "larger than in the densest box", "smaller than in the densest box"
_SYMBOLS = {
    "strength": "g",
    "screening": "λ",
    "vortices": "N",
    "drag": "R",
    "temperature": "Θ",
    "peak_lag": "peak lag",
}
_SYMBOLS |= {
    name: name.replace("_", " ")
    for name in ("spin_down_rate", "radius", "inertia", "accuracy", "step", "direction")
}


def write(job: Job) -> None:
    loops, landmarks, glitches, fits = (
        read_runs(job.inputs(kind), kind) for kind in ("loops", "landmarks", "glitches", "glitch_fits")
    )
    rows = [*_boxes(loops, landmarks, read_table(job.input("order")))] if job.inputs("order") else []
    rows += _discs(glitches, fits)
    write_table(
        pd.DataFrame(rows, columns=_COLUMNS).astype({"measured": float, "error": float}),
        job.output("table"),
        "interaction_findings",
        {},
    )


def _series(table: pd.DataFrame) -> Iterator[tuple[str, dict[str, Any], pd.DataFrame]]:
    """The rows that share all settings but the period, after their name and the settings that vary."""
    keys = [
        key
        for key in _SYMBOLS
        if key in table and (key == "strength" or table[key].nunique(dropna=False) > 1)
    ]
    for (study, pinscape, *values), rows in table.groupby(
        ["study", "pinscape", *keys], sort=False, dropna=False
    ):
        settings = {key: value for key, value in zip(keys, values, strict=True) if pd.notna(value)}
        name = ", ".join([pinscape, *(f"{_SYMBOLS[key]} = {value:g}" for key, value in settings.items())])
        yield name + f" ({study})" * (table.study.nunique() > 1), settings | {"study": study}, rows


def _boxes(loops: pd.DataFrame, landmarks: pd.DataFrame, order: pd.DataFrame) -> Iterator[Row]:
    first_loops = loops[loops.half_cycle == 0].set_index("run")[["area", "area_err"]]
    runs = landmarks.join(first_loops[~first_loops.index.duplicated()], on="run").dropna(subset="period")
    slowest = {}
    for case, _, rows in _series(runs):
        slow = rows.loc[[rows.period.idxmax()]].astype({"screening": float})
        slow = slow.merge(order, on=["pinscape", "vortices", "strength", "screening"]).iloc[0]
        slowest[case] = slow
        yield "rate", case, "defects at rest", slow.defects, slow.defects_err, ""
        yield "rate", case, "half point", slow.half_point, slow.half_point_err, ""
        yield "rate", case, "loop area", slow.area, slow.area_err, ""
        yield "rate", case, "s", *loop_against_rate(rows)
    yield from _control(pd.DataFrame(slowest).T.infer_objects())


def _control(runs: pd.DataFrame) -> Iterator[Row]:
    """If a neighbour's flow lowers the half point, equal flows lower it equally at any density."""
    if runs.empty:
        return
    shared = [key for key in ("period", *_SYMBOLS) if key in runs and key not in ("strength", "screening")]
    alone = runs[runs.strength == 0].drop_duplicates(["pinscape", *shared])
    pairs = runs[(runs.strength > 0) & runs.screening.isna()].rename_axis("case").reset_index()
    pairs = pairs.merge(alone, on=["pinscape", *shared], suffixes=("", "_alone"))
    pairs["flow"] = [float(f"{flow:.3g}") for flow in pairs.strength * pairs.vortex_density**0.5]
    pairs["fall"] = pairs.half_point_alone - pairs.half_point
    pairs["fall_err"] = np.hypot(pairs.half_point_err_alone, pairs.half_point_err)
    alike = [key for key in ("flow", "kind", "sign", "sigma_over_lp", *shared) if key in pairs]
    for _, rows in pairs.groupby(alike, dropna=False):
        if rows.vortex_density.nunique() < 2:
            continue
        rows = rows.sort_values("vortex_density", ascending=False)
        densest = rows.iloc[0]
        for _, row in rows.iterrows():
            fall = row.fall, row.fall_err
            verdict = compared(fall, (densest.fall, densest.fall_err), *_AGAINST_DENSEST)
            yield "control", row.case, "neighbour's flow", row.flow, math.nan, ""
            yield "control", row.case, "spacing", row.vortex_density**-0.5, math.nan, ""
            yield "control", row.case, "fall of the half point", *fall, verdict * (row.case != densest.case)


def _discs(glitches: pd.DataFrame, fits: pd.DataFrame) -> Iterator[Row]:
    references: dict[tuple, tuple[tuple[float, float], bool]] = {}
    for case, settings, rows in _series(glitches[glitches.steady]):
        width, key = log_width(rows["size"].to_numpy()), tuple(settings.items())
        is_wide, verdict = can_test_sizes(rows.moved), "the reference"
        if key in references:
            reference, reference_is_wide = references[key]
            verdict = broadening(width, reference) if is_wide and reference_is_wide else TOO_NARROW
        references.setdefault(key, (width, is_wide))
        yield "sizes", case, "glitches", len(rows), np.nan, ""
        for name, values in {
            "mean size, %": 100 * rows["size"],
            "vortices moved": rows.moved,
            "waiting time": rows.waiting_time,
        }.items():
            yield "sizes", case, name, values.mean(), values.sem(), ""
        yield "sizes", case, "most vortices moved", rows.moved.max(), np.nan, ""
        yield "sizes", case, "decades spanned", decades_moved(rows.moved), np.nan, ""
        yield "sizes", case, "width", *width, verdict
        for (quantity, part), laws in fits[fits.run == rows.run.iloc[0]].groupby(["quantity", "range"]):
            kept = laws[~laws.rejected].sort_values("log_likelihood", ascending=False)
            name = f"{quantity.replace('_', ' ')}s, {part}"
            verdict = ", ".join(kept.law) if is_wide or quantity != "size" else TOO_NARROW
            yield "laws", case, name, laws.points.iloc[0], np.nan, verdict


def findings(table: pd.DataFrame) -> dict[str, Any]:
    tables = {topic: _table(rows) for topic, rows in table.groupby("topic", sort=False)}
    return dict(
        tables=tables,
        flat=FLAT,
        least=LEAST_TAIL,
        significance=SIGNIFICANCE,
        decades=f"{LEAST_DECADES:g}",
    )


def _table(findings: pd.DataFrame) -> dict[str, Any]:
    cells = (
        findings.assign(cell=[_cell(row) for row in findings.itertuples()])
        .set_index(["case", "quantity"])
        .cell
    )
    quantities = list(findings.quantity.unique())
    rows = {case: [cells.get((case, name), "–") for name in quantities] for case in findings.case.unique()}
    return {"quantities": quantities, "rows": rows}


def _cell(row: Any) -> str:
    if row.topic == "laws":
        return f"{row.verdict} ({row.measured:.0f})"
    if math.isnan(row.measured):
        return row.verdict or "–"
    number = f"{row.measured:.4g}" if math.isnan(row.error) else value_with_error(row.measured, row.error)
    return number + f": {row.verdict}" * bool(row.verdict)
