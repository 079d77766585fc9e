"""Which columns of a table hold the times, the residuals and the errors, and in which units."""

import math
import re
from functools import partial

import astropy.units as u
import numpy as np
import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.core.units import conversion, parse_unit
from vortexpin.core.user_files.formats import Sheet
from vortexpin.core.user_files.headings import Columns, Field, WantedColumns, example, key, name_and_unit
from vortexpin.core.user_files.table import refuse_rows, wanted_columns
from vortexpin.core.user_files.text import parse_numbers

DAY = 86400.0
MJDS = (15_000, 100_000)
BARYCENTRIC = ("bat", "bbat")
# From tempo2, and from the table of PINT's TOAs.
AT_OBSERVATORY = ("sat", "mjd_utc", "mjd_float", "mjds", "tdbld")
BEFORE_FIT = ("pre", "prefit", "pre_fit_residual")
AFTER_FIT = ("post", "postfit", "post_fit_residual")

_IN_DAYS = (*BARYCENTRIC, *AT_OBSERVATORY, "mjd", "toa_mjd", "mjd_tdb", "time_mjd")
_TIMES = ("t", "toa", "toas", "times", "epoch", "date", "arrival_time", "time_of_arrival")
_RESIDUALS = ("residuals", "res", "resid", "resids", "time_resids", "timing_residual", "timing_residuals")
_ERRORS = (
    *("errors", "err", "errs", "sigma", "unc", "uncertainty", "toa_err", "toa_error", "toa_uncertainty"),
    *(f"{name}_{end}" for name in ("residual", "res", "resid") for end in ("err", "error")),
)
_IN_TURNS = ("phase", "cycle", "cycles", "period", "periods", "turn", "turns")
_ENDINGS = ("s", "sec", "ms", "us", "µs", "ns", *_IN_TURNS)
_PHASE_RESIDUALS = ("phase_resids", "phase_residual", "phase_residuals")
_NO_ERROR = re.compile(r"(?i)[*?._-]+|[+-]?(?:nan|inf(?:inity)?)|indef|nil|missing|unknown|\\n(?:odata)?")
_NO_ERROR_NUMBERS = (0, -1, -9, -9.9, -9.99, -99, -99.9, -99.99, -999, -999.9, -9999, -99999)


def wanted_fields(period: float, columns: Columns) -> WantedColumns:
    def field(name: str, aliases: tuple[str, ...], topic: str, more: tuple[str, ...] = ()) -> Field:
        ended = tuple(f"{stem}_{ending}" for stem in (name, *aliases) for ending in _ENDINGS)
        return Field(
            name,
            partial(seconds_in, period=period),
            (*aliases, *ended, *more),
            required=name != "error",
            may_be_empty=name == "error",
            typical_units=("s",),
            topic=topic,
        )

    fields = [
        field("time", _TIMES, "times", (*_IN_DAYS, "seconds")),
        field("residual", (*_RESIDUALS, *BEFORE_FIT, *AFTER_FIT), "residuals?", _PHASE_RESIDUALS),
        field("error", _ERRORS, "errors?|uncertaint(?:y|ies)"),
    ]
    return WantedColumns(fields, columns)


def timing_rows(sheet: Sheet, wanted: WantedColumns) -> pd.DataFrame:
    """The columns `time`, `residual` and, unless every error is missing, `error`. A missing one is NaN."""
    for place, heading in enumerate(sheet.headings):
        if (unit := _unit_in_name(heading)) and (wanted.mapped or wanted.in_order):
            sheet.units.setdefault(place, unit)
        elif unit:
            sheet.headings[place] = f"{heading} [{unit}]"
    if wanted.in_order:
        wanted.in_order = [f"{n} [{unit}]" if (unit := _unit_in_name(n)) else n for n in wanted.in_order]
    headings = wanted.in_order or sheet.headings
    if any(is_named(heading, BARYCENTRIC) for heading in headings):
        wanted.waived |= {heading for heading in headings if is_named(heading, (*AT_OBSERVATORY, "mjd"))}
    if len(headings) == len(sheet.columns):
        for match in wanted.candidates(headings).get("error", ()):
            sheet.columns[match.place] = _with_missing_marked(sheet.columns[match.place])
    rows = wanted_columns(sheet, wanted)
    if "error" in rows and rows["error"].isna().all():
        rows = rows.drop(columns="error")
        rows.attrs["read"] += "; every error is missing"
    if "error" in rows:
        problem = "is negative, which no error can be. Correct it or, if this column holds something else, "
        refuse_rows(rows, rows["error"] < 0, "error", problem + "name the columns")
    return rows


