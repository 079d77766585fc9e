"""The friction law of a real medium on a real timescale, with the lags and the force that sum it up."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, overload

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.checks import refuse_unknown, warn_unused
from vortexpin.core.errors import InputError
from vortexpin.core.motion import DRAG_RANGE, damping, resistance
from vortexpin.core.units import Amount, any_quantity
from vortexpin.core.user_files.headings import Columns
from vortexpin.crust.scales import Scales, checked_scales
from vortexpin.crust.zones import Zone, crust_zone
from vortexpin.friction.law import FrictionLaw, LineLaw
from vortexpin.friction.lines.law import zone_line_law
from vortexpin.friction.medium import medium, unused_without_disorder
from vortexpin.friction.response import BRANCHES
from vortexpin.friction.spin import ACCELERATION, RATE_KEYWORDS, lag_rate_of
from vortexpin.kinetics.limits import MOST_SLOWNESS, SAMPLES

PINSCAPES = ("attractive", "repulsive", "periodic")
ESTIMATES = ("energy", "force", "threshold")
MODELS = ("rigid", "line")
LINE_OPTIONS = ("sigma", "width", "order", "impurities", "jitter", "temperature", "logarithm", "branch")
DISORDER_OPTIONS = ("thickness", "vortex_density", "sigma_over_lp", "seed", "samples")
_RIGID_OPTIONS = ("branch", *RATE_KEYWORDS, *DISORDER_OPTIONS)

# The least R/(dv/dt), in model units, at which a periodic pinscape counts as slowly driven.
_SLOW_ENOUGH = 1e3

FORCE_AS_RMS = (
    "The force estimate takes the table's force, a maximum, as the rms, so this law sustains {} times that "
    "force. The estimate 'threshold' makes the two equal."
)


@overload
def crust_law(
    pinscape: str | None = None, *, zone: str | int | Zone, model: Literal["line"], **options: Any
) -> LineLaw: ...


@overload
def crust_law(pinscape: str, *, zone: str | int | Zone, estimate: str, **options: Any) -> FrictionLaw: ...


def crust_law(
    pinscape: str | None = None,
    *,
    zone: str | int | Zone,
    estimate: str | None = None,
    model: str = "rigid",
    beta: int = 3,
    drag: float | None = None,
    crust: Any = None,
    columns: Columns = None,
    **options: Any,
) -> FrictionLaw:
    """Compute the mutual friction against the lag, in cgs, for one zone of a neutron star's crust.

    Parameters
    ----------
    pinscape : "attractive", "repulsive" or "periodic"
        The pins. For a line it may be left out, and the nuclei then have the sign of the zone's energy.
    zone : str, int or Zone
        The zone of the crust table. The built-in zones are 1 to 5.
    estimate : "energy", "force" or "threshold"
        For a rigid vortex, how v0 is found: from the table's pinning energy, from its pinning force, or as
        the value at which the law sustains just that force.
    model : "rigid" or "line", default "rigid"
        A straight vortex, or a line that bends among the nuclei.
    beta : 1 or 3, default 3
        The factor by which the pairing gap is reduced, which selects the table's pinning columns.
    drag : float, optional
        The drag R, which is by default the zone's. For a line it is the bare drag, and 1e-3 by default.
    crust, columns : optional
        Your own crust table and its headings, as for `read_crust`.
    **options
        For a rigid vortex, the keywords of `physical_law`. For a line, `sigma`, `logarithm`, `branch`,
        `temperature`, `order`, `impurities` and `jitter`, as for `line_law`. With `width="core"`, a line's
        interaction is as wide as a nucleus and a vortex core together.

    Returns
    -------
    FrictionLaw or LineLaw
        The law, with lags in cm/s. Its `warnings` give the limits of its validity.

    Examples
    --------
    >>> law = vp.crust_law("attractive", zone=3, estimate="energy", timescale="1 s")
    >>> B, B_prime = law.hvbk([4e6, 6e6])
    """
    model = checks.choice("model", model, MODELS)
    refuse_unknown(options, dict.fromkeys([*_RIGID_OPTIONS, *LINE_OPTIONS]))
    if isinstance(zone, Zone) and (crust is not None or columns is not None):
        warn_unused(["A crust table"], "when the zone is given as a Zone")
    layer = zone if isinstance(zone, Zone) else crust_zone(zone, crust, columns=columns)
    if model == "line":
        given = (name for name, value in {"estimate": estimate, **options}.items() if value is not None)
        if unused := [name for name in given if name not in LINE_OPTIONS]:
            raise InputError(f"A line's law takes no {unused[0]}. Its options are {', '.join(LINE_OPTIONS)}.")
        return zone_line_law(
            layer, pinscape, beta, drag, **{k: v for k, v in options.items() if v is not None}
        )
    if pinscape is None or estimate is None:
        raise InputError(
            "The rigid vortex's law needs a pinscape and an estimate. Give both, or model='line'."
        )
    if of_lines := [name for name in options if name not in _RIGID_OPTIONS]:
        raise InputError(f"{of_lines[0]} belongs to a line's law. Leave it out, or give model='line'.")
    scales = zone_scales(layer, pinscape, estimate, beta, drag, **options)
    law = physical_law(pinscape, scales, drag=layer.drag_or(drag), **options)
    if scales.origin["estimate"] != "force" or law.origin["pinscape"] == "periodic":
        return law
    times = f"{sustained(law):.1f}" if law.branch == "rising" else "several"
    return replace(law, warnings=(*law.warnings, FORCE_AS_RMS.format(times)))


def zone_scales(
    layer: Zone, pinscape: str, estimate: str, beta: int, drag: float | None, **options: Any
) -> Scales:
    """Only the estimate `threshold` depends on the law, whose `options` are those of `physical_law`."""
    estimate = checks.choice("estimate", estimate, ESTIMATES)
    scales = layer.scales("force" if estimate == "threshold" else estimate, beta)
    scales.origin["drag_from"] = "crust table" if drag is None else "user"
    if estimate != "threshold":
        return scales
    if checks.choice("pinscape", pinscape, PINSCAPES) == "periodic":  # whose threshold is v0 itself
        scales.origin["estimate"] = estimate
        return scales
    rising: dict[str, Any] = options | {"branch": "rising", "drag": layer.drag_or(drag)}
    return at_threshold(scales, lambda trial: physical_law(pinscape, trial, **rising))


def physical_law(
    pinscape: str,
    scales: Scales,
    *,
    drag: float | None,
    timescale: Amount | None = None,
    lag_rate: Amount | None = None,
    spin_down: Amount | None = None,
    radius: Amount | None = None,
    branch: str = "rising",
    thickness: Amount | None = None,
    vortex_density: Amount | None = None,
    sigma_over_lp: float = 1.0,
    seed: int = 0,
    samples: int = SAMPLES,
) -> FrictionLaw:
    """Compute the mutual friction against the lag, in cgs, for rigid vortices in any medium.

    The lag changes steadily. Random pins need its ramp rate, as `timescale`, `lag_rate` or `spin_down`.

    Parameters
    ----------
    pinscape : "attractive", "repulsive" or "periodic"
        Random pins of either sign, whose law comes from `slow_limit`, or the periodic landscape.
    scales : Scales
        The medium's σ, v0 and κ.
    drag : float
        R, the drag force on a vortex divided by the Magnus force at the same speed.
    timescale : Quantity or str, optional
        The time in which the lag changes by v0, such as "1 s".
    lag_rate : Quantity or str, optional
        The ramp rate itself, such as "1e-4 cm/s2", or an angular one in rad/s2.
    spin_down : Quantity or str, optional
        A pulsar's spin-down, such as "1.57e-11 Hz/s".
    radius : Quantity or str, default "10 km"
        The distance from the axis, at which a spin-down or an angular rate drives the lag.
    branch : "rising" or "falling", default "rising"
        Whether the lag rises from the pinned state, or falls from a lag at which all the vortices move.
    thickness, vortex_density : Quantity or str, default "1 km" and Vela's
        The medium's thickness, and its vortices per area. They set where the law warns that it fails, and
        the lag at which it says that a star begins to creep.
    sigma_over_lp, seed, samples
        As for `slow_limit`, with the same defaults.

    Returns
    -------
    FrictionLaw
        The law, with lags in cm/s. Its `warnings` give the limits of its validity.

    Examples
    --------
    >>> helium = vp.Scales(sigma="5 nm", v0="20 cm/s", kappa="9.97e-4 cm2/s")
    >>> vp.physical_law("periodic", helium, drag=0.01).gamma2([10, 40]).round(2).tolist()
    [0.0, 1.0]
    """
    pinscape = checks.choice("pinscape", pinscape, PINSCAPES)
    branch = checks.choice("branch", branch, BRANCHES)
    drag = checks.between("drag", drag, *DRAG_RANGE)
    scales = checked_scales(scales)
    rate, source = lag_rate_of(scales, timescale, lag_rate, spin_down, radius)
    size, crowding = medium(thickness, vortex_density)
    if radius is not None and not is_angular(lag_rate, spin_down):
        warn_unused(["radius"], "unless the ramp rate is a spin-down, or a lag rate in rad/s2")
    if pinscape == "periodic":
        unused = unused_without_disorder(thickness, vortex_density, sigma_over_lp, seed, samples)
        warn_unused(unused, "under the periodic law")
        law = replace(FrictionLaw.periodic(drag), rate=rate)
        if rate is not None and drag / rate < _SLOW_ENOUGH:
            fast = f"The timescale is only {drag / rate:.3g} t0/R: too short for the slow limit. Run a sweep."
            law = replace(law, warnings=(*law.warnings, fast))
        return law.in_units(scales)
    if rate is None:
        raise InputError(
            "A disordered pinscape's law depends on the timescale. Give one, such as '1 s', or the lag's "
            "rate, or the pulsar's spin-down."
        )
    check_reach(scales, drag, rate)

    from vortexpin.kinetics.slow_limit import slow_limit
    from vortexpin.kinetics.validity import ValidityWarning

    with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # the law carries them
        curve = slow_limit(
            sign=pinscape,
            drag=drag,
            rate=rate,
            branch=branch,
            thickness=float(size / scales.sigma),
            vortex_density=float(crowding * scales.sigma**2),
            sigma_over_lp=sigma_over_lp,
            seed=seed,
            samples=samples,
        )
    law = FrictionLaw.from_slow_limit(curve)
    limits = {"limits_thickness_cm": float(size.value), "limits_vortices_per_cm2": float(crowding.value)}
    failing = curve["lag"][~(curve["local"] & curve["independent"])]
    if len(failing):
        limits["limits_passed_at_lag_v0"] = float(failing.min())
    if branch == "rising":
        limits |= landmarks(law, float(scales.kappa * crowding * scales.t0))
    return replace(law, origin={**law.origin, "pinscape": pinscape, **source, **limits}).in_units(scales)


def is_angular(lag_rate: Amount | None, spin_down: Amount | None) -> bool:
    """Whether the ramp rate is given as an angular one, which a radius turns into the lag's."""
    if lag_rate is None:
        return spin_down is not None
    return not any_quantity("the lag's rate", lag_rate, "such as '1e-4 cm/s2'").unit.is_equivalent(
        ACCELERATION
    )


