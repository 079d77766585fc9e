"""The area of the hysteresis loop, −∮⟨ẋ·e2⟩ dv, in each half cycle of a sinusoidal lag."""

import numpy as np
import pandas as pd

from vortexpin.analysis.mobility import Samples

COLUMNS = {"half_cycle": "int64", "area": "float64", "area_err": "float64"}


def loop_areas(samples: Samples) -> pd.DataFrame:
    """A row for each complete half cycle, from 0. The area is positive if the vortices trail the lag."""
    segment, duration = samples.bins.segment.to_numpy(), samples.bins.duration.to_numpy()
    quarter = duration[segment == 0].sum()
    phase = np.append(0, np.cumsum(duration)) / quarter * np.pi / 2
    half_cycles = np.arange(int(phase[-1] / np.pi + 1e-9))
    # The record holds each bin's mean lag, and the mean of sin over a quarter cycle is 2/π.
    peak_lag = np.pi / 2 * np.sum((samples.bins.lag.to_numpy() * duration)[segment == 0]) / quarter
    weights = -peak_lag * np.diff(np.sin(phase)) * (segment // 2 == half_cycles[:, None])
    area, error = samples.estimate(lambda means: weights @ means["u2"])
    return pd.DataFrame({"half_cycle": half_cycles, "area": area, "area_err": error}).astype(COLUMNS)


def no_loops() -> pd.DataFrame:
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)
