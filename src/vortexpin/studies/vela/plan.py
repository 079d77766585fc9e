"""Plans a fit for each law, the glitches of the fitted stars, and the tables that join them."""

import re
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError
from vortexpin.inference import glitch_laws
from vortexpin.inference.glitch_laws import LAWS, VELA_RESIDUALS
from vortexpin.studies.study_type import FigureSpec, Heading, Plan, StudyType
from vortexpin.studies.tasks import LAW_TABLES, Stage
from vortexpin.studies.vela.config import Vela, VelaConfig

FIGURES = {
    "vela_fit": FigureSpec(
        f"{__package__}.figures:over_data",
        Heading.BEYOND,
        "The glitch under each law",
        "The timing residuals before the fit, and what the fit leaves. For one observation they are averaged "
        "in bins and shown with each law's 90% band, over all of the data and near the glitch. For months of "
        "data, the last panel also subtracts the fitted timing noise. The bars hold only the stated errors.",
        campaign_tables=("vela_curves", "vela_evidence"),
    ),
    "vela_spin": FigureSpec(
        f"{__package__}.figures:spins",
        Heading.BEYOND,
        "The spin after the glitch",
        "The change in the spin frequency ν under each law, with its median and 90% band. For months of "
        "data, a closer view and the change in the spin-down rate follow. Each point is a fit to a short run "
        "of the data. Its bar leaves out the correlated noise.",
        campaign_tables=("vela_spins", "vela_curves", "vela_evidence"),
    ),
    "vela_recurrence": FigureSpec(
        f"{__package__}.figures:draw_recurrence",
        Heading.BEYOND,
        "Sizes and waiting times",
        "The glitches of each star. The waiting time is the one since the last glitch that the same zone "
        "led. The glitches that a star starts by itself depend on how its crust is cut into zones, so "
        "they are not predictions.",
        campaign_tables=("vela_glitches",),
    ),
} | {
    f"vela_corner_{law}": FigureSpec(
        f"{__package__}.figures:posterior",
        Heading.POSTERIORS,
        f"The posterior under the {law.replace('_', ', ')} law",
        "The model's parameters and, if there is room, those of the noise. Where a histogram follows the "
        "dashed prior, the data say nothing about that parameter.",
        campaign_tables=(f"vela/{law}",),
    )
    for law in LAWS
    if law != "step"
}

_STAGES = "vortexpin.studies.vela.stages"
FIT = Stage(
    f"{_STAGES}:fit",
    {
        "table": "tables/vela/{law}.parquet",
        "curve": "work/vela/curves/{law}.parquet",
        "spins": "work/vela/spins/{law}.parquet",
    },
)
RECUR = Stage.of_tables(f"{_STAGES}:recur", "glitches", "recurrence", folder="work/vela", name="{law}")
JOIN = Stage(f"{_STAGES}:join", {"table": "tables/{table}.parquet"})

_SECONDS_A_LIVE_POINT = {
    "step": 0.05,
    "recovery": 0.3,
    "linear": 0.1,
    "rigid": 0.5,
    "rigid_repulsive": 0.5,
    "line": 0.7,
}


