"""Timing residuals around a glitch, from par and tim files or from a table as observers save it."""

import math
import re
import warnings
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any, Self

import astropy.units as u
import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.errors import InputError, ValidityWarning
from vortexpin.core.units import Amount, conversion, quantity
from vortexpin.core.user_files.headings import Columns
from vortexpin.core.user_files.table import announce, name_in_order, open_sheet
from vortexpin.friction.spin import angular_spin
from vortexpin.inference.glitch_laws import is_long
from vortexpin.inference.timing import columns as named
from vortexpin.inference.timing.checks import Residuals, doubt_about_scale
from vortexpin.inference.timing.corrections import Clock, File
from vortexpin.inference.timing.par_and_tim import read_par_and_tim
from vortexpin.inference.timing.sources import TEMPO2_COMMAND, General2, from_pint, from_text
from vortexpin.inference.timing.span import LEAST_EACH_SIDE, Span

MOST_POINTS, BINNED_ABOVE, LONG_BINNED_ABOVE = 50_000, 5000, 10_000


@dataclass(frozen=True)
class Timing:
    """Times since the glitch, ascending, with residuals and their errors. All are in s."""

    times: np.ndarray
    residuals: np.ndarray
    errors: np.ndarray
    spin: float  # Ω, in rad/s
    warnings: tuple[str, ...] = ()  # the reader's doubts about the data
    epoch: float = 0.0  # the time 0, on the clock of the data
    tick: float = 1.0  # the unit of that clock in s: 86400 for an MJD
    spin_down: float | None = None  # |dΩ/dt| in rad/s² just before the glitch, if a par file gave it
    other_glitches: tuple[float, ...] = ()  # the times of those that stay in the timing model
    free_glitch_number: int = 1  # the lowest number above those of the other glitches in the par file

    def binned(self, width: float) -> Self:
        """Weighted means, in bins of which one starts at the glitch."""
        place = np.unique(np.floor(self.times / width), return_inverse=True)[1]
        weights = self.errors**-2
        total = np.bincount(place, weights)
        times, residuals = (
            np.bincount(place, weights * each) / total for each in (self.times, self.residuals)
        )
        return replace(self, times=times, residuals=residuals, errors=total**-0.5)


