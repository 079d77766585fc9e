"""The whole campaign that a config asks for, down to the task that writes the report."""

from collections.abc import Mapping
from pathlib import Path

from vortexpin.campaign.config import CampaignConfig
from vortexpin.campaign.figures import FIGURE, plan_figures
from vortexpin.core.errors import InputError
from vortexpin.studies.registry import ANALYSES, FIGURES, STUDY_TYPES
from vortexpin.studies.study_type import FigureSpec, Plan, template_of
from vortexpin.studies.tasks import Stage

REPORT = Stage("vortexpin.campaign.report_page:write", {"page": "report.html"})
_TEMPLATE = Path(__file__).with_name("report_page.html")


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


def plan_report(plan: Plan, figures: Mapping[str, FigureSpec]) -> None:
    settings = {
        "findings": [{"anchor": f.anchor, "title": f.title, "values": f.values} for f in plan.findings],
        "exhibits": [
            {
                "section": spec.section,
                "title": spec.title,
                "caption": spec.full_caption,
                "file": f"figures/{key}.pdf",
            }
            for key, spec in figures.items()
        ],
        "studies": [study.summary for study in plan.studies],
        "config": plan.config.model_dump(mode="json", exclude_none=True),
    }
    inputs = {
        "findings": [findings.table for findings in plan.findings],
        "figures": [plan.tasks[FIGURE][key].outputs["png"] for key in figures],
    }
    page = plan.add(
        REPORT,
        "the report",
        settings,
        inputs,
        files=[_TEMPLATE, *(template_of(findings.values) for findings in plan.findings)],
        code=[findings.values.partition(":")[0] for findings in plan.findings],
        disk_mb=0.3 * len(figures),
    )
    plan.targets["all"].append(page.outputs["page"])
