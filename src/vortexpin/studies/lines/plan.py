"""Plans the study of lines, and the table that the package ships."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

from vortexpin.config.base import suggestion
from vortexpin.core.errors import InputError, VortexpinError
from vortexpin.studies.lines.batches import Case, grid_cases, lattice_case, rigid_case
from vortexpin.studies.lines.config import Lattices, LinesConfig, LinesStudy
from vortexpin.studies.lines.figures.catalogue import FIGURES
from vortexpin.studies.study_type import Findings, Plan, StudyType
from vortexpin.studies.tasks import Stage

MEASURE = Stage("vortexpin.studies.lines.measuring:measure", {"table": "tables/{table}.parquet"})
SHAPES = Stage("vortexpin.studies.lines.shapes:record", {"table": "tables/line_shapes.parquet"})
ZONES = Stage("vortexpin.studies.lines.zones:thresholds", {"table": "tables/line_zones.parquet"})
FINDINGS = Stage("vortexpin.studies.lines.findings:write", {"table": "tables/line_findings.parquet"})
SHIPPED = Stage("vortexpin.studies.lines.measuring:shipped_table", {"table": "line_table.csv"})

_DATA = Path(__file__).parents[2] / "data"


def plan_lines(plan: Plan) -> None:
    config: LinesStudy = plan.config.lines
    tables = {name: _measured(plan, name, cases) for name, cases in _cases_by_table(plan, config).items()}
    if tables:
        zone = config.lattices.zone if config.lattices else None
        task = plan.add(
            FINDINGS, "findings on lines", {"zone": zone}, dict(tables), files=[_DATA / "crust.csv"]
        )
        tables["line_findings"] = task.outputs["table"]
        render, page = (
            "vortexpin.studies.lines.findings:render",
            Path(__file__).with_name("findings.html"),
        )
        plan.findings.append(Findings("lines", "Vortex lines", render, task.outputs["table"], (page,)))
    if config.shape:
        settings = config.shape.model_dump() | {"seed": plan.config.seed}
        tables["line_shapes"] = plan.add(SHAPES, "a line's shapes", settings, seconds=10).outputs["table"]
    if config.zones:
        files = [_DATA / "crust.csv", _DATA / "line_table.csv"]
        tables["line_zones"] = plan.add(ZONES, "thresholds of the crust's zones", files=files).outputs[
            "table"
        ]
    plan.targets["all"] += tables.values()
    if config.table:
        _plan_shipped_table(plan, config)


def _cases_by_table(plan: Plan, config: LinesStudy) -> dict[str, list[Case]]:
    tables: dict[str, list[Case]] = {}
    if grid := config.grid:
        with _at("lines.grid"):
            cases = _within_limits(plan, grid_cases(plan, grid))
        rigid = [rigid_case(plan, *pair) for pair in product(sorted(grid.signs), sorted(grid.drags))]
        tables |= dict.fromkeys(("line_loops", "line_thresholds", "line_steady"), cases)
        tables["line_rigid"] = cases + rigid
    for name, scan in config.scans.items():
        with _at(f"lines.scans.{name}"):
            varied = (
                Case(case.columns | {"vary": scan.vary, "factor": factor}, case.batches)
                for factor in sorted(scan.by)
                for case in grid_cases(plan, scan, scan.vary, factor)
            )
            tables.setdefault("line_scans", []).extend(_within_limits(plan, varied))
    if lattices := config.lattices:
        with _at("lines.lattices"):
            tables["line_lattices"] = _within_limits(plan, _lattice_cases(plan, lattices))
    with _at("lines"):
        _within_limits(plan, (case for cases in tables.values() for case in cases))
    return tables


def _lattice_cases(plan: Plan, config: Lattices) -> Iterator[Case]:
    nuclei = [name for name in plan.config.pinscapes if plan.outline_of(name).dimensions == 3]
    for name in config.pinscapes:
        if name not in nuclei:
            raise InputError(f"{name} is not among the nuclei under `pinscapes`. {suggestion(name, nuclei)}")
        if plan.config.pinscapes[name].realisation_count() > 1:
            raise InputError(f"{name} has realisations, but each line meets its own nuclei. Raise `lines`.")
        yield lattice_case(plan, name, config)


def _plan_shipped_table(plan: Plan, config: LinesStudy) -> None:
    with _at("lines.table"):
        cases = _within_limits(plan, (case for grid in config.table for case in grid_cases(plan, grid)))
        points = [(case.columns["sign"], case.columns["density"], case.columns["drag"]) for case in cases]
        if sorted(points) != list(product(*(sorted(set(axis)) for axis in zip(*points, strict=True)))):
            raise InputError("its grids must together hold each sign, density and drag once with each other.")
    plan.add(SHIPPED, "the table of lines", *_settings_and_inputs(plan, cases), seconds=2 + 0.3 * len(cases))


def _measured(plan: Plan, table: str, cases: list[Case]) -> str:
    settings, inputs = _settings_and_inputs(plan, cases)
    settings["table"] = table
    label, seconds = f"table {table}", 2 + 0.1 * len(cases)
    return plan.add(MEASURE, label, settings, inputs, wildcards={"table": table}, seconds=seconds).outputs[
        "table"
    ]


def _settings_and_inputs(plan: Plan, cases: list[Case]) -> tuple[dict[str, Any], dict[str, Any]]:
    entries = [{"columns": case.columns, "batches": len(case.batches)} for case in cases]
    records = [batch.outputs["record"] for case in cases for batch in case.batches]
    return {"cases": entries, "seed": plan.config.seed}, {"records": records}


def _within_limits(plan: Plan, cases: Iterable[Case]) -> list[Case]:
    """Checked case by case, so that a mistyped size is refused before all of it is planned."""
    kept: list[Case] = []
    seconds: dict[str, float] = {}
    for case in cases:
        kept.append(case)
        seconds |= {batch.key: batch.seconds for batch in case.batches}
        plan.check_limit("its runs", "core_hours", sum(seconds.values()) / 3600, "core hours")
        plan.check_limit("its runs", "runs", len(seconds), "runs")
    return kept


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except VortexpinError as error:
        raise InputError(f"{place}: {error}") from None


LINES = StudyType(LinesConfig, plan_lines, FIGURES)