def read_timing(
    table: Any = None,
    *,
    epoch: Amount | float | None = None,
    spin: Amount | None = None,
    unit: str | None = None,
    error_unit: str | None = None,
    pepoch: float | None = None,
    columns: Columns = None,
    bin: Amount | None = None,
    par: File | None = None,
    tim: File | None = None,
    before: Amount | None = None,
    after: Amount | None = None,
    ephemeris: File | None = None,
    clock: Clock = None,
) -> Timing:
    """Read the timing data around a glitch, and check that a fit can use them.

    Give either `par` and `tim`, or a `table` of residuals with its `epoch` and `spin`.

    Parameters
    ----------
    table : path, table or PINT's Residuals, optional
        Barycentric times, residuals against the timing model from before the glitch, and perhaps errors.
    epoch : float, str or Quantity, optional
        The glitch's time. With `par`, it is a barycentric MJD in that file's time scale, TDB or TCB, and may
        be left out if the file has one glitch. For a table, it is on the table's own clock: an MJD, or a
        time such as "0 s".
    spin : str or Quantity, optional
        For a table: the pulsar's frequency, angular velocity or period, with its unit.
    unit, error_unit : str, optional
        For a table's column that states no unit: ns, us, ms, s or phase. By default, errors have the
        residuals' unit.
    pepoch : float, optional
        Marks a table as tempo2's residuals.dat, whose days count from this MJD.
    columns : mapping or list, optional
        A table's headings of `time`, `residual` and `error`, or a name for each column in turn.
    bin : str or Quantity, optional
        The width of the bins in which rows are averaged. By default, they are averaged only if a tim file has
        over 50,000, or a table over 10,000. For a table that spans up to 2 days, the limit is 5000.
    par, tim : path, optional
        A timing model and arrival times, which PINT reads. It comes with the extra named `timing`. The glitch
        at `epoch` is removed from the model, and the other glitches stay.
    before, after : str or Quantity, optional
        How much of the data to keep on each side of the epoch, such as "80 d". By default, all is kept.
    ephemeris : str or path, optional
        With `par`: a name such as "DE440", or the path of a .bsp file. The default is the par file's EPHEM.
    clock : path, list of paths or "none", optional
        With `par`: clock files or folders of them, or "none" to go without clock corrections. Files beside
        `par` or `tim` are found without it.

    Returns
    -------
    Timing
        The `times` since the glitch, `residuals` and `errors`, all in s, and the reader's `warnings`.

    Examples
    --------
    With your own files, call ``vp.read_timing(par="psr.par", tim="psr.tim", epoch=60429.87, before="80 d")``.
    This table is invented:

    >>> import numpy as np
    >>> seconds = np.linspace(-100, 100, 50)
    >>> residuals = -1.4 * np.maximum(seconds, 0) + np.random.default_rng(0).normal(0, 5, 50)
    >>> table = {"time [s]": seconds, "residual": residuals, "error": np.full(50, 5.0)}
    >>> timing = vp.read_timing(table, epoch="0 s", spin="11.186 Hz", unit="us")
    >>> len(timing.times)
    50
    """
    span, width = Span.of(before, after), None if bin is None else float(quantity("bin", bin, u.s).value)
    if par is None and tim is None:
        if table is None:
            raise InputError("There are no timing data. Give par= and tim=, or a table of residuals.")
        _refuse_unused("par= and tim=", ephemeris=ephemeris, clock=clock)
        timing, label, said = _from_table(table, epoch, spin, unit, error_unit, pepoch, columns, span)
        most = LONG_BINNED_ABOVE if is_long(np.ptp(timing.times)) else BINNED_ABOVE
    else:
        if table is not None:
            raise InputError("Give either a table of residuals, or par= and tim=, but not both.")
        if par is None or tim is None:
            raise InputError("Give both par= with the timing model and tim= with the arrival times.")
        for_tables = {"spin": spin, "unit": unit, "error_unit": error_unit, "pepoch": pepoch}
        _refuse_unused("a table of residuals", **for_tables, columns=columns)
        fields, said = read_par_and_tim(par, tim, _as_mjd(epoch), span, ephemeris, clock)
        timing, label, most = Timing(**fields), str(tim), MOST_POINTS
    timing, width = _thinned(timing, width, most)
    announce(label, said + (f"; averaged into {len(timing.times):,} bins of {width:g} s" if width else ""))
    for doubt in timing.warnings:
        warnings.warn(doubt, ValidityWarning, stacklevel=2)
    return timing


def _refuse_unused(used_with: str, **arguments: Any) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise InputError(f"{name}= is used only with {used_with}. Leave it out.")


def _as_mjd(epoch: Any) -> Any:
    if epoch is None or hasattr(epoch, "mjd"):
        return epoch
    instant, clock = _epoch(epoch)
    if (clock and named.seconds_in(clock, 1.0) != named.DAY) or not named.MJDS[0] < instant < named.MJDS[1]:
        raise InputError(f"epoch is {epoch}. With par= and tim=, give an MJD, such as 60429.87.")
    return instant


