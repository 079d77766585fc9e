"""Plans the discs' runs, and what is made of the sweeps that ask for `interactions` or a `movie`."""

from vortexpin.core.errors import InputError
from vortexpin.core.plain_data import modules_of
from vortexpin.models.interacting.model import Interacting
from vortexpin.studies.interactions.config import InteractionsConfig, SpinDown
from vortexpin.studies.runs.pinscape_tasks import pinned_state_of, table_of
from vortexpin.studies.runs.plan import collected, plan_studies, table_settings
from vortexpin.studies.study_type import (
    FigureSpec,
    Heading,
    Plan,
    PlannedRun,
    PlannedStudy,
    StudyType,
)
from vortexpin.studies.tasks import Stage

SPIN = FigureSpec(
    f"{__package__}.figures.discs:draw_spin",
    Heading.OWN,
    "A disc spins down",
    "The spins of the container (solid) and of the fluid (dotted), in each run's first disc. Both are "
    "divided by the container's initial spin.",
    ("spin",),
)

FIGURES = {
    "collective_pinning": FigureSpec(
        f"{__package__}.figures.boxes:draw_collective",
        Heading.BEYOND,
        "From single vortices to a stiff lattice",
        "The lag at which γ₂ = ½ and the first loop's area, against the strength g of the interaction. Each "
        "column is one density of vortices. Errors come from the scatter between boxes.",
        ("landmarks", "loops"),
        analysis="interactions",
    ),
    "crowds": FigureSpec(
        f"{__package__}.figures.boxes:draw_crowds",
        Heading.BEYOND,
        "The order of pinned vortices",
        "Pinned states in the densest box, and their structure factors. A vortex with six neighbours is "
        "blue, one with fewer orange, and one with more purple.",
        campaign_tables=("crowds",),
    ),
    "spin_down": FigureSpec(SPIN.draw, Heading.BEYOND, SPIN.title, SPIN.caption, SPIN.tables),
    "glitch_statistics": FigureSpec(
        f"{__package__}.figures.discs:draw_statistics",
        Heading.BEYOND,
        "Sizes and waiting times of glitches",
        "The share of the glitches above each value, once the lag has built up. Thin lines are the likeliest "
        "of the three laws, fitted to all the values. No law is fitted to sizes unless the glitches span two "
        "decades in the number of vortices moved.",
        ("glitches", "glitch_fits"),
    ),
}

GLITCHES = Stage.of_tables(f"{__package__}.measuring:glitches", "spin", "glitches", "glitch_fits")
ORDER = Stage(
    f"{__package__}.measuring:order", {"order": "tables/order.parquet", "table": "tables/crowds.parquet"}
)
MOVIE = Stage(f"{__package__}.movies:record", {"movie": "movies/{study}.gif"})
FINDINGS = Stage(f"{__package__}.findings:write", {"table": "tables/interaction_findings.parquet"})


def plan_interactions(plan: Plan) -> None:
    plan_studies(plan, "spin_downs", plan.config.spin_downs, _plan_glitches, SPIN)
    discs, boxes = [study for study in plan.studies if "spin" in study.tables], _boxes(plan, "interactions")
    if discs:
        plan.targets["all"] += [collected(plan, kind, kind, discs) for kind in GLITCHES.outputs]
    for study in _boxes(plan, "movie"):
        _plan_movie(plan, study)
    inputs: dict[str, list[str]] = {kind: plan.tables_of(kind, discs) for kind in ("glitches", "glitch_fits")}
    inputs |= {kind: plan.tables_of(kind, boxes) for kind in ("loops", "landmarks")}
    inputs["order"] = [_plan_order(plan, boxes)] if boxes else []
    if discs or boxes:
        table = plan.add(FINDINGS, "findings on interactions", {}, inputs).outputs["table"]
        plan.targets["all"].append(table)
        plan.add_findings("interactions", "Interacting vortices", "interactions", "findings", table)


def _boxes(plan: Plan, analysis: str) -> list[PlannedStudy]:
    for study in plan.asking_for(analysis):
        if "mobility" not in study.tables or not all(
            isinstance(run.model, Interacting) for run in study.runs
        ):
            raise InputError(
                f"{study.section}.{study.name}: the analysis `{analysis}` and its figures take sweeps of the "
                "model `interacting` alone. For single vortices, give that model a strength of 0."
            )
    return plan.asking_for(analysis)


def _pinned(plan: Plan, run: PlannedRun) -> list[str]:
    return [
        pinned_state_of(plan, run.pinscape, run.model, k, run.run, run.run.vortices)
        for k in range(run.realisations)
    ]


def _plan_glitches(plan: Plan, name: str, study: SpinDown, runs: list[PlannedRun]) -> dict[str, str]:
    inputs = {
        "shards": [shard.outputs["record"] for run in runs for shard in run.shards],
        "pinned": [path for run in runs for path in _pinned(plan, run)],
    }
    rows = sum(run.realisations * len(run.run.schedule.edges()) for run in runs)
    settings = table_settings(plan, name, runs) | {"transient": study.transient}
    task = plan.add(
        GLITCHES,
        f"glitches of {name}",
        settings,
        inputs,
        wildcards={"study": name},
        seconds=2 + len(runs),
        memory_mb=400 + 5e-4 * rows,
        disk_mb=3e-5 * rows,
    )
    return dict(task.outputs)


def _plan_order(plan: Plan, studies: list[PlannedStudy]) -> str:
    """Runs that differ only in their drive share their pinned states."""
    runs = list(
        {(run.pinscape, *_pinned(plan, run)): run for study in studies for run in study.runs}.values()
    )
    inputs = {
        "pinned": [path for run in runs for path in _pinned(plan, run)],
        "pinscapes": [table_of(plan, run.pinscape) for run in runs],
    }
    task = plan.add(ORDER, "order of the pinned states", table_settings(plan, "", runs), inputs, seconds=5)
    plan.targets["all"] += task.outputs.values()
    return task.outputs["order"]


def _plan_movie(plan: Plan, study: PlannedStudy) -> None:
    run = study.runs[0]
    task = plan.add(
        MOVIE,
        f"movie of {study.name}",
        table_settings(plan, study.name, [run]),
        {"pinscape": table_of(plan, run.pinscape), "pinned": _pinned(plan, run)[0]},
        wildcards={"study": study.name},
        code=modules_of(run.model, run.run.schedule),
        seconds=15 + run.model.core_seconds(run.run, plan.outline_of(run.pinscape)),
        memory_mb=run.shards[0].memory_mb + 200 + 0.05 * run.run.vortices,
        disk_mb=3,
    )
    plan.targets["all"].append(task.outputs["movie"])


INTERACTIONS = StudyType(
    InteractionsConfig, plan_interactions, FIGURES, {"interactions": ("loops",), "movie": ("mobility",)}
)
