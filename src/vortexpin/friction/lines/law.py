"""The friction law of vortex lines among nuclei, in cgs, from the shipped tables."""

from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
import pandas as pd
from astropy import constants

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.motion import damping
from vortexpin.core.units import CIRCULATION, DENSITY, NEUTRON_CIRCULATION, SPEED, Amount
from vortexpin.crust.scales import Origin, Scales
from vortexpin.crust.table import column_name
from vortexpin.crust.zones import Zone
from vortexpin.friction.curves import TabulatedCurve
from vortexpin.friction.interface import surroundings_of
from vortexpin.friction.law import FrictionLaw, LineLaw
from vortexpin.friction.lines.table import LineTable, Thresholds, creep
from vortexpin.friction.lines.units import LOGARITHM, LineUnits
from vortexpin.friction.response import BRANCHES
from vortexpin.models.line import protocol
from vortexpin.pinscapes.nuclei.order import GLASS_JITTER, as_random, pinning_shares
from vortexpin.pinscapes.nuclei.scales import MAX_JITTER, MAX_STEEPNESS

SIGNS, ORDERS = ("attractive", "repulsive"), ("random", "crystal", "glass")
ASSUMED_DRAG = 1e-3
PULSAR_FRICTION = 1e-12  # B, or the outward speed over the lag, of about Vela's steady spin-down
TEMPERATURE_RANGE = (1e3, 1e11)  # in K
_STEP = 0.01  # a cold line's law jumps over this share of the lag, just below its threshold
_ROWS_AN_EFOLD = 12
_REFUSED_STEEPNESS = 2.0
_CROWDED = 0.3  # σ over the nuclei's spacing, past which they overlap
_LATTICE_ERROR = 0.35  # about how far direct runs in lattices lie from the random nuclei that stand for them
_KINK_FREQUENCY = 0.25  # in 1/t0: that of a line about one nucleus that holds it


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
    temperature: Amount | None = None,
    order: str = "random",
    impurities: float | None = None,
    jitter: float | None = None,
) -> LineLaw:
    """Compute the mutual friction against the lag, in cgs, for a long vortex line among nuclei in any medium.

    The law is interpolated from tables of simulations that come with the package.

    Parameters
    ----------
    sign : "attractive" or "repulsive"
        Whether a nucleus attracts the line or repels it.
    energy, sigma : Quantity or str
        The size of one nucleus's energy, such as "2.7 MeV", and the width of its Gaussian, such as "7 fm".
    nuclei, density : Quantity or str
        The number of nuclei per volume, and the superfluid's mass density ρ.
    drag : float, optional
        The bare drag R of a smooth line. With none, 1e-3 is assumed, and the law says so.
    logarithm : float, default 3
        Λ in the line's tension ρκ²Λ/4π.
    kappa : Quantity or str, default h/2mₙ, as for neutrons
        The quantum of circulation κ.
    branch : "rising" or "falling", default "rising"
        The direction in which the lag changes. A long line has the same law in both.
    temperature : Quantity or str, optional
        Such as "1e8 K". With none, the line is cold and does not move below its threshold.
    order : "random", "crystal" or "glass", default "random"
        The arrangement of the nuclei. The last two are body-centred cubic lattices.
    impurities, jitter : float, optional
        A lattice's fraction of sites that do not pin (0 by default), and the rms displacement of a nucleus
        along each axis, in sides of the cube (by default 0 in a crystal, and 0.3 in a glass).

    Returns
    -------
    LineLaw
        The law, with lags in cm/s. `lets_go` is its depinning threshold.

    Examples
    --------
    >>> medium = dict(energy="2.7 MeV", sigma="7 fm", nuclei="1.1e-5 fm-3", density="3e13 g/cm3")
    >>> threshold = vp.line_law("attractive", drag=1e-3, **medium).lets_go
    """
    units = LineUnits.of(energy, sigma, nuclei, density, kappa, logarithm)
    return _law(sign, units, drag, {}, [], branch, temperature, order, impurities, jitter)


