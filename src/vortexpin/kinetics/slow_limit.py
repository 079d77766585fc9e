"""The mobilities of an unbounded Gaussian pinscape and their half point, at any timescale."""

import math
import warnings
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.kinetics import validity
from vortexpin.kinetics.census.census import Census
from vortexpin.kinetics.census.rare_traps import PinCounts
from vortexpin.kinetics.census.unbounded import jackknife_error, pooled_and_left_out, sample_unbounded
from vortexpin.kinetics.equation.classes import Classes, classify
from vortexpin.kinetics.equation.master import MasterEquation, checked_grid
from vortexpin.kinetics.equation.star_limits import StarLimits, TrapDensities
from vortexpin.kinetics.limits import (
    CRUST_THICKNESS,
    LARGEST_LAG,
    LEAST_SAMPLES,
    MOST_SAMPLES,
    MOST_SLOWNESS,
    SAMPLES,
    VORTEX_DENSITY,
    traced_drag,
)
from vortexpin.kinetics.shipped_census import shipped

BRANCHES = ("rising", "falling")
_RESOLUTION = 0.05
_FIRST_LAG, _LAG_STEP = 0.1, 0.025
_POSITIVE = (0.0, LARGEST_LAG)

PUBLISHED_PEAK = 5.0
_HEADROOM = 1.4


class Population(NamedTuple):
    """What determines a sample of traps."""

    pins: PinCounts
    seed: int
    samples: int

    @classmethod
    def of(cls, sign: str, sigma_over_lp: float, seed: int, samples: int) -> "Population":
        samples = checks.whole("samples", samples, LEAST_SAMPLES)
        if samples > MOST_SAMPLES:
            raise InputError(
                f"samples must be {MOST_SAMPLES} or fewer, not {samples}. Average over seeds instead."
            )
        return cls(PinCounts.of(sign, sigma_over_lp), checks.whole("seed", seed), samples)