def _from_table(
    table: Any,
    epoch: Amount | float | None,
    spin: Amount | None,
    unit: str | None,
    error_unit: str | None,
    pepoch: float | None,
    columns: Columns,
    span: Span,
) -> tuple[Timing, str, str]:
    """With the table's label, and what to tell the user about it."""
    if epoch is None or spin is None:
        if isinstance(table, str | PathLike):  # a par or tim file is better told what it is
            wanted = named.wanted_fields(1.0, columns)
            open_sheet(table, wanted, special=partial(from_text, wanted))
        raise InputError(
            "A table of residuals needs epoch= with the glitch's time, and spin= with the pulsar's frequency."
        )
    angular, (instant, clock) = angular_spin(spin), _epoch(epoch)
    period = 2 * math.pi / angular
    wanted = named.wanted_fields(period, columns)
    sheet = open_sheet(from_pint(table, instant, period), wanted, special=partial(from_text, wanted))
    general2: General2 | None = sheet.meta.get("general2")
    if bare := not sheet.named and not (wanted.mapped or wanted.in_order) and len(sheet.headings) in (2, 3):
        name_in_order(sheet, ["time", "residual", "error"][: len(sheet.headings)])
    elif general2 and not sheet.named and columns is None:
        raise InputError(
            f"{sheet.label} has {len(sheet.headings)} columns, which tempo2's general2 does not name. Give "
            "the fields of its format in order, as in columns=['sat', 'bat', 'freq', 'pre', 'err']."
        )
    usual = {"residual": "s", "error": "us"} if general2 else {}
    if pepoch is not None:
        pepoch = checks.between("pepoch", pepoch, *named.MJDS)
        instant -= pepoch
        usual, clock = usual or {"residual": "s", "error": "s"}, "d"
    rows = named.timing_rows(sheet, wanted)
    times, tick = _times_since(rows, instant, clock, may_lack_pepoch=bare and pepoch is None)
    kept = span.holds(times)
    rows, times = rows[kept], times[kept]
    start = instant * (named.seconds_in(clock, 1.0) / tick if clock else 1) + (pepoch or 0) * (
        named.DAY / tick
    )

    given = {"residual": unit, "error": error_unit}
    assumed = {name: usual[name] for name in usual if not given[name] and not rows.attrs["units"].get(name)}
    residuals = _in_order(rows, times, named.factors_to_seconds(rows, given | assumed, period), period)
    doubts = residuals.check_repeats()
    residuals.check_has_noise()
    # Between sparse rows a fit's bend passes for noise, so the checks of the noise would name a wrong cause.
    doubts += residuals.check_not_refitted(bool(general2 and general2.fitted_parameters))
    is_field = named.is_named(rows.attrs["headings"]["residual"], named.BEFORE_FIT + named.AFTER_FIT)
    if general2 and "residual" in assumed and not is_field:
        doubts += residuals.check_general2_is_in_seconds()
    residuals.check_noise_is_within_a_turn()
    doubts += residuals.check_wraps()
    residuals.check_errors()
    if unit and not is_field and (general2 or (bare and error_unit)):  # the last is tempo2's -outfile
        factor = named.seconds_in(unit, period)
        doubts += residuals.check_given_unit(in_turns=factor == period) if factor in (1, period) else []
    doubts += _doubts_about_origin(rows, general2, epoch) + residuals.check_glitch()
    if error_unit and "error" not in rows:
        doubts.append(f"{sheet.label} has no errors, so error_unit= is not used. They come from the scatter.")

    timing = Timing(residuals.times, residuals.values, residuals.filled_errors, angular, tuple(doubts))
    said = [rows.attrs["read"], f"the residuals scatter by {residuals.scatter * 1e3:.3g} ms"]
    said += [] if kept.all() else [f"{kept.sum():,} rows lie in the span that you chose"]
    if "error" in rows and (missing := rows["error"].isna().sum()):
        said.append(f"the median error is taken for the {missing:,} that are missing")
    return replace(timing, epoch=start, tick=tick), sheet.label, "; ".join(said)


def _epoch(epoch: Amount | float) -> tuple[float, str | None]:
    if isinstance(epoch, u.Quantity):
        return checks.finite("epoch", epoch.value), str(epoch.unit)
    if hasattr(epoch, "mjd"):
        return checks.finite("epoch", epoch.mjd), "d"
    found = re.fullmatch(r"(?i)\s*(mjd)?\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*([^\W\d]+)?\s*", str(epoch))
    if found is None or (found[3] and found[3].lower() != "mjd" and conversion(found[3], u.s) is None):
        raise InputError(f"epoch is {epoch!r}. Give an MJD, such as 57734.485, or a time such as '0 s'.")
    return checks.finite("epoch", found[2]), found[3] or found[1]


