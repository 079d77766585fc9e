"""The residuals of arrival times against a timing model from which one glitch has been removed.

PINT works in TDB. What leaves this module is in the par file's own time scale, so that a fit's result can be
written back into that file.
"""

import copy
import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
import pandas as pd
from astropy.time import TimeDelta
from numpy.polynomial import Polynomial

from vortexpin.core.errors import InputError
from vortexpin.core.files import existing_file
from vortexpin.inference.timing.checks import Residuals, doubt_about_scale
from vortexpin.inference.timing.columns import DAY
from vortexpin.inference.timing.corrections import Clock, Corrections, File
from vortexpin.inference.timing.pint_files import (
    ParFile,
    doubts_about_jumps,
    quiet_pint,
    read_par,
    read_tim,
    scaled_errors,
)
from vortexpin.inference.timing.span import LEAST_EACH_SIDE, Span

_SAME_GLITCH, _NEAR_EPOCH = 0.5, 3.0  # days
_DOUBTFUL_STEP, _LOST_STEP = 0.2, 0.35  # turns
_AMPLITUDES = ("GLPH", "GLF0", "GLF1", "GLF2", "GLF0D")
_WHITENING = {"Wave": "WAVE", "WaveX": "WaveX", "IFunc": "IFUNC"}


class Glitch(NamedTuple):
    mjd: float  # in the par file's time scale
    entries: list[int]  # the numbers that end its parameters' names


class Reading(NamedTuple):
    fields: dict[str, Any]  # those of a Timing
    said: str


def read_par_and_tim(
    par: File, tim: File, epoch: Any, span: Span, ephemeris: File | None, clock: Clock
) -> Reading:
    """`epoch` is an MJD in the par file's time scale, an astropy Time, or None for the only glitch."""
    par, tim = existing_file(par), existing_file(tim)
    doubts: list[str] = []
    corrections = Corrections([par.parent, tim.parent], ephemeris, clock, doubts)
    with quiet_pint():
        source = read_par(par, doubts)
        glitches = _glitches(source)
        epoch = _epoch_in(par, source, glitches, epoch, doubts)
        toas = read_tim(tim, doubts)
        at_observatory = toas.observatories != {"barycenter"}
        if at_observatory and not any(name.startswith("Astrometry") for name in source.model.components):
            raise InputError(f"{par} lacks the pulsar's position. Add RAJ and DECJ, or ELONG and ELAT.")
        offsets = corrections.clock_offsets(
            toas, source.settings.get("CLK", source.settings.get("CLOCK", ""))
        )
        offsets += _barycentric_to_tdb(toas) if source.in_tcb else 0
        with corrections.ephemeris_in_use(source.settings.get("EPHEM", "DE421"), at_observatory) as name:
            toas.ephem = name
            toas.planets = "PLANET_SHAPIRO" in source.model and bool(source.model.PLANET_SHAPIRO.value)
            toas.adjust_TOAs(TimeDelta(offsets * u.s))  # this also finds the observatory's positions
            return _without_glitch(par, tim, source, toas, glitches, epoch, span, doubts)


def _barycentric_to_tdb(toas: Any) -> np.ndarray:
    """In s. tempo2 takes times at the barycentre to be in the par file's scale, and PINT always in TDB."""
    from pint.models.tcb_conversion import IFTE_K, IFTE_MJD0

    shifts = np.asarray((toas.get_mjds().value - IFTE_MJD0) * DAY * (1 / IFTE_K - 1), float)
    return np.where(toas.get_obss() == "barycenter", shifts, 0)


