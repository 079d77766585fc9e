"""The evidence for each law, and the glitches that it makes, as parts of the report."""

from typing import Any

import pandas as pd

from vortexpin.inference.several_laws import interval
from vortexpin.plotting.exhibits import scientific

_YEAR = 3.15576e7
_LIKE = 3.0  # a star's glitches are like the pulsar's within this factor


def evidence(table: pd.DataFrame) -> dict[str, Any]:
    rows = [
        {
            "law": row["law"].replace("_", ", "),
            "evidence": f"{row['log_bayes_factor']:.2f} ± {row['log_evidence_err']:.2f}".replace("-", "−"),
            "quality": {"median": scientific(row["p_value"], 1), "range": f"{row['rms'] * 1e6:.3g} µs rms"},
            "size": interval(*row[["glitch_size", "glitch_size_low", "glitch_size_high"]]),
            "model": row["model"],
            "exponentials": row.get("evidence_by_exponentials") if row["law"] == "recovery" else None,
            "parameters": table.attrs["parameters"]["intervals"].get(row["law"], {}),
            "warnings": row["warnings"],
        }
        for _, row in table.iterrows()
    ]
    reading = table.attrs["parameters"]
    return dict(
        rows=rows,
        points=table["points"].iloc[0],
        **{"par": None} | reading,
    )


def recurrence(table: pd.DataFrame) -> dict[str, Any]:
    observed = table.attrs["parameters"]
    wanted = {"median_size": observed["glitch_size"], "waiting_time": observed["waiting_time_s"]}
    wanted["activity"] = observed["activity"]
    rows = []
    for _, row in table.iterrows():
        ratios = {name: row[name] / value for name, value in wanted.items()}
        misses = [
            name.replace("median_", "").replace("_", " ")
            for name, r in ratios.items()
            if not 1 / _LIKE < r < _LIKE
        ]
        verdict = f"differs in {', '.join(misses)}" if misses else "alike"
        if row["trigger"] == "by itself":
            verdict = "undecided: depends on the zones"
        elif not row["glitches"]:
            verdict = "no glitch"
        numbers = [row["lag"], row["median_size"], row["largest_size"], row["waiting_time"] / _YEAR]
        rows.append(
            {
                "case": [row["law"].replace("_", ", "), row["pinning"], row["trigger"]],
                "numbers": [
                    f"{row['large_glitches']} of {row['glitches']}",
                    *map(scientific, numbers),
                    _percent(row["activity"]),
                ],
                "verdict": verdict,
                "warnings": row["warnings"],
            }
        )
    size, wait = scientific(observed["glitch_size"], 3), scientific(observed["waiting_time_s"] / _YEAR)
    values = {"size": size, "wait": wait, "activity": _percent(observed["activity"]), "factor": f"{_LIKE:g}"}
    return dict(rows=rows, **values)


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%"
