"""How a line's thresholds change with a setting, and whether its loop lasts."""

import numpy as np
import pandas as pd

from vortexpin.core.motion import damping

OUTLASTS, CLOSES, NO_LOOP, UNDECIDED = "outlasts", "closes", "no loop", "undecided"
SPAN = 16.0  # the factor over which a loop is judged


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
