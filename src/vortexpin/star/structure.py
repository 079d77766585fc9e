"""A star in hydrostatic equilibrium: its radius, its moment of inertia, and the depth of each density.

The TOV equations and Hartle's (1967) equation for the dragging of frames are integrated in the enthalpy
h = ∫ dP/(ρc² + P). It is 0 at the surface, and it gives the metric directly: e^Φ = e^(−h) √(1 − 2GM/Rc²).
"""

import math
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import astropy.units as u
import numpy as np
from astropy import constants
from scipy.integrate import cumulative_trapezoid, odeint
from scipy.optimize import brentq, minimize_scalar

from vortexpin.core.errors import InputError, ValidityWarning
from vortexpin.core.units import DENSITY, Amount, quantity
from vortexpin.core.user_files.headings import Columns
from vortexpin.crust.eos.equation import EquationOfState
from vortexpin.crust.eos.reading import equation_of_state

MASS, RADIUS = "1.413 solMass", "10.789 km"  # the star of Graber, Cumming & Andersson 2018
LEAST_MASS = 0.5  # solar masses

_G, _C, _SUN = constants.G.cgs.value, constants.c.cgs.value, u.solMass.to(u.g)
_PER_FM3 = constants.u.cgs.value * 1e39  # g/cm³
DRIP, BASE = 4e11 / _PER_FM3, 0.08  # baryons per fm³ at the top and the bottom of the inner crust
_CRUST = np.r_[np.geomspace(1e4 / _PER_FM3, DRIP, 400)[:-1], np.geomspace(DRIP, BASE, 1500)]
_ASSUMED_INERTIA = 0.35  # I/MR², with no equation of state
_NEGLIGIBLE = (1e-3, 1e22, 1e-10, 1e34)  # errors in the state, in cgs
_CORE_SUPERFLUID = 0.95  # the neutrons' part of the core
_LIGHTEST_CENTRE, _CENTRE_STEP = 0.12, 1.5  # fm⁻³, and the factor in h by which the search goes on from there

# Negele & Vautherin 1973: ln(E/MeV + 4) as a polynomial in ln(n / 1e35 cm⁻³), as Graber et al. use it.
_LOG_ENERGY = np.polynomial.Polynomial(
    [2.8822899e-1, 5.9150523e-1, 9.0185940e-2, -1.1025614e-1, 2.9377479e-2, -3.2618465e-3, 1.3543555e-4]
)


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """A star's `mass`, `radius`, moment of `inertia` and `central_density`, as Quantities, and its crust.

    The arrays run from the surface to the bottom of the crust. They hold the baryon density in fm⁻³, the
    radius in cm, the enclosed mass in g, and the share of the moment of inertia outside that radius.
    """

    eos: EquationOfState | None
    mass: u.Quantity
    radius: u.Quantity
    inertia: u.Quantity
    central_density: u.Quantity | None
    densities: np.ndarray
    radii: np.ndarray
    masses: np.ndarray
    outside: np.ndarray

    @property
    def inner_crust_share(self) -> float:
        """The share of the moment of inertia in all the matter from 2.4e-4 to 0.08 fm⁻³."""
        return float(self.outside[-1] - np.interp(DRIP, self.densities, self.outside))

    @property
    def core_share(self) -> float:
        """The share of the moment of inertia in the core's superfluid."""
        return _CORE_SUPERFLUID * (1 - float(self.outside[-1]))

    def radius_at(self, density: Any) -> np.ndarray:
        """The radius in cm at a baryon density of the crust in fm⁻³."""
        return np.interp(np.log(density), np.log(self.densities), self.radii)

    def with_mass(self, solar_masses: float) -> "Structure":
        """Under the same equation of state or, if there is none, at the same radius."""
        return stellar_structure(self.eos, solar_masses * u.solMass, radius=None if self.eos else self.radius)

    def __repr__(self) -> str:
        sizes = f"{self.mass:.4g}, {self.radius:.4g}, {self.inertia:.4g}"
        return f"<Structure: {self.eos.name if self.eos else 'no equation of state'}, {sizes}>"


def stellar_structure(
    eos: Any = None, mass: Amount = MASS, *, radius: Amount | None = None, columns: Columns = None
) -> Structure:
    """Solve the TOV and frame-dragging equations for a slowly rotating star.

    Parameters
    ----------
    eos : str, path or table, optional
        The equation of state: "SLy4", "BSk20", "BSk21", "BSk24" or a table. With none, only the crust is
        solved, and the moment of inertia is assumed to be 0.35 MR².
    mass : Quantity or str, default "1.413 Msun"
        The gravitational mass, from 0.5 solar masses up to the greatest that `eos` allows.
    radius : Quantity or str, default "10.789 km"
        Only for a star with no `eos`, since an equation of state fixes the radius.
    columns : dict or list, optional
        The headings and units of a table's ``energy_density``, ``pressure`` and ``baryon_density``.

    Returns
    -------
    Structure
        Its `mass`, `radius`, `inertia` and `central_density` are Quantities. Its `inner_crust_share` is a
        share of the moment of inertia.

    Examples
    --------
    >>> f"{stellar_structure(eos='SLy4', mass='1.4 Msun').radius:.1f}"
    '11.7 km'
    """
    grams = float(quantity("mass", mass, u.g).value)
    if eos is None:
        if columns is not None:
            raise InputError("columns describes the table of an equation of state. Give one as eos.")
        return _thin_crust(grams, float(quantity("radius", RADIUS if radius is None else radius, u.cm).value))
    if radius is not None:
        raise InputError("An equation of state fixes the radius at each mass. Leave out radius, or eos.")
    if grams < LEAST_MASS * _SUN * (1 - 1e-9):
        raise InputError(f"mass is {grams / _SUN:.3g} solar masses. Give {LEAST_MASS} or more.")
    table = equation_of_state(eos, columns=columns)
    for message in table.warnings:
        warnings.warn(message, ValidityWarning, stacklevel=2)
    return _whole_star(_matter(table), grams)


