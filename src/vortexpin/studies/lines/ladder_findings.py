"""What ladders of holds show: whether a loop survives, and how well the shipped law meets direct runs."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from vortexpin.analysis.lines.creep import Barriers, fit_barriers, speed_share, warmed, with_shares
from vortexpin.analysis.lines.thresholds import TESTS, gap_verdict
from vortexpin.analysis.resampling import NoResult
from vortexpin.core.errors import InputError
from vortexpin.friction.line_creep import cold_curve, creep
from vortexpin.friction.line_table import LineTable
from vortexpin.pinscapes.nuclei.order import as_random
from vortexpin.studies.lines.findings import Finding

SLOWER = 100  # the least ratio of the speeds that go into a prediction to the speed that it is tested on


def findings(cold: pd.DataFrame, warm: pd.DataFrame, holds: pd.DataFrame) -> pd.DataFrame:
    """From the tables of thresholds, of creep and of holds."""
    rows = [finding for _, case in cold.iterrows() for finding in _of_cold(case)]
    for _, own in warm.groupby("case", sort=False):
        rows += _beside_the_law(own)
    for _, own in warm[warm.side == 0].groupby(["pinscape", "drag", "length", "spacing"]):
        with suppress(NoResult, InputError):  # too few runs, or none that the shipped table covers
            rows += _extrapolated(own)
        with suppress(NoResult, InputError):
            rows += _by_strings(own, holds[(holds.test == "jumps") & holds.case.isin(own.case)])
    return pd.DataFrame(rows, columns=Finding._fields).astype(dict.fromkeys(Finding._fields[3:6], float))


def fitted(rows: pd.DataFrame) -> Barriers:
    """To the rows of creep among one kind of random nuclei."""
    return fit_barriers(with_shares(rows), cold_curve(_table(rows.iloc[0])))


def _table(case: pd.Series) -> LineTable:
    return LineTable(*as_random(case if case.side else case[["sign", "density"]]), case.drag)


def _name(case: pd.Series) -> str:
    changed = [f"{name} × {case[name]:g}" for name in ("length", "spacing", "slowness") if case[name] != 1]
    warm = [f"θ = {case.temperature:.3g}"] * bool(case.temperature)
    return ", ".join([case.pinscape, f"R = {case.drag:g}", *warm, *changed])


def _of_cold(case: pd.Series) -> Iterator[Finding]:
    for test in TESTS:
        yield Finding("holds", _name(case), test, case[test], case[f"{test}_err"])
    verdict = "" if np.isnan(case.gap) else gap_verdict(case.gap, case.gap_err)
    yield Finding("holds", _name(case), "gap", case.gap, case.gap_err, verdict=verdict)
    with suppress(InputError):
        law = _table(case).thresholds.repins
        yield Finding("holds", _name(case), "stops, over the law", case.stops / law, case.stops_err / law)


def _beside_the_law(rows: pd.DataFrame) -> Iterator[Finding]:
    case, slow = rows.iloc[0], with_shares(rows)
    with suppress(InputError):
        table = _table(case)
        law = creep(table, table.moving(cold_curve(table).lags), case.temperature).rows
        shares = np.maximum.accumulate(speed_share(case.drag, law.gamma1, law.gamma2))
        ratios = slow.lag / np.interp(np.log(slow.share), np.log(shares), law.lag)
        yield Finding("creep", _name(case), "lag, over the law's", ratios.mean(), ratios.sem())
    slowest = rows.loc[rows.u1.idxmin()]
    yield Finding("creep", _name(case), "least speed, 10⁻³ v₀", 1e3 * slowest.u1, 1e3 * slowest.u1_err)


def _extrapolated(rows: pd.DataFrame) -> Iterator[Finding]:
    """Each hold that is slow enough is predicted from the hotter ones that are SLOWER times as fast as it."""
    cold = cold_curve(_table(rows.iloc[0]))
    for _, target in with_shares(rows).nsmallest(2, "u1").iterrows():
        hotter = rows[(rows.temperature > target.temperature) & (rows.u1 >= SLOWER * target.u1)]
        fit = fit_barriers(with_shares(hotter), cold)
        share = np.array(target.share)
        lag = warmed(cold.lag_at(share), share, fit.fall(share, target.temperature), fit.threshold)
        name = f"{_name(target)}, at a speed of {target.u1:.2g} v₀"
        yield Finding(
            "extrapolation", name, "predicted lag, over the direct one", float(lag) / target.lag, np.nan
        )


def _by_strings(rows: pd.DataFrame, jumps: pd.DataFrame) -> Iterator[Finding]:
    fit = fitted(rows)
    for _, own in jumps.groupby("case"):
        case, distinct = own.iloc[0], own.barrier.nunique()
        name, error = f"{_name(case)}, at a lag of {case.lag:.3g} v₀", own.barrier.std() / distinct**0.5
        yield Finding("barriers", name, "by strings", own.barrier.mean(), error, fit.at_lag(case.lag))
