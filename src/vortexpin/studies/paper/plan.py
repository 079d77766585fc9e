"""Tasks for the published study's own tables, the scans' tables, and the verdicts on the claims."""

from typing import Any

from vortexpin.models.rigid.model import Rigid
from vortexpin.studies.paper.config import PaperConfig
from vortexpin.studies.paper.figures.catalogue import FIGURES
from vortexpin.studies.runs.pinscape_tasks import table_memory_mb, table_of
from vortexpin.studies.runs.plan import collected
from vortexpin.studies.study_type import Plan, StudyType
from vortexpin.studies.tasks import Stage

SCAN_TABLES = {
    "collapse": ("landmarks",),
    "box_size": ("landmarks", "boxes", "fits"),
    "realisations": ("boxes", "landmarks"),
    "convergence": ("landmarks",),
    "published_numerics": ("landmarks",),
    "mobility_gap": ("landmarks",),
    "loop_area": ("loops",),
}
_PAPER_TABLES = ("mobility", "fits", "relaxation", "loops")
_CLAIM_TABLES = ("landmarks", "boxes", "fits", "loops", "mobility", "relaxation")

SCANS = Stage(
    "vortexpin.studies.paper.scans:write_scans",
    {name: f"tables/scans/{name}.parquet" for name in SCAN_TABLES},
)
SETTLING = Stage("vortexpin.studies.paper.settling:write_settling", {"table": "tables/settling.parquet"})
CLAIMS = Stage("vortexpin.studies.paper.findings:write_claims", {"table": "tables/claims.parquet"})


def plan_paper(plan: Plan) -> None:
    published = plan.asking_for("paper")
    plan.targets["paper"] += [collected(plan, f"paper/{kind}", kind, published) for kind in _PAPER_TABLES]
    _plan_scans(plan)
    _plan_claims(plan)


def _plan_scans(plan: Plan) -> None:
    studies = {scan: plan.asking_for(scan) for scan in SCAN_TABLES}
    inputs = {
        f"{scan}_{kind}": plan.tables_of(kind, studies[scan])
        for scan in studies
        for kind in SCAN_TABLES[scan]
    }
    names = {scan: [study.name for study in studies[scan]] for scan in studies}
    task = plan.add(SCANS, "tables of the scans", {"tables": SCAN_TABLES, "studies": names}, inputs)
    if any(studies.values()):
        plan.targets["all"] += task.outputs.values()
    if any(
        plan.config.pinscapes[run.pinscape].kind == "boxless" for s in studies["box_size"] for run in s.runs
    ):
        title = "The paper's sigmoid, in boxes and with none"
        plan.add_findings("no-box", title, "paper", "no_box", task.outputs["box_size"])


def _plan_claims(plan: Plan) -> None:
    """The paper is about rigid vortices, so a campaign of other models leaves it out of its report."""
    rigid = [study for study in plan.studies if all(isinstance(run.model, Rigid) for run in study.runs)]
    inputs: dict[str, Any] = {kind: plan.tables_of(kind, rigid) for kind in _CLAIM_TABLES}
    inputs["settling"] = _plan_settling(plan)
    memory = 500 + 0.3 * sum(len(study.runs) for study in rigid)
    task = plan.add(CLAIMS, "verdicts on the claims", {"tables": _CLAIM_TABLES}, inputs, memory_mb=memory)
    plan.targets["all"].append(task.outputs["table"])
    if rigid or inputs["settling"]:
        plan.add_findings("claims", "The paper's claims", "paper", "findings", task.outputs["table"])


def _plan_settling(plan: Plan) -> list[str]:
    config, chosen = plan.config, {}
    for name, pinscape in reversed(config.pinscapes.items()):
        if pinscape.kind in ("periodic", "gaussian"):
            chosen[pinscape.kind, getattr(pinscape, "sign", "")] = name
    names, settling = sorted(chosen.values()), config.settling
    if not (names and settling.drags):
        return []
    columns = [
        {"pinscape": name, "sign": "", **config.pinscapes[name].model_dump(exclude={"seed", "realisations"})}
        for name in names
    ]
    seconds = 2 + 2e-5 * settling.vortices * len(names) * sum(drag + 1 / drag for drag in settling.drags)
    plan.check_limit("settling", "core_hours", seconds / 3600, "core hours")
    task = plan.add(
        SETTLING,
        "pinned states at other drags",
        {
            "drags": sorted(settling.drags),
            "vortices": settling.vortices,
            "seed": config.seed,
            "pinscapes": columns,
        },
        {"pinscapes": [table_of(plan, name) for name in names]},
        seconds=seconds,
        memory_mb=table_memory_mb(max(config.pinscapes[name].cells() for name in names)),
    )
    return [task.outputs["table"]]


PAPER = StudyType(PaperConfig, plan_paper, FIGURES, {"paper": (), **SCAN_TABLES})
