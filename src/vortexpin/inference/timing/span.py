"""The part of the data that a fit is given."""

import math
from typing import NamedTuple, Self

import astropy.units as u
import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount, quantity

LEAST_EACH_SIDE = 5


class Span(NamedTuple):
    """How far the data may reach from the epoch, in s."""

    before: float
    after: float

    @classmethod
    def of(cls, before: Amount | None, after: Amount | None) -> Self:
        given = {"before": before, "after": after}.items()
        return cls(*(math.inf if v is None else float(quantity(name, v, u.s).value) for name, v in given))

    def holds(self, times: np.ndarray) -> np.ndarray:
        kept = (-self.before <= times) & (times <= self.after)
        for name, side in (("before", times < 0), ("after", times > 0)):
            if (count := (kept & side).sum()) < LEAST_EACH_SIDE:
                least = np.sort(np.abs(times[side]))[LEAST_EACH_SIDE - 1]
                shown = f"{least / 86400:.4g} d" if least > 86400 else f"{least:.4g} s"
                raise InputError(
                    f"{name}= leaves {count} arrival times {name} the epoch, and a fit needs "
                    f"{LEAST_EACH_SIDE} on each side. Give more than {shown}."
                )
        return kept
