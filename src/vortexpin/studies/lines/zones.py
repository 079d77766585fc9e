"""Each crust zone's thresholds in cgs, beside the two estimates of the rigid vortex's v0."""

import pandas as pd

from vortexpin.core.tables import write_table
from vortexpin.crust.table import ESTIMATES
from vortexpin.crust.zones import read_crust
from vortexpin.friction.line_law import zone_line_law
from vortexpin.friction.line_table import shipped_rows
from vortexpin.studies.job import Job
from vortexpin.studies.lines.units import UNITS

_SPEEDS = ("lets_go", "lets_go_err", "repins", "repins_err")


def thresholds(job: Job) -> None:
    """A row for each zone and each drag of the shipped table."""
    rows = []
    for zone in read_crust():
        estimates = {f"v0_by_{name}": zone.scales(name).v0.value for name in ESTIMATES}
        for drag in sorted(set(shipped_rows().drag)):
            law = zone_line_law(zone, drag=drag)
            rows.append(
                {"zone": zone.name, "baryon_density": zone.mass_density.value, "sign": law.origin["pinscape"]}
                | {"density": law.origin["density_p"], "steepness": law.origin["steepness"], "drag": drag}
                | {name: getattr(law, name) for name in _SPEEDS}
                | estimates
            )
    units = UNITS | dict.fromkeys([*_SPEEDS, *estimates], "cm/s")
    write_table(pd.DataFrame(rows), job.output("table"), "line_zones", job.settings, units)