def _without_glitch(
    par: Path,
    tim: Path,
    source: ParFile,
    toas: Any,
    glitches: list[Glitch],
    epoch: float,
    span: Span,
    doubts: list[str],
) -> Reading:
    from pint.models.tcb_conversion import IFTE_K, IFTE_MJD0

    rate = IFTE_K if source.in_tcb else np.longdouble(1)  # the par file's seconds per second of TDB
    start = (epoch - IFTE_MJD0) / rate + IFTE_MJD0
    full, plain = source.model, copy.deepcopy(source.model)
    if whitening := [name for name in _WHITENING if name in full.components]:
        for name in whitening:
            plain.remove_component(name)
    # All delays, a binary's included, since this is the time that PINT compares with a glitch's epoch.
    times = np.asarray(((toas.table["tdbld"] - start) * DAY - plain.delay(toas).to_value(u.s)) * rate, float)
    if min((times < 0).sum(), (times > 0).sum()) < LEAST_EACH_SIDE:
        raise InputError(
            f"{tim} has {(times < 0).sum()} arrival times before MJD {epoch:.11g} and {(times > 0).sum()} "
            f"after it, and a fit needs {LEAST_EACH_SIDE} on each side. They run from MJD "
            f"{epoch + times.min() / DAY:.2f} to {epoch + times.max() / DAY:.2f}. Check epoch=."
        )
    chosen = _nearest(par, glitches, epoch, times, doubts)
    others = [glitch for glitch in glitches if glitch is not chosen]
    order = np.argsort(times, kind="stable")
    order = order[span.holds(times[order])]
    times, errors = times[order], scaled_errors(source, toas)[order]
    mjds = toas.get_mjds().value[order]
    if not (usable := np.isfinite(errors) & (errors > 0) & np.isfinite(times)).all():
        raise InputError(f"{tim}: the arrival time at MJD {mjds[~usable][0]:.5f} needs a positive error.")

    phases = _phases(full, toas)[order]
    given = np.asarray(toas.table.columns.get("pulse_number", np.full(len(toas), np.nan)), float)[order]
    numbers = _pulse_numbers(tim, par, mjds, phases, given, doubts)
    noise_terms = phases - _phases(plain, toas)[order] if whitening else np.zeros(len(times))
    slow_terms = _whitening_before(full, plain, start, toas) if whitening else np.zeros(2)
    for entry in chosen.entries if chosen else ():
        for name in _AMPLITUDES:
            plain[f"{name}_{entry}"].value = 0.0
    frequency, derivative = np.asarray((_spin(plain, start, others) + slow_terms) / [rate, rate**2], float)
    turns = _phases(plain, toas)[order] - numbers
    residuals = np.asarray(turns - turns[times < 0][-1], float) / frequency

    if whitening:
        doubts.append(
            f"{par}: its {' and '.join(map(_WHITENING.__getitem__, whitening))} terms are left out, since "
            "they were fitted together with the published glitch. The timing noise that they describe, "
            f"{np.ptp(noise_terms) / frequency:.2g} s from peak to peak, stays in the residuals."
        )
    left = np.asarray(phases - numbers, float) / frequency
    against_full_model = Residuals(str(tim), pd.Index(mjds), times, left, errors, 1 / frequency)
    doubts += _doubts(tim, mjds, against_full_model)
    doubts += doubts_about_jumps(tim, source, toas)
    if chosen is None:
        doubts += replace(against_full_model, values=residuals).check_glitch()
        if np.isnan(given[times > 0]).any():
            doubts.append(
                f"{tim} lacks pulse numbers after the glitch, and {par} does not describe that glitch. Whole "
                "turns may be lost unseen between arrival times, which would make the glitch too small. Add "
                "-pn flags, or put a phase-connected solution for the glitch in the par file."
            )
    fields = {
        "times": times,
        "residuals": residuals,
        "errors": errors,
        "spin": float(2 * math.pi * frequency),
        "warnings": tuple(doubts),
        "epoch": epoch,
        "tick": DAY,
        "spin_down": float(2 * math.pi * abs(derivative)) if source.settings.get("F1") else None,
        "other_glitches": tuple((glitch.mjd - epoch) * DAY for glitch in others),
        "free_glitch_number": 1 + max((max(glitch.entries) for glitch in others), default=0),
    }
    said = [f"{len(times):,} arrival times, in {'TCB' if source.in_tcb else 'TDB'}"]
    said += [f"{np.isnan(given).sum():,} pulses are numbered by the timing model"] * bool(
        np.isnan(given).any()
    )
    said += [f"the glitch at MJD {chosen.mjd:.11g} is removed from {par}"] if chosen else []
    said += [f"{par} is taken as the model from before the glitch"] * (chosen is None)
    said += [f"the model keeps its glitches at MJD {_listed(others)}"] * bool(others)
    return Reading(fields, "; ".join(said))


