"""What a fit asks of a model of a glitch. It need have no star behind it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from vortexpin.inference.glitch_laws import Prior


class Glitch(NamedTuple):
    """A model's residuals in s, and the Δν/ν that lasts. A size of 0 marks parameters that make no glitch."""

    residuals: np.ndarray
    size: float
    strength: float = math.nan  # of the pinning, over the crust table's
    lag: float = math.nan  # just before, in rad/s: the zones' mean, weighted by their shares
    overshoot: float = 1.0  # the crust's largest gain in spin, over the glitch's size


class GlitchModel(ABC):
    """Residuals at ascending times in s from the glitch, from the values of the parameters.

    `priors` names the parameters, in the order in which the model takes them. `law` labels the results.
    """

    law: str = "own"
    priors: dict[str, Prior]

    @abstractmethod
    def __call__(self, times: np.ndarray, *values: float) -> Glitch: ...

    def refined(self) -> Self | None:
        """The same model with a smaller numerical error, or None if there is none."""
        return None

    def warnings(self, values: Mapping[str, float], span: float) -> list[str]:
        """The limits that the model passes within `span` seconds, for one row of a posterior."""
        return []


class Step(GlitchModel):
    """A jump in spin."""

    def __init__(self, priors: Mapping[str, Prior]) -> None:
        self.law, self.priors = "step", dict(priors)

    def __call__(self, times: np.ndarray, *values: float) -> Glitch:
        return Glitch(-values[0] * np.maximum(times, 0), values[0])


def values_at(priors: Mapping[str, Prior], points: np.ndarray) -> np.ndarray:
    """The parameters at one point of the unit cube, or at a row of `points` each."""
    return np.array([prior.value_at(place) for prior, place in zip(priors.values(), points.T, strict=True)]).T