def greatest_mass(eos: EquationOfState) -> float:
    """In solar masses: that of the heaviest star that is stable, causal and within the table."""
    return _matter(eos).search(math.inf)[2] / _SUN


class _Matter:
    """An equation of state as a function of the enthalpy, and the stars that it makes."""

    def __init__(self, eos: EquationOfState) -> None:
        logs = np.log([eos.baryon_density, eos.density, eos.pressure])
        rows = np.arange(logs.shape[1])
        finer = np.linspace(0, rows[-1], rows[-1] * math.ceil(2000 / len(rows)) + 1)
        self.eos, self.logs = eos, np.array([np.interp(finer, rows, column) for column in logs])
        slopes = 1 / (1 + np.exp(self.logs[1] - self.logs[2]) * _C**2)  # dh/d(ln P)
        # Above the first row lie relativistic electrons, for which h = 4P/ρc².
        self.enthalpies = 4 * slopes[0] + cumulative_trapezoid(slopes, self.logs[2], initial=0)

    def enthalpy_at(self, baryon_density: Any) -> Any:
        return np.interp(np.log(baryon_density), self.logs[0], self.enthalpies)

    def at(self, enthalpy: float) -> tuple[float, float]:
        """ρ and P/c², both in g/cm³."""
        density, pressure = (math.exp(np.interp(enthalpy, self.enthalpies, self.logs[n])) for n in (1, 2))
        return density, pressure / _C**2

    def slopes(self, state: np.ndarray, enthalpy: float) -> list[float]:
        """Of the radius, the mass, Hartle's ω̄ and the angular momentum times e^Φ at the surface."""
        (r, m, rotation, momentum), (density, pressure) = state.tolist(), self.at(enthalpy)
        flatness, lapse = math.sqrt(1 - 2 * _G * m / (r * _C**2)), math.exp(-enthalpy)
        outward = -((r * flatness * _C) ** 2) / (_G * (m + 4 * math.pi * r**3 * pressure))  # dr/dh
        return [
            outward,
            outward * 4 * math.pi * r**2 * density,
            outward * 6 * _G * momentum * lapse / (flatness * r**4 * _C**2),
            outward * 8 * math.pi / 3 * r**4 * (density + pressure) * rotation / (lapse * flatness),
        ]

    def integrated(self, first: list[float], enthalpies: Any) -> np.ndarray:
        # Only the crust's thin outer shells need the finer tolerance.
        tolerance = 1e-8 if len(enthalpies) > 2 else 1e-6
        return odeint(self.slopes, first, enthalpies, rtol=tolerance, atol=_NEGLIGIBLE, mxstep=10_000)

    def from_centre(self, centre: float, enthalpies: Any = (0.0,)) -> np.ndarray:
        """The state at descending `enthalpies`. It starts from a small ball of even density."""
        (density, pressure), depth = self.at(centre), 1e-4 * centre
        r = _C * math.sqrt(3 * depth / (2 * math.pi * _G * (density + 3 * pressure)))
        momentum = 8 * math.pi / 15 * r**5 * (density + pressure) * math.exp(centre)
        first = [r, 4 * math.pi / 3 * r**3 * density, 1, momentum]
        return self.integrated(first, [centre - depth, *enthalpies])[1:]

    def mass(self, centre: float) -> float:
        return float(self.from_centre(centre)[-1, 1])

    def search(self, mass: float) -> tuple[float, float, float, str]:
        """Two central enthalpies, of which the second gives this mass or more if any star does.

        They are followed by the second's mass, and by what limits the mass if that falls short.
        """
        eos = self.eos
        last = float(np.interp(np.log(eos.causal_up_to), self.logs[1], self.enthalpies))
        centres, masses = [min(float(self.enthalpy_at(_LIGHTEST_CENTRE)), last / 2)], [0.0]
        while masses[-1] < mass and centres[-1] < last:
            centres.append(min(centres[-1] * _CENTRE_STEP, last))
            masses.append(self.mass(centres[-1]))
            if masses[-2] > max(masses[-1], LEAST_MASS * _SUN):
                break
        if masses[-1] >= mass:
            return centres[-2], centres[-1], masses[-1], ""
        ends = centres[-3:][0], centres[-1]
        peak = minimize_scalar(lambda centre: -self.mass(centre), bounds=ends, options={"xatol": 3e-3 * last})
        if -peak.fun > masses[-1]:
            return ends[0], peak.x, -peak.fun, "a heavier star collapses"
        if eos.causal_up_to < eos.density[-1]:
            cause = f"above {eos.causal_up_to:.3g} g/cm³ it is acausal, with sound faster than light"
        else:
            cause = f"its table ends at {eos.density[-1]:.3g} g/cm³"
        return ends[0], last, masses[-1], cause

    def crust(self, states: np.ndarray, inertia: float) -> list[np.ndarray]:
        """The arrays of a Structure, from the states at the crust's densities. The first is the surface's.

        The share is summed from the surface, because the outer shells' are below the error of the whole.
        """
        r, m, rotation, _ = states.T
        enthalpies, flatness = self.enthalpy_at(_CRUST), np.sqrt(1 - 2 * _G * m / (r * _C**2))
        density, pressure = (np.exp(np.interp(np.log(_CRUST), *self.logs[[0, n]])) for n in (1, 2))
        spin = rotation[0] / (1 - 2 * _G * inertia / (r[0] ** 3 * _C**2))
        local = rotation / spin * np.exp(enthalpies) / (flatness[0] * flatness)
        per_radius = 8 * math.pi / 3 * r**4 * (density + pressure / _C**2) * local / inertia
        return [_CRUST, r, m, -cumulative_trapezoid(per_radius, r, initial=0)]


