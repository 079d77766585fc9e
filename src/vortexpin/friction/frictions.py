"""Our own Frictions: made for a medium, from a curve, or from a file."""

import math
from dataclasses import replace
from functools import lru_cache
from os import PathLike

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.motion import DRAG_RANGE
from vortexpin.core.units import Amount
from vortexpin.crust.scales import Scales, checked_scales
from vortexpin.friction.curves import PeriodicCurve
from vortexpin.friction.interface import Friction, drag_of
from vortexpin.friction.kinds.branches import LEAST_LOOP, NoMemory, TwoBranches
from vortexpin.friction.kinds.cohorts import Cohorts
from vortexpin.friction.kinds.files import holds_a_curve
from vortexpin.friction.kinds.tabulated import TabulatedFriction
from vortexpin.friction.law import FrictionLaw, LineLaw, in_ascii
from vortexpin.friction.medium import medium_in_sigma, unused_without_disorder
from vortexpin.kinetics import validity
from vortexpin.kinetics.equation.reduction import reduced
from vortexpin.kinetics.equation.star_limits import StarLimits, TrapDensities
from vortexpin.kinetics.limits import SAMPLES
from vortexpin.kinetics.slow_limit import Population, census_at

RIGID_LAWS = ("linear", "periodic", "attractive", "repulsive")
_ROWS_A_NODE = 6  # so that straight lines follow a law's own curve
_LINE_ROWS = 400


def linear_friction(friction: float | None = None, *, drag: float | None = None) -> TabulatedFriction:
    """Make the constant mutual friction of vortices that meet no pins.

    Parameters
    ----------
    friction : float, optional
        The dimensionless coefficient B, up to 0.5.
    drag : float, optional
        In place of `friction`: the drag R, for which B = R/(1+R²).

    Returns
    -------
    Friction
        A law with no memory, which is the same at every lag.

    Examples
    --------
    >>> law = vp.linear_friction(drag=1)
    >>> law.hvbk(law.first_state(), 100.0)
    (0.5, 0.5)
    """
    if (friction is None) == (drag is None):
        raise InputError("Give either the coefficient B of the friction, or drag=R.")
    if drag is None:
        friction = checks.between("The friction's coefficient B", friction, DRAG_RANGE[0], 0.5)
        drag = drag_of(friction)
    table = np.array([[0.0, 1, 1, 1, 1], [1, 1, 1, 1, 1]])
    return NoMemory(table, np.zeros(0), checks.between("drag", drag, *DRAG_RANGE), origin={"law": "linear"})


def physical_friction(
    law: str,
    scales: Scales,
    *,
    drag: float | None,
    thickness: Amount | None = None,
    vortex_density: Amount | None = None,
    sigma_over_lp: float = 1.0,
    seed: int = 0,
    samples: int = SAMPLES,
) -> TabulatedFriction:
    """Make the mutual friction of rigid vortices in any medium, for any history of the lag.

    Parameters
    ----------
    law : "linear", "periodic", "attractive" or "repulsive"
        No pins, the periodic landscape, or random pins of either sign. The last two laws have memory.
    scales, drag, thickness, vortex_density, sigma_over_lp, seed, samples
        As for `physical_law`, with the same defaults.

    Returns
    -------
    Friction
        The law, with lags in cm/s and times in s.

    Examples
    --------
    >>> law = vp.physical_friction("periodic", vp.Scales("30 fm", "1e5 cm/s"), drag=0.01)
    >>> law.hvbk(law.first_state(), 5e4)  # B and B′ of pinned vortices
    (0.0, 1.0)
    """
    law, scales = checks.choice("law", law, RIGID_LAWS), checked_scales(scales)
    drag = checks.between("drag", drag, *DRAG_RANGE)
    medium = medium_in_sigma(scales, thickness, vortex_density)
    if law in RIGID_LAWS[:2]:
        unused = unused_without_disorder(thickness, vortex_density, sigma_over_lp, seed, samples)
        checks.warn_unused(unused, f"under the {law} law")
    if law == "linear":
        return linear_friction(drag=drag)
    if law == "periodic":
        return as_tabulated(FrictionLaw.periodic(drag).in_units(scales))
    population = Population.of(law, sigma_over_lp, seed, samples)
    origin: dict[str, str | float] = {
        "law": law,
        "sigma_over_lp": float(sigma_over_lp),
        "seed": population.seed,
    }
    return Cohorts(
        *_reduced(population, drag),
        drag,
        float(scales.v0.value),
        float(scales.t0.value),
        limits=StarLimits.of(_densities(population, drag), *medium),
        origin=origin | {"samples": population.samples, **scales.origin},
        warnings=(*map(in_ascii, validity.kinetic_warnings(drag)), *scales.warnings),
    )


