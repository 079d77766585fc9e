"""Each relaxation's runs, and the task that turns them into curves."""

from vortexpin.studies.relaxations.config import Relaxation, RelaxationsConfig
from vortexpin.studies.runs.plan import collected, from_records, plan_studies
from vortexpin.studies.study_type import FigureSpec, Heading, Plan, PlannedRun, StudyType
from vortexpin.studies.tasks import Stage

FIGURES = {
    "relaxation_periodic": FigureSpec(
        f"{__package__}.figures:draw_periodic",
        Heading.PUBLISHED,
        "Relaxation in the periodic pinscape",
        "The mean speed of vortices that start at random places, under a constant lag.",
        tables=("relaxation",),
        in_paper=6,
    ),
    "relaxation_scaling": FigureSpec(
        f"{__package__}.figures:draw_scaled",
        Heading.PUBLISHED,
        "Relaxation against t·R",
        "The mean speed against time multiplied by the drag. The curves for one lag coincide if the drag "
        "only rescales time.",
        tables=("relaxation",),
        in_paper=7,
    ),
}

OVERVIEW = FigureSpec(
    f"{__package__}.figures:draw_plain",
    Heading.OWN,
    "",
    "The mean speed, for each run.",
    tables=("relaxation",),
)

RELAXATION = Stage.of_tables("vortexpin.studies.relaxations.curves:relaxations", "relaxation")


def plan_relaxations(plan: Plan) -> None:
    plan_studies(plan, "relaxations", plan.config.relaxations, _plan_tables, OVERVIEW)
    plan.targets["all"].append(collected(plan, "relaxation", "relaxation", plan.studies))


def _plan_tables(plan: Plan, name: str, study: Relaxation, runs: list[PlannedRun]) -> dict[str, str]:
    return from_records(plan, RELAXATION, "relaxation curves", name, runs, 3e-6)


RELAXATIONS = StudyType(RelaxationsConfig, plan_relaxations, FIGURES)
