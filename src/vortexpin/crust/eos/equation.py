"""A cold equation of state as a table, and the built-in ones.

Those come from their published fits of ζ = log10 P to ξ = log10 ρ, in cgs.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vortexpin.core import checks
from vortexpin.core.errors import InputError

Array = NDArray[np.float64]

C_SQUARED = 2.99792458e10**2  # cm²/s²
IRON_DENSITY_PER_BARYON = 55.934936 / 56 * 1.660539e15  # g/cm³ of iron-56 with one baryon per fm³
ROUNDING = 1e-3  # the most by which two numbers with four digits differ through rounding
UNITS = {"baryon_density": "fm-3", "density": "g/cm3", "pressure": "dyn/cm2"}


@dataclass(frozen=True, eq=False)
class EquationOfState:
    """The pressure of cold matter at each density. Between rows it is a power law.

    Parameters
    ----------
    name : str
        The name of a built-in equation of state, or the path of a table.
    baryon_density : array
        The number of baryons per fm³, strictly ascending.
    density : array
        The density of mass and energy together in g/cm³, strictly ascending.
    pressure : array
        The pressure in dyn/cm², strictly ascending.
    warnings : tuple of str, default ()
        What was derived or adjusted when the table was read.
    """

    name: str
    baryon_density: Array
    density: Array
    pressure: Array
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, unit in UNITS.items():
            values = checks.array(name, getattr(self, name), unit).copy()
            is_column = values.ndim == 1 and 1 < len(values) == np.size(self.baryon_density)
            if not (is_column and np.isfinite(values).all() and (np.diff(values, prepend=0) > 0).all()):
                raise InputError(
                    f"{name} must be positive, strictly ascending and as long as the other columns. "
                    "To have a table checked row by row, pass it to equation_of_state."
                )
            values.setflags(write=False)  # all stars share the built-in tables
            checks.set_fields(self, **{name: values})

    @cached_property
    def causal_up_to(self) -> float:
        """The density in g/cm³ above which sound is faster than light, or infinity if it never is."""
        # ρ − P/c² falls only where dP/dρ > c². Its total fall, unlike a slope, does not amplify rounding.
        margin = self.density - self.pressure / C_SQUARED
        fall = np.maximum.accumulate(margin) - margin
        acausal = np.flatnonzero(fall > ROUNDING * (self.density + self.pressure / C_SQUARED))
        return float(self.density[margin[: acausal[0]].argmax()]) if acausal.size else math.inf


def first_law_baryon_density(density: Array, pressure: Array) -> Array:
    """Baryons per fm³ from dn/n = dρ/(ρ + P/c²), for a table that starts in the outer crust."""
    ratio = pressure / (density * C_SQUARED)
    slope = ratio / (1 + ratio)  # of ln(ρ/n) against ln ρ
    steps = (slope[1:] + slope[:-1]) / 2 * np.diff(np.log(density))
    # The first row is iron, plus the energy 3P of its relativistic electrons.
    per_baryon = IRON_DENSITY_PER_BARYON * (1 + 3 * ratio[0]) * np.exp(np.cumsum([0, *steps]))
    return np.asarray(density / per_baryon)


class _Fit(NamedTuple):
    outer_crust: tuple[float, ...]  # a1 to a6 of the papers
    lines: list[tuple[float, ...]]  # the intercept and slope of a line, and the sharpness and ξ of its onset
    peaks: list[tuple[float, ...]]  # the height, sharpness and ξ of a Lorentzian


_FITS = {
    # Haensel & Potekhin 2004, A&A 428, 191
    "SLy4": _Fit(
        (6.22, 6.121, 0.005925, 0.16326, 6.48, 11.4971),
        [(19.105, 0.8938, 6.54, 11.4950), (-22.775, 1.5707, 4.3, 14.08), (27.80, -1.653, 1.50, 14.67)],
        [],
    ),
    # Potekhin, Fantina, Chamel, Pearson & Goriely 2013, A&A 560, A48
    "BSk20": _Fit(
        (4.078, 7.587, 0.00839, 0.21695, 3.614, 11.942),
        [(13.751, 1.3373, 3.606, 11.942), (-22.996, 1.6229, 4.88, 14.274), (23.560, -1.5564, 2.095, 15.294)],
        [(0.084, 6.36, 11.67), (-0.042, 14.8, 14.18)],
    ),
    "BSk21": _Fit(
        (4.857, 6.981, 0.00706, 0.19351, 4.085, 12.065),
        [(10.521, 1.5905, 4.104, 12.065), (-28.726, 2.0845, 4.89, 14.302), (22.881, -1.7690, 0.989, 15.313)],
        [(0.091, 4.68, 11.65), (-0.086, 10.0, 14.15)],
    ),
    # Pearson et al. 2018, arXiv:1903.04981
    "BSk24": _Fit(
        (6.795, 5.552, 0.00435, 0.13963, 3.636, 11.943),
        [(13.848, 1.3031, 3.644, 11.943), (-30.840, 2.2322, 4.65, 14.29), (30.08, -2.080, 1.1, 14.71)],
        [(0.099, 5.0, 11.66), (-0.095, 9.1, 14.15)],
    ),
}


BUILT_IN = tuple(_FITS)


@cache
def built_in(name: str) -> EquationOfState:
    """The fit that has exactly this name, at 200 densities per decade from 1e4 to 1e16 g/cm³."""
    log_density = np.linspace(4, 16, 2401, dtype=np.float64)
    density, pressure = 10**log_density, 10 ** _log_pressure(_FITS[name], log_density)
    return EquationOfState(name, first_law_baryon_density(density, pressure), density, pressure)


def _log_pressure(fit: _Fit, xi: Array) -> Array:
    a1, a2, a3, a4, a5, a6 = fit.outer_crust
    zeta = (a1 + a2 * xi + a3 * xi**3) / (1 + a4 * xi) / (1 + np.exp(a5 * (xi - a6)))
    for intercept, slope, sharpness, onset in fit.lines:
        zeta += (intercept + slope * xi) / (1 + np.exp(sharpness * (onset - xi)))
    for height, sharpness, centre in fit.peaks:
        zeta += height / (1 + (sharpness * (xi - centre)) ** 2)
    return np.asarray(zeta)
