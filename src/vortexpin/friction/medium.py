"""The size of a medium and the crowding of its vortices, which set where a law fails."""

import astropy.units as u

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units import CIRCULATION, NEUTRON_CIRCULATION, Amount, quantity
from vortexpin.crust.scales import Scales
from vortexpin.friction.spin import angular_spin
from vortexpin.kinetics.limits import SAMPLES

# The limits of a law are judged for a pulsar unless the user says otherwise: n_v = 2Ω/κ at Vela's spin.
CRUST_THICKNESS = 1 * u.km
VELA_VORTEX_DENSITY = (2 * (11.195 * u.cycle / u.s).to_value(u.rad / u.s) / u.s / NEUTRON_CIRCULATION).cgs


def medium(thickness: Amount | None, vortex_density: Amount | None) -> tuple[u.Quantity, u.Quantity]:
    crowding = VELA_VORTEX_DENSITY if vortex_density is None else vortex_density
    return (
        quantity("thickness", CRUST_THICKNESS if thickness is None else thickness, u.cm),
        quantity("vortex density", crowding, u.cm**-2),
    )


def medium_in_sigma(
    scales: Scales, thickness: Amount | None, vortex_density: Amount | None
) -> tuple[float, float]:
    size, crowding = medium(thickness, vortex_density)
    return float(size / scales.sigma), float(crowding * scales.sigma**2)


def unused_without_disorder(
    thickness: Amount | None, vortex_density: Amount | None, sigma_over_lp: float, seed: int, samples: int
) -> list[str]:
    """The given arguments that only random pins use. The caller warns, so that the user's line is named."""
    if checks.finite("sigma_over_lp", sigma_over_lp) != 1:
        raise InputError("sigma_over_lp belongs to a disordered pinscape. Leave it out.")
    given = {"thickness": thickness is not None, "vortex_density": vortex_density is not None}
    given |= {"seed": seed != 0, "samples": samples != SAMPLES}
    return [name for name in given if given[name]]


def vortex_density_of(spin: Amount, kappa: Amount = NEUTRON_CIRCULATION) -> u.Quantity:
    """n_v = 2Ω/κ."""
    return (2 * angular_spin(spin) / u.s / quantity("kappa", kappa, CIRCULATION)).cgs
