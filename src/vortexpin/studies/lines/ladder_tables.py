"""From ladders of holds to the study's tables, the checks of the shipped law, and the shipped tables."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.analysis.lines.creep import Barriers, fit_barriers, speed_share, warmed, with_shares
from vortexpin.analysis.lines.thresholds import TESTS, gap_verdict, in_windows, steady_motion, thresholds
from vortexpin.analysis.resampling import NoResult
from vortexpin.core.errors import InputError
from vortexpin.core.files import write_text
from vortexpin.core.tables import read_tables, write_table
from vortexpin.friction.lines.table import LineTable, cold_curve, creep
from vortexpin.pinscapes.nuclei.order import as_random
from vortexpin.studies.job import Job
from vortexpin.studies.lines.findings import Finding
from vortexpin.studies.lines.units import UNITS

SLOWER = 100  # the least ratio of the speeds that go into a prediction to the speed that it is tested on

_COLD = """\
# Cold vortex lines among random nuclei, in line units: a row for each lag at which moving lines were held.
# lets_go is the lag from which a moving segment spreads, and repins that at which a moving line stops.
# An unresolved line spread its segment at the lowest lag that was tried, and counts at that lag.
"""
_WARM = """\
# Warm vortex lines among random nuclei, in line units: a row for each lag at which they crept steadily.
# temperature is kT/|E_p|, and u1 is the speed along e1.
"""
_BOTH = """\
# gamma1 is the dissipative part. An _err column is the standard error between lines.
# Made by `snakemake line_table --configfile config/lines.yaml`, with seed {seed}. See docs/lines.md.
"""
_COLD_COLUMNS = (
    "sign density drag lines unresolved lets_go lets_go_err repins repins_err "
    "lag gamma1 gamma1_err gamma2 gamma2_err slope line_length"
)
_WARM_COLUMNS = "sign density drag temperature lines lag u1 u1_err gamma1 gamma2 line_length"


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


def write(job: Job) -> None:
    cases = list(_cases(job))
    tables = {
        "holds": [pd.DataFrame(columns | dict(holds.items())) for columns, holds in cases],
        "ladders": [pd.DataFrame([own | thresholds(holds)]) for own, holds in cases if not own["heat"]],
        "creep": [steady_motion(holds).assign(**own) for own, holds in cases if own["heat"]],
    }
    empty = pd.DataFrame([cases[0][0]])[:0]
    joined = {name: pd.concat(pieces or [empty], ignore_index=True) for name, pieces in tables.items()}
    distinct = (
        joined[name][joined[name].ladder == joined[name].groupby("case").ladder.transform("first")]
        for name in ("ladders", "creep", "holds")
    )
    joined["checks"] = findings(*distinct)
    for name, table in joined.items():
        write_table(
            table, job.output(name), f"line_{name}", job.settings, UNITS | {"reference": "as the quantity"}
        )


def ship(job: Job) -> None:
    cold, warm = [], []
    for columns, holds in _cases(job):
        if columns["heat"]:
            warm.append(steady_motion(holds).assign(**columns))
            continue
        found = thresholds(holds)
        names = (name.replace("spreads", "lets_go").replace("stops", "repins") for name in found)
        cold.append(
            steady_motion(in_windows(holds)).assign(
                **columns, **dict(zip(names, found.values(), strict=True))
            )
        )
    footer = _BOTH.format(seed=job.settings["seed"])
    _write_csv(job.output("table"), _COLD + footer, cold, _COLD_COLUMNS.split())
    _write_csv(job.output("creep"), _WARM + footer, warm, _WARM_COLUMNS.split())


def _cases(job: Job) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    holds = read_tables(job.inputs("holds"), "line_holds")
    for columns in job.settings["cases"]:
        yield columns, holds[holds.case == columns["case"]].drop(columns="case")


def _write_csv(path: Path, header: str, pieces: list[pd.DataFrame], columns: list[str]) -> None:
    table = pd.concat(pieces)[columns] if pieces else pd.DataFrame(columns=columns)
    table = table.sort_values(
        [name for name in ("sign", "density", "drag", "temperature", "lag") if name in table]
    )
    write_text(path, header + table.to_csv(index=False, float_format="%.5g", lineterminator="\n"))
