"""The names of laws. A name means the same law in `crust_friction`, a star, a fit and a command."""

import inspect
import pickle
import re
import runpy
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

from vortexpin.core import checks
from vortexpin.core.checks import refuse_unknown, warn_unused
from vortexpin.core.errors import InputError
from vortexpin.core.files import existing_file
from vortexpin.core.motion import DRAG_RANGE
from vortexpin.core.units import Amount
from vortexpin.core.user_files.headings import Columns
from vortexpin.crust.zones import Zone, crust_zone
from vortexpin.friction.frictions import as_friction, as_tabulated, linear_friction, physical_friction
from vortexpin.friction.interface import Friction, placed, surroundings_of
from vortexpin.friction.kinds.tabulated import TabulatedFriction
from vortexpin.friction.physical import (
    DISORDER_OPTIONS,
    ESTIMATES,
    FORCE_AS_RMS,
    LINE_OPTIONS,
    crust_law,
    zone_scales,
)
from vortexpin.friction.spin import RATE_KEYWORDS

_OUR_OPTIONS = ("estimate", "beta", *DISORDER_OPTIONS, *RATE_KEYWORDS, *LINE_OPTIONS)
_USUAL_DRAGS = (1e-5, 1e-1)


class NamedLaw(NamedTuple):
    make: Callable[..., Any]  # from a zone, a drag or None, and the options
    options: Collection[str] | None = _OUR_OPTIONS  # None if it takes any
    drags: tuple[float, float] = _USUAL_DRAGS  # the ends of a fit's prior
    needs_estimate: bool = False  # of v0
    among_traps: bool = False  # so that its limits, and its threshold, depend on the pulsar


def _linear(zone: Zone, drag: float | None, **options: Any) -> Friction:
    warn_unused(options, "under the linear law, which has no pinning")
    return linear_friction(drag=zone.drag_or(drag))


def _line(zone: Zone, drag: float | None, **options: Any) -> Friction:
    warn_unused({*options} & {"branch"}, "on a Friction, which follows both branches")
    # Pickled, the arguments can be the key of a cache: a study asks for each shell's law many times.
    at_temperature = partial(_line_at, pickle.dumps({"zone": zone, "drag": drag} | options))
    return replace(at_temperature(None), at_temperature=at_temperature)


@lru_cache(maxsize=1024)
def _line_at(arguments: bytes, kelvin: float | None) -> TabulatedFriction:
    temperature = None if kelvin is None else f"{kelvin!r} K"
    return as_tabulated(crust_law(model="line", **pickle.loads(arguments) | {"temperature": temperature}))


def _rigid(
    law: str, zone: Zone, drag: float | None, estimate: str | None = None, beta: int = 3, **options: Any
) -> Friction:
    if of_lines := {*options} & {*LINE_OPTIONS}:
        raise InputError(f"{min(of_lines)} belongs to the line law, not to the {law} law. Leave it out.")
    if estimate is None:
        raise InputError(f"The {law} law needs an estimate of v0. Give one of {', '.join(ESTIMATES)}.")
    scales = zone_scales(zone, law, estimate, beta, drag, **options)
    rates = sorted({*options} & {*RATE_KEYWORDS})
    if scales.origin["estimate"] != "threshold" and rates:
        raise InputError(f"A law with memory holds at any ramp rate of the lag. Leave out {rates[0]}.")
    if law == "periodic":
        warn_unused(rates, "under the periodic law, whose threshold is the same at any ramp rate")
    options = {name: value for name, value in options.items() if name not in RATE_KEYWORDS}
    friction = physical_friction(law, scales, drag=zone.drag_or(drag), **options)
    if scales.origin["estimate"] != "force" or law == "periodic":
        return friction
    return replace(friction, warnings=(*friction.warnings, FORCE_AS_RMS.format("several")))


_LAWS = {
    "linear": NamedLaw(_linear),
    "periodic": NamedLaw(partial(_rigid, "periodic"), needs_estimate=True),
    "attractive": NamedLaw(partial(_rigid, "attractive"), needs_estimate=True, among_traps=True),
    "repulsive": NamedLaw(partial(_rigid, "repulsive"), needs_estimate=True, among_traps=True),
    "rigid": NamedLaw(partial(_rigid, "attractive", estimate="force"), among_traps=True),
    "rigid_repulsive": NamedLaw(partial(_rigid, "repulsive", estimate="force"), among_traps=True),
    "line": NamedLaw(_line, drags=(1e-3, 1e-1)),
}
OUR_LAWS = tuple(_LAWS)
STARLESS = ("step", "recovery")  # the models that a fit takes by name in place of a law