def plan_vela(plan: Plan) -> None:
    config = plan.config.vela
    if not config.laws:
        return
    (keywords, recurs), reading = _checked_keywords(config), _reading(config)
    given = [
        Path(path)
        for path in [config.residuals, config.par, config.tim, config.ephemeris, *(config.clock or ())]
        if path
    ]
    given += [path for folder in given if folder.is_dir() for path in sorted(folder.iterdir())]
    data = [path for path in given if path.is_file()] or [VELA_RESIDUALS]
    star = config.model_dump(include={"spin_down", "entrainment"})
    fits, recurrences = [], []
    seconds = config.live_points * sum(_SECONDS_A_LIVE_POINT[law] for law in keywords)
    plan.check_limit("vela", "core_hours", seconds / 3600, "core hours")
    for law in sorted(keywords, key=glitch_laws.LAWS.index):
        fit = plan.add(
            FIT,
            f"the glitch under the {law} law",
            {
                "law": law,
                "reading": reading,
                "keywords": keywords[law],
                "live_points": config.live_points,
                "seed": plan.config.seed,
            },
            wildcards={"law": law},
            files=[*data, *LAW_TABLES],
            seconds=20 + config.live_points * _SECONDS_A_LIVE_POINT[law],
            memory_mb=800,
        )
        fits.append(fit)
        if recurs and law not in ("step", "recovery"):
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
        "spins": [task.outputs["spins"] for task in fits],
        **{name: [task.outputs[name] for task in recurrences] for name in RECUR.outputs if recurrences},
    }
    for name, paths in sources.items():
        plan.targets["all"].append(plan.add_table(JOIN, f"vela_{name}", {"name": name}, {"tables": paths}))
    for name, title in (
        ("evidence", "The glitch under each law"),
        ("recurrence", "The glitches that each law makes"),
    ):
        if name in sources:
            plan.add_findings(name, title, "vela", name, plan.path(f"tables/vela_{name}.parquet"))


def _reading(config: Vela) -> dict[str, Any]:
    """The keywords of `read_timing`, with the table as `residuals`."""
    reading = config.model_dump(mode="json", include={"residuals", "unit", "epoch", "bin", "spin"})
    more = {"par", "tim", "ephemeris", "clock", "before", "after"}
    reading |= config.model_dump(mode="json", include=more, exclude_none=True)
    if config.par and config.spin == glitch_laws.VELA_SPIN:
        del reading["spin"]
    if config.par and "epoch" not in config.model_fields_set:
        del reading["epoch"]
    return reading | ({"clock": "none"} if config.clock == ["none"] else {})


def _checked_keywords(config: Vela) -> tuple[dict[str, dict[str, Any]], bool]:
    """Each law's keywords of `fit_glitch`, and whether its stars' later glitches are followed.

    Any fault that would stop a job is refused now.
    """
    if config.model_copy(update={"laws": [], "live_points": glitch_laws.LIVE_POINTS}) == Vela.model_validate(
        {}
    ):
        return {law: {} for law in config.laws}, True  # every job plans anew: spare it astropy and pandas

    import numpy as np

    from vortexpin.core.units import quantity
    from vortexpin.friction.spin import angular_spin, spin_down_rate
    from vortexpin.inference.several_laws import keywords_by_law, laws_for
    from vortexpin.studies.vela.stages import timing_of

    try:
        timing = timing_of(_reading(config))
        fitting = config.model_dump(
            include={"spin_down", "epoch_window", "noise", "exponentials"}, exclude_defaults=True
        )
        star = config.model_dump(include={"entrainment"}, exclude_defaults=True)
        keywords = keywords_by_law(timing, laws_for(timing, config.laws), star, config.priors, **fitting)
        frees_more = {*config.priors} - {"glitch_size", "drag", "core_friction"}
        if config.par or frees_more or glitch_laws.is_long(np.ptp(timing.times)):
            return keywords, False
        waiting = quantity("waiting_time", config.waiting_time, "s").value
        if not (rate := spin_down_rate(config.spin_down, config.spin)):
            raise InputError("With a spin_down of 0, no lag builds up. Give the pulsar's own.")
        age = angular_spin(config.spin) / 2 / rate
        if not 1e-5 * age <= waiting <= age / config.cycles:
            raise InputError(
                f"waiting_time must be from 1e-5 of the pulsar's characteristic age, {age / 3.15576e7:.3g} "
                f"yr, to that age over the {config.cycles} cycles. Check the units, or lower cycles."
            )
    except InputError as error:
        message = re.sub(r"\b(unit|epoch|par|tim|clock|ephemeris|before|after)=", r"vela.\1 ", str(error))
        raise InputError(f"vela: {message.replace('  ', ' ')}") from None
    return keywords, True


VELA = StudyType(VelaConfig, plan_vela, FIGURES)
