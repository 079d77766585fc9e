"""The greatest mass at which a star's crust can still supply an observed glitch or activity."""

import math
import warnings
from typing import Any, NamedTuple

import astropy.units as u
from scipy.optimize import brentq

from vortexpin.core import checks
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount
from vortexpin.crust.eos.reading import described_eos, equation_of_state
from vortexpin.friction.registry import named_law
from vortexpin.star.observables import filled
from vortexpin.star.star import Star
from vortexpin.star.structure import LEAST_MASS, greatest_mass

_ANY_SPIN = {"spin": "10 Hz", "spin_down": "1e-11 Hz/s"}  # the greatest activity depends on neither


class MassLimit(NamedTuple):
    """`mass` is NaN if no star can supply what was observed. `status` says in words what sets it."""

    mass: u.Quantity
    status: str


def mass_limit(
    *,
    glitch_size: float | None = None,
    activity: float | None = None,
    law: str = "line",
    eos: Any = "SLy4",
    shells: int | None = 32,
    spin: Amount | None = None,
    spin_down: Amount | None = None,
    **star: Any,
) -> MassLimit:
    """Turn an observed glitch or activity into an upper limit on the pulsar's mass.

    A heavier star has a thinner crust, which stores less spin. Give one of the two observations.

    Parameters
    ----------
    glitch_size : float, optional
        The Δν/ν of the largest glitch. The limit is the mass at which `Star.largest_glitch` equals it.
    activity : float, optional
        The share of the spin-down that glitches reverse, as 0.016 for 1.6%. The limit is the mass at which
        `Star.greatest_activity` equals it, and depends on neither the law nor the spin.
    law : str, default "line"
        The name of a law of friction. A rigid law takes the `estimate` "force" unless you give another.
    eos : str, path or table, default "SLy4"
        The equation of state, as for `stellar_structure`.
    shells : int, default 32
        The number of shells in the crust.
    spin, spin_down : Quantity or str
        The pulsar's, as for `Star`. A glitch's limit needs them.
    **star
        Other keywords of `Star.from_crust`, such as `temperature`, `entrainment` and `strength`.

    Returns
    -------
    MassLimit
        The `mass` as a Quantity, and a `status`.

    Examples
    --------
    >>> f"{mass_limit(activity=0.0167).mass:.2f}"
    '1.66 solMass'
    """
    if (glitch_size is None) == (activity is None):
        raise InputError("Give either glitch_size, such as 3.2e-6, or activity, such as 0.016.")
    for name in sorted({*star} & {"mass", "radius", "shares"}):
        raise InputError(f"The search varies the mass, which sets the radius and shares. Leave out {name}.")
    if activity is not None:
        observed, name = checks.between("activity, as a fraction,", activity, 1e-9, 0.5), "activity"
        kept = {
            key: star.pop(key) for key in ("crust", "columns", "entrainment", "superfluid") if key in star
        }
        given = [*star, *["law"] * (law != "line"), *["spin"] * (spin is not None)]
        warn_unused(given + ["spin_down"] * (spin_down is not None), "on the limit from an activity")
        law, star = "linear", kept | _ANY_SPIN
    elif spin is None or spin_down is None:
        raise InputError("The limit from a glitch needs the pulsar's spin and spin_down. Give both.")
    else:
        observed, name = checks.between("glitch_size", glitch_size, 1e-13, 1e-2), "glitch"
        if named_law(law).needs_estimate:
            star.setdefault("estimate", "force")
        star |= {"spin": spin, "spin_down": spin_down}
    eos, star["columns"] = described_eos(eos, star.get("crust"), star.get("columns"))
    table = equation_of_state(eos)

    def built(mass: float) -> Star:
        return Star.from_crust(law, eos=table, mass=mass * u.solMass, shells=shells, **star)

    def log_excess(mass: float) -> float:
        with warnings.catch_warnings(action="ignore"):  # the star at the limit gives them once
            made = built(mass)
            return math.log(
                (made.pinned_share if name == "activity" else filled(made).largest_glitch) / observed
            )

    heaviest = greatest_mass(table)
    if (excess := log_excess(heaviest)) >= 0:
        limit = reached = heaviest
        status = (
            f"The {name} sets no limit. Even the heaviest star under {table.name}, of {heaviest:.3g} solar "
            f"masses, can supply {math.exp(excess):.3g} times as much."
        )
    elif (excess := log_excess(LEAST_MASS)) < 0:
        limit, reached = math.nan, LEAST_MASS
        status = (
            f"No mass is allowed. Even a star of {LEAST_MASS} solar masses supplies only "
            f"{math.exp(excess):.2g} of the {name}."
        )
    else:
        limit = reached = brentq(log_excess, LEAST_MASS, heaviest, xtol=1e-3)
        status = f"Under {table.name}, only a star of {limit:.2f} solar masses or less can supply the {name}."
    # Asked for its warnings, among which is that of convergence.
    getattr(built(reached), "greatest_activity" if name == "activity" else "largest_glitch")
    return MassLimit(limit * u.solMass, status)
