"""Each relaxation's runs, and the task that turns them into curves."""

from vortexpin.studies.relaxations.config import Relaxation, RelaxationsConfig
from vortexpin.studies.relaxations.figures.catalogue import FIGURES, OVERVIEW
from vortexpin.studies.runs.plan import collected, from_records, plan_studies
from vortexpin.studies.study_type import Plan, PlannedRun, StudyType
from vortexpin.studies.tasks import Stage

RELAXATION = Stage.of_tables("vortexpin.studies.relaxations.curves:relaxations", "relaxation")


def plan_relaxations(plan: Plan) -> None:
    plan_studies(plan, "relaxations", plan.config.relaxations, _plan_tables, OVERVIEW)
    plan.targets["all"].append(collected(plan, "relaxation", "relaxation", plan.studies))


def _plan_tables(plan: Plan, name: str, study: Relaxation, runs: list[PlannedRun]) -> dict[str, str]:
    return from_records(plan, RELAXATION, "relaxation curves", name, runs, 3e-6)


RELAXATIONS = StudyType(RelaxationsConfig, plan_relaxations, FIGURES)