def check_reach(scales: Scales, drag: float, rate: float) -> None:
    """The slow limit's bound on slowness, in the user's units."""
    if drag / rate > MOST_SLOWNESS:
        longest = (MOST_SLOWNESS * scales.t0 / drag).to(u.yr)
        raise InputError(f"The sample of rare traps reaches {longest:.2g} here. Shorten the timescale.")


def landmarks(law: FrictionLaw, vorticity: float) -> dict[str, float]:
    """Of a rising law in the model's units, all in v0. `vorticity` is κ n_v = 2Ω, in 1/t0.

    At the creep lag, the ramp's friction would take lag away as fast as the drive adds it. A star's lag has
    there slowed by half, and beyond it grows only as the logarithm of time.
    """
    assert law.rate is not None
    nodes = law.curve.nodes["lag"]
    lags = np.linspace(nodes.iloc[0], nodes.iloc[-1], 4000)
    gamma1, gamma2 = law.curve.mobilities(lags).T
    # Above the creep lag the friction never falls back, though the heat of hops may reach as much far below.
    found = {
        "half_point_v0": _last_rise(lags, gamma2 - 0.5),
        "creep_lag_v0": _last_rise(lags, vorticity * damping(law.drag) * gamma1 * lags - law.rate),
        "largest_force_v0": float(
            np.max((1 - gamma2 + law.drag**2 * (1 - gamma1)) * lags) / resistance(law.drag)
        ),
    }
    return {name: value for name, value in found.items() if math.isfinite(value)}


