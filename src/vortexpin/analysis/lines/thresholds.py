"""A cold line's thresholds and steady motion from ladders of holds, and how a setting changes them."""

import numpy as np
import pandas as pd

from vortexpin.analysis.lines.loops import mean_with_error
from vortexpin.core.motion import damping

TESTS = ("stops", "spreads", "starts")
LEAST_GAP = 0.1  # in ln(spreads/stops): twice the accuracy that is aimed at for each of the two
_WINDOW = 0.12  # in ln(lag)
SURVIVES, CLOSES, UNDECIDED = "survives", "closes", "undecided"

OUTLASTS, NO_LOOP = "outlasts", "no loop"
SPAN = 16.0  # the factor over which a loop is judged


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


def exponent(rows: pd.DataFrame, threshold: str, setting: str) -> tuple[float, float]:
    """d ln(threshold)/d ln(setting) and its error, by least squares.

    The rows count equally: errors from a few lines are too rough to weight by.
    """
    x = np.log(rows[setting].to_numpy(dtype=float))
    weights = (x - x.mean()) / np.sum((x - x.mean()) ** 2)
    relative = (rows[f"{threshold}_err"] / rows[threshold]).to_numpy()
    return float(weights @ np.log(rows[threshold].to_numpy())), float(np.linalg.norm(weights * relative))


def pooled(values: list[tuple[float, float]], same_lines: bool = False) -> tuple[float, float]:
    """The mean of values with errors. Its error is at least that of their scatter.

    Errors of the `same_lines` do not average out.
    """
    numbers, errors = np.transpose(values)
    scatter = numbers.std(ddof=1) / len(numbers) ** 0.5 if len(numbers) > 1 else 0.0
    carried = errors.mean() if same_lines else np.linalg.norm(errors) / len(errors)
    return float(numbers.mean()), float(max(carried, scatter))


def friction_on_letting_go(steady: pd.DataFrame) -> tuple[float, float]:
    """B = R γ1/(1 + R²) and its error at the lag `lets_go`, from one case's rows of steady motion."""
    rows, case = steady.sort_values("lag"), steady.iloc[0]
    log_gamma1, relative_error = (
        np.interp(np.log(case.lets_go), np.log(rows.lag), values)
        for values in (np.log(rows.gamma1), rows.gamma1_err / rows.gamma1)
    )
    friction = float(damping(case.drag) * np.exp(log_gamma1))
    return friction, float(friction * relative_error)


def loop_verdict(rows: pd.DataFrame) -> str:
    """Whether the loop keeps over half its width while `factor` grows SPAN-fold, by two standard errors.

    A loop that came only from trailing the drive would shrink to a quarter or less.
    """
    rows = rows.sort_values("factor")
    last, earlier = rows.iloc[-1], rows[rows.factor <= rows.factor.iloc[-1] / SPAN * (1 + 1e-9)]
    if earlier.empty or rows.unresolved.any():
        return UNDECIDED
    first = earlier.iloc[-1]
    if all(row.loop_width < 2 * row.loop_width_err for row in (first, last)):
        return NO_LOOP
    kept = last.loop_width - first.loop_width / 2
    margin = 2 * np.hypot(last.loop_width_err, first.loop_width_err / 2)
    if kept > margin and last.loop_width > 2 * last.loop_width_err:
        return OUTLASTS
    return CLOSES if kept < -margin else UNDECIDED
