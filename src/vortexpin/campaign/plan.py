"""The whole campaign that a config asks for."""

from vortexpin.campaign.config import CampaignConfig
from vortexpin.campaign.figures import plan_figures
from vortexpin.campaign.report import plan_report
from vortexpin.core.errors import InputError
from vortexpin.studies.registry import ANALYSES, FIGURES, STUDY_TYPES
from vortexpin.studies.study_type import Plan


def plan_campaign(config: CampaignConfig, folder: str | None = None) -> Plan:
    plan = Plan(config, FIGURES, folder)
    for study_type in STUDY_TYPES:
        study_type.plan(plan)
    _check_analyses(plan)
    plan_report(plan, plan_figures(plan))
    plan.targets["all"] = list(dict.fromkeys(path for paths in plan.targets.values() for path in paths))
    disk_gb = sum(task.disk_mb for task in plan.all_tasks()) / 1000
    plan.check_limit("The campaign", "disk_gb", disk_gb, "GB of disk")
    return plan


def _check_analyses(plan: Plan) -> None:
    for study in plan.studies:
        for name in study.config.analyses:
            if missing := [table for table in ANALYSES[name] if table not in study.tables]:
                raise InputError(
                    f"{study.section}.{study.name}.analyses: {name} needs the table {missing[0]}, which this "
                    "study does not make. Remove it from the list."
                )
