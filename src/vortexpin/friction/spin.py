"""A pulsar's spin, its rate of change and that of the lag, in the units in which people give them."""

import math
import re

import astropy.units as u

from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount, any_quantity, quantity
from vortexpin.crust.scales import Scales

ANGULAR = u.rad / u.s

ACCELERATION = u.cm / u.s**2
RADIUS = 10 * u.km
RATE_KEYWORDS = ("timescale", "lag_rate", "spin_down", "radius")


def angular_spin(spin: Amount) -> float:
    """Ω in rad/s, from a frequency, an angular velocity or a period."""
    amount = any_quantity("spin", spin, "such as '11.2 Hz'")
    if amount.unit.is_equivalent(u.s):
        amount = 1 / amount
    return _in_radians("spin", amount, u.Hz)


def spin_down_rate(spin_down: Amount | float, spin: Amount | None = None) -> float:
    """|dΩ/dt| in rad/s², from dν/dt, dΩ/dt or, given the `spin`, the period's derivative, of either sign."""
    if isinstance(spin_down, str):
        spin_down = re.sub(r"^\s*[-−]", "", spin_down)
    elif isinstance(spin_down, u.Quantity | int | float):
        spin_down = abs(spin_down)
    if _is_zero(spin_down):
        return 0.0
    rate = any_quantity("spin_down", spin_down, "such as '-1.6e-11 Hz/s'")
    if not rate.unit.is_equivalent(u.one):
        return _in_radians("spin_down", rate, u.Hz / u.s)
    # astropy cancels s/s, so only the form in which it was given tells it from a bare number.
    if not isinstance(spin_down, u.Quantity) and not re.search(r"[^\d\s.eE+−-]", str(spin_down)):
        raise InputError(
            "spin_down has no unit. Add Hz/s for the frequency's derivative, or s/s for the period's."
        )
    if spin is None:
        raise InputError(
            "spin_down is a period's derivative, and no spin is given with which to convert it. Divide it by "
            "the period squared, and give that in Hz/s."
        )
    return float(rate.to_value(u.one)) * angular_spin(spin) ** 2 / (2 * math.pi)


def _is_zero(amount: Amount | float) -> bool:
    if isinstance(amount, str):
        return bool(re.match(r"\s*(0+\.?0*|\.0+)(\s|$)", amount))
    return getattr(amount, "shape", ()) == () and getattr(amount, "value", amount) == 0


def _in_radians(name: str, amount: u.Quantity, of_cycles: u.UnitBase) -> float:
    if amount.unit.is_equivalent(of_cycles):
        amount = amount * u.cycle
    if not amount.unit.is_equivalent(of_cycles * u.rad):
        has = f"is in {amount.unit}" if str(amount.unit) else "has no unit"
        radians = (of_cycles * u.rad).decompose()
        raise InputError(f"{name} {has}. Give it in {of_cycles}, or as an angular one in {radians}.")
    return float(quantity(name, amount, of_cycles * u.rad).value)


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
