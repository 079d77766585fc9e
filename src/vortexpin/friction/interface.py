"""The interface that every law of friction offers to stars, fits and a user's own code."""

import math
from abc import ABC, abstractmethod
from itertools import pairwise
from typing import NamedTuple

import astropy.units as u
import numpy as np
import pandas as pd

from vortexpin.core import checks
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.core.motion import resistance
from vortexpin.core.units import SPEED, Amount, quantity
from vortexpin.crust.scales import Scales
from vortexpin.friction.curves import TabulatedCurve
from vortexpin.friction.law import FrictionLaw
from vortexpin.friction.response import BRANCHES
from vortexpin.friction.spin import ACCELERATION

_CURVE_ROWS = 401


class Surroundings(NamedTuple):
    """The conditions in which a law of friction acts, which `Friction.in_surroundings` receives.

    Parameters
    ----------
    temperature : float, optional
        The temperature in K, or None if it is unknown.
    spin : float, optional
        The star's angular velocity in rad/s, or None if it is unknown.

    Examples
    --------
    >>> warm = vp.crust_friction("line", zone=3).in_surroundings(vp.Surroundings(temperature=1e8))
    """

    temperature: float | None = None
    spin: float | None = None


class Friction(ABC):
    """The base class for a law of mutual friction, which may depend on the history of the lag.

    Lags are in cm/s, and times in s. A subclass defines `hvbk`, which gives the coefficients B and B′ of
    two-fluid hydrodynamics. A law with memory also defines `first_state`, `advance` and `unpin`. The caller
    keeps the state, so one law can serve many zones. A law with no memory has an empty state.

    Examples
    --------
    >>> class Threshold(vp.Friction):
    ...     reach = 1e4  # the lag at which the vortices unpin
    ...
    ...     def hvbk(self, state, lag):
    ...         return (1e-3, 0.0) if abs(lag) > self.reach else (0.0, 1.0)
    >>> law = Threshold()
    >>> law.hvbk(law.first_state(), 2e4)
    (0.001, 0.0)
    """

    warnings: tuple[str, ...] = ()  # what holds of it at any lag
    reach: float = math.inf  # a lag by which most vortices move, however slowly it rises
    state_jumps: bool = False  # whether the state changes only in jumps, which a star must then locate

    @abstractmethod
    def hvbk(self, state: np.ndarray, lag: float) -> tuple[float, float]:
        """The coefficients B and B′ of mutual friction, which have no unit.

        The force per mass is F_n = |ω| (B′ κ̂×v + B κ̂×(κ̂×v)), for a lag v and a vorticity ω along κ̂.

        Parameters
        ----------
        state : ndarray
            The law's memory, from `first_state` or `advance`.
        lag : float
            In cm/s, of either sign.
        """

    def first_state(self) -> np.ndarray:
        """The state at rest at zero lag."""
        return np.zeros(0)

    def advance(self, state: np.ndarray, lag: float, new_lag: float, duration: float) -> np.ndarray:
        """Return the state after the lag has changed steadily, or has stayed the same.

        Parameters
        ----------
        state : ndarray
            The state at the start. It is not changed.
        lag, new_lag : float
            The lags at the start and at the end, in cm/s.
        duration : float
            The time between them, in s. It may be of any length.
        """
        return state

    def unpin(self, state: np.ndarray, fraction: float = 1.0) -> np.ndarray:
        """A new state, with that fraction of the pinned vortices freed at once."""
        return state

    def free_friction(self) -> float | None:
        """B of a vortex that meets no pins, if the law knows it."""
        return None

    def failures(self, lags: np.ndarray, reactive: np.ndarray, fastest: float) -> list[str]:
        """The limits that a history passes, from its lags, its B′ and its largest |d(lag)/dt|."""
        return []

    def in_surroundings(self, surroundings: Surroundings) -> "Friction":
        """The law at this temperature and spin: a new Friction if it depends on them, and else itself."""
        return self

    def scaled(self, strength: float) -> "Friction":
        """The law of pins that are so many times as strong, and as wide as before."""
        return self if checks.positive("strength", strength) == 1 else _Scaled(self, float(strength))

    def curve(
        self, rate: Amount, branch: str = "rising", *, largest_lag: Amount | None = None
    ) -> FrictionLaw:
        """The law along a ramp from rest at a `rate` such as "1e-4 cm/s2", or along the way back.

        The ramp ends at `largest_lag`, which by default is twice the law's `reach`.
        """
        branch, rate = checks.choice("branch", branch, BRANCHES), quantity("rate", rate, ACCELERATION)
        if largest_lag is None and not 0 < self.reach < math.inf:
            raise InputError("This law has no reach of its own. Give largest_lag, such as '1e5 cm/s'.")
        top = 2 * self.reach if largest_lag is None else quantity("largest_lag", largest_lag, SPEED).value
        lags, state, found = np.linspace(0, top, _CURVE_ROWS).tolist(), self.first_state(), {}
        for lag, new_lag in pairwise([0.0, *lags, *(lags[-2::-1] if branch == "falling" else [])]):
            state = self.advance(state, lag, new_lag, abs(new_lag - lag) / rate.value)
            found[new_lag] = self.hvbk(state, new_lag)
        dissipative, reactive = np.array(list(found.values())).T
        drag, scales = self._drag_and_scales(top, dissipative.max())
        nodes = pd.DataFrame({"lag": np.array(lags) / scales.v0.value, "gamma1_err": 0.0, "gamma2_err": 0.0})
        nodes["gamma1"] = dissipative * resistance(drag) / drag
        nodes["gamma2"] = (1 - reactive) * resistance(drag)
        origin = {"source": f"a ramp under {type(self).__name__}"}
        limits = self.failures(np.array(lags), reactive, rate.value)
        in_model_units, curve = float(rate * scales.t0 / scales.v0), TabulatedCurve(nodes, drag, False)
        return FrictionLaw(curve, drag, branch, in_model_units, origin, (*self.warnings, *limits), scales)

    def _drag_and_scales(self, largest_lag: float, largest_friction: float) -> tuple[float, Scales]:
        """The drag and scales in which a curve is stored. They are nominal, and change neither B nor B′."""
        drag = drag_of(min(self.free_friction() or largest_friction or 0.5, 0.5))
        return drag, Scales(largest_lag * u.cm, largest_lag * SPEED)


