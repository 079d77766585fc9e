"""Plans a fit for each law, the glitches of the fitted stars, and the tables that join them."""

from pathlib import Path

from vortexpin.core.errors import InputError
from vortexpin.inference import glitch_laws
from vortexpin.studies.study_type import Findings, Plan, StudyType
from vortexpin.studies.tasks import Stage
from vortexpin.studies.vela.config import Vela, VelaConfig
from vortexpin.studies.vela.data_files import LAW_TABLES, SHIPPED_RESIDUALS
from vortexpin.studies.vela.figures.catalogue import FIGURES

_STAGES = "vortexpin.studies.vela.stages"
FIT = Stage(
    f"{_STAGES}:fit", {"table": "tables/vela/{law}.parquet", "curve": "work/vela/curves/{law}.parquet"}
)
RECUR = Stage.of_tables(f"{_STAGES}:recur", "glitches", "recurrence", folder="work/vela", name="{law}")
JOIN = Stage(f"{_STAGES}:join", {"table": "tables/{table}.parquet"})

_SECONDS_A_LIVE_POINT = {"step": 0.25, "linear": 0.5, "rigid": 1.1, "rigid_repulsive": 1.1, "line": 1.3}


def plan_vela(plan: Plan) -> None:
    config = plan.config.vela
    if not config.laws:
        return
    _check(config)
    reading = config.model_dump(mode="json", include={"residuals", "unit", "epoch", "bin", "spin"})
    star = config.model_dump(include={"spin_down", "entrainment"})
    fits, recurrences = [], []
    seconds = config.live_points * sum(_SECONDS_A_LIVE_POINT[law] for law in config.laws)
    plan.check_limit("vela", "core_hours", seconds / 3600, "core hours")
    for law in sorted(config.laws, key=glitch_laws.LAWS.index):
        fit = plan.add(
            FIT,
            f"the glitch under the {law} law",
            {
                "law": law,
                "reading": reading,
                "star": {} if law == "step" else star,
                "live_points": config.live_points,
                "seed": plan.config.seed,
            },
            wildcards={"law": law},
            files=[config.residuals or SHIPPED_RESIDUALS, *LAW_TABLES],
            seconds=20 + config.live_points * _SECONDS_A_LIVE_POINT[law],
            memory_mb=800,
        )
        fits.append(fit)
        if law != "step":
            settings = config.model_dump(include={"spin", "waiting_time", "cycles"}) | {
                "law": law,
                "star": star,
            }
            label, inputs = f"glitches of the {law} law's star", {"posterior": fit.outputs["table"]}
            # The fit has a fixed path, so its identity has to enter this task's digest.
            settings["fit"] = fit.identity
            recurrences.append(plan.add(RECUR, label, settings, inputs, wildcards={"law": law}, seconds=30))
    sources = {
        "evidence": [task.outputs["table"] for task in fits],
        "curves": [task.outputs["curve"] for task in fits],
        **{name: [task.outputs[name] for task in recurrences] for name in RECUR.outputs if recurrences},
    }
    for name, paths in sources.items():
        table = f"vela_{name}"
        joined = plan.add(
            JOIN, f"table {table}", {"name": name}, {"tables": paths}, wildcards={"table": table}
        )
        plan.targets["all"].append(joined.outputs["table"])
    for name, title in (
        ("evidence", "The glitch under each law"),
        ("recurrence", "The glitches that each law makes"),
    ):
        if name in sources:
            render, table = (
                f"vortexpin.studies.vela.findings:{name}",
                plan.path(f"tables/vela_{name}.parquet"),
            )
            plan.findings.append(
                Findings(name, title, render, table, (Path(__file__).with_name(f"{name}.html"),))
            )


def _check(config: Vela) -> None:
    """Any fault that would stop a job."""
    usual = Vela.model_validate({})
    if all(
        getattr(config, name) == getattr(usual, name)
        for name in {*Vela.model_fields} - {"laws", "live_points"}
    ):
        return  # every job plans the campaign anew: spare it astropy and pandas

    from vortexpin.core.units.physical import quantity
    from vortexpin.friction.spin import angular_spin, spin_down_rate
    from vortexpin.inference.timing.residuals import read_timing

    try:
        waiting = quantity("waiting_time", config.waiting_time, "s").value
        if not (rate := spin_down_rate(config.spin_down, config.spin)):
            raise InputError("With a spin_down of 0, no lag builds up. Give the pulsar's own.")
        age = angular_spin(config.spin) / 2 / rate
        if not 1e-5 * age <= waiting <= age / config.cycles:
            raise InputError(
                f"waiting_time must be from 1e-5 of the pulsar's characteristic age, {age / 3.15576e7:.3g} "
                f"yr, to that age over the {config.cycles} cycles. Check the units, or lower cycles."
            )
        reading = config.model_dump(include={"unit", "epoch", "bin", "spin"})
        read_timing(config.residuals or SHIPPED_RESIDUALS, **reading)
    except InputError as error:
        raise InputError(f"vela: {str(error).replace('unit=', 'vela.unit')}") from None


VELA = StudyType(VelaConfig, plan_vela, FIGURES)
