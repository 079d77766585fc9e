"""Stages that put the model in a crust's units."""

import pandas as pd

from vortexpin.core.tables import write_table
from vortexpin.crust.zones import read_crust
from vortexpin.friction.law_files import law_columns
from vortexpin.friction.physical import crust_law
from vortexpin.studies.job import Job


def crust_units(job: Job) -> None:
    """A row for each estimate of v0 that the crust table allows."""
    rows = []
    for zone in read_crust(job.settings["crust"]):
        for estimate, beta in zone.pinning:
            scales = zone.scales(estimate, beta)
            rows.append(
                {"zone": zone.name, "estimate": estimate, "beta": beta}
                | {"baryon_density": zone.mass_density.value}
                | {"sigma": scales.sigma.value, "v0": scales.v0.value, "t0": scales.t0.value}
                | {"caveat": zone.caveats.get((estimate, beta), "")}
            )
    write_table(pd.DataFrame(rows), job.output("table"), "crust", job.settings)


def zone_laws(job: Job) -> None:
    """A file for each law, and all of them in one table. One job, since the laws share their traps."""
    zones = {zone.name: zone for zone in read_crust(job.settings["crust"])}
    choices = {name: job.settings[name] for name in ("timescale", "branch", "beta", "drag")}
    sampling = {name: job.settings[name] for name in ("samples", "seed")}
    tables = []
    for (pinscape, name, estimate), path in zip(job.settings["cases"], job.outputs("laws"), strict=True):
        options = choices if pinscape == "periodic" else choices | sampling
        law = crust_law(pinscape, zone=zones[name], estimate=estimate, **options)
        law.save(path)
        columns, units = law_columns(law)
        assert law.scales is not None and law.timescale is not None
        description = {
            "pinscape": pinscape,
            "zone": name,
            "estimate": estimate,
            "beta": choices["beta"],
            "caveat": zones[name].caveats.get((estimate, choices["beta"]), ""),
            "drag": law.drag,
            "v0": law.scales.v0.value,
            "timescale": law.timescale.value,
            "branch": law.branch,
            "limit_lag": float(law.origin.get("limits_passed_at_lag_v0", "nan")) * law.scales.v0.value,
        }
        tables.append(pd.DataFrame(description | dict(columns.items())))
    write_table(pd.concat(tables), job.output("table"), "laws", job.settings, units)
