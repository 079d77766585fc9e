"""Plans a job for each velocity–force curve, and the tables that gather them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from vortexpin.config.base import suggestion
from vortexpin.config.figures import FigureSettings
from vortexpin.core.errors import InputError, about
from vortexpin.core.files import digest
from vortexpin.core.plain_data import modules_of, to_json
from vortexpin.dynamics.model import Model
from vortexpin.dynamics.run import ANNEALED, PINNED, Numerics, Run
from vortexpin.laboratory.convention import Convention
from vortexpin.studies.laboratory.config import LaboratoryConfig, VelocityForce
from vortexpin.studies.runs.pinscape_tasks import listed_vortices, table_of
from vortexpin.studies.runs.plan import COLLECT, own_columns
from vortexpin.studies.study_type import FigureSpec, Heading, Plan, PlannedStudy, StudyType
from vortexpin.studies.tasks import START_SECONDS, Stage, Task

_STAGES, _KINDS = (
    "vortexpin.studies.laboratory.stages",
    ("velocity_force", "critical_forces", "noise_spectra"),
)
CURVE = Stage.of_tables(f"{_STAGES}:curve", *_KINDS, "positions", folder="work/laboratory", name="curve")
GATHER = Stage.of_tables(f"{_STAGES}:gather", *_KINDS)
TRAJECTORY = Stage(f"{_STAGES}:trajectory", {"file": "trajectories/{study}/{curve}"})
_ANNEALING_STEPS = 0.3  # about its cost, over that of 40 holds


class MapSettings(FigureSettings):
    x: str | None = Field(
        None, description="The column along x. By default, the first parameter that varies."
    )
    y: str | None = Field(None, description="The column along y. By default, the next parameter that varies.")
    result: str | None = Field(
        None, description="Any column of the study's tables. By default, `critical_force` or `half_point`."
    )


FIGURES = {
    "velocity_force": FigureSpec(
        f"{__package__}.figures:curves",
        Heading.EXAMPLES,
        "Velocity against force",
        "The mean velocity along the drive as the driving force is stepped, with the Hall angle if there is "
        "a Magnus force. A triangle marks each critical force. Any noise spectra follow.",
        tables=("velocity_force", "critical_forces", "noise_spectra"),
    ),
    "phase_diagram": FigureSpec(
        f"{__package__}.figures:phase_diagram",
        Heading.EXAMPLES,
        "A phase diagram",
        "One result over two scanned parameters. Each cell is one run, and a grey cell has no value.",
        tables=("critical_forces", "landmarks", "velocity_force", "holds", "mobility"),
        settings=MapSettings,
    ),
}


OVERVIEW = replace(FIGURES["velocity_force"], section=Heading.OWN)


def plan_laboratory(plan: Plan) -> None:
    planned, curves, hours = [], 0, 0.0
    for name, study in plan.config.velocity_force.items():
        with about(f"velocity_force.{name}"):
            _check_names(plan, study)
            cases = list({digest(case): case for case in study.cases()}.values())
            curves += len(study.pinscapes) * len(study.model) * len(cases)
            plan.check_limit("the campaign, with this study", "runs", curves, "runs")
            tasks = [
                _curve(plan, study, pinscape, model.build(), case)
                for pinscape in study.pinscapes
                for model in study.model
                for case in cases
            ]
            hours += sum(task.seconds for task, _ in tasks) / 3600
            plan.check_limit("the campaign, with this study", "core_hours", hours, "core hours")
        settings = {
            "columns": [columns | {"study": name} for _, columns in tasks],
            "film": study.film and study.film.model_dump(),
        }
        inputs: dict[str, Any] = {kind: [task.outputs[kind] for task, _ in tasks] for kind in _KINDS}
        tables = plan.add(GATHER, f"curves of {name}", settings, inputs, wildcards={"study": name}).outputs
        for task, columns in tasks if study.frames else ():
            wildcards = {"study": name, "curve": f"{task.key}.{study.trajectory}"}
            inputs = {"positions": task.outputs["positions"], "pinscape": table_of(plan, columns["pinscape"])}
            label = f"trajectory of {task.label}"
            plan.targets["all"] += plan.add(
                TRAJECTORY, label, {}, inputs, wildcards=wildcards
            ).outputs.values()
        summary = {
            "study": name,
            "pinscapes": ", ".join(study.pinscapes[:4]) + ", …" * (len(study.pinscapes) > 4),
        }
        summary |= {
            "R": "α_d/α_m",
            "lag": "steps of force",
            "N a box": ", ".join(map(str, study.vortices)),
            "runs": str(len(tasks)),
        }
        planned.append(
            PlannedStudy("velocity_force", name, study, frozenset(), [], dict(tables), OVERVIEW, summary)
        )
    plan.studies += planned
    parameters = {"studies": {each.name: each.config.model_dump(mode="json") for each in planned}}
    for kind in _KINDS if planned else ():
        settings, inputs = {"kind": kind, "parameters": parameters}, {"tables": plan.tables_of(kind, planned)}
        plan.targets["all"].append(plan.add_table(COLLECT, kind, settings, inputs))


def _check_names(plan: Plan, study: VelocityForce) -> None:
    for name in {*study.pinscapes} - {*plan.config.pinscapes}:
        raise InputError(
            f"{name} is not defined under `pinscapes`. {suggestion(name, plan.config.pinscapes)}"
        )
    for name in {*study.figures} - {*FIGURES}:
        raise InputError(f"the figure {name} cannot draw this study. {suggestion(name, FIGURES)}")


def _curve(
    plan: Plan, study: VelocityForce, pinscape: str, model: Model, case: dict[str, Any]
) -> tuple[Task, dict[str, Any]]:
    """Its task, and the columns that describe it."""
    scape, outline = plan.config.pinscapes[pinscape], plan.outline_of(pinscape)
    is_listed = study.start not in (PINNED, ANNEALED)
    case = case | ({"vortices": listed_vortices(study)} if is_listed else {})
    if model.dimensions != 2 or not (study.forces or outline.roughness.force_max):
        raise InputError("it needs the model rigid or interacting, and `forces` if there are no pins.")
    if study.film:
        from vortexpin.laboratory.film import film_scales

        own = model.columns()
        film_scales(own.get("strength"), own.get("screening"), **study.film.model_dump())
    convention = Convention(case["damping"], case["magnus"], case["angle"])
    forces = study.force_list() or [outline.roughness.force_max * (step + 1) / 20 for step in range(40)]
    schedule = convention.staircase(forces, case["duration"], case["amplitude"], case["frequency"])
    run = Run(
        convention.drag,
        schedule,
        case["vortices"],
        temperature=case["temperature"],
        numerics=Numerics(study.accuracy),
    )
    model.check(run, outline)
    if study.frames and not model.couples_vortices and run.vortices > 64:
        raise InputError("a trajectory takes up to 64 particles that do not interact. Give fewer vortices.")
    boxes = scape.realisation_count()
    keywords = case | study.model_dump(include={"criterion", "refine", "start", "accuracy", "frames"})
    keywords |= {"forces": study.force_list(), "seed": plan.config.seed if study.seed is None else study.seed}
    described = ", ".join(f"{name} {case[name]:g}" for name in case if len(getattr(study, name) or ()) > 1)
    task = plan.add(
        CURVE,
        ", ".join(filter(None, [f"velocity and force on {pinscape}", model.label(), described])),
        {"keywords": keywords, "model": to_json(model), "spectra": study.spectra},
        {"pinscapes": [table_of(plan, pinscape, box) for box in range(boxes)]},
        files=[Path(study.start)] * is_listed,
        code=modules_of(model, scape),
        seconds=3 * START_SECONDS
        + boxes * model.core_seconds(run, outline) * (1.5 + _ANNEALING_STEPS + len(study.spectra) / 3),
        memory_mb=model.memory_mb(run, outline),
    )
    columns = {"pinscape": pinscape, "run": task.key, "realisations": boxes} | own_columns(scape) | case
    return task, columns | model.columns()


LABORATORY = StudyType(LaboratoryConfig, plan_laboratory, FIGURES)
