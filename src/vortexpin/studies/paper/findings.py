"""The paper's claims and its sigmoid, as a table and as parts of the report."""

import math
from typing import Any

import pandas as pd

from vortexpin.core.tables import read_table, write_table
from vortexpin.plotting.exhibits import value_with_error
from vortexpin.studies.job import Job
from vortexpin.studies.paper import claims, evidence, verdicts
from vortexpin.studies.paper import quoted_fits as published
from vortexpin.studies.runs.tables import read_runs

_VERDICTS = (verdicts.REPRODUCED, verdicts.DIFFERS, verdicts.UNDECIDED)
_NOT_TESTED = "needs the full campaign"
_SECOND_READINGS = "Second readings"

_PARAMETERS = ("alpha", "v_star")


def write_claims(job: Job) -> None:
    tables = {kind: read_runs(job.inputs(kind), kind) for kind in job.settings["tables"]}
    for path in job.inputs("settling"):
        tables["settling"] = read_table(path, "settling").assign(run="", realisations=1)
    rules = {"risk": verdicts.RISK, "min_boxes": evidence.MIN_BOXES, "min_vortices": evidence.MIN_VORTICES}
    write_table(claims.verdict_table(evidence.Evidence(tables)), job.output("table"), "claims", rules)


def findings(claim_table: pd.DataFrame) -> dict[str, Any]:
    rows = {row.key: _cells(row) for _, row in claim_table.iterrows()}
    own = claim_table.in_paper & ~claim_table.second_reading
    topics = claim_table.topic.mask(claim_table.second_reading, _SECOND_READINGS)
    parts = [
        {
            "topic": topic,
            "counted": counted,
            "counts": _counts(part),
            "untested": int(part.lacks_runs.sum()),
            "rows": [rows[key] for key in part.key],
        }
        for counted in (True, False)
        for topic, part in claim_table[own == counted].groupby(topics, sort=False)
    ]
    return dict(
        total=own.sum(),
        untested=int(claim_table.lacks_runs[own].sum()),
        not_tested=_NOT_TESTED,
        counts=_counts(claim_table[own]),
        parts=parts,
        rows=rows,
        second_readings=_SECOND_READINGS,
        nothing_measured=claim_table.measured.isna().all(),
        min_boxes=evidence.MIN_BOXES,
        min_vortices=evidence.MIN_VORTICES,
    )


def _counts(rows: pd.DataFrame) -> dict[str, int]:
    """A claim whose runs are lacking is undecided in the table, but the page counts it apart."""
    return {verdict: int((rows.verdict[~rows.lacks_runs] == verdict).sum()) for verdict in _VERDICTS}


def _cells(row: pd.Series) -> dict[str, Any]:
    low, high = (f"{end:.3g}".replace("-", "−") for end in (row.allowed_min, row.allowed_max))
    return row.to_dict() | {
        "is_measured": not math.isnan(row.measured),
        "allowed": f"above {low}" if math.isinf(row.allowed_max) else f"{low} to {high}",
        "ours": value_with_error(row.measured, row.error),
        "scatter": "" if math.isnan(row.scatter) else f"boxes scatter by {row.scatter:.2g}",
    }


def no_box(box_size: pd.DataFrame) -> dict[str, Any]:
    table = box_size[(box_size.sign == "attractive") & (box_size.period == published.PERIOD)]
    quoted = {(fit.drag, fit.parameter): fit.value for fit in published.FITS if fit.model == "sigmoid"}
    rows = []
    for drag, runs in table.groupby("drag"):
        if (drag, "alpha") in quoted:
            fits = [(f"{quoted[drag, name]:g}", "") for name in _PARAMETERS]
            rows.append({"drag": f"{drag:g}", "pinscape": "published: one box of 40000 pins", "fits": fits})
        for _, run in runs.sort_values("pins").iterrows():
            where = "no box" if math.isnan(run.pins) else f"{run.realisations} boxes of {run.pins:.0f} pins"
            fits = [_cell(run, f"sigmoid_{name}") for name in _PARAMETERS]
            rows.append({"drag": f"{drag:g}", "pinscape": where, "fits": fits})
    return dict(rows=rows)


def _cell(run: pd.Series, name: str) -> tuple[str, str]:
    scatter = run[f"{name}_scatter"]
    value = value_with_error(run[f"{name}_mean"], run[f"{name}_mean_err"])
    return value, "" if math.isnan(scatter) else f"boxes scatter by {scatter:.2g}"
