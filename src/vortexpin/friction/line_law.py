"""The friction law of vortex lines among random nuclei, in cgs, from the shipped table."""

import astropy.units as u
import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units.physical import CIRCULATION, DENSITY, NEUTRON_CIRCULATION, SPEED, Amount
from vortexpin.crust.scales import Origin, Scales
from vortexpin.crust.table import column_name
from vortexpin.crust.zones import Zone
from vortexpin.friction.curves import TabulatedCurve
from vortexpin.friction.law import FrictionLaw, LineLaw
from vortexpin.friction.line_table import LineTable, Thresholds
from vortexpin.friction.line_units import LOGARITHM, LineUnits
from vortexpin.friction.response import BRANCHES
from vortexpin.models.line import protocol
from vortexpin.pinscapes.nuclei.scales import MAX_STEEPNESS

SIGNS = ("attractive", "repulsive")
ASSUMED_DRAG = 1e-3
_STEP = 0.01  # a branch jumps over this share of the lag, just below its threshold
_ROWS_AN_EFOLD = 12
_REFUSED_STEEPNESS = 2.0
_CROWDED = 0.3  # σ over the nuclei's spacing, past which they overlap
_SHORT_LINES = (
    "The gap between lets_go and repins is mostly an effect of the short lines and the fast ramp with which "
    "they were measured. A long line has nearly one threshold, between the two, and the errors leave that "
    "out: see docs/lines.md."
)


def line_law(
    sign: str,
    *,
    energy: Amount,
    sigma: Amount,
    nuclei: Amount,
    density: Amount,
    drag: float | None = None,
    logarithm: float = LOGARITHM,
    kappa: Amount = NEUTRON_CIRCULATION,
    branch: str = "rising",
) -> LineLaw:
    """The law of lines among `nuclei` a volume, each of width `sigma` and with an `energy` of that size.

    `density` is the superfluid's, `logarithm` is Λ in the tension ρκ²Λ/4π, and `drag` is the bare one.
    """
    return _law(sign, LineUnits.of(energy, sigma, nuclei, density, kappa, logarithm), drag, branch)


def zone_line_law(
    zone: Zone,
    sign: str | None = None,
    beta: int = 3,
    drag: float | None = None,
    *,
    sigma: Amount | None = None,
    logarithm: float = LOGARITHM,
    branch: str = "rising",
) -> LineLaw:
    """The nuclei have the sign of the zone's pinning energy, unless `sign` says otherwise."""
    units = LineUnits.of_zone(zone, beta := checks.whole("beta", beta), sigma, logarithm)
    energy, name = zone.pinning["energy", beta], column_name("energy", beta)
    own_sign, caveats = "attractive" if energy < 0 else "repulsive", []
    sign = own_sign if sign is None else checks.choice("pinscape", sign, SIGNS)
    if sign != own_sign:
        caveats.append(f"The nuclei are taken to be {sign}, but the zone's pinning energy is {own_sign}.")
    if caveat := zone.caveats.get(("energy", beta)):
        caveats.append(f"The law rests on {name} which the crust table marks: {caveat}.")
    origin: Origin = {
        "crust_table": zone.table,
        "zone": zone.name,
        "baryon_density_fm3": zone.baryon_density,
        "beta": beta,
        name: energy,
        "sigma_from": "the radius of a nucleus" if sigma is None else "user",
    }
    return _law(sign, units, drag, branch, origin, tuple(caveats))


def _law(
    sign: str,
    units: LineUnits,
    drag: float | None,
    branch: str,
    origin: Origin | None = None,
    caveats: tuple[str, ...] = (),
) -> LineLaw:
    sign, branch = checks.choice("sign", sign, SIGNS), checks.choice("branch", branch, BRANCHES)
    if drag is None:
        drag = ASSUMED_DRAG
        caveats += (f"The bare drag is poorly known, and {drag:g} is assumed. Give one, and vary it.",)
    table = LineTable(sign, units.pin_density, drag := checks.positive("drag", drag))
    lags = _lags(table.thresholds, units.steepness)
    moving = table.moving(np.maximum(lags, table.thresholds.repins)).assign(lag=lags)
    in_cgs = {name: value * units.speed for name, value in table.thresholds._asdict().items()}
    origin = {"source": "table of lines", "model": "line", "pinscape": sign, **(origin or {})}
    origin |= _described(units) | {f"{name}_cm_s": value for name, value in in_cgs.items()}
    warnings = (*table.extrapolations, *_doubts(units, moving), *caveats, _SHORT_LINES)
    scales = Scales(
        units.sigma * u.cm, units.speed * SPEED, units.kappa * CIRCULATION, units.density * DENSITY
    )
    rate = table.thresholds.repins / protocol.loop(sign, units.pin_density, drag).efold
    laws = {}
    for name, threshold in zip(BRANCHES, (table.thresholds.lets_go, table.thresholds.repins), strict=True):
        nodes = moving.mul(lags >= threshold, axis=0).assign(lag=lags)
        laws[name] = FrictionLaw(
            TabulatedCurve(nodes, drag, False), drag, name, rate, origin, warnings, scales
        )
    return LineLaw.of_branches(laws, branch)


def _lags(thresholds: Thresholds, steepness: float) -> np.ndarray:
    """From 0 to where the waves that a nucleus rings are as short as it is wide."""
    lets_go, repins, last = thresholds.lets_go, thresholds.repins, steepness**-2
    if steepness > _REFUSED_STEEPNESS or last < 3 * lets_go:
        raise InputError(
            f"These nuclei would bend a line too sharply for the model (epsilon = {steepness:.3g}, and it "
            f"lets go at {lets_go / last:.2g} of the law's last lag). Check the energy, sigma and density."
        )
    even = np.geomspace(repins, last, int(_ROWS_AN_EFOLD * np.log(last / repins)))
    edges = np.outer([repins, lets_go], [1 - _STEP, 1]).ravel()
    clear = np.abs(np.log(even / lets_go)) > 2 * _STEP
    return np.unique([0, *edges, *even[clear][1:]])


def _described(units: LineUnits) -> dict[str, str | float]:
    return {
        "energy_erg": units.energy,
        "nuclei_per_cm3": units.nuclei,
        "logarithm": units.logarithm,
        "density_p": units.pin_density,
        "steepness": units.steepness,
    }


def _doubts(units: LineUnits, moving: pd.DataFrame) -> list[str]:
    doubts, slopes = [], units.steepness * np.maximum(1, moving.slope)
    if (steep := moving.lag[slopes > MAX_STEEPNESS]).size:
        where = f"from a lag of {steep.min() * units.speed:.2g} cm/s up" if steep.min() else "at every lag"
        doubts.append(
            f"The line's slope reaches {slopes.max():.2g}, and the model is for slopes below "
            f"{MAX_STEEPNESS:g}. Take the law as rough {where}."
        )
    if (crowding := units.sigma * units.nuclei ** (1 / 3)) > _CROWDED:
        doubts.append(
            f"sigma is {crowding:.2g} of the nuclei's spacing. Random nuclei then overlap, as real ones do "
            "not, and overstate the pinning."
        )
    return doubts
