"""Plans the slow limit of unbounded pinscapes, and the master equation's test against direct sweeps."""

from collections import defaultdict
from itertools import groupby, product
from typing import Any

from vortexpin.core.errors import InputError
from vortexpin.core.plain_data import modules_of
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.run import Run
from vortexpin.kinetics.limits import LARGEST_LAG, LEAST_SIGMA_OVER_LP, traced_drag
from vortexpin.models.rigid.model import Rigid
from vortexpin.studies.runs.pinscape_tasks import table_memory_mb, table_of
from vortexpin.studies.slow_limit.config import SlowLimitConfig
from vortexpin.studies.study_type import FigureSpec, Heading, Plan, PlannedRun, StudyType
from vortexpin.studies.tasks import Stage, Task

FIGURES = {
    "slow_limit": FigureSpec(
        f"{__package__}.figures.unbounded:draw_half_points",
        Heading.BEYOND,
        "From direct runs to a pulsar's timescale",
        "Top: the lag at which γ₂ = ½, for rigid vortices that do not interact. Markers are simulated, at R "
        "≤ 0.1. Lines are for an unbounded pinscape, inferred from the kinetics of its traps. The peak lag "
        "is 5, or 1.4 times the half point where that is more. The spread with σ/l_P is the model's real "
        "uncertainty. In the shaded regions, the theory's assumptions fail in a star at the half point of "
        "the narrowest pins. Bottom: some of the curves.",
        tables=("landmarks",),
        campaign_tables=("half_points", "slow_limit"),
    ),
    "master_equation": FigureSpec(
        f"{__package__}.figures.checks:draw_master_equation",
        Heading.BEYOND,
        "The master equation against direct runs",
        "Direct sweeps, and the master equation over the traps of the same box or of unbounded pins, with "
        "nothing fitted. Below are their differences, with the direct runs' errors "
        "and lines at ±0.03.",
        tables=("mobility",),
        campaign_tables=("master_equation",),
        analysis="master_equation",
    ),
    "capture_rates": FigureSpec(
        f"{__package__}.figures.checks:draw_capture_rates",
        Heading.BEYOND,
        "How fast moving vortices are captured",
        "Top: rates counted at a steady lag with no box (markers), and those of the master equation (lines). "
        "A lag at which fewer than ten captures were seen has no marker. Bottom: their ratio, with both "
        "errors, and lines at ±10%.",
        campaign_tables=("capture_rates",),
    ),
    "trap_census": FigureSpec(
        f"{__package__}.figures.unbounded:draw_trap_census",
        Heading.BEYOND,
        "How rare strong traps are",
        "Top: the density of traps in an unbounded pinscape, by importance sampling. Bottom: the plain "
        "census of a box, divided by it. A box holds only a few of the strongest traps, hence its errors.",
        campaign_tables=("trap_census",),
    ),
}

UNBOUNDED = Stage.of_tables(
    "vortexpin.studies.slow_limit.stages:unbounded",
    "slow_limit",
    "half_points",
    "trap_census",
    folder="work/unbounded",
    name="{pins}",
)
BOX = Stage.of_tables(
    "vortexpin.studies.slow_limit.stages:box",
    "master_equation",
    "master_equation_errors",
    "trap_census",
    folder="work/box",
    name="{pinscape}",
)
CAPTURES = Stage.of_tables("vortexpin.studies.slow_limit.capture:count", "captures", name="{pinscape}/R={R}")
NO_BOX = Stage.of_tables(
    "vortexpin.studies.slow_limit.stages:no_box",
    "master_equation",
    "master_equation_errors",
    "capture_rates",
    folder="work/no_box",
    name="{pinscape}/R={R}",
)
JOIN = Stage("vortexpin.studies.runs.tables:join", {"table": "tables/{table}.parquet"})


def plan_slow_limit(plan: Plan) -> None:
    pieces: dict[str, list[str]] = defaultdict(list)
    for outputs in (*_plan_unbounded(plan), *_plan_comparisons(plan)):
        for name, path in outputs.items():
            pieces[name].append(path)
    parameters = plan.config.slow_limit.model_dump() | {"seed": plan.config.seed}
    for name, paths in pieces.items():
        table = plan.add_table(JOIN, name, {"kind": name, "parameters": parameters}, {"tables": paths})
        plan.targets["all"].append(table)
        if name == "master_equation_errors" and plan.tasks[NO_BOX]:
            title = "The master equation against direct runs with no box"
            plan.add_findings("kinetics", title, "slow_limit", "findings", table)


def _plan_unbounded(plan: Plan) -> list[dict[str, Any]]:
    config = plan.config.slow_limit
    cases: list[tuple[str, float | None]] = list(product(sorted(config.signs), sorted(config.sigma_over_lp)))
    if config.gaussian_field and config.signs:
        cases.append(("", None))
    shared = config.model_dump(include={"drag", "samples", "thickness", "vortex_density"})
    shared |= {"drag_periods": sorted(config.drag_periods), "seed": plan.config.seed}
    tasks = [
        plan.add(
            UNBOUNDED,
            f"slow limit of {sign} pins, σ/l_P = {ratio:g}" if ratio else "slow limit of a Gaussian field",
            shared | {"sign": sign, "sigma_over_lp": ratio, "falling": ratio == min(config.sigma_over_lp)},
            wildcards={"pins": f"{sign}_{ratio:g}" if ratio else "gaussian_field"},
            **_census_cost(config.samples, 0.3 * len(config.drag_periods)),
        )
        for sign, ratio in cases
    ]
    return [dict(task.outputs) for task in tasks]


