"""From what a user asks to fit, and the priors that they give, to models of the glitch."""

import copy
import inspect
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.checks import refuse_unknown, warn_unused
from vortexpin.core.errors import InputError
from vortexpin.friction.frictions import as_friction
from vortexpin.friction.interface import Friction
from vortexpin.friction.law import FrictionLaw
from vortexpin.friction.registry import STARLESS, law_names, named_law, refuse_unknown_options
from vortexpin.inference.glitch_laws import CORE_FRICTION, GLITCH_SIZE, Prior, UniformPrior, is_long
from vortexpin.inference.likelihood import TERMS
from vortexpin.inference.models import recovery
from vortexpin.inference.models.free_star import FreeStar, parameters_of
from vortexpin.inference.models.interface import Glitch, GlitchModel, Step, rough_size, values_at
from vortexpin.inference.models.partial_release import GivenStart, PartialRelease
from vortexpin.inference.models.whole_release import star_under, whole_release
from vortexpin.inference.priors import NOT_THE_MODELS, checked_priors, stated_unit
from vortexpin.inference.timing.residuals import Timing
from vortexpin.star.star import CRUST_KEYWORDS, Star

_STRENGTH = Prior(1e-3, 10.0)
_TEMPERATURE, _ENTRAINMENT = Prior(1e7, 1e9), UniformPrior(-12.0, 0.0)
_COLUMNS = (*TERMS, *NOT_THE_MODELS, "law", "log_likelihood")


def models_for(
    law: Any,
    timing: Timing,
    priors: Mapping[str, Any],
    exponentials: int | None,
    star: Mapping[str, Any],
    only_checks: bool = False,
) -> list[GlitchModel]:
    """One model, or for `recovery` one for each number of exponentials. `star` holds the other keywords.

    With `only_checks`, a model whose tables take long to make is left out.
    """
    name = checks.choice("law", law, (*STARLESS, *law_names())) if isinstance(law, str) else None
    if exponentials is not None and name != "recovery":
        raise InputError("exponentials belongs to the law recovery. Leave it out.")
    if name is None and isinstance(law, Friction | FrictionLaw):
        refuse_unknown(star, [each for each in CRUST_KEYWORDS if each not in ("shells", "braking_index")])
        made = Star.from_crust([as_friction(law)], shells=1, **_spins(timing), **star)
        return [_of_star("own", made, priors, _usual(made, star))]
    if name is not None and name not in STARLESS:
        return _named(name, timing, priors, star, only_checks)
    refuse_unknown_options(named_law("linear"), star, *CRUST_KEYWORDS, "priors", "live_points")
    warn_unused(star, "unless the fit builds a star from a law")
    if name == "recovery":
        return _recoveries(timing, priors, exponentials)
    if name == "step":
        return [Step(checked_priors("step", priors, {"glitch_size": GLITCH_SIZE}))]
    if isinstance(law, GlitchModel):
        return [_own_model(law, timing, priors)]
    if isinstance(law, Star):
        return [_of_star("own", _checked_star(law, timing), priors, {"glitch_size": GLITCH_SIZE})]
    if inspect.isclass(law) or not callable(law):
        raise InputError(
            f"law is {law!r}. Give the name of a law, an instance of Friction, Star or GlitchModel, or a "
            "function that returns a Star."
        )
    return [_of_function(law, timing, priors)]


def _recoveries(timing: Timing, given: Mapping[str, Any], exponentials: int | None) -> list[GlitchModel]:
    most = recovery.MOST_EXPONENTIALS
    if exponentials is not None:
        most = checks.whole("exponentials", checks.between("exponentials", exponentials, 0, most))
    known = [*recovery.amounts_of(most), *recovery.time_priors(timing, most), *["recovery_scale"][:most]]
    priors = checked_priors("recovery", given, {}, known)
    least = max([0, *(int(name[-1]) for name in priors if name[-1].isdigit())])
    counts = range(least, most + 1) if exponentials is None else [most]
    return [recovery.Recovery(timing, count, priors) for count in counts]


