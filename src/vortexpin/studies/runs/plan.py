"""From a study in the config to its runs, its own tables, and the tables that gather all studies'."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from vortexpin.config.kinds.base import PinscapeConfig
from vortexpin.core.errors import about
from vortexpin.core.files import digest
from vortexpin.core.plain_data import to_json
from vortexpin.dynamics.model import Model
from vortexpin.dynamics.run import ANNEALED, MAX_VORTICES, PINNED, Run, vortices_for
from vortexpin.studies.runs.config import Study
from vortexpin.studies.runs.gpu_jobs import add_gpu_runs
from vortexpin.studies.runs.pinscape_tasks import listed_vortices, table_memory_mb
from vortexpin.studies.runs.shards import Sharder
from vortexpin.studies.study_type import FigureSpec, Plan, PlannedRun, PlannedStudy
from vortexpin.studies.tasks import Stage

COLLECT = Stage("vortexpin.studies.runs.tables:collect", {"table": "tables/{table}.parquet"})
_MAX_LISTED = 8

TablePlanner = Callable[[Plan, str, Any, list[PlannedRun]], dict[str, str]]


def plan_studies(
    plan: Plan, section: str, studies: Mapping[str, Study], plan_tables: TablePlanner, own_figure: FigureSpec
) -> None:
    """Add the runs of each study under a section of the config, and then what `plan_tables` makes of them."""
    scapes, sharder = plan.config.pinscapes, Sharder(plan)
    for name, pinscape in scapes.items():
        plan.check_memory(f"pinscapes.{name}", table_memory_mb(pinscape.cells()))
    earlier = [run for study in plan.studies for run in study.runs]
    count = sum(run.realisations for run in earlier)
    hours = sum({shard.key: shard.seconds for run in earlier for shard in run.shards}.values()) / 3600
    for name, study in studies.items():
        with about(f"{section}.{name}"):
            boxes = sum(scapes[pinscape].realisation_count() for pinscape in study.pinscapes)
            count += study.run_count() // len(study.pinscapes) * boxes
            plan.check_limit("the campaign, with this study", "runs", count, "runs")
            device = study.device or plan.config.device
            costed = [_costed(plan, study, *combination) for combination in study.combinations(device)]
            hours += sum(s * scapes[scape].realisation_count() for scape, _, _, s in costed) / 3600
            plan.check_limit("the campaign, with this study", "core_hours", hours, "core hours")
            # Last, so that a mistyped size is first met with its cost.
            checked = [(scape, model, Run(**run), seconds) for scape, model, run, seconds in costed]
            if device == "gpu":
                runs = add_gpu_runs(sharder, name, checked)
            else:
                runs = [sharder.add(*each) for each in checked]
        needed = (plan.figures[figure].analysis for figure in study.figures)
        analyses = frozenset(filter(None, [*study.analyses, *needed]))
        tables, summary = plan_tables(plan, name, study, runs), _summary(plan, name, study, len(runs))
        plan.studies.append(PlannedStudy(section, name, study, analyses, runs, tables, own_figure, summary))


def _costed(
    plan: Plan, study: Study, pinscape: str, model: Model, vortices: int | None, rest: dict[str, Any]
) -> tuple[str, Model, dict[str, Any], float]:
    """A run's pinscape, its model, its arguments, and its core seconds for one realisation."""
    if vortices is None:
        vortices = vortices_for(rest["target_error"], plan.config.pinscapes[pinscape].realisation_count())
    rest = rest | {"start": getattr(study, "start", PINNED)}
    if rest["start"] not in (PINNED, ANNEALED):
        vortices = listed_vortices(study)
    arguments = rest | {"vortices": vortices, "seed": plan.config.seed if study.seed is None else study.seed}
    run, outline = Run(vortices=min(vortices, MAX_VORTICES), **rest), plan.outline_of(pinscape)
    model.check_device(run)
    model.check(run, outline)
    model = model.resolved(run, outline)  # so that its pinned state is the one that the verbs make
    return pinscape, model, arguments, model.core_seconds(run, outline) * (vortices / run.vortices)


