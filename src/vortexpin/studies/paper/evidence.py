"""Finding the runs that may decide a claim, by their physics and never by a study's name."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from vortexpin.dynamics.run import GROUPS, Numerics
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA
from vortexpin.studies.paper.verdicts import BoxMean, Measurement, Scatter

STATED_PINS, SMALL_PINS = 40_000, 3_200  # boxes of side 355 and 100 l_P
MIN_VORTICES, MIN_BOXES, MIN_BINS = 256, 4, 100

# Another model or drive than the paper's, or numerics coarser than the defaults.
_UNFIT: dict[str, Callable[[float], bool]] = {
    "temperature": lambda temperature: temperature > 0,
    "direction": lambda direction: not math.isnan(direction),
    "peak_lag": lambda peak_lag: peak_lag != 5,
    "cycles": lambda cycles: cycles < 0.25,
    "accuracy": lambda accuracy: accuracy > Numerics.accuracy,
    "step": lambda step: step > 0.1,
    "points_per_sigma": lambda points: points < POINTS_PER_SIGMA,
    "bins": lambda bins: bins < MIN_BINS,
}


class NoEvidence(Exception):
    """The campaign cannot speak on a claim. The message says what it lacks."""


class LacksRuns(NoEvidence):
    """The campaign does not have the runs that would test a claim."""


class Evidence:
    """A campaign's tables. `pinscape` is always one of the paper's: periodic, attractive or repulsive."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self.tables = tables
        self._runs = {name: _sound_runs(table) for name, table in tables.items()}

    def run(
        self,
        table: str,
        pinscape: str,
        *,
        pins: int = STATED_PINS,
        boxes: int = 1,
        named: str | None = None,
        **wanted: float | str,
    ) -> pd.DataFrame:
        """The rows of the largest run with the wanted values. `named` insists on a config's pinscape."""
        where, model = "the periodic pinscape", dict[str, float | str](kind="periodic")
        if pinscape != "periodic":
            where = f"{pins} {pinscape} pins"
            model = {"kind": "gaussian", "sign": pinscape, "pins": pins, "sigma_over_lp": 1}
        model |= {"method": "spline"} | wanted | ({"pinscape": named} if named else {})
        runs = [
            run for run in self._runs.get(table, []) if all(_same(run.get(k), v) for k, v in model.items())
        ]
        what = f"{where} at {describe(**wanted)}"
        if not runs:
            raise LacksRuns(f"Needs a run of {what}.")
        runs = [run for run in runs if run["vortices"] >= MIN_VORTICES and run["realisations"] >= boxes]
        if not runs:
            each = f" in each of {boxes} realisations" if boxes > 1 else ""
            raise LacksRuns(f"Too small: needs {MIN_VORTICES} vortices{each}, for {what}.")
        best = max(runs, key=lambda run: run["realisations"] * run["vortices"])
        return self.tables[table].iloc[best["rows"]]

    def boxes(self, pinscape: str, drag: float, period: float, pins: int = STATED_PINS) -> pd.DataFrame:
        """A row for each realisation of a sweep, where there are enough to know their scatter."""
        rows = self.run("boxes", pinscape, pins=pins, boxes=MIN_BOXES, drag=drag, period=period)
        return rows.set_index("realisation")


def describe(**values: float | str) -> str:
    """'R = 0.1, T = 1e5'."""
    symbols = {"drag": "R", "period": "T", "lag": "v"}
    return ", ".join(
        f"{symbols.get(name, name)} = {value if isinstance(value, str) else number(value)}"
        for name, value in values.items()
    )


def number(value: float) -> str:
    return f"{value:g}" if value < 1000 else f"{value:.3g}".replace("e+0", "e").replace("e+", "e")


def measured(label: str, rows: pd.DataFrame, column: str) -> Measurement:
    """The value in a run's first row."""
    row = rows.iloc[0]
    return _finite(Measurement(label, row[column], row[f"{column}_err"], _units(row)))


def window_mean(label: str, curve: pd.DataFrame, column: str, low: float, high: float) -> Measurement:
    """A mean over lags on the first rise. Bins count as fully correlated, which bounds the error."""
    rows = curve[(curve.segment == 0) & curve.lag.between(low, high)]
    if rows.empty:
        raise LacksRuns(f"Needs time bins at lags from {low:.3g} to {high:.3g}.")
    return _finite(
        Measurement(label, rows[column].mean(), rows[f"{column}_err"].mean(), _units(rows.iloc[0]))
    )


def interpolated(label: str, curve: pd.DataFrame, column: str, time: float) -> Measurement:
    if time > curve.time.max():
        raise LacksRuns(f"Needs a relaxation that lasts until t = {number(time)}.")
    value, error = (float(np.interp(time, curve.time, curve[name])) for name in (column, f"{column}_err"))
    return _finite(Measurement(label, value, error, _units(curve.iloc[0])))


def less(label: str, first: Measurement, second: Measurement, scale: float = 1.0) -> Measurement:
    """(first − second)/scale, with errors added as if independent. Shared starts only make that too large."""
    error = math.hypot(first.error, second.error)
    units, complete = min(first.units, second.units), first.complete and second.complete
    return Measurement(label, (first.value - second.value) / scale, error / scale, units, complete)


def mean(label: str, values: pd.Series, kind: type[Measurement] = Measurement) -> Measurement:
    """The mean over boxes of a column of `Evidence.boxes`."""
    known = values.dropna()
    if len(known) < MIN_BOXES:
        raise NoEvidence(f"Only {len(known)} of {len(values)} boxes give a value, for {label}.")
    if len(known) < len(values):
        label += f" ({len(known)} of {len(values)} boxes give a value)"
    return kind(
        label, known.mean(), known.std() / math.sqrt(len(known)), len(known), len(known) == len(values)
    )


def single_box(label: str, values: pd.Series) -> Measurement:
    return mean(label, values, BoxMean)


def scatter(label: str, values: pd.Series) -> Measurement:
    of_mean = mean(label, values)
    value = values.std()
    error = value / math.sqrt(2 * (of_mean.units - 1))
    return Scatter(of_mean.label, value, error, of_mean.units, of_mean.complete)


def change(label: str, before: pd.DataFrame, after: pd.DataFrame, column: str) -> Measurement:
    """The mean change of a column between two sweeps, box by box if they were run in the same boxes."""
    if before.pinscape.iloc[0] == after.pinscape.iloc[0]:
        return mean(label, after[column] - before[column])
    return less(label, mean(label, after[column]), mean(label, before[column]))


def _sound_runs(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """The first row of each run, or fit, that may decide a claim, and the positions of all its `rows`."""
    keys = [name for name in ("pinscape", "run", "drag", "method", "model", "quantity") if name in table]
    positions = list(table.groupby(keys).indices.values())
    firsts = table.iloc[[rows[0] for rows in positions]].to_dict("records")
    runs = (
        {"method": "spline"} | first | {"rows": rows} for first, rows in zip(firsts, positions, strict=True)
    )
    return [
        run for run in runs if not any(name in run and unfit(run[name]) for name, unfit in _UNFIT.items())
    ]


def _same(value: Any, wanted: float | str) -> bool:
    if isinstance(wanted, str) or value is None:
        return bool(value == wanted)
    return math.isclose(value, wanted)


def _units(row: pd.Series) -> int:
    return int(row.realisations) if row.realisations > 1 else GROUPS


def _finite(measurement: Measurement) -> Measurement:
    if not (math.isfinite(measurement.value) and math.isfinite(measurement.error)):
        raise NoEvidence(f"The run gives no value, for {measurement.label}.")
    return measurement