def _named(
    law: str, timing: Timing, given: Mapping[str, Any], star: Mapping[str, Any], only_checks: bool
) -> list[GlitchModel]:
    refuse_unknown_options(named_law(law), star, *CRUST_KEYWORDS, "priors", "live_points")
    warn_unused({*star} & {"braking_index"}, "on a fit, which finds ν̈ from the data")
    usual = {"glitch_size": GLITCH_SIZE, "drag": Prior(*named_law(law).drags), "core_friction": CORE_FRICTION}
    lasts = is_long(np.ptp(timing.times))
    is_warm = law == "line" and (lasts or "temperature" in {*star, *given})
    # A law with no memory cannot be unpinned, and over months its creep before the glitch matters.
    creeps = is_warm or (lasts and law != "linear" and not named_law(law).among_traps)
    if (
        not creeps
        and {*given} <= {*usual, *NOT_THE_MODELS}
        and not {*star} & {"drag", "core_friction", "strength"}
    ):
        priors = _spinning_up(checked_priors(law, given, usual))
        for drag in priors["drag"]:
            _refuse_changing_temperature(star_under(law, drag, **_spins(timing), **star))
        return (
            []
            if only_checks
            else [whole_release(law, timing.spin, priors, spin_down=_spins(timing)["spin_down"], **star)]
        )
    made = star_under(law, **{"drag": usual["drag"].most} | _spins(timing) | dict(star))
    usual = {**_usual(made, star), "drag": usual["drag"]}
    usual |= {"temperature": _TEMPERATURE} if is_warm else {}
    usual |= {"entrainment": _ENTRAINMENT} if creeps and lasts else {}
    is_covered = all(f"drag_{zone}" in given for zone in made.names[made.crust])
    fixed = {*star, *["drag"] * is_covered}
    for name in sorted({*star} & {*given}):
        raise InputError(
            f"{name} has both a value and a prior. Give a value to fix it, or a prior to free it."
        )
    return [_of_star(law, made, given, {name: usual[name] for name in usual if name not in fixed})]


def _usual(star: Star, fixed: Mapping[str, Any]) -> dict[str, Prior]:
    usual = {"glitch_size": GLITCH_SIZE}
    usual |= {"strength": _STRENGTH} if any(law.reach for law in star.frictions) else {}
    usual |= {"core_friction": CORE_FRICTION} if star.has_core else {}
    return {name: prior for name, prior in usual.items() if name not in fixed}


def _of_star(law: str, star: Star, given: Mapping[str, Any], usual: Mapping[str, Prior]) -> GlitchModel:
    priors = _spinning_up(checked_priors(law, given, usual, parameters_of(star)))
    if any(name.startswith("strength") for name in priors) and not any(law.reach for law in star.frictions):
        raise InputError("This law has no pinning. Leave strength out of the priors.")
    _refuse_changing_temperature(star)
    if "mass" in priors and star.structure and star.structure.eos is None:
        radius = f"{star.structure.radius:.4g}"
        warnings.warn(f"The radius stays {radius} at every mass. Give eos, so that it follows.", stacklevel=2)
    build = FreeStar(star, priors)
    for ends in ((0, 1), (1, 0)):  # a law that fails does so now, and not in the middle of the fit
        build({name: prior[ends[name == "temperature"]] for name, prior in priors.items()})
    return PartialRelease(law, build, priors)


