"""Mobilities and mean velocities, with standard errors, from a run's record."""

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