def zone_line_law(
    zone: Zone,
    sign: str | None = None,
    beta: int = 3,
    drag: float | None = None,
    *,
    sigma: Amount | None = None,
    width: str = "nucleus",
    logarithm: float = LOGARITHM,
    **options: Any,
) -> LineLaw:
    """The nuclei have the sign of the zone's pinning energy, unless `sign` says otherwise.

    `width` is as for `LineUnits.of_zone`, and the `options` are the last five of `line_law`.
    """
    units = LineUnits.of_zone(zone, beta := checks.whole("beta", beta), sigma, logarithm, width)
    energy, name = zone.pinning["energy", beta], column_name("energy", beta)
    own_sign, caveats = "attractive" if energy < 0 else "repulsive", []
    sign = own_sign if sign is None else checks.choice("pinscape", sign, SIGNS)
    if sign != own_sign:
        caveats.append(f"The nuclei are taken to be {sign}, but the zone's pinning energy is {own_sign}.")
    if caveat := zone.caveats.get(("energy", beta)):
        caveats.append(f"The law uses the crust table's column {name}, which carries this caveat: {caveat}.")
    of_zone = "the radius of a nucleus" + " and the coherence length" * (width.strip().lower() == "core")
    origin: Origin = {
        "crust_table": zone.table,
        "zone": zone.name,
        "baryon_density_fm3": zone.baryon_density,
        "beta": beta,
        name: energy,
        "sigma_from": of_zone if sigma is None else "user",
    }
    return _law(sign, units, drag, origin, caveats, **options)


def _law(
    sign: str,
    units: LineUnits,
    drag: float | None,
    origin: Origin,
    caveats: list[str],
    branch: str = "rising",
    temperature: Amount | None = None,
    order: str = "random",
    impurities: float | None = None,
    jitter: float | None = None,
) -> LineLaw:
    sign, branch = checks.choice("sign", sign, SIGNS), checks.choice("branch", branch, BRANCHES)
    if drag is None:
        drag = ASSUMED_DRAG
        caveats.append(f"The bare drag is poorly known, and {drag:g} is assumed. Give one, and vary it.")
    described: dict[str, Any] = {"source": "table of lines", "model": "line", "pinscape": sign, **origin}
    described |= {
        "energy_erg": units.energy,
        "nuclei_per_cm3": units.nuclei,
        "logarithm": units.logarithm,
        "density_p": units.pin_density,
        "steepness": units.steepness,
    }
    pins = _pins(sign, units, order, impurities, jitter, described, caveats)
    table = LineTable(*pins, drag := checks.positive("drag", drag))
    moving, thresholds = table.moving(_lags(table.thresholds.repins, units.steepness)), table.thresholds
    doubts = _slopes(units, moving)
    if (kelvin := surroundings_of(temperature).temperature) is None:
        edges = [0, (1 - _STEP) * thresholds.repins]
        nodes = pd.concat([(0 * moving[:2]).assign(lag=edges), moving])
    else:
        nodes, thresholds = _warm(table, moving, units, kelvin, described, doubts)
    if "order" in described:
        error = float(np.hypot(thresholds.repins_err, _LATTICE_ERROR * thresholds.repins))
        thresholds = thresholds._replace(lets_go_err=error, repins_err=error)
    described |= {f"{name}_cm_s": value * units.speed for name, value in thresholds._asdict().items()}
    scales = Scales(
        units.sigma * u.cm, units.speed * SPEED, units.kappa * CIRCULATION, units.density * DENSITY
    )
    rate = table.thresholds.repins / protocol.hold_time(*pins, drag)  # a file needs one. Any slower will do
    warnings = (*table.extrapolations, *doubts, *caveats)
    law = FrictionLaw(TabulatedCurve(nodes, drag, False), drag, branch, rate, described, warnings, scales)
    return LineLaw.of_branches({name: replace(law, branch=name) for name in BRANCHES}, branch)


