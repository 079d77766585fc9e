"""A star's arguments that hold times or lists of amounts, and a temperature that changes in time."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount, quantity

_PROBES = 2000
_PIECES, _STEPS = 400, (5e-4, 5e-3)  # the pieces that are aimed at, and the limits on their step in ln T
_MOST_PROBES = 200_000


def seconds(name: str, duration: Amount) -> float:
    return float(quantity(name, duration, u.s).value)


def amounts(name: str, values: Any, unit: u.UnitBase) -> np.ndarray:
    """Bare numbers are in `unit`. Texts such as "3 yr" are converted."""
    if isinstance(values, bool | np.bool_):
        raise InputError(f"{name} is {values}. Give numbers in {unit}, or amounts with a unit.")
    if isinstance(values, list | tuple) and any(isinstance(value, str) for value in values):
        return np.array([amounts(name, value, unit) for value in values])
    if isinstance(values, str):
        size = re.sub(r"^\s*[-−]", "", values)
        if zero := re.match(r"\s*(0+\.?0*)(\s.*|)$", size):
            return np.array(0.0 * quantity(name, "1" + zero[2], unit).value if zero[2].strip() else 0.0)
        return np.array((1 if size == values else -1) * quantity(name, size, unit).value)
    return checks.array(name, values, unit)


def instants(name: str, times: Any, span: float) -> np.ndarray:
    at = np.atleast_1d(amounts(name, times, u.s))
    if at.ndim != 1 or not ((at >= 0) & (at <= span * (1 + 1e-12))).all():
        raise InputError(f"{name} must be a list of times from 0 to the duration, {span:.6g} s.")
    return np.minimum(at, span)


class Curve(NamedTuple):
    at: Callable[[float], float]  # K, at a time in s
    corners: np.ndarray = np.zeros(0)  # times at which it may turn sharply


def curve_of(temperature: Any) -> Curve | None:
    """From a function of the time, or a pair of lists of times and temperatures. None if it is one amount."""
    if callable(temperature):
        return Curve(partial(_asked, temperature))
    if not isinstance(temperature, list | tuple):
        return None
    if len(temperature) != 2:
        raise InputError("A cooling curve is a pair of lists: the times, and the temperature at each.")
    times, kelvins = amounts("A curve's times", temperature[0], u.s), _checked(temperature[1])
    if times.ndim != 1 or times.shape != kelvins.shape or len(times) < 2 or not (np.diff(times) > 0).all():
        raise InputError("A cooling curve needs two or more ascending times, and a temperature for each.")
    return Curve(partial(_interpolated, times, np.log(kelvins)), times)


def pieces(curve: Curve, start: float, span: float, events: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The times from `start` at which pieces begin, and each one's mean temperature.

    The curve is probed evenly, at its corners, and densely after the start and each of the `events`.
    """
    after = np.r_[0, events[:100]][:, None] + np.geomspace(1e-10 * span, span / _PROBES, 60)
    times = np.unique(np.r_[np.linspace(0, span, _PROBES + 1), curve.corners - start, after.ravel()])
    times = times[(times >= 0) & (times <= span)]
    levels = np.log([curve.at(start + time) for time in times])
    step = np.clip(np.abs(np.diff(levels)).sum() / _PIECES, *_STEPS)
    while (coarse := (np.abs(np.diff(levels)) > step / 2) & (np.diff(times) > 1e-12 * span)).any():
        if len(times) > _MOST_PROBES:
            raise InputError("This temperature changes too often to follow. Give a shorter duration.")
        rows = np.flatnonzero(coarse) + 1
        middles = (times[rows - 1] + times[rows]) / 2
        times = np.insert(times, rows, middles)
        levels = np.insert(levels, rows, np.log([curve.at(start + time) for time in middles]))
    means, lengths = (levels[1:] + levels[:-1]) / 2, np.diff(times)
    firsts = np.flatnonzero(np.diff(np.round((means - levels[0]) / step), prepend=np.inf))
    return times[firsts], np.exp(np.add.reduceat(means * lengths, firsts) / np.add.reduceat(lengths, firsts))


def _asked(function: Callable[[float], Any], time: float) -> float:
    if (kelvin := _checked(function(float(time)))).size != 1:
        raise InputError("The temperature's function must return one temperature, for one time in s.")
    return kelvin.item()


def _interpolated(times: np.ndarray, levels: np.ndarray, time: float) -> float:
    return float(np.exp(np.interp(time, times, levels)))


def _checked(temperatures: Any) -> np.ndarray:
    kelvins = amounts("The temperature", temperatures, u.K)
    if not (np.isfinite(kelvins) & (kelvins > 0)).all():
        raise InputError(f"The temperature reaches {kelvins.min():g} K. Keep it finite and above 0 K.")
    return kelvins
