"""One request to fit several laws to the same data, as a command or a campaign makes it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.friction.registry import OUR_LAWS, STARLESS
from vortexpin.inference.fit import UNITS, prepared
from vortexpin.inference.glitch_laws import USUAL_LAWS, USUAL_LAWS_IF_LONG, is_long, kind_of, priors_from
from vortexpin.inference.priors import NOT_THE_MODELS
from vortexpin.inference.timing.residuals import Timing

_SHOWN = (
    *("spin_down_step", "recovery_size", "recovery_time", "epoch"),
    *("drag", "core_friction", "strength", "temperature", "mass", "entrainment", "share"),
)
_AS_ITS_PRIOR = 0.75  # the share of a prior's range that a 90% interval must pass


def laws_for(timing: Timing, asked: Sequence[str] | None) -> list[str]:
    """Over more than two days, any star is joined by the standard model, with which it is compared."""
    if not is_long(np.ptp(timing.times)):
        return list(dict.fromkeys(asked or USUAL_LAWS))
    laws = asked or USUAL_LAWS_IF_LONG
    return list(dict.fromkeys([*laws, *["recovery"] * bool({*laws} - {*STARLESS})]))


def keywords_by_law(
    timing: Timing, laws: Sequence[str], star: Mapping[str, Any], priors: Mapping[str, Any], **fitting: Any
) -> dict[str, dict[str, Any]]:
    """Each law's keywords of `fit_glitch`, which holds those that apply to it. Any fault is refused now."""
    for name in [*priors, *{*fitting} & {"exponentials"}]:
        if not any(_applies(name, law) for law in laws):
            raise InputError(
                f"{name} is no parameter of {' or '.join(laws)}. Leave it out, or fit another law."
            )
    unused = [
        name for name in [*star, *{*fitting} & {"spin_down"}] if not any(_applies(name, law) for law in laws)
    ]
    warn_unused(unused, f"under {' or '.join(laws)}")
    found = {}
    for law in laws:
        own_star, own_priors, own = (
            {k: v for k, v in given.items() if _applies(k, law)} for given in (star, priors, fitting)
        )
        own |= {"priors": own_priors} if own_priors else {}
        prepared(timing, law, star=own_star, **own, only_checks=True)
        found[law] = own | own_star
    return found


def interval(middle: float, low: float, high: float) -> tuple[str, str, str]:
    """The three numbers, with enough digits to tell the ends apart."""
    largest = max(abs(low), abs(high), 1e-300)
    digits = max(math.ceil(math.log10(largest / max(high - low, 1e-12 * largest))) + 1, 2)
    texts = [
        f"{value:#.{digits}g}" if 0.01 <= largest < 1e5 else f"{value:.{digits - 1}e}"
        for value in (middle, low, high)
    ]
    first, second, third = (
        f"{float(text):.0f}" if "e+" in text and largest < 1e5 else text.rstrip(".") for text in texts
    )
    return first, second, third


def parameter_intervals(
    posterior: pd.DataFrame, priors: pd.DataFrame
) -> dict[str, dict[str, tuple[str, str, str]]]:
    """By law and parameter: the median and the 90% interval. Recovery times are in days."""
    found: dict[str, dict[str, tuple[str, str, str]]] = {}
    for law, rows in posterior.groupby("law", sort=False):
        own = priors_from(priors[priors["law"] == law].to_dict("records"))
        for name in (name for name in rows.dropna(axis="columns") if kind_of(name) in _SHOWN):
            size, unit = (86400, "d") if kind_of(name) == "recovery_time" else (1, UNITS[kind_of(name)])
            label = name if unit == "1" or name == "epoch" else f"{name} [{unit}]"
            if name in own and np.ptp(own[name].place_of(rows[name].quantile([0.05, 0.95]))) > _AS_ITS_PRIOR:
                label += ", set by its prior"
            found.setdefault(str(law), {})[label] = interval(*rows[name].quantile([0.5, 0.05, 0.95]) / size)
    return found


def _applies(name: str, law: str) -> bool:
    if name in ("glitch_size", "epoch_window", "noise", *NOT_THE_MODELS):
        return True
    if law == "step" or name == "spin_down":
        return law != "step"
    if (law == "recovery") != name.startswith(("recovery_", "spin_down_step", "exponentials")):
        return False
    if name == "temperature":
        return law == "line" or law not in OUR_LAWS
    return law != "linear" or kind_of(name) != "strength"