def _pins(
    sign: str,
    units: LineUnits,
    order: str,
    impurities: float | None,
    jitter: float | None,
    described: dict[str, Any],
    caveats: list[str],
) -> tuple[str, float]:
    """The sign and density p of the random nuclei that stand for these. The last two arguments gain notes."""
    if (order := checks.choice("order", order, ORDERS)) == "random":
        if impurities is not None or jitter is not None:
            raise InputError("impurities and jitter describe a lattice. Give order 'crystal' or 'glass' too.")
        if (crowding := units.sigma * units.nuclei ** (1 / 3)) > _CROWDED:
            caveats.append(
                f"sigma is {crowding:.2g} of the nuclei's spacing. Random nuclei then overlap, as real ones "
                "do not, and overstate the pinning. Try order 'glass' or 'crystal'."
            )
        return sign, units.pin_density
    jitter = GLASS_JITTER * (order == "glass") if jitter is None else jitter
    lattice = {
        "side": (2 / units.nuclei) ** (1 / 3) / units.sigma,
        "jitter": checks.between("jitter", jitter, 0, MAX_JITTER),
        "vacancies": checks.between("The share of impurities", impurities or 0, 0, 0.5),
    }
    shares, pins = (
        pinning_shares(**lattice),
        as_random(lattice | {"sign": sign, "density": units.pin_density}),
    )
    described |= {"order": order, "impurities": lattice["vacancies"], "jitter": lattice["jitter"]}
    described |= {"acts_as": pins[0], "acts_as_density_p": pins[1]}
    if shares.lattice > sum(shares) / 2:
        caveats.append(
            "Most of the pinning comes from the lattice itself. It then depends on the orientation, "
            "by a factor of 3 or more, and this law is only a rough mean."
        )
    return pins


def _warm(
    table: LineTable,
    cold: pd.DataFrame,
    units: LineUnits,
    kelvin: float,
    described: dict[str, Any],
    doubts: list[str],
) -> tuple[pd.DataFrame, Thresholds]:
    """A warm line has no threshold. In its place stands the lag at which it creeps as a pulsar's lines do."""
    checks.between("The temperature in K", kelvin, *TEMPERATURE_RANGE)
    theta = kelvin * constants.k_B.cgs.value / units.energy
    rows, reach = creep(table, cold, theta)
    described |= {"temperature_k": kelvin, "temperature_over_energy": theta}
    friction, rising = np.log(damping(table.drag) * rows.gamma1), rows.index <= rows.gamma1.idxmax()
    lag, error = (
        float(np.interp(np.log(PULSAR_FRICTION), friction[rising], rows[name][rising]))
        for name in ("lag", "lag_err")
    )
    if reach > PULSAR_FRICTION:
        doubts.append(
            f"Below {min(reach, 1):.0e} of the free speed, the barriers are higher than the table's runs "
            "met. The lags there are extrapolated, and at a pulsar's speeds are uncertain by a factor of "
            f"{np.exp(error / lag):.2g}."
        )
    frequency = max(_KINK_FREQUENCY, table.thresholds.repins) * units.speed / units.sigma
    if (quantum := constants.hbar.cgs.value * frequency / constants.k_B.cgs.value) > kelvin:
        doubts.append(
            f"Below {quantum:.1e} K, the quanta of the line's waves exceed kT. This law is classical, so it "
            "leaves out zero-point motion and tunnelling, and probably overstates the lags."
        )
    return pd.concat([rows[:1].assign(lag=0.0), rows]), Thresholds(lag, error, lag, error)


def _lags(threshold: float, steepness: float) -> np.ndarray:
    """From the threshold to where the waves that a nucleus rings are as short as it is wide."""
    last = steepness**-2
    if steepness > _REFUSED_STEEPNESS or last < 3 * threshold:
        raise InputError(
            f"These nuclei would bend a line too sharply for the model (epsilon = {steepness:.3g}, and it "
            f"lets go at {threshold / last:.2g} of the law's last lag). Check the energy, sigma and density."
        )
    near = threshold * np.geomspace(1, 1.5, 12, endpoint=False)
    return np.r_[near, np.geomspace(1.5 * threshold, last, int(_ROWS_AN_EFOLD * np.log(last / threshold)))]


def _slopes(units: LineUnits, moving: pd.DataFrame) -> list[str]:
    slopes = units.steepness * np.maximum(1, moving.slope)
    if not (steep := moving.lag[slopes > MAX_STEEPNESS]).size:
        return []
    is_everywhere = steep.min() == moving.lag.min()
    where = "at every lag" if is_everywhere else f"from a lag of {steep.min() * units.speed:.2g} cm/s up"
    return [
        f"The line's slope reaches {slopes.max():.2g}, and the model is for slopes below "
        f"{MAX_STEEPNESS:g}. Take the law as rough {where}."
    ]