def _times_since(
    rows: pd.DataFrame, instant: float, clock: str | None, may_lack_pepoch: bool
) -> tuple[np.ndarray, float]:
    """The times since the epoch, and the unit of the table's clock, both in s."""
    of_table = named.seconds_per_time_unit(rows, instant, clock)
    on_clock = rows["time"].to_numpy() * (1 if rows.attrs["units"]["time"] else of_table)
    times = on_clock - instant * (named.seconds_in(clock, 1.0) if clock else of_table)
    if min((times < 0).sum(), (times > 0).sum()) < LEAST_EACH_SIDE:
        first, last = on_clock.min() / of_table, on_clock.max() / of_table
        unit = {1.0: "s", 86400.0: "days"}.get(round(of_table, 9), f"in units of {of_table:g} s")
        remedy = "Give a longer table" if times.min() < 0 < times.max() else "Give an epoch on its own clock"
        raise InputError(
            f"{rows.attrs['path']} has {(times < 0).sum()} times before the epoch and {(times > 0).sum()} "
            f"after it, and a fit needs {LEAST_EACH_SIDE} on each side. The table runs from {first:.12g} to "
            f"{last:.12g} {unit}. {remedy}."
            + " If this is tempo2's residuals.dat, also give pepoch=."
            * bool(may_lack_pepoch and last < named.MJDS[0])
        )
    if min(len(np.unique(times[side])) for side in (times < 0, times > 0)) < 2:
        raise InputError(
            f"{rows.attrs['path']}: all the times on one side of the epoch are the same, so they give no "
            "spin. Save the times with more digits, or give a longer table."
        )
    return times, of_table


def _in_order(rows: pd.DataFrame, times: np.ndarray, factors: dict[str, float], period: float) -> Residuals:
    order = np.argsort(times, kind="stable")
    rows = rows.reindex(columns=["residual", "error"]).iloc[order]
    values, errors = (rows[name].to_numpy() * factors.get(name, 1.0) for name in rows)
    return Residuals(rows.attrs["path"], rows.index, times[order], values, errors, period)


def _doubts_about_origin(rows: pd.DataFrame, general2: General2 | None, epoch: Any) -> list[str]:
    """What the headings and tempo2's log reveal, and the numbers cannot."""
    label, headings, doubts = rows.attrs["path"], rows.attrs["headings"], []
    at_observatory = named.is_named(headings["time"], named.AT_OBSERVATORY)
    if general2 and not named.is_named(headings["time"], named.BARYCENTRIC):
        at_observatory |= abs(rows["time"].min() - general2.first_observatory_time) < 1e-8
    if at_observatory:
        doubts.append(
            f"{label}: the times are those at the observatory, which differ from barycentric times by up to "
            "500 s. A published epoch is barycentric, so the fit would misplace the glitch. Save tempo2's "
            "{bat} or PINT's model.get_barycentric_toas(toas), unless your epoch is on the observatory's "
            "clock too."
        )
    elif getattr(epoch, "scale", "tdb") not in ("tdb", "tcb"):
        doubts.append(doubt_about_scale(epoch, label))
    if general2 and general2.fitted_parameters and not named.is_named(headings["residual"], named.BEFORE_FIT):
        doubts.append(
            f"{label}: tempo2 made a fit, with {general2.fitted_parameters} of the par file's parameters "
            "free. Residuals after it ({post}) may have lost part of the glitch. Save them with: "
            f"{TEMPO2_COMMAND}"
        )
    return doubts


def _thinned(timing: Timing, width: float | None, most: int) -> tuple[Timing, float | None]:
    if width is None and len(timing.times) > most:
        widths = (step * 10.0**decade for decade in range(-3, 12) for step in (1, 2, 5))
        width = next(each for each in widths if len(np.unique(np.floor(timing.times / each))) <= most)
    timing = timing if width is None else timing.binned(width)
    if (
        len(timing.times) > MOST_POINTS
        or min((timing.times < 0).sum(), (timing.times > 0).sum()) < LEAST_EACH_SIDE
    ):
        raise InputError(
            f"Bins of {width:g} s leave {len(timing.times):,} points. A fit takes up to {MOST_POINTS:,}, "
            f"and needs {LEAST_EACH_SIDE} on each side of the glitch. Choose another bin, or leave it out."
        )
    return timing, width
