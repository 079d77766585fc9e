"""Plans each law's predictions for each pulsar, a scan of the pinning's strength, and the mass limits."""

import csv
from typing import Any

from vortexpin.config.base import suggestion
from vortexpin.core.errors import InputError, about
from vortexpin.crust.eos.reading import files_of
from vortexpin.studies.pulsars.config import Pulsar, Pulsars, PulsarsConfig
from vortexpin.studies.study_type import FigureSpec, Heading, Plan, StudyType
from vortexpin.studies.tasks import DATA, LAW_TABLES, Stage

FIGURES = {
    "pulsar_pinning": FigureSpec(
        f"{__package__}.figures:allowed_pinning",
        Heading.BEYOND,
        "The pinning that each observation allows",
        "The strength of pinning is measured by the mean lag that the crust holds in steady spin-down. Each "
        "bar is the range that one observation allows, found by scaling the line law's pinning. A row with "
        "no bar allows none. Markers show our laws with the crust table's own pinning, and are filled where "
        "that law meets the observation. An arrow at the left edge marks a law that holds almost no lag.",
        campaign_tables=("pulsar_scan", "pulsar_predictions"),
    ),
    "pulsar_variations": FigureSpec(
        f"{__package__}.figures:variations",
        Heading.BEYOND,
        "How the predictions depend on the star",
        "Each row changes one thing in the standard star. Filled markers have no entrainment, and open ones "
        "have it. The grey band is what the observations allow. The heating is that of an old pulsar, and "
        "the other panels are for the first pulsar of the study. The linear law lies far to the left.",
        campaign_tables=("pulsar_predictions",),
    ),
}

_STAGES = "vortexpin.studies.pulsars.stages"
COMPUTE = Stage(f"{_STAGES}:compute", {"table": "work/pulsars/{part}.{digest}.parquet"})
JOIN = Stage(f"{_STAGES}:join", {"table": "tables/{table}.parquet"})

_SECONDS_A_SHELL = 0.012  # for one star


def plan_pulsars(plan: Plan) -> None:
    config = plan.config.pulsars
    if not config.laws:
        return
    pulsars, cases = _pulsars(config), _cases(config)
    shared = config.model_dump(include={"temperature", "old_temperature"}) | {"pulsars": pulsars}
    _check(config, cases)
    star_seconds = _SECONDS_A_SHELL * config.shells * (len(pulsars) + 1)
    stars = 2 * (len(config.laws) * (len(cases) + 5) + config.strengths)
    plan.check_limit("pulsars", "core_hours", stars * star_seconds / 3600, "core hours")
    parts: dict[str, list[str]] = {"predictions": [], "scan": [], "mass_limits": []}

    def add(table: str, law: str, own_cases: list[dict[str, Any]], count: int, **more: Any) -> None:
        files = [*LAW_TABLES, *dict.fromkeys(file for case in own_cases for file in files_of(case["eos"]))]
        for entrainment in ("0", config.entrainment):
            settings = shared | {"table": table, "law": law, "entrainment": entrainment, "cases": own_cases}
            with_it = "without" if entrainment == "0" else "with"
            task = plan.add(
                COMPUTE,
                f"pulsars' {table.replace('_', ' ')} under the {law} law, {with_it} entrainment",
                settings | more,
                wildcards={"part": f"{table}_{law}"},
                files=files,
                seconds=5 + count * star_seconds,
                memory_mb=800,
            )
            parts[table].append(task.outputs["table"])

    for law in config.laws:
        own_cases = [case for case in cases if law == "line" or case["temperature_factor"] == 1]
        add("predictions", law, own_cases, len(own_cases))
        add("mass_limits", law, cases[:1], 5)
    add("scan", "line", cases[:1], config.strengths, strengths=config.strengths)
    for name, paths in parts.items():
        table, inputs = f"pulsar_{name}", {"tables": list(dict.fromkeys(paths))}
        plan.targets["all"].append(plan.add_table(JOIN, table, {"kind": table}, inputs))
    for name, title in (("predictions", "Laws against pulsars"), ("mass_limits", "Mass limits")):
        plan.add_findings(name, title, "pulsars", name, plan.path(f"tables/pulsar_{name}.parquet"))


def _pulsars(config: Pulsars) -> list[dict[str, Any]]:
    lines = (DATA / "pulsars.csv").read_text("utf-8").splitlines()
    rows = {row["name"]: row for row in csv.DictReader(line for line in lines if not line.startswith("#"))}
    known = {name.casefold(): name for name in rows}
    chosen = {}
    for name in rows if config.names is None else config.names:
        if not (found := known.get(name.strip().casefold().replace("−", "-"))):
            raise InputError(f"pulsars.names: there is no built-in pulsar {name}. {suggestion(name, rows)}")
        chosen[found] = Pulsar.model_validate(
            {key: rows[found][key] for key in Pulsar.model_fields if rows[found][key]}
        )
    if not (chosen := chosen | config.own):
        raise InputError("pulsars.names is empty. Name a pulsar, or describe one under pulsars.own.")
    for name, pulsar in chosen.items():
        if pulsar.activity and ((pulsar.glitches or 0) < 2 or not pulsar.span_yr):
            raise InputError(f"pulsars.own.{name}: an activity needs span_yr, and glitches of 2 or more.")
        ends = pulsar.shortest_recovery_d, pulsar.longest_recovery_d
        if any(ends) and not 0 < (ends[0] or 0) < (ends[1] or 0):
            raise InputError(
                f"pulsars.own.{name}: give shortest_recovery_d, and a greater longest_recovery_d."
            )
    return [{"name": name} | pulsar.model_dump() for name, pulsar in chosen.items()]


def _cases(config: Pulsars) -> list[dict[str, Any]]:
    """The standard star first, and then those that differ from it in one thing."""
    standard = config.model_dump(include={"eos", "mass", "shells"}) | {"temperature_factor": 1.0}
    changes: dict[str, dict[str, Any]] = {
        "standard": {},
        f"{2 * config.shells} shells": {"shells": 2 * config.shells},
    }
    changes |= {f"{float(mass)} solar masses": {"mass": mass} for mass in config.other_masses}
    changes |= {eos: {"eos": eos} for eos in config.other_eos}
    changes |= {f"temperature × {f:g}": {"temperature_factor": f} for f in config.temperature_factors}
    return [standard | change | {"case": name} for name, change in changes.items()]


def _check(config: Pulsars, cases: list[dict[str, Any]]) -> None:
    """Any fault that would stop a job."""
    import warnings

    from vortexpin.core import checks
    from vortexpin.core.units import quantity
    from vortexpin.crust.shells import entrainments_of
    from vortexpin.star.structure import stellar_structure

    with about("pulsars"):
        for name in ("temperature", "old_temperature"):
            checks.between(f"{name} in K", quantity(name, getattr(config, name), "K").value, 1e4, 1e9)
        checks.between("entrainment", entrainments_of(config.entrainment, [0.01])[0], -100, 0.5)
        with warnings.catch_warnings(action="ignore"):  # the tables carry them
            for case in cases:
                stellar_structure(case["eos"], f"{case['mass']} Msun")


PULSARS = StudyType(PulsarsConfig, plan_pulsars, FIGURES)
