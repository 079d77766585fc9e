"""The stage that turns the records of loops into the study's tables."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from vortexpin.analysis.lines import loops as line_loops
from vortexpin.analysis.lines.kelvons import force_over_theory
from vortexpin.analysis.lines.loops import nearest_rigid
from vortexpin.analysis.mobility import Samples
from vortexpin.core.tables import read_table, write_table
from vortexpin.studies.job import Job
from vortexpin.studies.lines.units import UNITS


class Measured(NamedTuple):
    columns: dict[str, Any]
    loop: Samples
    holds: list[Samples]


def measure(job: Job) -> None:
    name = job.settings["table"]
    write_table(pd.concat(_TABLES[name](list(_cases(job)))), job.output("table"), name, job.settings, UNITS)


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