_matter = lru_cache(maxsize=8)(_Matter)


@lru_cache(maxsize=32)
def _whole_star(matter: _Matter, mass: float) -> Structure:
    lighter, heavier, reached, cause = matter.search(mass)
    if reached < mass * (1 - 1e-9):
        raise InputError(
            f"mass is {mass / _SUN:.4g} solar masses, but the maximum mass under {matter.eos.name} is "
            f"{reached / _SUN:.4g}, because {cause}. Give a lower mass, or another equation of state."
        )
    if reached <= mass:
        centre = heavier
    else:
        centre = brentq(lambda centre: matter.mass(centre) - mass, lighter, heavier, rtol=3e-5)
    states = matter.from_centre(centre, matter.enthalpy_at(_CRUST)[::-1])[::-1]
    radius, _, rotation, momentum = states[0]
    momentum /= math.sqrt(1 - 2 * _G * mass / (radius * _C**2))
    inertia = momentum / (rotation + 2 * _G * momentum / (radius**3 * _C**2))
    sizes = _in_units(mass, radius, inertia)
    return Structure(matter.eos, *sizes, matter.at(centre)[0] * DENSITY, *matter.crust(states, inertia))


@lru_cache(maxsize=8)
def _thin_crust(mass: float, radius: float) -> Structure:
    """Inward from the surface, with the whole star's moment of inertia assumed."""
    if not (LEAST_MASS <= mass / _SUN <= 3 and 8e5 <= radius <= 20e5):
        raise InputError(
            f"A star of {mass / _SUN:.3g} solar masses and {radius / 1e5:.3g} km has no thin crust. Give 0.5 "
            "to 3 solar masses and 8 to 20 km, or give the shares yourself."
        )
    if (compactness := _G * mass / (radius * _C**2)) > 0.35:
        raise InputError(f"GM/Rc² is {compactness:.2f}, and no star passes 0.35. Check the mass and radius.")
    matter, inertia = _matter(_negele_vautherin()), _ASSUMED_INERTIA * mass * radius**2
    rotation = 1 - 2 * _G * inertia / (radius**3 * _C**2)
    surface = [radius, mass, rotation, inertia * math.sqrt(1 - 2 * compactness)]
    states = matter.integrated(surface, matter.enthalpy_at(_CRUST))
    return Structure(None, *_in_units(mass, radius, inertia), None, *matter.crust(states, inertia))


@lru_cache(maxsize=1)
def _negele_vautherin() -> EquationOfState:
    """Relativistic electrons, 0.4 to a nucleon, above neutron drip; Negele and Vautherin's fit below it."""
    number, level = _CRUST * 1e39, np.log(np.maximum(_CRUST, DRIP) * 1e4)
    inner = number * _LOG_ENERGY.deriv()(level) * np.exp(_LOG_ENERGY(level)) * u.MeV.to(u.erg)
    outer = constants.hbar.cgs.value * _C * (3 * math.pi**2 * 0.4 * number) ** (4 / 3) / (12 * math.pi**2)
    outer = np.minimum(outer, inner[_CRUST >= DRIP][0])
    pressures = np.maximum.accumulate(np.where(_CRUST < DRIP, outer, inner))
    pressures, first = np.unique(pressures, return_index=True)
    return EquationOfState("Negele & Vautherin", _CRUST[first], _CRUST[first] * _PER_FM3, pressures)


def _in_units(mass: float, radius: float, inertia: float) -> tuple[u.Quantity, u.Quantity, u.Quantity]:
    return mass / _SUN * u.solMass, radius / 1e5 * u.km, inertia * u.g * u.cm**2