def sustained(law: FrictionLaw) -> float:
    """The largest force in v0: that at the creep lag if spin-down is the drive, and else the ramp's."""
    creeps = "spin_down_rad_s2" in law.origin and "creep_lag_v0" in law.origin
    return float(law.origin["creep_lag_v0" if creeps else "largest_force_v0"])


def at_threshold(scales: Scales, law_of: Callable[[Scales], FrictionLaw]) -> Scales:
    """The scales at which the law sustains the force ρκv0 of the given ones."""

    def weakened(factor: float) -> Scales:
        origin = {**scales.origin, "estimate": "threshold", "tabulated_force_v0": factor}
        return Scales(
            scales.sigma,
            scales.v0 / factor,
            scales.kappa,
            scales.density,
            origin=origin,
            warnings=scales.warnings,
        )

    factor = 7.0  # any guess serves: the threshold goes only as the logarithm of v0
    for _ in range(6):
        last, factor = factor, sustained(law_of(weakened(factor)))
        if abs(factor / last - 1) < 0.02:
            break
    return weakened(factor)


def _last_rise(lags: np.ndarray, excess: np.ndarray) -> float:
    below = np.flatnonzero(excess < 0)
    if not len(below) or below[-1] + 1 == len(lags):
        return math.nan
    return float(np.interp(0, excess[below[-1] :][:2], lags[below[-1] :][:2]))
