"""Each crust zone's threshold in cgs: against the drag, the temperature and the order of its nuclei."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.core.tables import write_table
from vortexpin.crust.table import ESTIMATES
from vortexpin.crust.zones import Zone, read_crust
from vortexpin.friction.lines.law import ASSUMED_DRAG, zone_line_law
from vortexpin.friction.lines.table import shipped_rows
from vortexpin.studies.job import Job
from vortexpin.studies.lines.units import UNITS

_SPEEDS = ("lets_go", "lets_go_err", "repins", "repins_err")
_ARRANGEMENTS: dict[str, dict[str, Any]] = {
    "nucleus, random": {},
    "core, random": {"width": "core"},
    "core, glass": {"width": "core", "order": "glass"},
    "core, crystal, 10% impure": {"width": "core", "order": "crystal", "impurities": 0.1},
    "core, crystal, 1% impure": {"width": "core", "order": "crystal", "impurities": 0.01},
}
_KELVINS = np.geomspace(1e6, 1e9, 13)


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
    write_table(pd.DataFrame(rows), job.output("line_zones"), "line_zones", job.settings, units)
    table = pd.DataFrame([row for zone in read_crust() for row in _conditions(zone)])
    units |= {"temperature": "K", "force": "dyn/cm", "seveso_force": "dyn/cm"}
    write_table(table, job.output("line_conditions"), "line_conditions", job.settings, units)


def _conditions(zone: Zone) -> Iterator[dict[str, Any]]:
    """Cold in each arrangement, and warm in the first. A warm law's lets_go is its lag of slow creep."""
    first = next(iter(_ARRANGEMENTS))
    for name, kelvin in [*((name, 0.0) for name in _ARRANGEMENTS), *((first, each) for each in _KELVINS)]:
        with suppress(InputError):  # it pins too weakly for the table
            law = zone_line_law(zone, temperature=f"{kelvin} K" if kelvin else None, **_ARRANGEMENTS[name])
            assert law.scales and law.scales.density is not None
            per_lag = (law.scales.density * law.scales.kappa).value
            yield {
                "zone": zone.name,
                "arrangement": name,
                "temperature": kelvin,
                "drag": ASSUMED_DRAG,
                "lets_go": law.lets_go,
                "lets_go_err": law.lets_go_err,
                "force": per_lag * law.lets_go,
                "force_err": per_lag * law.lets_go_err,
                "seveso_force": zone.pinning["force", 3],
            }
