"""The stages that turn the study's records into its tables, and into the table that the package ships."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from vortexpin.analysis.lines import loops as line_loops
from vortexpin.analysis.lines.kelvons import force_over_theory
from vortexpin.analysis.lines.nearest_rigid import nearest_rigid
from vortexpin.analysis.mobility import Samples
from vortexpin.core.files import atomic_path
from vortexpin.core.tables import read_table, write_table
from vortexpin.studies.job import Job
from vortexpin.studies.lines.units import UNITS

_HEADER = """\
# Vortex lines among random nuclei, in line units: a row for each lag at which a moving line was measured.
# gamma1 is the dissipative part. An _err column is the standard error between lines.
# An unresolved line let go or repinned beyond the lags of its loop, and counts at the nearer end.
# Made by `snakemake line_table --configfile config/lines.yaml`, with seed {seed}. See docs/lines.md.
"""
_SHIPPED = (
    "sign density drag lines unresolved lets_go lets_go_err repins repins_err "
    "lag gamma1 gamma1_err gamma2 gamma2_err slope"
)


class Measured(NamedTuple):
    columns: dict[str, Any]
    loop: Samples
    holds: list[Samples]


def measure(job: Job) -> None:
    name = job.settings["table"]
    write_table(pd.concat(_TABLES[name](list(_cases(job)))), job.output("table"), name, job.settings, UNITS)


def shipped_table(job: Job) -> None:
    pieces = []
    for case in _cases(job):
        found = line_loops.thresholds(case.loop)
        pieces.append(line_loops.steady_curve(case.loop, case.holds).assign(**case.columns | found))
    table = pd.concat(pieces)[_SHIPPED.split()].sort_values(["sign", "density", "drag", "lag"])
    with atomic_path(job.output("table")) as partial:
        text = table.to_csv(index=False, float_format="%.5g", lineterminator="\n")
        partial.write_text(_HEADER.format(seed=job.settings["seed"]) + text, encoding="utf-8")


def _cases(job: Job) -> Iterator[Measured]:
    paths = iter(job.inputs("records"))
    for entry in job.settings["cases"]:
        records = [read_table(path, "record") for path in islice(paths, entry["batches"])]
        for record in records:
            record.attrs = {}  # pandas would copy them at every step
        runs = (rows.drop(columns="run") for _, rows in pd.concat(records).groupby("run"))
        loop, *holds = (Samples.of(rows, entry["columns"]["drag"]) for rows in runs)
        yield Measured(entry["columns"], loop, holds)


def _described(case: Measured, rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(case.columns | dict(rows.items()))


def _loops(cases: list[Measured]) -> Iterator[pd.DataFrame]:
    return (_described(case, line_loops.both_branches(case.loop)) for case in cases)


def _thresholds(cases: list[Measured]) -> Iterator[pd.DataFrame]:
    return (pd.DataFrame([case.columns | line_loops.thresholds(case.loop)]) for case in cases)


def _each_line(cases: list[Measured]) -> Iterator[pd.DataFrame]:
    return (_described(case, line_loops.own_thresholds(case.loop)) for case in cases)


def _steady(cases: list[Measured]) -> Iterator[pd.DataFrame]:
    for case in cases:
        curve = line_loops.steady_curve(case.loop, case.holds)
        forces = [
            force_over_theory(case.columns["density"], case.columns["drag"], hold) for hold in case.holds
        ]
        yield _described(case, curve.join(pd.DataFrame(forces, index=curve.index[curve.held])))


def _rigid(cases: list[Measured]) -> Iterator[pd.DataFrame]:
    rigid = {(c.columns["sign"], c.columns["drag"]): c.loop for c in cases if "density" not in c.columns}
    for case in (case for case in cases if "density" in case.columns):
        fit = nearest_rigid(case.loop, rigid[case.columns["sign"], case.columns["drag"]])
        yield pd.DataFrame([case.columns | fit])


_TABLES: dict[str, Callable[[list[Measured]], Iterator[pd.DataFrame]]] = {
    "line_loops": _loops,
    "line_thresholds": _thresholds,
    "line_scans": _thresholds,
    "line_lattices": _each_line,
    "line_steady": _steady,
    "line_rigid": _rigid,
}
