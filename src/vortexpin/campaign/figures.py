"""A task for each figure, which depends on that figure's own code, settings and studies alone."""

from dataclasses import replace
from typing import Any

from vortexpin.config.base import suggestion
from vortexpin.config.figures import FigureSettings
from vortexpin.core.errors import InputError
from vortexpin.studies.runs.pinscape_tasks import table_memory_mb, table_of
from vortexpin.studies.study_type import FigureSpec, Plan, PlannedStudy
from vortexpin.studies.tasks import Stage, paths_in

FIGURE = Stage(
    "vortexpin.campaign.drawing:draw", {kind: f"figures/{{figure}}.{kind}" for kind in ("pdf", "png")}
)


def plan_figures(plan: Plan) -> dict[str, FigureSpec]:
    """Add a task for every figure that can be drawn. Return, by key, the figures that the report shows."""
    made, wanted = {path for task in plan.all_tasks() for path in paths_in(task.outputs)}, {}
    for name, spec in plan.figures.items():
        if not made.issuperset(_campaign_tables(plan, spec).values()):
            continue
        studies, settings = _studies_of(plan, name), getattr(plan.config.figures, name)
        outputs = _add(plan, name, spec, settings, studies, _pinscapes_of(plan, name, studies))
        if _is_wanted(plan, spec, studies):
            plan.targets["paper" if spec.in_paper else "all"] += outputs
            wanted[name] = spec
    for study in plan.studies:
        if not study.figures:
            key = f"{study.section}/{study.name}"
            wanted[key] = replace(study.own_figure, title=study.name)
            plan.targets["all"] += _add(plan, key, wanted[key], FigureSettings(), [study], [])
    return wanted


def _is_wanted(plan: Plan, spec: FigureSpec, studies: list[PlannedStudy]) -> bool:
    if spec.analysis and not spec.tables:
        return bool(plan.asking_for(spec.analysis))
    return bool(spec.campaign_tables or studies)


def _campaign_tables(plan: Plan, spec: FigureSpec) -> dict[str, str]:
    return {table: plan.path(f"tables/{table}.parquet") for table in spec.campaign_tables}


def _studies_of(plan: Plan, name: str) -> list[PlannedStudy]:
    spec, studies = plan.figures[name], []
    for study in plan.studies:
        if set(spec.tables) & set(study.tables):
            studies += [study] if name in study.figures or spec.draws_unasked(study) else []
        elif name in study.figures:
            tables = " or ".join(spec.tables)
            needs = f"the table {tables}, which it does not make" if tables else "no study"
            raise InputError(
                f"{study.section}.{study.name}.figures: {name} draws {needs}. Remove it from the list."
            )
    return studies


def _pinscapes_of(plan: Plan, figure: str, studies: list[PlannedStudy]) -> list[str]:
    spec, defined = plan.figures[figure], plan.config.pinscapes
    if spec.shows_its_runs_pinscapes:
        return list(dict.fromkeys(run.pinscape for study in studies for run in study.runs))
    if (named := getattr(getattr(plan.config.figures, figure), "pinscapes", None)) is None:
        of_kind = ([name for name in defined if defined[name].kind == kind] for kind in spec.pinscape_kinds)
        return [names[0] for names in of_kind if names]
    for name in named:
        if name not in defined:
            raise InputError(
                f"figures.{figure}.pinscapes: {name} is not defined under `pinscapes`. "
                + suggestion(name, defined)
            )
    return named


def _add(
    plan: Plan,
    key: str,
    spec: FigureSpec,
    settings: FigureSettings,
    studies: list[PlannedStudy],
    pinscapes: list[str],
) -> list[str]:
    plan.drawable[key], files = spec, _campaign_tables(plan, spec)
    inputs: dict[str, Any] = {table: plan.tables_of(table, studies) for table in spec.tables}
    inputs |= files | {"pinscapes": [table_of(plan, name) for name in pinscapes]}
    task = plan.add(
        FIGURE,
        f"figure {key}",
        {
            "draw": spec.draw,
            "figure": settings.model_dump(exclude={"pinscapes"}),
            "tables": spec.tables,
            "files": list(files),
            "pinscapes": pinscapes,
        },
        inputs,
        wildcards={"figure": key},
        code=[spec.draw.partition(":")[0]],
        memory_mb=table_memory_mb(sum(plan.config.pinscapes[name].cells() for name in pinscapes))
        + 0.3 * sum(len(study.runs) for study in studies),
    )
    return list(task.outputs.values())