def _of_function(function: Callable[..., Any], timing: Timing, given: Mapping[str, Any]) -> GlitchModel:
    arguments = inspect.signature(function).parameters
    takes_any = any(each.kind == each.VAR_KEYWORD for each in arguments.values())
    names = [
        name for name, each in arguments.items() if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]
    for name in names:
        if name not in given and arguments[name].default is inspect.Parameter.empty:
            raise InputError(
                f"The function's argument {name} needs a prior, as in priors={{{name!r}: (1, 10)}}."
            )
        if name in _COLUMNS:
            raise InputError(f"A fit has a column {name} of its own. Give the argument another name.")
    priors = checked_priors(
        "function", given, {}, [*names, "glitch_size", *(given if takes_any else ())], own=True
    )
    units = {name: stated_unit(given[name]) for name in priors if name in names or name != "glitch_size"}

    def build(values: Mapping[str, float]) -> Star:
        with warnings.catch_warnings(action="ignore"):  # the summary has those of the best star
            star = function(**{name: values[name] * (unit or 1) for name, unit in units.items()})
        return _checked_star(star, timing).copy()

    def at_rest(values: Mapping[str, float]) -> Star:
        (star := build(values))._to_rest()
        return star

    middle = {name: float(prior.value_at(0.5)) for name, prior in priors.items()}
    name = re.sub(r"\W", "", getattr(function, "__name__", "own")).lower()
    if "glitch_size" not in units and not any(build(middle).lags.values()):
        return PartialRelease(name, at_rest, _spinning_up({"glitch_size": GLITCH_SIZE} | priors))
    remedy = "return a star at rest, with no spin_up or set_lags, whose glitch the fit then starts."
    if "glitch_size" in {*priors} - {*units}:
        raise InputError(f"The star's lags set its glitch's size. Leave glitch_size out, or {remedy}")
    model = GivenStart(name, build, priors)
    probes = values_at(priors, np.outer([0.5, 0.05, 0.95], np.ones(len(priors)))).tolist()
    if not any(model(timing.times, *values).size > 1e-3 * rough_size(timing) for values in probes):
        raise InputError(
            "The function's star makes no glitch from its lags, or one far smaller than the data's. Start "
            f"one with set_lags or unpin, or {remedy}"
        )
    return model


def _own_model(model: GlitchModel, timing: Timing, given: Mapping[str, Any]) -> GlitchModel:
    """A copy, whose priors can be replaced, once the model has answered at the middle of its own."""
    priors = getattr(model, "priors", None)
    if not isinstance(priors, Mapping) or not priors:
        raise InputError("A model's priors must map each parameter's name to a vp.Prior, in their order.")
    if taken := {*priors} & {*_COLUMNS, "strength", "lag", "overshoot"}:
        raise InputError(f"A fit has a column {min(taken)} of its own. Give the parameter another name.")
    model = copy.copy(model)
    usual = checked_priors(model.law, priors, dict.fromkeys(priors, GLITCH_SIZE), own=True)
    model.priors = checked_priors(model.law, given, usual, own=True)
    for name, ends in [*priors.items(), *given.items()]:
        if name in priors and stated_unit(ends) is not None:
            raise InputError(
                f"The prior of {name} has a unit, but a GlitchModel takes bare numbers. Give its ends in the "
                "unit that the model uses."
            )
    glitch = model(timing.times, *values_at(model.priors, np.full(len(priors), 0.5)).tolist())
    if not isinstance(glitch, Glitch) or np.shape(glitch.residuals) != timing.times.shape:
        raise InputError("A model must return vp.Glitch(residuals, size), with a residual for each time.")
    return model


def _spins(timing: Timing) -> dict[str, Any]:
    if not timing.spin_down:
        raise InputError("With no spin-down, no lag builds up before the glitch. Give the pulsar's own.")
    return {"spin": timing.spin * u.rad / u.s, "spin_down": timing.spin_down * u.rad / u.s**2}


def _checked_star(star: Any, timing: Timing) -> Star:
    if not isinstance(star, Star):
        raise InputError(f"The function returns a {type(star).__name__}. It must return a vp.Star.")
    if abs(star.spin / timing.spin - 1) > 0.01:
        hertz = np.array([star.spin, timing.spin]) / (2 * np.pi)
        raise InputError(
            "The star spins at {:.5g} Hz, and the data at {:.5g} Hz. Give both one spin.".format(*hertz)
        )
    _refuse_changing_temperature(star)
    return star


def _refuse_changing_temperature(star: Star) -> None:
    if star._curve:
        raise InputError(
            "A fit holds the star at one temperature. Give a constant one, or follow a changing one with "
            "Star.evolve in a GlitchModel of your own."
        )


def _spinning_up(priors: dict[str, Prior]) -> dict[str, Prior]:
    if priors["glitch_size"].least <= 0:
        raise InputError("A star's glitch spins it up. Give glitch_size a prior that starts above 0.")
    return priors
