"""Priors as users give them, and the window in which a glitch's epoch may lie."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.checks import refuse_unknown
from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount, any_quantity, quantity
from vortexpin.inference.glitch_laws import Prior, UniformPrior, kind_of
from vortexpin.inference.timing.residuals import Timing

NOT_THE_MODELS = ("epoch", "white_factor", "red_amplitude", "red_timescale", "red_index")

# By a parameter's name without its zone or number.
_UNITS = dict.fromkeys(("red_amplitude", "red_timescale", "recovery_time"), u.s) | {
    "temperature": u.K,
    "mass": u.solMass,
}
_UNIFORM = ("epoch", "red_index", "mass", "entrainment")
_SIGNED = ("epoch", "entrainment", "glitch_size", "spin_down_step", "recovery_size")
_LIMITS = {"glitch_size": (-1e-2, 1e-2), "drag": (0, 1), "core_friction": (0, 0.5), "share": (0, 0.5)}
_LIMITS |= {"red_index": (1.2, 9), "entrainment": (-1e3, 0.5)}
_GAP, _LEAST_GAP = 10, 3600.0  # a gap is so many usual intervals long, or so many seconds
_LEAST_EACH_SIDE = 3


def checked_priors(
    law: str,
    given: Mapping[str, Any],
    usual: Mapping[str, Prior],
    others: Collection[str] = (),
    own: bool = False,
) -> dict[str, Prior]:
    """The `usual` priors of a model, with the `given` ones in their place or added from the `others`.

    `own` marks names that a user chose, whose units and limits we do not know.
    """
    refuse_unknown(given, list(dict.fromkeys([*usual, *others, *NOT_THE_MODELS])), f"{law} law's parameter")
    mine = {name: ends for name, ends in given.items() if name not in NOT_THE_MODELS}
    return dict(usual) | {
        name: checked_prior(name, ends, usual.get(name), own) for name, ends in mine.items()
    }


def checked_prior(name: str, ends: Any, usual: Prior | None = None, own: bool = False) -> Prior:
    """Bare ends keep the shape of the `usual` prior. With none, positive ends get a logarithmic one."""
    shape = type(ends) if isinstance(ends, Prior) else None
    if not isinstance(ends, str | Mapping) and np.shape(np.array(ends, dtype=object)) == (3,):
        word, *ends = ends
        shape = {"log": Prior, "uniform": UniformPrior}[
            checks.choice(f"The shape of {name}", word, ("log", "uniform"))
        ]
    if isinstance(ends, str | Mapping) or np.shape(np.array(ends, dtype=object)) != (2,):
        raise InputError(f"The prior of {name} is {ends!r}. Give its least and its greatest value.")
    kind, label = "" if own else kind_of(name), f"An end of the prior of {name}"
    unit = stated_unit(ends) if own else _UNITS.get(kind)
    is_bare = isinstance(ends, Prior) and stated_unit(ends) is None  # as a fit's own priors are
    least, most = (
        checks.finite(label, end) if unit is None or is_bare else float(quantity(label, end, unit).value)
        for end in ends
    )
    if shape is None:
        is_signed = least <= 0 and (own or kind in _SIGNED)
        shape = type(usual) if usual is not None else UniformPrior if kind in _UNIFORM or is_signed else Prior
    if shape is Prior or not (own or kind in _SIGNED):
        checks.positive(label, least)
    lowest, highest = _LIMITS.get(kind, (-np.inf, np.inf))
    if not lowest <= least < most <= highest:
        limit = f", from {lowest:g} to {highest:g}" * (kind in _LIMITS)
        raise InputError(f"The prior of {name} is {ends!r}. Give a least and then a greater value{limit}.")
    return shape(least, most)


def stated_unit(ends: Any) -> u.UnitBase | None:
    """That of a prior's greatest end, if it has one."""
    end = list(ends)[-1]
    if isinstance(end, u.Quantity) or (isinstance(end, str) and re.search(r"[^\d\s.eE+−-]", end)):
        return any_quantity("An end of a prior", end, "such as '1 d'").unit
    return None


def epoch_prior(timing: Timing, window: Amount | float | None, ends: Any) -> Prior | None:
    """On the data's clock: the given ends, the epoch ± `window`, or else any gap in which the epoch lies."""
    times = timing.times
    if ends is not None and window is not None:
        raise InputError("epoch_window and the prior of epoch set the same thing. Give one.")
    if ends is not None:
        prior = checked_prior("epoch", ends)
    elif window is not None:
        if re.fullmatch(r"\s*0+\.?0*(\s*[^\W\d]+)?\s*", str(window)):
            return None
        width = float(quantity("epoch_window", window, u.s).value) / timing.tick
        prior = UniformPrior(timing.epoch - width, timing.epoch + width)
    else:
        before, after = times[times <= 0].max(), times[times > 0].min()
        if after - before < min(_GAP * np.median(np.diff(np.unique(times))), _LEAST_GAP):
            return None
        return UniformPrior(*(timing.epoch + np.array([before, after]) / timing.tick).tolist())
    first, last = np.subtract(prior, timing.epoch) * timing.tick
    if min((times < first).sum(), (times > last).sum()) < _LEAST_EACH_SIDE:
        start, end = timing.epoch + times[[0, -1]] / timing.tick
        raise InputError(
            f"The epoch may lie from {prior.least:.12g} to {prior.most:.12g}, and the data run from "
            f"{start:.12g} to {end:.12g}. Leave {_LEAST_EACH_SIDE} points or more on each side of it."
        )
    return prior
