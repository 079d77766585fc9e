"""The findings on interacting vortices, as a part of the report."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from vortexpin.analysis.crowds.distributions import LEAST_TAIL, SIGNIFICANCE
from vortexpin.analysis.crowds.trends import FLAT, LEAST_DECADES
from vortexpin.core.html import filled, value_with_error
from vortexpin.plotting.exhibits import Exhibits


def render(findings: pd.DataFrame, figures: Exhibits) -> str:
    tables = {topic: _table(rows) for topic, rows in findings.groupby("topic", sort=False)}
    page = Path(__file__).with_suffix(".html")
    return filled(
        page,
        tables=tables,
        figures=figures,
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