class Drive(NamedTuple):
    """A sinusoid of that `period`, or else a steady `rate`, from zero lag to a peak and back."""

    period: float | None
    rate: float | None

    def fastest(self, peak: float) -> float:
        return self.rate or 2 * math.pi * peak / (self.period or math.nan)

    def history(self, peak: float, branch: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Times and lags, and the points that a curve reports, in ascending lag."""
        reported = np.linspace(_FIRST_LAG, peak, min(4000, round((peak - _FIRST_LAG) / _LAG_STEP)) + 1)
        crest = peak - (peak - reported[-2]) * np.linspace(0.9, 0.1, 5) ** 2  # where a sinusoid lingers
        lags = np.r_[0, reported[:-1], crest, peak]
        rows = np.r_[1 : len(reported), len(lags) - 1]
        times = (lags if self.rate else peak * np.arcsin(lags / peak)) / self.fastest(peak)
        if branch == "rising":
            return times, lags, rows
        return (
            np.r_[times, 2 * times[-1] - times[-2::-1]],
            np.r_[lags, lags[-2::-1]],
            2 * len(lags) - 2 - rows,
        )


def slow_limit(
    sign: str,
    drag: float,
    *,
    period: float | None = None,
    rate: float | None = None,
    peak_lag: float | None = None,
    branch: str = "rising",
    sigma_over_lp: float = 1.0,
    seed: int = 0,
    samples: int = SAMPLES,
    thickness: float = CRUST_THICKNESS,
    vortex_density: float = VORTEX_DENSITY,
) -> pd.DataFrame:
    """Predict the mobilities of rigid vortices among random pins, for a lag that changes very slowly.

    No vortex is stepped. The result is inferred from a master equation for capture by traps and release from
    them, so it reaches a pulsar's timescales. From the pinned state, the lag rises to `peak_lag` and falls
    again. The traps for the defaults come with the package, and others are sampled once in each process.

    Parameters
    ----------
    sign : "attractive" or "repulsive"
        Whether the Gaussian pins are wells or bumps.
    drag : float
        R, the drag force on a vortex divided by the Magnus force at the same speed.
    period, rate : float
        Give one: the period of a sinusoidal lag in t0, or a steady ramp rate |dv/dt| in v0/t0.
    peak_lag : float, optional
        The largest lag, in v0. By default the lag rises until nearly all the vortices move.
    branch : "rising" or "falling", default "rising"
        The half of the history to return.
    sigma_over_lp : float, default 1
        The pins' width over their spacing, 0.5 or more. `math.inf` gives a Gaussian random field.
    seed, samples : int, default 0 and 4096
        The seed and the number of the random patches of pins in which rare traps are sampled.
    thickness, vortex_density : float, default 3.3e16 and 6.3e-19
        The crust's thickness in σ, and the vortices per σ². They only decide when a `ValidityWarning` is
        given. The defaults are 1 km and Vela's density, for σ = 30 fm.

    Returns
    -------
    DataFrame
        Rows ascend in `lag` on either branch. They hold `gamma1` (its dissipative part), `gamma2` and the
        `capture_rate` in 1/t0, with sampling errors, and the fraction `moving`. `local` is false where the
        `capture_distance` exceeds `thickness`, and `independent` where the `trap_density` is below
        `vortex_density`.

    Examples
    --------
    >>> curve = vp.slow_limit("attractive", drag=0.01, period=1e8)
    >>> round(float(curve["lag"][curve["gamma2"] > 0.5].min()), 1)  # the depinning threshold, in v0
    3.5
    """
    population = Population.of(sign, sigma_over_lp, seed, samples)
    drag, branch = checks.positive("drag", drag), checks.choice("branch", branch, BRANCHES)
    thickness = checks.positive("thickness", thickness)
    vortex_density = checks.positive("vortex_density", vortex_density)
    peak = None if peak_lag is None else checks.positive("peak_lag", peak_lag)
    if peak is not None and not 2 * _FIRST_LAG <= peak <= LARGEST_LAG:
        raise InputError(f"peak_lag must lie between {2 * _FIRST_LAG} and {LARGEST_LAG:g} v0, not {peak:g}.")
    drive = _checked_drive(drag, period, rate, peak or 5.0)

    peak = peak or _freeing_peak(equations(population, drag)[0], drive)
    times, lags, rows = drive.history(peak, branch)
    whole, *left_out = (equation.solve(times, lags).iloc[rows] for equation in equations(population, drag))
    curve = whole[["lag"]].reset_index(drop=True)
    for name in ("gamma1", "gamma2", "capture_rate"):
        curve[name] = whole[name].to_numpy()
        curve[f"{name}_err"] = jackknife_error([part[name] for part in left_out])
    census, lags = census_at(population, drag), lags[rows]
    curve["moving"] = whole["moving"].to_numpy()
    curve["capture_distance"] = validity.capture_distance(lags, census.capture_density(lags))
    curve["trap_density"] = census.trap_density(lags)
    curve["local"] = curve["capture_distance"] < thickness
    curve["independent"] = curve["trap_density"] > vortex_density

    found = validity.kinetic_warnings(drag, drive.fastest(peak))
    found += validity.star_warnings(curve, thickness, vortex_density)
    for message in found:
        warnings.warn(message, validity.ValidityWarning, stacklevel=2)
    curve.attrs = {
        "sign": str(sign).strip().lower(),
        "drag": drag,
        "period": drive.period,
        "rate": drive.rate or _rate_at_half_point(curve, drive, peak),
        "peak_lag": peak,
        "branch": branch,
        "sigma_over_lp": float(sigma_over_lp),
        "seed": population.seed,
        "samples": population.samples,
        "warnings": found,
    }
    return curve


def master_equation(
    sign: str,
    drag: float,
    *,
    sigma_over_lp: float = 1.0,
    seed: int = 0,
    samples: int = SAMPLES,
    lag_range: tuple[float, float] = (0.0, math.inf),
    resolution: float = 0.1,
    thickness: float = CRUST_THICKNESS,
    vortex_density: float = VORTEX_DENSITY,
) -> MasterEquation:
    """Build the master equation behind `slow_limit`, to solve it for any history of the lag.

    It describes unbounded Gaussian pins, and warns as `slow_limit` does once a history passes a limit.

    Parameters
    ----------
    sign, drag, sigma_over_lp, seed, samples, thickness, vortex_density
        As for `slow_limit`, with the same defaults.
    lag_range : pair of float, default (0, inf)
        The least and greatest lag of the history, in v0. A narrower range makes the state smaller.
    resolution : float, default 0.1
        Traps that vanish at the same lags, to within this many v0, share an entry of the state.

    Returns
    -------
    MasterEquation
        `pinned()` gives a first state, whose entries sum to 1 and begin with the moving fraction. `advance`
        and `solve` evolve a state, and `mobilities` gives its γ1 and γ2.

    Examples
    --------
    >>> equation = vp.master_equation("attractive", drag=0.01)
    >>> state = equation.advance(equation.pinned(), 0, 4.5, 4.5e8)  # a ramp to 4.5 v0, in 4.5e8 t0
    >>> gamma1, gamma2 = equation.mobilities(state, 4.5)
    """
    population, drag = Population.of(sign, sigma_over_lp, seed, samples), checks.positive("drag", drag)
    lag_range, resolution = checked_grid(lag_range, resolution)
    for message in validity.kinetic_warnings(drag):
        warnings.warn(message, validity.ValidityWarning, stacklevel=2)
    medium = checks.positive("thickness", thickness), checks.positive("vortex_density", vortex_density)
    census = census_at(population, drag)
    return MasterEquation(
        classify(census, lag_range, resolution),
        drag,
        lag_range,
        StarLimits.of(TrapDensities.of(census), *medium),
    )


def census_at(population: Population, drag: float) -> Census:
    return censuses(population, traced_drag(drag))[0].at_drag(drag)


@lru_cache(maxsize=4)
def censuses(population: Population, drag: float) -> list[Census]:
    """At a `traced_drag`: the whole sample's census, and then those that leave out one replica each."""
    return shipped(*population, drag) or pooled_and_left_out(sample_unbounded(*population, drag))


def equations(population: Population, drag: float) -> list[MasterEquation]:
    """An equation for each of the `censuses`."""
    return [MasterEquation(classes, drag, _POSITIVE) for classes in _classes(population, drag)]


@lru_cache(maxsize=2)
def _classes(population: Population, drag: float) -> list[Classes]:
    return [
        classify(census.at_drag(drag), _POSITIVE, _RESOLUTION)
        for census in censuses(population, traced_drag(drag))
    ]


def _checked_drive(drag: float, period: float | None, rate: float | None, peak: float) -> Drive:
    if (period is None) == (rate is None):
        raise InputError("Give either period (of a sinusoid, in t0) or rate (a steady |dv/dt|, in v0/t0).")
    if rate is None:
        drive = Drive(checks.positive("period", period), None)
    else:
        drive = Drive(None, checks.positive("rate", rate))
    slowness = drag / drive.fastest(peak)
    if slowness > MOST_SLOWNESS:
        raise InputError(
            f"The lag changes too slowly: drag/(dv/dt) is {slowness:.2g}, and the sample of rare traps "
            f"reaches {MOST_SLOWNESS:g}. Check that times are in t0."
        )
    return drive


def _freeing_peak(equation: MasterEquation, drive: Drive) -> float:
    """The least peak, from 5 up in halves, at which all but one vortex in a thousand are moving."""
    peak = 5.0
    while equation.solve(*drive.history(peak, "rising")[:2])["moving"].iloc[-1] < 0.999:
        peak += 0.5
    return peak


def _rate_at_half_point(curve: pd.DataFrame, drive: Drive, peak: float) -> float:
    """The steady rate that a sinusoid is most like: its own where γ2 is nearest ½."""
    lag = min(curve["lag"][(curve["gamma2"] - 0.5).abs().idxmin()], 0.99 * peak)
    return drive.fastest(peak) * math.sqrt(1 - (lag / peak) ** 2)


def peak_lag_for(population: Population, drag: float, period: float) -> float:
    """The peak of the direct sweeps, or 1.4 times the half point where that is more."""
    ramp = Drive(None, Drive(period, None).fastest(PUBLISHED_PEAK))
    curve = equations(population, drag)[0].solve(*ramp.history(40.0, "rising")[:2])
    return max(PUBLISHED_PEAK, round(_HEADROOM * curve["lag"][curve["gamma2"] < 0.5].max(), 1))


def half_point(curve: pd.DataFrame) -> dict[str, float]:
    """Where a curve of `slow_limit` last passes γ2 = ½, and its capture distance and trap density there."""
    lag, gamma2 = curve["lag"].to_numpy(), curve["gamma2"].to_numpy()
    below = np.flatnonzero(gamma2 < 0.5)
    half = error = math.nan
    if len(below) and below[-1] + 1 < len(lag):
        around = slice(below[-1], below[-1] + 2)
        half = np.interp(0.5, gamma2[around], lag[around])
        slope = (np.interp(half + 0.1, lag, gamma2) - np.interp(half - 0.1, lag, gamma2)) / 0.2
        error = np.interp(half, lag, curve["gamma2_err"]) / abs(slope)
    at_half = {
        name: float(np.interp(half, lag, curve[name])) for name in ("capture_distance", "trap_density")
    }
    return {"half_point": half, "half_point_err": error, **at_half}