def _glitches(source: ParFile) -> list[Glitch]:
    """A glitch with several recoveries has an entry for each, all with about the same epoch."""
    from pint.models.tcb_conversion import IFTE_K, IFTE_MJD0

    rate, model = IFTE_K if source.in_tcb else 1, source.model
    entries = (model[name] for name in model.params if name.startswith("GLEP_"))
    glitches: list[Glitch] = []
    for tdb, number in sorted((entry.value, entry.index) for entry in entries if entry.value):
        mjd = round(float((tdb - IFTE_MJD0) * rate + IFTE_MJD0), 10)
        if not glitches or mjd - glitches[-1].mjd > _SAME_GLITCH:
            glitches.append(Glitch(mjd, []))
        glitches[-1].entries.append(number)
    return glitches


def _listed(glitches: list[Glitch]) -> str:
    return ", ".join(f"{glitch.mjd:.11g}" for glitch in glitches)


def _epoch_in(par: Path, source: ParFile, glitches: list[Glitch], epoch: Any, doubts: list[str]) -> float:
    if epoch is None and len(glitches) != 1:
        held = f"glitches at MJD {_listed(glitches)}" if glitches else "no glitch"
        raise InputError(f"{par} has {held}. Give epoch= with the MJD of the glitch to fit.")
    if getattr(epoch, "scale", None) in ("tdb", "tcb"):
        return float((epoch.tcb if source.in_tcb else epoch.tdb).mjd)
    if hasattr(epoch, "scale"):
        doubts.append(doubt_about_scale(epoch, par))
        return float(epoch.mjd)
    return glitches[0].mjd if epoch is None else float(epoch)


def _nearest(
    par: Path, glitches: list[Glitch], epoch: float, times: np.ndarray, doubts: list[str]
) -> Glitch | None:
    """A glitch is near if it is a few days away, or if no arrival time tells its epoch from the one given."""
    if not glitches:
        return None
    nearest = min(glitches, key=lambda glitch: abs(glitch.mjd - epoch))
    offset = (nearest.mjd - epoch) * DAY
    between = (times * (times - offset) < 0).sum()
    if between and abs(offset) > _NEAR_EPOCH * DAY:
        doubts.append(
            f"{par} has no glitch near MJD {epoch:.11g}, so it is taken as the model from before a new "
            f"glitch. If you meant one of its own, give that one's MJD as epoch=: {_listed(glitches)}."
        )
        return None
    if between:
        doubts.append(
            f"The glitch at MJD {nearest.mjd:.11g} is removed from {par}, but {between:,} arrival times lie "
            f"between it and the epoch that you gave, {epoch:.11g}. Check epoch=."
        )
    return nearest


def _phases(model: Any, toas: Any) -> np.ndarray:
    """In turns, from an arbitrary zero, with the tim file's PHASE lines and -padd flags."""
    phase = model.phase(toas, abs_phase=False)
    parts = (phase.int, phase.frac, toas.table["delta_pulse_number"])
    return np.sum([np.asarray(part, dtype=np.longdouble) for part in parts], axis=0)


