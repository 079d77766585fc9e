"""The stages that turn ladders of holds into the study's tables, and into those that the package ships."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from vortexpin.analysis.lines.thresholds import in_windows, steady_motion, thresholds
from vortexpin.core.files import atomic_path
from vortexpin.core.tables import read_tables, write_table
from vortexpin.studies.job import Job
from vortexpin.studies.lines.ladder_findings import findings
from vortexpin.studies.lines.units import UNITS

_COLD = """\
# Cold vortex lines among random nuclei, in line units: a row for each lag at which moving lines were held.
# lets_go is the lag from which a moving segment spreads, and repins that at which a moving line stops.
# An unresolved line spread its segment at the lowest lag that was tried, and counts at that lag.
"""
_WARM = """\
# Warm vortex lines among random nuclei, in line units: a row for each lag at which they crept steadily.
# temperature is kT/|E_p|, and u1 is the speed along e1.
"""
_BOTH = """\
# gamma1 is the dissipative part. An _err column is the standard error between lines.
# Made by `snakemake line_table --configfile config/lines.yaml`, with seed {seed}. See docs/lines.md.
"""
_COLD_COLUMNS = (
    "sign density drag lines unresolved lets_go lets_go_err repins repins_err "
    "lag gamma1 gamma1_err gamma2 gamma2_err slope line_length"
)
_WARM_COLUMNS = "sign density drag temperature lines lag u1 u1_err gamma1 gamma2 line_length"


def write(job: Job) -> None:
    cases = list(_cases(job))
    tables = {
        "holds": [pd.DataFrame(columns | dict(holds.items())) for columns, holds in cases],
        "ladders": [pd.DataFrame([own | thresholds(holds)]) for own, holds in cases if not own["heat"]],
        "creep": [steady_motion(holds).assign(**own) for own, holds in cases if own["heat"]],
    }
    empty = pd.DataFrame([cases[0][0]])[:0]
    joined = {name: pd.concat(pieces or [empty], ignore_index=True) for name, pieces in tables.items()}
    distinct = (
        joined[name][joined[name].ladder == joined[name].groupby("case").ladder.transform("first")]
        for name in ("ladders", "creep", "holds")
    )
    joined["checks"] = findings(*distinct)
    for name, table in joined.items():
        write_table(
            table, job.output(name), f"line_{name}", job.settings, UNITS | {"reference": "as the quantity"}
        )


def ship(job: Job) -> None:
    cold, warm = [], []
    for columns, holds in _cases(job):
        if columns["heat"]:
            warm.append(steady_motion(holds).assign(**columns))
            continue
        found = thresholds(holds)
        names = (name.replace("spreads", "lets_go").replace("stops", "repins") for name in found)
        cold.append(
            steady_motion(in_windows(holds)).assign(
                **columns, **dict(zip(names, found.values(), strict=True))
            )
        )
    footer = _BOTH.format(seed=job.settings["seed"])
    _write_csv(job.output("table"), _COLD + footer, cold, _COLD_COLUMNS.split())
    _write_csv(job.output("creep"), _WARM + footer, warm, _WARM_COLUMNS.split())


def _cases(job: Job) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    holds = read_tables(job.inputs("holds"), "line_holds")
    for columns in job.settings["cases"]:
        yield columns, holds[holds.case == columns["case"]].drop(columns="case")


def _write_csv(path: Path, header: str, pieces: list[pd.DataFrame], columns: list[str]) -> None:
    table = pd.concat(pieces)[columns] if pieces else pd.DataFrame(columns=columns)
    table = table.sort_values(
        [name for name in ("sign", "density", "drag", "temperature", "lag") if name in table]
    )
    with atomic_path(path) as partial:
        partial.write_text(
            header + table.to_csv(index=False, float_format="%.5g", lineterminator="\n"), "utf-8"
        )
