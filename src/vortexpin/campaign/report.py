"""The task that writes the report."""

from collections.abc import Mapping
from pathlib import Path

from vortexpin.campaign.figures import FIGURE
from vortexpin.studies.study_type import FigureSpec, Plan
from vortexpin.studies.tasks import Stage

REPORT = Stage("vortexpin.campaign.report_page:write", {"page": "report.html"})
_TEMPLATE = Path(__file__).with_name("report_page.html")


def plan_report(plan: Plan, figures: Mapping[str, FigureSpec]) -> None:
    settings = {
        "findings": [{"anchor": f.anchor, "title": f.title, "render": f.render} for f in plan.findings],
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
        files=[_TEMPLATE, *(template for findings in plan.findings for template in findings.templates)],
        code=[findings.render.partition(":")[0] for findings in plan.findings],
        disk_mb=0.3 * len(figures),
    )
    plan.targets["all"].append(page.outputs["page"])