def _census_cost(samples: int, more_seconds: float) -> dict[str, Any]:
    return {"seconds": 3 + samples / 350 + more_seconds, "memory_mb": 700 + 0.02 * samples}


def _plan_comparisons(plan: Plan) -> list[dict[str, Any]]:
    tables: dict[str, list[str]] = defaultdict(list)
    drags: dict[str, set[float]] = defaultdict(set)
    for study in sorted(plan.asking_for("master_equation"), key=lambda study: study.name):
        if "mobility" in study.tables:
            runs = [run for run in study.runs if _is_comparable(plan, run)]
            if not runs:
                raise InputError(
                    f"sweeps.{study.name}: master_equation needs a cold sinusoidal sweep with a drag "
                    "above 0, averaged over directions, in one realisation of a gaussian pinscape or on a "
                    f"boxless one with sigma_over_lp ≥ {LEAST_SIGMA_OVER_LP}. Remove it from `figures` and "
                    "`analyses`."
                )
            for name in {run.pinscape for run in runs}:
                tables[name].append(study.tables["mobility"])
                drags[name] |= {run.run.drag for run in runs if run.pinscape == name}
    tasks = []
    for name in sorted(tables):
        add = _plan_box if plan.config.pinscapes[name].kind == "gaussian" else _plan_no_box
        tasks += add(plan, name, sorted(drags[name]), tables[name])
    return [dict(task.outputs) for task in tasks]


def _plan_box(plan: Plan, name: str, drags: list[float], tables: list[str]) -> list[Task]:
    directions, cells = plan.config.slow_limit.directions, plan.config.pinscapes[name].cells()
    task = plan.add(
        BOX,
        f"master equation of {name}",
        {"pinscape": name, "directions": directions, "seed": plan.config.seed},
        {"pinscape": table_of(plan, name), "mobility": tables},
        wildcards={"pinscape": name},
        seconds=5 + len(set(map(traced_drag, drags))) * directions * (0.4 + 2e-7 * cells),
        memory_mb=300 + table_memory_mb(3 * cells),
    )
    return [task]


def _plan_no_box(plan: Plan, name: str, drags: list[float], tables: list[str]) -> list[Task]:
    samples, pins = plan.config.slow_limit.samples, plan.config.pinscapes[name]
    settings = {"pinscape": name, "samples": samples, "seed": plan.config.seed}
    settings |= pins.model_dump(include={"sign", "sigma_over_lp"})
    return [
        plan.add(
            NO_BOX,
            f"master equation of {name}, R = {traced:g}",
            settings | {"drag": traced},
            {"mobility": tables, "captures": [_plan_captures(plan, name, drag) for drag in served]},
            wildcards={"pinscape": name, "R": traced},
            **_census_cost(samples, 5),
        )
        for traced, served in groupby(drags, traced_drag)
    ]


def _plan_captures(plan: Plan, name: str, drag: float) -> str:
    config, outline = plan.config.slow_limit.captures, plan.outline_of(name)
    settings = {"drag": drag, "lags": sorted(config.lags), "seed": plan.config.seed}
    settings |= {"captures": config.count, "vortex_time": config.vortex_time}
    runs = (
        Run(drag, Constant(lag, config.vortex_time / config.count, 1), config.count) for lag in config.lags
    )
    seconds = 5 + sum(Rigid().core_seconds(run, outline) for run in runs)  # at most
    plan.check_limit("slow_limit.captures", "core_hours", seconds / 3600, "core hours")
    return plan.add(
        CAPTURES,
        f"captures in {name}, R = {drag:g}",
        settings,
        {"pinscape": table_of(plan, name)},
        wildcards={"pinscape": name, "R": drag},
        code=modules_of(plan.config.pinscapes[name]),
        seconds=seconds,
        memory_mb=table_memory_mb(outline.cells),
    ).outputs["captures"]


def _is_comparable(plan: Plan, planned: PlannedRun) -> bool:
    run, scape = planned.run, plan.config.pinscapes[planned.pinscape]
    in_one_box = scape.kind == "gaussian" and planned.realisations == 1
    return (
        (in_one_box or (scape.kind == "boxless" and scape.sigma_over_lp >= LEAST_SIGMA_OVER_LP))
        and isinstance(planned.model, Rigid)
        and run.schedule.is_sinusoid
        and run.schedule.columns()["peak_lag"] <= LARGEST_LAG
        and (run.temperature, run.direction) == (0, None)
        and run.drag > 0
    )


SLOW_LIMIT = StudyType(SlowLimitConfig, plan_slow_limit, FIGURES, {"master_equation": ("mobility",)})
