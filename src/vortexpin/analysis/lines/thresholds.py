"""A cold line's thresholds and steady motion, from the rows of its ladders of holds."""

import numpy as np
import pandas as pd

from vortexpin.analysis.lines.loops import mean_with_error

TESTS = ("stops", "spreads", "starts")
LEAST_GAP = 0.1  # in ln(spreads/stops): twice the accuracy that is aimed at for each of the two
_WINDOW = 0.12  # in ln(lag)
SURVIVES, CLOSES, UNDECIDED = "survives", "closes", "undecided"


def own_thresholds(holds: pd.DataFrame) -> pd.DataFrame:
    """For each line, halfway between the two lags at which each test's outcome changes.

    A line that spreads a seed at the first lag of its ladder is not `resolved`, and counts at that lag.
    """
    found = {}
    for line, rows in holds.groupby("line"):
        own = {"resolved": True}
        for test, tried in rows[rows.test.isin(TESTS)].groupby("test"):
            moving = tried.lag[tried.moves].min()
            still = tried.lag[~tried.moves & (tried.lag < moving)].max()
            own[test] = moving if np.isnan(still) else np.sqrt(still * moving)
            own["resolved"] &= not np.isnan(still)
        found[line] = own
    table = pd.DataFrame.from_dict(found, orient="index").reindex(columns=[*TESTS, "resolved"])
    return table.assign(spreads=table[["spreads", "starts"]].min(axis=1))


def thresholds(holds: pd.DataFrame) -> dict[str, float]:
    """The means over lines. `gap` is ln(spreads/stops)."""
    own = own_thresholds(holds)
    means = [mean_with_error(name, own[name]) for name in TESTS]
    means.append(mean_with_error("gap", np.log(own.spreads / own.stops)))
    return {key: value for mean in means for key, value in mean.items()} | {
        "unresolved": (~own.resolved).sum()
    }


def gap_verdict(gap: float, error: float) -> str:
    """A loop survives if the gap is two standard errors above LEAST_GAP, and closes if it is as far below."""
    return SURVIVES if gap - 2 * error > LEAST_GAP else CLOSES if gap + 2 * error < LEAST_GAP else UNDECIDED


def in_windows(holds: pd.DataFrame) -> pd.DataFrame:
    """Each moving line's means over holds at nearly the same lag. One hold near the threshold is noisy."""
    moving = holds[holds.moves & holds.test.isin(["stops", "fast"])]
    moving = moving[moving.groupby("lag").line.transform("size") > holds.line.nunique() / 2]
    window = (np.log(moving.lag / moving.lag.min()) // _WINDOW).rename("window")
    moving = moving.assign(lag=moving.groupby(window).lag.transform("mean"))
    means = moving.groupby(["lag", "line"], as_index=False)[["u1", "gamma1", "gamma2", "slope"]].mean()
    return means.assign(test="stops", moves=True)


def steady_motion(holds: pd.DataFrame) -> pd.DataFrame:
    """A row for each lag at which most of the lines move, with their means."""
    moving = holds[holds.moves & holds.test.isin(["stops", "creeps"])]
    rows = []
    for lag, own in moving.groupby("lag"):
        if len(own) > holds.line.nunique() / 2:
            means = (mean_with_error(name, own[name]) for name in ("u1", "gamma1", "gamma2", "slope"))
            rows.append({"lag": lag} | {key: value for mean in means for key, value in mean.items()})
    return pd.DataFrame(rows)
