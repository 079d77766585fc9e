import numpy as np
import pandas as pd
import pytest

from vortexpin.analysis.exact import large_lag
from vortexpin.friction.law import FrictionLaw


@pytest.fixture
def known_mobilities():
    """A smooth curve with a tail of many decades, which ends on the large-lag law."""

    def mobilities(lag, drag=0.3):
        moving = 1 / (1 + np.exp(-8 * (lag - 4)))
        return tuple(moving * gamma for gamma in large_lag(np.hypot(lag, 1e-3 + 1 - moving), drag))

    return mobilities


@pytest.fixture
def law_until(known_mobilities):
    def law(last_lag, first_lag=0.1):
        lag = np.arange(first_lag, last_lag + 0.05, 0.1)
        gamma1, gamma2 = known_mobilities(lag)
        curve = pd.DataFrame({"lag": lag, "gamma1": gamma1, "gamma2": gamma2, "capture_rate": np.exp(-lag)})
        curve = curve.assign(**{f"{name}_err": 1e-5 * curve[name] for name in curve.columns[1:]})
        curve.attrs = {"drag": 0.3, "rate": 1e-18, "branch": "rising", "seed": 7, "warnings": ["One, two."]}
        return FrictionLaw.from_slow_limit(curve)

    return law
