"""Each law's verdicts, and the mass limits, as parts of the report."""

import math
from typing import Any

import pandas as pd

from vortexpin.plotting.exhibits import scientific

_HEADINGS = {
    "largest_glitch": "largest glitch, Δν/ν",
    "activity": "activity",
    "recovery_time": "recovery time, days",
    "heating": "heating J, erg s",
}
_KEYS = ["law", "entrainment", "pulsar", "observation"]


def predictions(table: pd.DataFrame) -> dict[str, Any]:
    standard = table[table["case"] == "standard"]
    laws = list(standard["law"].unique())
    ratios = table.merge(standard[[*_KEYS, "predicted"]], on=_KEYS, suffixes=("", "_standard"))
    ratios["ratio"] = ratios["predicted"] / ratios["predicted_standard"]
    finer = ratios[ratios["shells"] > standard["shells"].iloc[0]]
    finer = finer.assign(change=(finer["ratio"] - 1).abs())
    unconverged = {tuple(row) for row in finer[finer["change"] > 0.02][_KEYS].to_numpy()}

    def count(rows: pd.DataFrame) -> dict[str, str]:
        allowed = (rows["verdict"] == "allowed").sum()
        look = "reproduced" if allowed == len(rows) else "differs" if not allowed else "undecided"
        return {"text": f"{allowed} of {len(rows)}", "look": look}

    def cell(row: pd.Series) -> dict[str, str]:
        doubt = ", not converged" * (tuple(row[_KEYS]) in unconverged)
        look = "undecided" if doubt else "reproduced" if row["verdict"] == "allowed" else "differs"
        return {"text": scientific(row["predicted"]), "note": row["verdict"] + doubt, "look": look}

    observations = [name for name in _HEADINGS if name in set(standard["observation"])]
    overview = [
        {
            "law": _named(law),
            "entrainment": "none" if entrainment == "0" else entrainment,
            "cells": [count(rows[rows["observation"] == name]) for name in observations],
        }
        for (law, entrainment), rows in standard.groupby(["law", "entrainment"], sort=False)
    ]
    details = {
        _HEADINGS[name]: [
            {
                "pulsar": pulsar,
                "entrainment": "without" if entrainment == "0" else "with",
                "observed": _range(rows.iloc[0]),
                "cells": [cell(rows[rows["law"] == law].iloc[0]) for law in laws],
            }
            for (pulsar, entrainment), rows in standard[standard["observation"] == name].groupby(
                ["pulsar", "entrainment"], sort=False
            )
        ]
        for name in observations
    }
    doubts = standard[standard["pulsar"].isin(standard["pulsar"].iloc[[0, -1]])]
    return dict(
        star=standard.iloc[0],
        described=table.attrs["parameters"],
        headings=[_HEADINGS[name].partition(",")[0] for name in observations],
        laws=list(map(_named, laws)),
        overview=overview,
        details=details,
        largest_change=f"{finer['change'].max():.1%}",
        unconverged=len(unconverged),
        is_unchecked="chamel" in " ".join(standard["entrainment"]).lower(),
        warnings={
            f"{_named(law)}, {pulsar}": rows["warnings"].iloc[0].splitlines()
            for (law, pulsar), rows in doubts.groupby(["law", "pulsar"], sort=False)
        },
    )


def mass_limits(table: pd.DataFrame) -> dict[str, Any]:
    def shown(row: pd.Series) -> dict[str, str]:
        note = "" if math.isnan(row["cautious_limit"]) else f"{row['cautious_limit']:.2f} at two errors less"
        if math.isnan(row["mass_limit"]):
            return {"text": "no mass", "note": note, "look": "differs"}
        if "sets no limit" in row["status"]:
            return {"text": "any mass", "note": "", "look": "undecided"}
        return {"text": f"≤ {row['mass_limit']:.2f}", "note": note, "look": ""}

    laws, rows = list(table["law"].unique()), []
    for pulsar, own in table.groupby("pulsar", sort=False):
        glitch = own[(own["observation"] == "largest_glitch") & (own["entrainment"] == "0")]
        activity = own[own["observation"] == "activity"].drop_duplicates("entrainment")
        cells = [shown(row) for _, row in pd.concat([glitch, activity]).iterrows()]
        rows.append({"pulsar": pulsar, "cells": cells + [{"text": "–"}] * (len(laws) + 2 - len(cells))})
    return dict(rows=rows, laws=list(map(_named, laws)), eos=table["eos"].iloc[0])


def _range(row: pd.Series) -> str:
    least = scientific(row["least"])
    return f"at least {least}" if math.isinf(row["most"]) else f"{least} to {scientific(row['most'])}"


def _named(law: str) -> str:
    return law.replace("_", ", ")
