"""Plans the study of lines, and the table that the package ships."""

from collections.abc import Iterable
from itertools import product
from typing import Any

from vortexpin.config.base import suggestion
from vortexpin.core.errors import InputError, about
from vortexpin.studies.lines.batches import Case, grid_cases, lattice_case, rigid_case
from vortexpin.studies.lines.config import Ladder, LinesConfig, LinesStudy
from vortexpin.studies.lines.figures.catalogue import FIGURES
from vortexpin.studies.lines.ladder_cases import LadderCase, ladder_cases, plan_holds
from vortexpin.studies.study_type import Plan, StudyType
from vortexpin.studies.tasks import LAW_TABLES, Stage

MEASURE = Stage("vortexpin.studies.lines.measuring:measure", {"table": "tables/{table}.parquet"})
SHAPES = Stage("vortexpin.studies.lines.shapes:record", {"table": "tables/line_shapes.parquet"})
ZONES = Stage(
    "vortexpin.studies.lines.zones:thresholds",
    {name: f"tables/{name}.parquet" for name in ("line_zones", "line_conditions")},
)
FINDINGS = Stage("vortexpin.studies.lines.findings:write", {"table": "tables/line_findings.parquet"})
LADDERS = Stage(
    "vortexpin.studies.lines.ladder_tables:write",
    {name: f"tables/{{part}}_{name}.parquet" for name in ("holds", "ladders", "creep", "checks")},
)
SHIPPED = Stage(
    "vortexpin.studies.lines.ladder_tables:ship", {"table": "line_table.csv", "creep": "line_creep.csv"}
)


def plan_lines(plan: Plan) -> None:
    config: LinesStudy = plan.config.lines
    tables = {name: _measured(plan, name, cases) for name, cases in _cases_by_table(plan, config).items()}
    if config.ladders:
        made = _plan_ladders(plan, "line", "lines.ladders", config.ladders)
        tables |= {f"line_{name}": path for name, path in made.items()}
    if tables:
        zone = config.lattices.zone if config.lattices else None
        task = plan.add(FINDINGS, "findings on lines", {"zone": zone}, dict(tables), files=LAW_TABLES)
        tables["line_findings"] = task.outputs["table"]
        plan.add_findings("lines", "Vortex lines", "lines", "findings", task.outputs["table"])
    if config.shape:
        settings = config.shape.model_dump() | {"seed": plan.config.seed}
        tables["line_shapes"] = plan.add(SHAPES, "a line's shapes", settings, seconds=10).outputs["table"]
    if config.zones:
        tables |= plan.add(ZONES, "thresholds of the crust's zones", files=LAW_TABLES, seconds=10).outputs
    plan.targets["all"] += tables.values()
    if config.table:
        _plan_shipped_table(plan, config)
    if config.controls:
        _plan_ladders(plan, "control", "lines.controls", config.controls)


def _cases_by_table(plan: Plan, config: LinesStudy) -> dict[str, list[Case]]:
    tables: dict[str, list[Case]] = {}
    if grid := config.grid:
        with about("lines.grid"):
            cases = _within_limits(plan, grid_cases(plan, grid))
        rigid = [rigid_case(plan, *pair) for pair in product(sorted(grid.signs), sorted(grid.drags))]
        tables |= dict.fromkeys(("line_loops", "line_thresholds", "line_steady"), cases)
        tables["line_rigid"] = cases + rigid
    for name, scan in config.scans.items():
        with about(f"lines.scans.{name}"):
            varied = (
                Case(case.columns | {"vary": scan.vary, "factor": factor}, case.batches)
                for factor in sorted(scan.by)
                for case in grid_cases(plan, scan, scan.vary, factor)
            )
            tables.setdefault("line_scans", []).extend(_within_limits(plan, varied))
    if lattices := config.lattices:
        with about("lines.lattices"):
            names = _named_nuclei(plan, lattices.pinscapes)
            tables["line_lattices"] = _within_limits(
                plan, (lattice_case(plan, name, lattices) for name in names)
            )
    with about("lines"):
        _within_limits(plan, (case for cases in tables.values() for case in cases))
    return tables


def _named_nuclei(plan: Plan, names: list[str]) -> dict[str, Any]:
    nuclei = [name for name in plan.config.pinscapes if plan.outline_of(name).dimensions == 3]
    for name in names:
        if name not in nuclei:
            raise InputError(f"{name} is not among the nuclei under `pinscapes`. {suggestion(name, nuclei)}")
        if plan.config.pinscapes[name].realisation_count() > 1:
            raise InputError(f"{name} has realisations, but each line meets its own nuclei. Raise `lines`.")
    return {name: plan.config.pinscapes[name] for name in names}


def _ladder_cases(plan: Plan, ladders: dict[str, Ladder], place: str) -> list[LadderCase]:
    cases: list[LadderCase] = []
    for name, ladder in ladders.items():
        with about(place.format(name)):
            cases += ladder_cases(plan, name, ladder, _named_nuclei(plan, ladder.pinscapes))
            plan.check_limit(
                "its runs", "core_hours", sum(case.seconds for case in cases) / 3600, "core hours"
            )
            plan.check_limit("its runs", "runs", len(cases), "runs")
    return cases


def _plan_ladders(plan: Plan, part: str, place: str, ladders: dict[str, Ladder]) -> dict[str, str]:
    cases = _ladder_cases(plan, ladders, place + ".{}")
    settings, inputs = {"cases": [case.columns for case in cases]}, {"holds": plan_holds(plan, part, cases)}
    label = f"tables of {place}"
    task = plan.add(LADDERS, label, settings, inputs, wildcards={"part": part}, files=LAW_TABLES[1:])
    return dict(task.outputs)


def _plan_shipped_table(plan: Plan, config: LinesStudy) -> None:
    ladders = (ladder.model_copy(update={"tests": ["spreads", "fast"]}) for ladder in config.table)
    cases = _ladder_cases(plan, {str(number): ladder for number, ladder in enumerate(ladders)}, "lines.table")
    for warm, axes in ((False, ("sign", "density", "drag")), (True, ("sign", "density", "drag", "heat"))):
        points = [tuple(map(case.columns.get, axes)) for case in cases if bool(case.columns["heat"]) == warm]
        if points and sorted(points) != list(
            product(*(sorted(set(axis)) for axis in zip(*points, strict=True)))
        ):
            raise InputError(
                "lines.table: its grids must together hold each sign, density, drag and heat "
                "once with each other."
            )
    if any(ladder.pinscapes for ladder in config.table):
        raise InputError(
            "lines.table: the shipped table is for random nuclei. Give `densities`, not `pinscapes`."
        )
    settings = {"cases": [case.columns for case in cases], "seed": plan.config.seed}
    plan.add(SHIPPED, "the tables of lines", settings, {"holds": plan_holds(plan, "table", cases)}, seconds=5)


def _measured(plan: Plan, table: str, cases: list[Case]) -> str:
    entries = [{"columns": case.columns, "batches": len(case.batches)} for case in cases]
    settings = {"cases": entries, "seed": plan.config.seed, "table": table}
    records = [batch.outputs["record"] for case in cases for batch in case.batches]
    return plan.add_table(MEASURE, table, settings, {"records": records}, seconds=2 + 0.1 * len(cases))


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


LINES = StudyType(LinesConfig, plan_lines, FIGURES)
