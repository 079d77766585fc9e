"""The report's table of the master equation against direct sweeps with no box."""

from typing import Any

import pandas as pd

from vortexpin.kinetics.agreement import TOLERANCE, WINDOW
from vortexpin.plotting.exhibits import value_with_error


def findings(errors: pd.DataFrame) -> dict[str, Any]:
    errors = errors[errors.kind == "boxless"]
    rows = []
    keys = ["pinscape", "drag", "period", "vortices", "segment", "run"]
    for _, part in errors.sort_values("quantity", ascending=False).groupby(keys):
        run = part.iloc[0]
        branch = "falling" if run.segment % 2 else "rising"
        branch += f" (quarter {run.segment + 1})" if run.segment > 1 else ""
        slowness = f"{run.drag * run.period:.3g}".replace("e+0", "e").replace("e+", "e")
        differences = [
            (value_with_error(value, error), abs(value) > TOLERANCE)
            for value, error in zip(part.difference, part.difference_err, strict=True)
        ]
        labels = [run.pinscape, f"{run.drag:g}", slowness, run.vortices, branch]
        rows.append({"labels": labels, "differences": differences})
    misses = int((errors.difference.abs() > TOLERANCE).sum())
    return dict(rows=rows, misses=misses, tolerance=TOLERANCE, window=WINDOW)
