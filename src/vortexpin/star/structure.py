"""The crust of a star of given mass and radius: where each zone lies, and its share of the inertia."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy import constants
from scipy.integrate import cumulative_trapezoid, solve_ivp

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units.physical import Amount, quantity
from vortexpin.crust.zones import Zone, read_crust

MASS, RADIUS = "1.413 solMass", "10.789 km"  # the star of Graber, Cumming & Andersson 2018
SUPERFLUIDS = ("free", "all")

_G, _C, _NUCLEON = constants.G.cgs.value, constants.c.cgs.value, constants.u.cgs.value
_PER_FM3 = _NUCLEON * 1e39  # g/cm³
_SURFACE, _DRIP, _BASE = 1e4, 4e11, 0.08 * _PER_FM3
_INERTIA = 0.35  # I/MR²
_CORE_SUPERFLUID = 0.95  # the neutrons' part of the core
_NEGLIGIBLE_GAP = 0.02  # of the inner crust's inertia

# Negele & Vautherin 1973: ln(E/MeV + 4) as a polynomial in ln(n / 1e35 cm⁻³), as Graber et al. use it.
_LOG_ENERGY = np.polynomial.Polynomial(
    [2.8822899e-1, 5.9150523e-1, 9.0185940e-2, -1.1025614e-1, 2.9377479e-2, -3.2618465e-3, 1.3543555e-4]
)


class Crust(NamedTuple):
    """From the surface inward, in cgs. `outside` is the share of the inertia beyond each radius."""

    densities: np.ndarray
    radii: np.ndarray
    masses: np.ndarray
    outside: np.ndarray

    @property
    def core_share(self) -> float:
        return _CORE_SUPERFLUID * (1 - float(self.outside[-1]))

    def radius_at(self, density: np.ndarray | float) -> np.ndarray:
        return np.interp(np.log(density), np.log(self.densities), self.radii)


def crust_of(mass: Amount = MASS, radius: Amount = RADIUS) -> Crust:
    mass, radius = quantity("mass", _in_solar_masses(mass), u.g), quantity("radius", radius, u.cm)
    if not (0.5 <= mass.to_value(u.solMass) <= 3 and 8 <= radius.to_value(u.km) <= 20):
        raise InputError(
            f"A star of {mass.to(u.solMass):.3g} and {radius.to(u.km):.3g} has no thin crust. Give 0.5 to 3 "
            "solar masses and 8 to 20 km, or give the shares yourself."
        )
    if (compactness := _G * mass.value / (radius.value * _C**2)) > 0.35:
        raise InputError(f"GM/Rc² is {compactness:.2f}, and no star passes 0.35. Check the mass and radius.")
    return _crust(float(mass.value), float(radius.value))


def zone_shares(
    crust: Crust, zones: Sequence[Zone], superfluid: str = "free"
) -> tuple[np.ndarray, np.ndarray]:
    """Each zone's share of the star's moment of inertia, and its mean radius in cm.

    The `superfluid` is the free neutrons, or all of the mass.
    """
    superfluid = checks.choice("superfluid", superfluid, SUPERFLUIDS)
    edges, levels = _log_edges(zones), np.log(crust.densities)
    shares = np.diff(np.interp(edges, levels, crust.outside))[:, 0]
    moments = np.diff(np.interp(edges, levels, cumulative_trapezoid(crust.radii, crust.outside, initial=0)))
    free = [zone.free_neutron_density / zone.baryon_density for zone in zones] if superfluid == "free" else 1
    return shares * free, moments[:, 0] / shares


def coverage_warnings(crust: Crust, zones: Sequence[Zone]) -> tuple[str, ...]:
    """Says how much of the inner crust lies too far from every zone to count in a share."""
    whole = crust.outside[-1] - np.interp(_DRIP, crust.densities, crust.outside)
    missing = 1 - zone_shares(crust, zones, "all")[0].sum() / whole
    if missing < _NEGLIGIBLE_GAP:
        return ()
    return (
        f"The crust table leaves out {missing:.0%} of the inner crust's moment of inertia, at densities far "
        "from all of its rows. That part counts as ordinary matter, with no superfluid. To include it, add "
        f"rows between {_DRIP / _PER_FM3:.2g} and {_BASE / _PER_FM3:g} fm⁻³, or give the shares.",
    )


def _log_edges(zones: Sequence[Zone]) -> np.ndarray:
    """A row for each zone: the logarithms of the mass densities at which it begins and ends.

    Neighbours meet half way, but no zone is wider than a built-in one at its density. So a part of the
    built-in table has the shares that its zones have in the whole.
    """
    densities = np.array([zone.baryon_density for zone in zones]) * _PER_FM3
    for zone, density in zip(zones, densities, strict=True):
        if not _DRIP <= density <= _BASE or (densities == density).sum() > 1:
            raise InputError(
                f"Zone {zone.name} is at {zone.baryon_density:g} fm⁻³. To find the shares, each zone needs a "
                f"density of its own from {_DRIP / _PER_FM3:.2g} to {_BASE / _PER_FM3:g}. Or give the shares."
            )
    levels, ruler = np.sort(np.log(densities)), _built_in_ruler()
    marks = np.arange(len(ruler))
    lowest, highest = (np.interp(np.interp(levels, ruler, marks) + side, marks, ruler) for side in (-1, 1))
    halves = _with_borders(levels)[::2]
    edges = np.column_stack([np.maximum(halves[:-1], lowest), np.minimum(halves[1:], highest)])
    return edges[np.argsort(np.argsort(densities))]


def _with_borders(levels: np.ndarray) -> np.ndarray:
    """Ascending logarithms of density, with the points half way between them and the inner crust's ends."""
    halves = np.r_[math.log(_DRIP), (levels[1:] + levels[:-1]) / 2, math.log(_BASE)]
    return np.insert(halves, np.arange(1, len(halves)), levels)