def register_law(
    name: str, make: Callable[..., Friction], *, drags: tuple[float, float] = _USUAL_DRAGS
) -> None:
    """Give a law of your own a name, which `crust_friction`, stars, fits and commands then accept.

    Parameters
    ----------
    name : str
        Up to 40 lower-case letters, digits and underscores, starting with a letter.
    make : function or class
        `make(zone, drag, **options)` returns the `Friction` of one zone of the crust table. Its options
        become keywords wherever the name is used.
    drags : pair of float, default (1e-5, 0.1)
        The ends of a fit's prior on the drag.

    Examples
    --------
    >>> vp.register_law("doubled", lambda zone, drag: vp.linear_friction(drag=2 * drag))
    >>> vp.crust_friction("doubled", zone=3, drag=0.01).drag
    0.02
    """
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
        raise InputError(f"A law's name is {name!r}. Use up to 40 small letters, digits and underscores.")
    if name in (*OUR_LAWS, *STARLESS):
        raise InputError(f"The name {name} is taken by a law of vortexpin's own. Choose another.")
    try:
        inspect.signature(make).bind_partial("zone", "drag")
    except (TypeError, ValueError):
        raise InputError("make must be a function or a class that takes a zone and a drag.") from None
    ends = [checks.between("An end of drags", end, *DRAG_RANGE) for end in checks.array("drags", drags).flat]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"drags is {drags!r}. Give a least and then a greater value.")
    others = list(inspect.signature(make).parameters.values())[2:]
    takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in others)
    _LAWS[name] = NamedLaw(
        lambda zone, drag, **options: make(zone, checks.positive("drag", zone.drag_or(drag)), **options),
        None if takes_any else [parameter.name for parameter in others],
        (ends[0], ends[1]),
    )


def run_plugins(paths: Iterable[str]) -> None:
    """Run a user's Python files, which call `register_law`."""
    for path in paths:
        runpy.run_path(str(existing_file(path)))


def law_names() -> tuple[str, ...]:
    return tuple(_LAWS)


def named_law(name: str) -> NamedLaw:
    return _LAWS[checks.choice("law", name, law_names())]


def refuse_unknown_options(law: NamedLaw, given: Iterable[str], *others: str) -> None:
    if law.options is not None:
        refuse_unknown(given, (*others, "drag", *law.options))


def crust_friction(
    law: str,
    *,
    zone: str | int | Zone,
    estimate: str | None = None,
    beta: int = 3,
    drag: float | None = None,
    crust: Any = None,
    columns: Columns = None,
    temperature: Amount | None = None,
    **options: Any,
) -> Friction | Any:  # ours have more members
    """Make the mutual friction of one zone of a neutron star's crust, for any history of the lag.

    Parameters
    ----------
    law : str
        "linear" for no pins; "periodic", "attractive" or "repulsive" for rigid vortices, which need an
        `estimate`; "line"; or a name from `register_law`. "rigid" and "rigid_repulsive" stand for
        "attractive" and "repulsive" with the estimate "force".
    zone, estimate, beta, drag, crust, columns, **options
        As for `crust_law`. Only the estimate "threshold" needs the lag's ramp rate.
    temperature : Quantity or str, optional
        Such as "1e8 K". Of the built-in laws, only "line" depends on it.

    Returns
    -------
    Friction
        The law, with lags in cm/s and times in s.

    Examples
    --------
    >>> law = vp.crust_friction("line", zone=3, drag=1e-3)
    >>> state = law.advance(law.first_state(), 0, 1e6, 10.0)  # a ramp to 1e6 cm/s that lasts 10 s
    >>> B, B_prime = law.hvbk(state, 1e6)
    """
    named = named_law(law)
    chosen = {"estimate": estimate, "beta": None if beta == 3 else beta}
    options |= {name: value for name, value in chosen.items() if value is not None}
    refuse_unknown_options(named, options)
    if isinstance(zone, Zone) and (crust is not None or columns is not None):
        warn_unused(["A crust table"], "when the zone is given as a Zone")
    layer = zone if isinstance(zone, Zone) else crust_zone(zone, crust, columns=columns)
    made = named.make(layer, drag, **{name: value for name, value in options.items() if value is not None})
    friction = as_friction(made)
    return friction if temperature is None else placed([friction], [surroundings_of(temperature)])[0]