class _Scaled(Friction):
    """Stronger pins of one width hold a larger lag, and the vortices cross them sooner."""

    def __init__(self, law: Friction, strength: float) -> None:
        self._law, self._strength = law, strength
        self.warnings, self.reach, self.state_jumps = law.warnings, law.reach * strength, law.state_jumps

    def hvbk(self, state: np.ndarray, lag: float) -> tuple[float, float]:
        return self._law.hvbk(state, lag / self._strength)

    def first_state(self) -> np.ndarray:
        return self._law.first_state()

    def advance(self, state: np.ndarray, lag: float, new_lag: float, duration: float) -> np.ndarray:
        strength = self._strength
        return self._law.advance(state, lag / strength, new_lag / strength, duration * strength)

    def unpin(self, state: np.ndarray, fraction: float = 1.0) -> np.ndarray:
        return self._law.unpin(state, fraction)

    def free_friction(self) -> float | None:
        return self._law.free_friction()

    def failures(self, lags: np.ndarray, reactive: np.ndarray, fastest: float) -> list[str]:
        return self._law.failures(lags / self._strength, reactive, fastest / self._strength**2)

    def in_surroundings(self, surroundings: Surroundings) -> Friction:
        law = self._law.in_surroundings(surroundings)
        return self if law is self._law else law.scaled(self._strength)

    def __repr__(self) -> str:
        return f"{self._law!r}.scaled({self._strength:g})"


def drag_of(free_friction: float) -> float:
    """The R below 1 for which B = R/(1+R²)."""
    return 2 * free_friction / (1 + math.sqrt(1 - 4 * free_friction**2))


def surroundings_of(temperature: Amount | None, spin: float | None = None) -> Surroundings:
    kelvin = None if temperature is None else float(quantity("temperature", temperature, u.K).value)
    return Surroundings(kelvin, spin)


def placed(laws: list[Friction], places: list[Surroundings]) -> list[Friction]:
    """Each law in its surroundings. A temperature that changes no law is warned of."""
    found = [law.in_surroundings(place) for law, place in zip(laws, places, strict=True)]
    if not all(isinstance(law, Friction) for law in found):
        raise InputError("A law's in_surroundings must return a Friction: a new one, or the law itself.")
    pairs = zip(laws, found, places, strict=True)
    unmoved = [new is old for old, new, place in pairs if place.temperature is not None]
    warn_unused(["temperature"] * any(unmoved), "on a law that does not depend on it")
    return found