@lru_cache(maxsize=1)
def _built_in_ruler() -> np.ndarray:
    return _with_borders(np.log([zone.baryon_density * _PER_FM3 for zone in read_crust()]))


def _in_solar_masses(mass: Amount) -> Amount:
    for spelling in ("Msun", "M_sun", "Msol", "M☉", "M_☉", "msun") if isinstance(mass, str) else ():
        mass = mass.replace(spelling, "solMass")
    return mass


def _pressure(density: np.ndarray) -> np.ndarray:
    """Relativistic electrons, 0.4 to a nucleon, above neutron drip; Negele and Vautherin's fit below it."""
    number = density / _NUCLEON
    level = np.log(np.maximum(density, _DRIP) / _NUCLEON * 1e-35)
    inner = number * _LOG_ENERGY.deriv()(level) * np.exp(_LOG_ENERGY(level)) * u.MeV.to(u.erg)
    outer = constants.hbar.cgs.value * _C * (3 * math.pi**2 * 0.4 * number) ** (4 / 3) / (12 * math.pi**2)
    return np.maximum.accumulate(
        np.where(density < _DRIP, np.minimum(outer, inner[density >= _DRIP][0]), inner)
    )


@lru_cache(maxsize=8)
def _crust(mass: float, radius: float) -> Crust:
    """The TOV equations and Hartle's (1967) for the dragging of frames, inward from the surface.

    Their variable is the logarithm of the pressure. The star's whole moment of inertia is assumed.
    """
    densities = np.r_[np.geomspace(_SURFACE, _DRIP, 400)[:-1], np.geomspace(_DRIP, _BASE, 1500)]
    levels, first = np.unique(np.log(_pressure(densities)), return_index=True)
    densities, whole = densities[first], _INERTIA * mass * radius**2

    def slopes(level: float, state: np.ndarray) -> list[float]:
        r, m, lapse, rotation, outside = state  # the lapse is e^Φ, and the rotation is Hartle's ω̄/Ω
        pressure, density = math.exp(level), math.exp(np.interp(level, levels, np.log(densities)))
        inertial_density, flatness = density + pressure / _C**2, math.sqrt(1 - 2 * _G * m / (r * _C**2))
        gravity = _G * (m + 4 * math.pi * r**3 * pressure / _C**2) / (r * flatness) ** 2
        inward = pressure / (gravity * inertial_density)
        return [
            -inward,
            -inward * 4 * math.pi * r**2 * density,
            -inward * lapse * gravity / _C**2,
            -inward * 6 * _G * whole * (1 - outside) * lapse / (flatness * r**4 * _C**2),
            inward * 8 * math.pi / 3 * r**4 * inertial_density * rotation / (lapse * flatness * whole),
        ]

    lapse = math.sqrt(1 - 2 * _G * mass / (radius * _C**2))
    surface = [radius, mass, lapse, 1 - 2 * _G * whole / (radius**3 * _C**2), 0]
    found = solve_ivp(slopes, levels[[0, -1]], surface, t_eval=levels, rtol=1e-8, atol=1e-12).y
    return Crust(densities, found[0], found[1], found[4])
