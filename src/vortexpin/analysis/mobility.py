"""Mobilities and mean velocities, with standard errors, in each time bin or each hold of a run's record."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from vortexpin.core.errors import InputError
from vortexpin.core.motion import resistance, slowing
from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.run import Run

Means = dict[str, np.ndarray]
_BIN_COLUMNS = ["time", "lag", "lag_rms", "segment", "duration"]
_MOBILITIES = ["u1", "u2", "gamma1", "gamma2", "gamma1_dissipative"]

TOLERANCE = 0.05  # of the mean speed, for one doubling of the time since the hold began
REST = 1e-4  # a change below this fraction of a free vortex's speed at lag 1 is no motion at all
MIN_BINS = 4
_SAME_LAG, _SAME_PERIOD = 1e-12, 1e-5

_MEASURED = ["u1", "u2", "gamma1", "gamma2", "gamma1_dissipative", "hall_angle"]
COLUMNS = {
    "segment": "int64",
    **dict.fromkeys(["lag", "start", "duration"], "float64"),
    **{name + suffix: "float64" for name in [*_MEASURED, "drift"] for suffix in ("", "_err")},
    "stationary": "bool",
    "status": "str",
}


def sums_of(record: pd.DataFrame) -> list[str]:
    """The columns that the run added up: `SUMS`, and any of its model's own."""
    labels = {"realisation", "group", "vortices", "bin", *_BIN_COLUMNS}
    return [name for name in record.columns if name not in labels]


