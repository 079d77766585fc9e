"""The priors and defaults of a glitch's fit: kept apart so that a config is checked without numba."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Prior(NamedTuple):
    """A prior for `fit_glitch` that is uniform in the logarithm of a parameter.

    For another shape, define `value_at` and `place_of` in a subclass.

    Parameters
    ----------
    least, most : float
        The ends of the range, both above 0, in the parameter's unit.

    Examples
    --------
    >>> f"{vp.Prior(1e-7, 1e-5).value_at(0.5):.0e}"  # the median
    '1e-06'
    """

    least: float
    most: float

    def value_at(self, place: Any) -> Any:
        """The value below which that share of the prior lies."""
        least, most = np.log(self)
        return np.exp(least + place * (most - least))

    def place_of(self, value: Any) -> Any:
        """The share of the prior that lies below the value."""
        return np.log(value / self.least) / np.log(self.most / self.least)


class UniformPrior(Prior):
    """A prior for `fit_glitch` that is uniform in a parameter.

    Parameters
    ----------
    least, most : float
        The ends of the range, in the parameter's unit. They may be negative.

    Examples
    --------
    >>> vp.UniformPrior(-1, 3).value_at(0.5)  # the median
    1.0
    """

    def value_at(self, place: Any) -> Any:
        return self.least + place * (self.most - self.least)

    def place_of(self, value: Any) -> Any:
        return (value - self.least) / (self.most - self.least)


GLITCH_SIZE, CORE_FRICTION = Prior(1e-10, 1e-4), Prior(1e-6, 1e-2)

# Those that the Vela study can fit. A law's place here also sets its random numbers.
LAWS = ("step", "linear", "rigid", "rigid_repulsive", "line", "recovery")
USUAL_LAWS, USUAL_LAWS_IF_LONG = ("step", "linear", "rigid", "line"), ("recovery", "line")

VELA_RESIDUALS = Path(__file__).parents[1] / "data" / "vela_2016.csv"
VELA_SPIN, VELA_SPIN_DOWN, VELA_EPOCH = "11.186 Hz", "-1.5666e-11 Hz/s", 57734.4849906
LIVE_POINTS, LEAST_LIVE_POINTS, MOST_LIVE_POINTS = 400, 25, 10_000


def is_long(span: float) -> bool:
    """Whether data over so many seconds are arrival times from many days, and not one observation."""
    return span > 2 * 86400


def kind_of(name: str) -> str:
    """The name without its zone or number: drag for drag_3."""
    found = re.match("(drag|strength|entrainment|share|recovery_time|recovery_size)_", name)
    return found[1] if found else name


def prior_rows(priors: Mapping[str, Prior]) -> list[dict[str, Any]]:
    """As they are stored."""
    shapes = {name: "uniform" if isinstance(prior, UniformPrior) else "log" for name, prior in priors.items()}
    return [
        {"parameter": name, "least": least, "most": most, "shape": shapes[name]}
        for name, (least, most) in priors.items()
    ]


def priors_from(rows: Iterable[Mapping[Any, Any]]) -> dict[str, Prior]:
    return {
        row["parameter"]: (UniformPrior if row.get("shape") == "uniform" else Prior)(
            row["least"], row["most"]
        )
        for row in rows
    }