def load_friction(path: str | PathLike[str]) -> TabulatedFriction:
    """Read a law of friction in cgs from a file, whether or not the law has memory.

    Parameters
    ----------
    path : str or Path
        A file that a law's `save` method or the command `vortexpin law` wrote.

    Returns
    -------
    Friction
        The law, with lags in cm/s and times in s.

    Examples
    --------
    >>> vp.crust_friction("periodic", zone=3, estimate="force").save("zone3.txt")
    >>> law = vp.load_friction("zone3.txt")
    """
    return as_tabulated(FrictionLaw.load(path)) if holds_a_curve(path) else TabulatedFriction.load(path)


def as_friction(law: Friction | FrictionLaw) -> Friction:
    if isinstance(law, Friction):
        return law
    if not isinstance(law, FrictionLaw):
        raise InputError(
            f"A {type(law).__name__} is not a Friction. Make one with vp.crust_friction, or with "
            "vp.linear_friction(B) for a constant coefficient."
        )
    return as_tabulated(law)


def as_tabulated(law: FrictionLaw) -> TabulatedFriction:
    """A cold line's law keeps its branch. Any other has no memory, and holds however the lag changes."""
    if isinstance(law, LineLaw) and "temperature_k" not in law.origin:
        return _of_line(law)
    if law.scales is None:
        raise InputError("This law is in v0 and t0. Put it in cgs first, with law.in_units(scales).")
    first, last = law.curve.lag_range
    if first > 0:
        raise InputError(
            f"This law starts at {first:.3g} v0, and a star starts at 0. Use one that reaches 0."
        )
    nodes = np.union1d(0.0, law.curve.nodes["lag"])
    lags = np.interp(np.arange(_ROWS_A_NODE * (len(nodes) - 1) + 1) / _ROWS_A_NODE, range(len(nodes)), nodes)
    if math.isinf(last):
        lags = np.r_[lags, lags[-1] * np.geomspace(1.02, 100, 200)]
    gammas = law.curve.mobilities(lags)
    friction = NoMemory(
        np.column_stack([lags, gammas, gammas]),
        np.zeros(0),
        law.drag,
        float(law.scales.v0.value),
        float(law.scales.t0.value),
        last_lag=last,
        origin={"law": "line" if isinstance(law, LineLaw) else "periodic", **law.origin},
        warnings=law.warnings,
    )
    if isinstance(law.curve, PeriodicCurve) or isinstance(law, LineLaw):
        return friction
    forgets = f"This law has no memory: it holds only for a {law.branch} lag, at its own rate."
    return replace(friction, origin={"law": "no memory", **law.origin}, warnings=(*law.warnings, forgets))


def _of_line(law: LineLaw) -> TabulatedFriction:
    """In units of the lag at which it repins. A line with next to no loop creeps just below that."""
    assert law.scales is not None
    lets_go, last = law.lets_go / law.repins, law.lag_range[1] / law.repins
    lags = np.r_[0, 1 - LEAST_LOOP, np.geomspace(1, last, _LINE_ROWS)]
    moving = law.falling.curve.mobilities(np.maximum(lags, 1) * law.repins / law.scales.v0.value)
    has_loop = lets_go > 1 + LEAST_LOOP
    pinned = moving * (lags >= (math.inf if has_loop else 1))[:, None]
    return TwoBranches(
        np.column_stack([lags, pinned, moving]),
        np.zeros(1),
        law.drag,
        law.repins,
        float(law.scales.sigma.value) / law.repins,
        repins=1.0,
        lets_go=max(lets_go, 1 + LEAST_LOOP),
        last_lag=last,
        origin={"law": "line", **law.origin},
        warnings=law.warnings,
    )


@lru_cache(maxsize=32)
def _densities(population: Population, drag: float) -> TrapDensities:
    return TrapDensities.of(census_at(population, drag))


@lru_cache(maxsize=32)
def _reduced(population: Population, drag: float) -> tuple[np.ndarray, np.ndarray]:
    return reduced(census_at(population, drag))
