"""How fast the lag changes, from any of the ways in which people say it."""

import astropy.units as u

from vortexpin.core.errors import InputError
from vortexpin.core.units.physical import Amount, any_quantity, quantity
from vortexpin.crust.scales import Scales
from vortexpin.friction.spin import spin_down_rate

ACCELERATION = u.cm / u.s**2
RADIUS = 10 * u.km
KEYWORDS = ("timescale", "lag_rate", "spin_down", "radius")


def lag_rate_of(
    scales: Scales,
    timescale: Amount | None,
    lag_rate: Amount | None,
    spin_down: Amount | None,
    radius: Amount | None,
) -> tuple[float | None, dict[str, float]]:
    """|dv/dt| in v0/t0 if it is given, and what a law's header should say of its source."""
    if sum(value is not None for value in (timescale, lag_rate, spin_down)) > 1:
        raise InputError("The timescale, the lag's rate and the spin-down each set the same thing. Give one.")
    distance = float(quantity("radius", RADIUS if radius is None else radius, u.cm).value)
    source = {}
    if spin_down is not None:
        source = {"spin_down_rad_s2": spin_down_rate(spin_down), "spin_down_radius_cm": distance}
    if lag_rate is not None or spin_down is not None:
        timescale = scales.v0 / lag_rate_in_cgs(lag_rate, spin_down, radius)
    return None if timescale is None else scales.rate(timescale), source


def lag_rate_in_cgs(lag_rate: Amount | None, spin_down: Amount | None, radius: Amount | None) -> u.Quantity:
    """From the first of the two that is given. An angular rate acts at the `radius`."""
    distance = float(quantity("radius", RADIUS if radius is None else radius, u.cm).value)
    if lag_rate is None:
        if not (angular := spin_down_rate(spin_down)):
            raise InputError("With a spin-down of 0 the lag never changes. Give the pulsar's own.")
        lag_rate = distance * angular * ACCELERATION
    rate = any_quantity("the lag's rate", lag_rate, "such as '1e-4 cm/s2'")
    if rate.unit.is_equivalent(u.rad / u.s**2):
        rate = distance * rate.to_value(u.rad / u.s**2) * ACCELERATION
    return quantity("the lag's rate", rate, ACCELERATION)
