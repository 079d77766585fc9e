"""Tables of crust zones, and the two estimates of v0 that they give."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import astropy.units as u
from astropy import constants

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units import NEUTRON_CIRCULATION
from vortexpin.core.user_files.headings import Columns
from vortexpin.core.user_files.table import announce
from vortexpin.crust.scales import Scales
from vortexpin.crust.table import (
    BARYONS,
    CASES,
    COHERENCE_LENGTH,
    FREE_NEUTRONS,
    NUCLEAR_RADIUS,
    RADIUS,
    column_name,
    crust_rows,
    zone_name,
)

SHIPPED_TABLE = Path(__file__).parents[1] / "data" / "crust.csv"


@dataclass(frozen=True)
class Zone:
    """A layer of the crust. Densities are in fm⁻³ and lengths in fm.

    `pinning` maps (estimate, β) to an energy in MeV or a force in dyn/cm, and lacks what the table lacks.
    """

    name: str
    baryon_density: float
    free_neutron_density: float
    wigner_seitz_radius: float
    drag: float | None
    pinning: Mapping[tuple[str, int], float]
    caveats: Mapping[tuple[str, int], str]
    table: str
    nuclear_radius: float | None = None
    coherence_length: float | None = None

    @property
    def mass_density(self) -> u.Quantity:
        return (self.baryon_density * u.fm**-3 * constants.m_n).cgs

    def drag_or(self, given: float | None) -> float:
        """The `given` drag, or else the zone's own."""
        if (drag := self.drag if given is None else given) is None:
            raise InputError(
                f"Zone {self.name} of {self.table} has no drag. Give one, or add it to the table."
            )
        return drag

    def scales(self, estimate: str, beta: int = 3) -> Scales:
        """σ = R_WS, with v0 = |ΔE| / (2 κ ρ_n R_WS²) from the energy, or v0 = f / (κ ρ_n) from the force.

        v0 is the rms force, and a table's f is a maximum. A disordered law then sustains several times f.
        """
        beta = checks.whole("beta", beta)
        case = (str(estimate).strip().lower(), beta)
        if case not in CASES:
            raise InputError(
                f"estimate is {estimate!r} and beta {beta!r}. Choose energy or force, and 1 or 3."
            )
        if case not in self.pinning:
            known = "; ".join(f"{name} with beta {number}" for name, number in self.pinning) or "no estimate"
            raise InputError(
                f"Zone {self.name} of {self.table} has no value of {column_name(*case)}. "
                f"Choose what it has ({known}), or give a crust table that has the value."
            )
        radius = self.wigner_seitz_radius * u.fm
        density = self.free_neutron_density * u.fm**-3 * constants.m_n
        value = abs(self.pinning[case])
        force = value * u.MeV / (2 * radius**2) if case[0] == "energy" else value * u.dyn / u.cm
        origin: dict[str, str | float] = {
            "crust_table": self.table,
            "zone": self.name,
            "baryon_density_fm3": self.baryon_density,
            "estimate": case[0],
            "beta": beta,
            column_name(*case): self.pinning[case],
        }
        caveat = self.caveats.get(case)
        source = f"v0 comes from the crust table's column {column_name(*case)}"
        warnings = [f"{source}, which carries this caveat: {caveat}."] if caveat else []
        v0 = force / (NEUTRON_CIRCULATION * density)
        return Scales(radius, v0, density=density, origin=origin, warnings=warnings)


def read_crust(table: Any = None, *, columns: Columns = None) -> list[Zone]:
    """Read a table of the zones, or layers, of a neutron star's inner crust.

    Parameters
    ----------
    table : path or table, optional
        A row per zone, with its densities, its Wigner-Seitz radius, and a pinning energy or force. The
        default is the built-in table of five zones.
    columns : dict or list, optional
        The headings and units of your table, as in ``{"baryon_density_fm3": "rho [g/cm3]"}``.

    Returns
    -------
    list of Zone
        The zones, as `crust_zone` describes them.

    Examples
    --------
    >>> [zone.name for zone in vp.read_crust()]
    ['1', '2', '3', '4', '5']
    """
    if table is None and columns:
        raise InputError("columns describes a crust table of your own. Give one, or leave columns out.")
    rows = crust_rows(SHIPPED_TABLE if table is None else table, columns)
    name = Path(table).name if isinstance(table, str | PathLike) else "the given table"
    if table is not None:
        announce(rows.attrs["path"], rows.attrs["read"])
    return [
        Zone(
            name=row["zone"],
            baryon_density=row[BARYONS],
            free_neutron_density=row[FREE_NEUTRONS],
            wigner_seitz_radius=row[RADIUS],
            drag=None if math.isnan(row["drag"]) else row["drag"],
            pinning={
                case: row[column_name(*case)] for case in CASES if not math.isnan(row[column_name(*case)])
            },
            caveats={case: text for case in CASES if (text := row.get(column_name(*case, caveat=True)))},
            table="the built-in table" if table is None else name,
            nuclear_radius=None if math.isnan(row[NUCLEAR_RADIUS]) else row[NUCLEAR_RADIUS],
            coherence_length=None if math.isnan(row[COHERENCE_LENGTH]) else row[COHERENCE_LENGTH],
        )
        for row in rows.to_dict("records")
    ]


def crust_zone(zone: str | int, table: Any = None, *, columns: Columns = None) -> Zone:
    """Look up one zone, or layer, of a table of the neutron star's crust.

    Parameters
    ----------
    zone : str or int
        The zone's name, in any letter case. The built-in zones are 1 to 5.
    table, columns : optional
        Your own crust table and its headings, as for `read_crust`.

    Returns
    -------
    Zone
        Its densities are in fm⁻³ and its lengths in fm. `scales("energy")` and `scales("force")` give its
        `Scales`, with v0 estimated from the pinning energy or from the pinning force.

    Examples
    --------
    >>> f"{vp.crust_zone(3).scales('force').v0:.1e}"
    '5.6e+04 cm / s'
    """
    return named_zone(zone, read_crust(table, columns=columns))


def zone_file_names(names: Sequence[str]) -> list[str]:
    """What stands for each zone in a file's name."""
    safe = [re.sub(r"[^\w.+-]", "-", name)[:40] for name in names]
    name, count = Counter(map(str.casefold, safe)).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} zones would share the file name {name}. Rename them.")
    return safe


def named_zone(zone: str | int, zones: list[Zone]) -> Zone:
    for candidate in zones:
        if candidate.name.casefold() == zone_name(zone).casefold():
            return candidate
    names = ", ".join(candidate.name for candidate in zones[:20]) + (", ..." if len(zones) > 20 else "")
    raise InputError(f"There is no zone {str(zone)!r} in {zones[0].table}. Choose one of {names}.")