def table_settings(plan: Plan, name: str, runs: list[PlannedRun]) -> dict[str, Any]:
    """What `tables.records` and `tables.write_study` need to know of a study."""
    units: dict[str, str] = {}
    for run in runs:
        scape = plan.config.pinscapes[run.pinscape]
        units |= {key: scape.UNITS.get(key, "1") for key in own_columns(scape)} | dict(run.model.units)
    entries = [
        {
            "columns": _description(plan, name, run),
            "model": to_json(run.model),
            "run": to_json(run.run),
            "series": run.series,
            "shards": len(run.shards),
        }
        for run in runs
    ]
    return {"runs": entries, "units": units}


def from_records(
    plan: Plan, stage: Stage, what: str, name: str, runs: list[PlannedRun], seconds_a_row: float, **more: Any
) -> dict[str, str]:
    """Add a task that turns a study's shards into tables, and return their paths."""
    rows = [run.realisations * len(run.model.groups(run.run)) * len(run.run.schedule.edges()) for run in runs]
    task = plan.add(
        stage,
        f"{what} of {name}",
        table_settings(plan, name, runs) | more,
        {"shards": [shard.outputs["record"] for run in runs for shard in run.shards]},
        wildcards={"study": name},
        seconds=1 + seconds_a_row * sum(rows),
        memory_mb=400 + 5e-4 * max(rows),
        disk_mb=0.04 * len(runs),
    )
    return dict(task.outputs)


def collected(plan: Plan, key: str, kind: str, studies: Iterable[PlannedStudy]) -> str:
    """Add the task that gathers these studies' tables of one kind in tables/KEY.parquet, and return that."""
    config = plan.config
    chosen = [study for study in studies if kind in study.tables]
    used = {run.pinscape for study in chosen for run in study.runs}
    parameters = {
        "seed": config.seed,
        "pinscapes": {name: config.pinscapes[name].model_dump(mode="json") for name in sorted(used)},
        "studies": {study.name: _as_run(study.config) for study in chosen},
    }
    settings, inputs = {"kind": kind, "parameters": parameters}, {"tables": plan.tables_of(kind, chosen)}
    seconds = 0.5 + 0.005 * sum(len(study.runs) for study in chosen)
    return plan.add_table(COLLECT, key, settings, inputs, seconds=seconds, memory_mb=400)


def _as_run(study: Study) -> dict[str, Any]:
    return study.model_dump(
        exclude={"figures", "analyses", "vortices" if study.target_error else "target_error"}
    )


def own_columns(pinscape: PinscapeConfig) -> dict[str, Any]:
    values = pinscape.model_dump(mode="json", exclude={"seed", "realisations"})
    return {key: value for key, value in values.items() if isinstance(value, str | int | float)}


def _description(plan: Plan, study: str, planned: PlannedRun) -> dict[str, Any]:
    """The columns that are the same in all of a run's rows."""
    run, numerics = planned.run, planned.run.numerics
    return {
        "study": study,
        "pinscape": planned.pinscape,
        "drag": run.drag,
        "run": digest(planned.series, planned.realisations),
        "sign": "",
        **own_columns(plan.config.pinscapes[planned.pinscape]),
        "realisations": planned.realisations,
        "vortices": run.vortices,
        **({"target_error": run.target_error} if run.target_error else {}),
        "seed": run.seed,
        "temperature": run.temperature,
        "direction": run.direction,
        "method": numerics.method,
        "accuracy": numerics.accuracy,
        "step": numerics.step,
        "shortcuts": numerics.shortcuts,
        **({} if run.start == PINNED else {"started_from": run.start}),
        **run.schedule.columns(),
        **planned.model.columns(),
    }


def _summary(plan: Plan, name: str, study: Study, runs: int) -> dict[str, str]:
    counts = {scape: plan.config.pinscapes[scape].realisation_count() for scape in study.pinscapes}
    pinscapes = ", ".join(scape if count == 1 else f"{scape} (× {count})" for scape, count in counts.items())
    symbol, values = study.lag_summary()
    row = {"study": name, "pinscapes": pinscapes, "R": _listed(study.drags), "lag": symbol + _listed(values)}
    size = f"for an error of {_listed(study.target_error)}" if study.target_error else _listed(study.vortices)
    return row | {"N a box": size, "runs": str(runs)}


def _listed(values: list[float] | list[int]) -> str:
    short = ((f"{value:.0e}".replace("e+0", "e"), value) for value in values)
    texts = [text if value >= 1000 and float(text) == value else f"{value:g}" for text, value in short]
    return ", ".join(texts if len(texts) <= _MAX_LISTED else [*texts[: _MAX_LISTED - 2], "…", texts[-1]])