def _pulse_numbers(
    tim: Path, par: Path, mjds: np.ndarray, phases: np.ndarray, given: np.ndarray, doubts: list[str]
) -> np.ndarray:
    """A missing number is the one for which the full model's residuals change least between neighbours."""
    known = ~np.isnan(given)
    if known.all():
        return given
    if known.any():
        expected = phases - np.interp(mjds, mjds[known], np.asarray(phases - given, float)[known])
    else:
        middle = np.angle(np.exp(2j * np.pi * np.asarray(phases % 1, float)).sum()) / (2 * np.pi)
        expected = phases - middle
    numbers = np.where(known, given, np.round(expected))
    if np.abs(expected - numbers).max() < _DOUBTFUL_STEP:
        return numbers
    # Timing noise can carry the residuals over many turns, so follow them outward from one arrival time.
    first = int(np.argmax(known))
    for places, back in ((range(first + 1, len(mjds)), -1), (range(first - 1, -1, -1), 1)):
        for place in places:
            if not known[place]:
                numbers[place] = np.round(expected[place] - (expected[place + back] - numbers[place + back]))
    steps = np.abs(np.diff(expected - numbers))
    worst = int(np.argmax(steps > _LOST_STEP) if steps.max() > _LOST_STEP else np.argmax(steps))
    found = (
        f"{tim} lacks pulse numbers, and its residuals against {par} step by {steps[worst]:.2f} turns "
        f"between MJD {mjds[worst]:.3f} and {mjds[worst + 1]:.3f}."
    )
    remedy = (
        "Add -pn flags, or give a par file that fits all the arrival times with the glitch included, or "
        "leave that part out with before= or after=."
    )
    if steps[worst] > _LOST_STEP:
        raise InputError(f"{found} The model is not phase-connected, so turns cannot be counted. {remedy}")
    if steps[worst] > _DOUBTFUL_STEP:
        doubts.append(f"{found} A turn may be miscounted there. {remedy}")
    return numbers


def _spin(model: Any, start: np.longdouble, glitches: list[Glitch]) -> np.ndarray:
    """ν in Hz and its derivative in Hz/s, at an MJD in TDB."""
    terms = [term.value / math.factorial(order) for order, term in enumerate(model.get_spin_terms())]
    series, since = Polynomial(np.array(terms, float)), float(start - model.PEPOCH.value) * DAY
    spin = np.array([series(since), series.deriv()(since)])
    for entry in (entry for glitch in glitches for entry in glitch.entries):
        if (since := float(start - model[f"GLEP_{entry}"].value) * DAY) > 0:
            names = ("GLF0", "GLF1", "GLF2", "GLF0D", "GLTD")
            step, slope, bend, decaying, days = (float(model[f"{n}_{entry}"].value or 0) for n in names)
            spin += [step + slope * since + bend * since**2 / 2, slope + bend * since]
            if decaying:
                spin += decaying * math.exp(-since / (days * DAY)) * np.array([1, -1 / (days * DAY)])
    return spin


def _whitening_before(full: Any, plain: Any, start: np.longdouble, toas: Any) -> np.ndarray:
    """The share of ν and its derivative that whitening terms hold. It can be a percent of the spin-down."""
    from pint.toa import get_TOAs_array

    days = np.linspace(-60, 0, 31)
    grid = get_TOAs_array(
        float(start) + days, "@", ephem=toas.ephem, planets=toas.planets, include_bipm=False
    )
    trend = Polynomial.fit(days * DAY, np.asarray(_phases(full, grid) - _phases(plain, grid), float), 3)
    return np.array([trend.deriv(1)(0), trend.deriv(2)(0)])


def _doubts(tim: Path, mjds: np.ndarray, against_full_model: Residuals) -> list[str]:
    doubts = []
    if (repeats := np.flatnonzero(np.diff(against_full_model.times) == 0)).size:
        doubts.append(
            f"{tim} repeats {repeats.size:,} arrival times, first at MJD {mjds[repeats[0]]:.5f}, and a fit "
            "would count each as a new measurement. Delete the duplicates."
        )
    if (place := against_full_model.series.first_wrap()) is not None:
        doubts.append(
            f"{tim}: at MJD {mjds[place]:.5f}, the residuals leave their trend by about a whole turn or "
            "more. Check the pulse numbers and the observatory's clock there, or leave that part out with "
            "before= or after=."
        )
    return doubts
