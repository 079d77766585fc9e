"""Plans the table of crust units, and a friction law for each zone."""

from dataclasses import replace
from itertools import product

from vortexpin.core.errors import InputError, about
from vortexpin.studies.laws.config import Laws, LawsConfig
from vortexpin.studies.study_type import FigureSpec, Heading, Plan, StudyType
from vortexpin.studies.tasks import DATA, Stage

FIGURES = {
    "crust_units": FigureSpec(
        f"{__package__}.figures:draw_crust_units",
        Heading.PUBLISHED,
        "The units in a neutron star's crust",
        "The speed v₀ and the time t₀ in the zones of the inner crust, from pinning energies and from "
        "mesoscopic forces. The legend marks the values that are not checked against their source.",
        campaign_tables=("crust",),
        in_paper=5,
    ),
    "zone_laws": FigureSpec(
        f"{__package__}.figures:draw_zone_laws",
        Heading.BEYOND,
        "The friction law of each crust zone",
        "γ₂, and the force that opposes the lag per length of vortex, by each estimate of v₀. A disordered "
        "pinscape's laws are inferred from the kinetics of traps. The bands are sampling errors: the gap "
        "between the two estimates is the larger uncertainty. At lags beyond a cross, vortices leave the "
        "crust between captures, or outnumber the traps.",
        campaign_tables=("laws",),
    ),
}

CRUST = Stage("vortexpin.studies.laws.stages:crust_units", {"table": "tables/crust.parquet"})
ZONE_LAWS = Stage("vortexpin.studies.laws.stages:zone_laws", {"table": "tables/laws.parquet", "laws": []})

_SHIPPED_ZONES = {name: name for name in "12345"}


def plan_laws(plan: Plan) -> None:
    config = plan.config.laws
    zones = _checked_zones(config)
    source = config.crust or DATA / "crust.csv"
    table = {
        "crust": None if config.crust is None else str(config.crust),
        "crust_digest": plan.file_digest(source),
    }
    plan.add(CRUST, "units of the crust", table, files=[source])
    if not config.pinscapes:
        return
    cases = list(product(sorted(config.pinscapes), zones, sorted(config.estimates)))
    files = [f"laws/{scape}_zone{zones[zone]}_{estimate}.{config.format}" for scape, zone, estimate in cases]
    choices = config.model_dump(include={"timescale", "branch", "beta", "drag", "samples", "format"})
    disordered = len(set(config.pinscapes) - {"periodic"})
    task = plan.add(
        replace(ZONE_LAWS, outputs={**ZONE_LAWS.outputs, "laws": files}),
        "friction laws of the crust's zones",
        table | choices | {"cases": cases, "seed": plan.config.seed},
        files=[source],
        seconds=3 + disordered * config.samples / 400 + 0.5 * len(cases),
        memory_mb=800,
    )
    plan.targets["all"].append(task.outputs["table"])
    plan.targets["all"].extend(task.outputs["laws"])


def _checked_zones(config: Laws) -> dict[str, str]:
    """What stands for each zone in a file's name. Any fault that would stop a job is refused now."""
    if not config.model_dump(include={"crust", "drag", "beta", "timescale"}, exclude_defaults=True):
        return _SHIPPED_ZONES  # every job plans the campaign anew: spare it astropy and pandas

    from vortexpin.crust.zones import read_crust, zone_file_names
    from vortexpin.friction.physical import check_reach

    with about("laws"):
        zones = read_crust(config.crust)
        for zone, estimate in product(zones, config.estimates if config.pinscapes else []):
            scales, drag = zone.scales(estimate, config.beta), config.drag or zone.drag
            rate = scales.rate(config.timescale)
            if drag is None:
                raise InputError(f"Zone {zone.name} has no drag. Add it to the table, or set laws.drag.")
            if config.pinscapes != ["periodic"]:
                check_reach(scales, drag, rate)
    with about("laws.crust"):
        names = [zone.name for zone in zones]
        return dict(zip(names, zone_file_names(names), strict=True))


FRICTION_LAWS = StudyType(LawsConfig, plan_laws, FIGURES)
