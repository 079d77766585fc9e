"""The findings on lines, as a part of the report."""

from pathlib import Path
from typing import Any

import pandas as pd

from vortexpin.analysis.lines import kelvons
from vortexpin.analysis.lines.loops import MOVING
from vortexpin.analysis.lines.trends import SPAN
from vortexpin.core.html import filled, value_with_error
from vortexpin.plotting.exhibits import Exhibits


def render(findings: pd.DataFrame, figures: Exhibits) -> str:
    return filled(
        Path(__file__).with_suffix(".html"),
        tables={topic: _table(rows) for topic, rows in findings.groupby("topic", sort=False)},
        figures=figures,
        moving=MOVING,
        span=f"{SPAN:g}",
        epstein_baym=f"{kelvons.EPSTEIN_BAYM:.2f}",
        jones=f"{kelvons.jones_prefactor(1):.2f}",
        zone=findings.attrs["parameters"]["zone"],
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