def is_named(heading: str, names: tuple[str, ...]) -> bool:
    """Whether a heading is one of these names, with or without a unit."""
    return key(name_and_unit(heading)[0]) in {
        key(name + ending) for name in names for ending in ("", *_ENDINGS)
    }


def _unit_in_name(heading: str) -> str | None:
    """As in res_us. The crust's n_s shows why no other table's headings are read so."""
    if name_and_unit(heading)[1] is not None:
        return None
    if key(heading) in map(key, _PHASE_RESIDUALS):
        return "phase"
    found = re.fullmatch(rf"(?i).+[_ ]({'|'.join(_ENDINGS)}|μs)", heading)
    return found[1] if found else None


def _with_missing_marked(errors: list[str] | np.ndarray) -> list[str] | np.ndarray:
    if not isinstance(errors, list):
        return np.where(np.isin(errors, _NO_ERROR_NUMBERS) | np.isinf(errors), np.nan, errors)
    is_mark = np.isin(parse_numbers(errors), _NO_ERROR_NUMBERS)
    return [
        "" if mark or _NO_ERROR.fullmatch(cell) else cell for cell, mark in zip(errors, is_mark, strict=True)
    ]


def seconds_in(unit: str | None, period: float) -> float:
    if unit is None:
        return 1.0
    word = unit.strip().lower()
    if word in _IN_TURNS or word == "mjd":
        return DAY if word == "mjd" else period
    spelled = {"usec": "us", "msec": "ms", "nsec": "ns"}.get(word, re.sub("[μµ]", "u", unit))
    if (factor := conversion(word if word in ("s", "sec", "ms", "us", "ns") else spelled, u.s)) is None:
        problem = "is no unit that we know" if parse_unit(unit) is None else "is not one of time"
        raise InputError(f"{unit!r} {problem}. Give ns, us, ms, s, d or phase")
    return factor


def seconds_per_time_unit(rows: pd.DataFrame, instant: float, unit_of_epoch: str | None) -> float:
    heading = rows.attrs["headings"]["time"]
    if stated := rows.attrs["units"]["time"]:
        return seconds_in(stated, 1.0)
    if key(heading) == "seconds":
        return 1.0
    if key(name_and_unit(heading)[0]) in map(key, _IN_DAYS):
        return DAY
    if unit_of_epoch:
        return seconds_in(unit_of_epoch, 1.0)
    if MJDS[0] < instant < MJDS[1]:
        rows.attrs["read"] += "; the times are taken as MJDs, like the epoch"
        return DAY
    raise InputError(
        f"{rows.attrs['path']}, column {heading}: it states no unit, and the epoch is no MJD. Put the unit "
        f"in the heading, as in [s], or after the epoch, as in '{instant:g} s'."
    )


def factors_to_seconds(rows: pd.DataFrame, given: dict[str, str | None], period: float) -> dict[str, float]:
    """What still multiplies the residuals and the errors. Errors with no unit have the residuals'."""
    factors, stated, label = {}, rows.attrs["units"], rows.attrs["path"]
    for name, flag in (("residual", "unit"), ("error", "error_unit")):
        unit = given[name]
        try:
            factor = seconds_in(unit, period)
        except InputError as error:
            raise InputError(f"{flag}= {error}.") from None
        if name not in rows:
            continue
        heading = rows.attrs["headings"][name]
        if stated[name] and unit and not math.isclose(factor, seconds_in(stated[name], period)):
            overruled = example(name, f"{name_and_unit(heading)[0]} [{unit}]")
            raise InputError(
                f"{label}, column {heading}: it is in {stated[name]}, but {flag}= says {unit}. Leave that "
                f"out, or overrule the table with {overruled}."
            )
        if not stated[name] and not unit:
            if name == "residual":
                raise InputError(
                    f"{label}, column {heading}: it states no unit. Give unit= with one of ns, us, ms, s or "
                    "phase, or put it in the heading, as in [ms]. For tempo2's residuals.dat, give pepoch=."
                )
            factor = seconds_in(stated["residual"] or given["residual"], period)
        factors[name] = 1.0 if stated[name] else factor
    return factors
