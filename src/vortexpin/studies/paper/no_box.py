"""The report's table of the paper's sigmoid: as published, in boxes, and with no box."""

import math
from pathlib import Path

import pandas as pd

from vortexpin.core.html import filled, value_with_error
from vortexpin.plotting.exhibits import Exhibits
from vortexpin.studies.paper import quoted_fits as published

_PARAMETERS = ("alpha", "v_star")


def render(box_size: pd.DataFrame, figures: Exhibits) -> str:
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
    return filled(Path(__file__).with_suffix(".html"), rows=rows, figures=figures)


def _cell(run: pd.Series, name: str) -> tuple[str, str]:
    scatter = run[f"{name}_scatter"]
    value = value_with_error(run[f"{name}_mean"], run[f"{name}_mean_err"])
    return value, "" if math.isnan(scatter) else f"boxes scatter by {scatter:.2g}"