@dataclass(frozen=True)
class Samples:
    """A record as independent units: its groups or, if it has several, its realisations.

    `values[name]` is (units, bins) for u1, u2, gamma1, gamma2 and gamma1_dissipative, and for the rate of
    each sum of the model's own. `weights` are the units' shares of the vortices. `bins` has the time, lag,
    lag_rms, segment and duration of each bin.
    """

    bins: pd.DataFrame
    weights: np.ndarray
    values: Means
    groups: "Samples | None" = None  # the groups within the realisations, where those are the units

    @classmethod
    def of(cls, record: pd.DataFrame, drag: float) -> Self:
        keys = [key for key in ("realisation", "group") if key in record]
        record = record.sort_values([*keys, "bin"])
        bin_count = record["bin"].nunique()
        units = record.iloc[::bin_count]
        if record.duplicated([*keys, "bin"]).any() or len(record) != bin_count * len(record.groupby(keys)):
            raise InputError(
                "The record lacks or repeats some rows. Merge each shard of one run exactly once."
            )
        bins = record.iloc[:bin_count][_BIN_COLUMNS].reset_index(drop=True)
        sizes = units["vortices"].to_numpy(dtype=float)  # thinning keeps the units' shares

        def rate(column: str) -> np.ndarray:
            return (
                (record[column] / (record["vortices"] * record["duration"])).to_numpy().reshape(-1, bin_count)
            )

        # Mobilities are undefined with no lag, as γ1 is with no drag.
        lag, lag_rms = (bins[name].where(bins[name] != 0).to_numpy() for name in ("lag", "lag_rms"))
        per_drag = resistance(drag) / drag if drag else np.nan
        values = {"u1": rate("shift1"), "u2": rate("shift2")}
        values |= {
            "gamma1": per_drag * values["u1"] / lag,
            "gamma2": resistance(drag) * values["u2"] / lag,
            "gamma1_dissipative": per_drag * rate("dissipated") / lag_rms**2,
        }
        values |= {name: rate(name) for name in sums_of(record) if name not in SUMS}
        groups = cls(bins, sizes / sizes.sum(), values)
        if "realisation" not in record or units["realisation"].nunique() == 1:
            return groups
        shares = (units["realisation"].unique()[:, None] == units["realisation"].to_numpy()) * groups.weights
        weights = shares.sum(axis=1)
        return cls(
            bins, weights, {name: shares @ value / weights[:, None] for name, value in values.items()}, groups
        )

    def mean(self, name: str) -> np.ndarray:
        return self.weights @ self.values[name]

    def estimate(self, function: Callable[[Means], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """A smooth function of the mean curves, and its jackknife error.

        The scatter between a few realisations can be small by chance, so that between groups is its floor.
        """
        means = {name: self.mean(name) for name in self.values}
        value, count = np.asarray(function(means)), len(self.weights)
        if count < 2:
            return value, np.full(value.shape, np.nan)
        left_out = np.array(
            [
                function(
                    {name: (means[name] - weight * self.values[name][k]) / (1 - weight) for name in means}
                )
                for k, weight in enumerate(self.weights)
            ]
        )
        error = np.sqrt(count - 1) * left_out.std(axis=0)
        return value, error if self.groups is None else np.maximum(error, self.groups.estimate(function)[1])

    def bootstrap(self, name: str, count: int = 200, seed: int = 0) -> np.ndarray:
        """(count, bins) resampled mean curves, for results that are not smooth in the data, such as fits.

        Each draws one unit fewer than there are, which makes their variance unbiased even for a few units.
        The same seed draws the same units for every name.
        """
        units = len(self.weights)
        if units < 2:
            return np.full((count, len(self.bins)), np.nan)
        draws = (
            np.random.default_rng(seed).multinomial(units - 1, np.full(units, 1 / units), count)
            * self.weights
        )
        return draws @ self.values[name] / draws.sum(axis=1, keepdims=True)


def with_sizes(curve: pd.DataFrame, record: pd.DataFrame, run: Run) -> pd.DataFrame:
    """If the run had a target error, the curve gains the vortices that each bin had in each realisation."""
    if run.target_error is None:
        return curve
    first = record[record["realisation"] == record["realisation"].iloc[0]]
    return curve.assign(vortices_in_bin=first.groupby("bin")["vortices"].sum().to_numpy())


def mobility_curve(record: pd.DataFrame, drag: float) -> pd.DataFrame:
    """A row for each time bin, with the mobility table's columns from `time` on."""
    samples = Samples.of(record, drag)
    bins = samples.bins
    lag, time = bins["lag"].where(bins["lag"] != 0).to_numpy(), bins["time"].to_numpy()

    def hall_angle(means: Means) -> np.ndarray:
        # Measured from the mean's own angle, so that the error does not jump at ±180°.
        sign = np.where(lag < 0, -1, 1)
        velocity, centre = sign * (means["u2"] + 1j * means["u1"]), sign * mean_velocity
        return np.degrees(np.angle(centre) + np.angle(velocity * centre.conj()))

    def unpinning_rate(means: Means) -> np.ndarray:
        """Γ = d/dt (|⟨ẋ⟩|/|u_free|)."""
        moving = np.hypot(means["u1"], means["u2"]) * slowing(drag) / np.abs(lag)
        return np.gradient(moving, time) if len(time) > 1 else np.full(1, np.nan)

    mean_velocity = samples.mean("u2") + 1j * samples.mean("u1")
    derived = {"hall_angle": hall_angle, "unpinning_rate": unpinning_rate}
    names = [*_MOBILITIES, *derived, *(name for name in samples.values if name not in _MOBILITIES)]
    values, errors = samples.estimate(
        lambda means: np.array([derived[name](means) if name in derived else means[name] for name in names])
    )
    columns = {"time": time, "lag": bins["lag"]}
    for name, value, error in zip(names, values, errors, strict=True):
        columns |= {name: value, f"{name}_err": error}
    return pd.DataFrame(columns | {"segment": bins["segment"], "duration": bins["duration"]})


def relaxation_curve(record: pd.DataFrame) -> pd.DataFrame:
    """|⟨ẋ⟩| against time, with each vortex measured in its own (e1, e2)."""
    samples = Samples.of(record, drag=1.0)  # velocities do not depend on the drag that scales γ
    speed, error = samples.estimate(lambda means: np.hypot(means["u1"], means["u2"]))
    return pd.DataFrame({"time": samples.bins["time"], "speed": speed, "speed_err": error})


def hold_table(record: pd.DataFrame, drag: float) -> pd.DataFrame:
    """A row for each segment with a constant lag, measured over its second half.

    `drift` is the size of the change in ⟨ẋ⟩ from the hold's second quarter to its second half. The hold is
    "stationary" if that is below the tolerance by two standard errors, "drifting" if it is above by three,
    and "undecided" otherwise. So noise alone never makes a hold stationary.
    """
    rows = []
    for segment, part in record.groupby("segment"):
        lag = part["lag"].iloc[0]
        is_constant = np.allclose([part["lag"].abs(), part["lag_rms"]], abs(lag), rtol=_SAME_LAG, atol=0)
        # Under an ac drive, bins of whole periods have one mean lag, and one rms that lies above it.
        rms = part["lag_rms"].iloc[0]
        repeats = np.allclose(part[["lag", "lag_rms"]], [lag, rms], rtol=0, atol=_SAME_PERIOD * rms)
        if not (
            is_constant
            or (repeats and part["bin"].nunique() > 1 and rms > (1 + 10 * _SAME_PERIOD) * abs(lag))
        ):
            continue
        bins = part.drop_duplicates("bin").set_index("bin").sort_index()
        duration, first = bins["duration"].sum(), bins.iloc[0]
        ends_at = part["bin"].map(bins["duration"].cumsum() / duration) - 1e-7
        # Window 0 is the second quarter, and window 1 the second half.
        windows = _merged_bins(part.assign(bin=(ends_at > 0.5).astype(int))[ends_at > 0.25])
        late = mobility_curve(windows, drag).iloc[-1]
        row = {name: late[name] for name in COLUMNS if name in late} | {
            "segment": segment,
            "start": first["time"] - first["duration"] / 2,
            "duration": duration,
        }
        drift = error = np.nan
        if len(bins) >= MIN_BINS and windows["bin"].nunique() == 2:
            changes, errors = Samples.of(windows, drag).estimate(
                lambda means: np.diff([means["u1"], means["u2"]]).ravel()
            )
            drift, error = np.hypot(*changes), np.hypot(*errors)
        allowed = TOLERANCE * np.hypot(late["u1"], late["u2"]) + REST / slowing(drag)
        status = _verdict(drift, error, allowed)
        rows.append(
            row | {"drift": drift, "drift_err": error, "stationary": status == "stationary", "status": status}
        )
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)


def with_steady_segments(record: pd.DataFrame) -> pd.DataFrame:
    """For a drive that does not number its segments: a new one begins wherever the bins' lag changes."""
    lags = record.groupby("bin")[["lag", "lag_rms"]].first()
    begins = (lags.diff().abs() > _SAME_LAG * lags.abs()).any(axis=1)
    return record.assign(segment=record["bin"].map(begins.cumsum()))


def _merged_bins(record: pd.DataFrame) -> pd.DataFrame:
    """Rows with the same bin number, added up within each group: its bins are not independent."""
    keys = [key for key in ("realisation", "group", "bin") if key in record]
    added = ["duration", *sums_of(record)]
    # In a thinned run each bin must still count by its duration, and not by its vortices.
    scale = record.groupby(keys)["vortices"].transform("first") / record["vortices"]
    record = record.assign(**{name: record[name] * scale for name in sums_of(record)})
    how = {name: "sum" if name in added else "first" for name in record if name not in keys}
    return record.groupby(keys, as_index=False).agg(how)


def _verdict(drift: float, error: float, allowed: float) -> str:
    if drift + 2 * error <= allowed:
        return "stationary"
    return "drifting" if drift - 3 * error > allowed else "undecided"
