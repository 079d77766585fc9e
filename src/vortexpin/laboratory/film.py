"""A velocity–force curve in SI units, for vortices in a superconducting film."""

import math
from typing import Any, NamedTuple

import astropy.units as u
import pandas as pd
from astropy import constants

from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount, quantity

FLUX_QUANTUM = (constants.h / (2 * constants.e.si)).to(u.Wb)
SI_UNITS = {"current_density": "A/m2", "current_per_width": "A/m", "speed": "m/s", "electric_field": "V/m"}
SI_UNITS |= {"hall_field": "V/m", "critical_current_density": "A/m2", "magnetic_field": "T"}


class FilmCurve(NamedTuple):
    """`table` is in the units that its `attrs` state. The other members are Quantities."""

    table: pd.DataFrame
    critical_current_density: u.Quantity
    critical_current_density_err: u.Quantity
    magnetic_field: u.Quantity
    time: u.Quantity  # the simulation's unit


def film_scales(
    strength: float | None,
    screening: float | None,
    *,
    viscosity: Amount | None = None,
    resistivity: Amount | None = None,
    upper_critical_field: Amount | None = None,
    penetration_depth: Amount | None = None,
    length: Amount | None = None,
    force: Amount | None = None,
    thickness: Amount | None = None,
) -> tuple[float, float, float, float]:
    """In SI: the unit of length, the unit of force per length, the viscosity, and the thickness or NaN."""
    depth = math.nan if thickness is None else float(quantity("thickness", thickness, u.m).value)
    if (viscosity is None) == (resistivity is None) or (resistivity is None) != (
        upper_critical_field is None
    ):
        raise InputError("Give either the viscosity, or both the resistivity and the upper_critical_field.")
    if viscosity is None:  # Bardeen and Stephen's
        field = quantity("upper_critical_field", upper_critical_field, u.T)
        viscosity = FLUX_QUANTUM * field / quantity("resistivity", resistivity, u.Ohm * u.m)
    drag = float(quantity("viscosity", viscosity, u.N * u.s / u.m**2).value)
    if (penetration_depth is None) == (length is None) or (length is None) != (force is None):
        raise InputError("Give either the penetration_depth, or both the units of length and force.")
    if penetration_depth is not None:
        if not (strength and screening):
            raise InputError(
                "The penetration_depth sets the units only for Interacting vortices with a screening length. "
                "Give the units of length and force."
            )
        depth_of_field = quantity("penetration_depth", penetration_depth, u.m)
        length = depth_of_field / screening
        force = FLUX_QUANTUM**2 / (2 * math.pi * constants.mu0 * depth_of_field**3) * screening / strength
    return (
        float(quantity("length", length, u.m).value),
        float(quantity("force", force, u.N / u.m).value),
        drag,
        depth,
    )


def film_in_si(curve: Any, **film: Amount | None) -> FilmCurve:
    """Convert a velocity–force curve to current densities and electric fields.

    Parameters
    ----------
    curve : VelocityForce
        What `velocity_force` returns.
    penetration_depth : Quantity or str
        London's λ, which sets the units of length and force if the vortices interact with a screening length.
    length, force : Quantity or str
        In its place: the simulation's unit of length, and its unit of force per length of vortex, in N/m.
    viscosity : Quantity or str
        The drag per length of vortex, in N s/m².
    resistivity, upper_critical_field : Quantity or str
        In its place: the normal state's ρ_n and B_c2, for Bardeen and Stephen's viscosity Φ0 B_c2/ρ_n.
    thickness : Quantity or str, optional
        The film's. It adds the current per width of the film.

    Returns
    -------
    FilmCurve
        Its `table` has the `current_density`, the `speed` along the drive, the `electric_field` and the
        `hall_field`. It also has the `critical_current_density` and the `magnetic_field`.

    Examples
    --------
    >>> film = film_in_si(curve, penetration_depth="200 nm", viscosity="1e-7 N s/m2")  # doctest: +SKIP
    """
    known = curve.parameters
    length, force, viscosity, thickness = film_scales(known.get("strength"), known.get("screening"), **film)
    speed, current = force * known["damping"] / viscosity, force / FLUX_QUANTUM.value
    area = math.prod(known["box"]) * length**2 if known["box"] and "strength" in known else math.nan
    field = known["vortices"] * FLUX_QUANTUM.value / area  # vortices that do not interact have no density
    table = pd.DataFrame({"current_density": current * curve.table["force"]})
    if not math.isnan(thickness):
        table["current_per_width"] = thickness * table["current_density"]
    columns = {"speed": ("along", 1), "electric_field": ("along", field), "hall_field": ("across", field)}
    for name, (part, factor) in columns.items():
        for end in ("", "_err"):
            table[name + end] = factor * speed * curve.table[f"velocity_{part}{end}"]
    table.attrs["units"] = {name: SI_UNITS[str(name).removesuffix("_err")] for name in table}
    critical, error = (
        current * value * u.A / u.m**2 for value in (curve.critical_force, curve.critical_force_err)
    )
    return FilmCurve(table, critical, error, field * u.T, length / speed * u.s)
