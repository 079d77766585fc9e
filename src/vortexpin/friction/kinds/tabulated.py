"""The package's own Frictions. Each is one table, which Python, C and Fortran read alike."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from typing import ClassVar, Self

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.motion import damping, resistance
from vortexpin.core.units import SPEED
from vortexpin.crust.scales import Origin, Scales
from vortexpin.friction.interface import Friction, Surroundings
from vortexpin.friction.kinds import files
from vortexpin.kinetics.equation.star_limits import StarLimits, warn_once

# A kind's compiled form is its module's `respond`, which answers a trial ramp as star/laws.py describes.
TrialRamp = tuple[float, float, float, float, float]
# The entries of its `numbers`: v0/r, R/(1+R²), 1/(1+R²), R/(1+R²)/t0, and a line's two thresholds in v0.
LAG_UNIT, DAMPING, ACROSS, DAMPING_RATE, REPINS, LETS_GO = range(6)

_LARGEST_LAG = 1e70  # in v0


@dataclass(frozen=True, eq=False, repr=False)
class TabulatedFriction(Friction):
    """A Friction from a table, in which lags are in `v0` (cm/s) and times in `t0` (s).

    This class checks the arguments and converts them. Each kind of law is a subclass, in those units.
    """

    state_size: ClassVar[int]  # by which a file tells its kind
    has_cohorts: ClassVar[bool] = False

    table: np.ndarray
    at_rest: np.ndarray
    drag: float
    v0: float = 1.0
    t0: float = 1.0
    repins: float = -1.0
    lets_go: float = math.inf
    last_lag: float = math.inf  # beyond it, the table is only continued
    limits: StarLimits = StarLimits()
    origin: Origin = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    at_temperature: "Callable[[float], TabulatedFriction] | None" = None  # in K. A file holds one temperature
    _warned: set[str] = field(default_factory=set, init=False)

    def first_state(self) -> np.ndarray:
        return self.at_rest.copy()

    def mobilities(self, state: np.ndarray, lag: float) -> tuple[float, float]:
        """The dissipative γ1, and γ2."""
        state, size = self._checked(state), self._in_v0("lag", lag)
        found = self._mobilities(state, size)
        if abs(size) >= min(self.last_lag, *self.limits[:2]):
            warn_once(self._failures(np.array([size]), np.array([found[1]]), 0.0), self._warned)
        return found

    def hvbk(self, state: np.ndarray, lag: float) -> tuple[float, float]:
        gamma1, gamma2 = self.mobilities(state, lag)
        return damping(self.drag) * gamma1, 1 - gamma2 / resistance(self.drag)

    def advance(self, state: np.ndarray, lag: float, new_lag: float, duration: float) -> np.ndarray:
        state, start, end = self._checked(state), self._in_v0("lag", lag), self._in_v0("new_lag", new_lag)
        time = checks.non_negative("duration", _bare("duration", duration, u.s)) / self.t0
        self._advance(state, start, end, time)
        return state

    def unpin(self, state: np.ndarray, fraction: float = 1.0) -> np.ndarray:
        return self._unpinned(self._checked(state), checks.between("fraction", fraction, 0, 1))

    def free_friction(self) -> float:
        return damping(self.drag)

    def failures(self, lags: np.ndarray, reactive: np.ndarray, fastest: float) -> list[str]:
        moving = (1 - reactive) * resistance(self.drag)
        return self._failures(lags / self.v0, moving, fastest * self.t0 / self.v0)

    def scaled(self, strength: float) -> Self:
        """The law of pins that are so many times as strong, and as wide as before."""
        strength = checks.positive("strength", strength)
        warm = self.at_temperature and partial(_warm_and_scaled, self.at_temperature, strength)
        return replace(self, v0=self.v0 * strength, t0=self.t0 / strength, at_temperature=warm)

    def in_surroundings(self, surroundings: Surroundings) -> Friction:
        if self.at_temperature is None or surroundings.temperature is None:
            return self
        return replace(self.at_temperature(surroundings.temperature), at_temperature=self.at_temperature)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the text file that `load` and the readers in C and Fortran take."""
        files.write(path, vars(self))

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "TabulatedFriction":
        """Read a file that `save` or `vortexpin law --memory` wrote."""
        fields, kinds = files.read(path), TabulatedFriction.__subclasses__()
        return next(kind for kind in kinds if kind.state_size == len(fields["at_rest"]))(**fields)

    def numbers(self, radius: float) -> tuple[float, ...]:
        """For the compiled form, whose lags are in rad/s at this radius."""
        free = damping(self.drag)
        return self.v0 / radius, free, 1 / resistance(self.drag), free / self.t0, self.repins, self.lets_go

    def __repr__(self) -> str:
        law = self.origin.get("law", "tabulated")
        return (
            f"<Friction: {law}, R = {self.drag:g}, v0 = {self.v0:.3g} cm/s, {len(self.at_rest)} in its state>"
        )

    @abstractmethod
    def _mobilities(self, state: np.ndarray, lag: float) -> tuple[float, float]: ...

    def _advance(self, state: np.ndarray, lag: float, new_lag: float, time: float) -> None:
        """Changes the state in place."""

    def _unpinned(self, state: np.ndarray, fraction: float) -> np.ndarray:
        return state

    def _drag_and_scales(self, largest_lag: float, largest_friction: float) -> tuple[float, Scales]:
        return self.drag, Scales(self.v0 * self.t0 * u.cm, self.v0 * SPEED)

    def _failures(self, lags: np.ndarray, moving: np.ndarray, rate: float) -> list[str]:
        found = self.limits.passed(lags, moving)
        if np.abs(lags).max() > self.last_lag:
            found.append(
                f"The lag passes {self.last_lag * self.v0:.3g} cm/s, where this law's data end. Its last "
                "mobilities are used beyond."
            )
        return found

    def _in_v0(self, name: str, lag: float) -> float:
        size = checks.finite(name, _bare(name, lag, SPEED)) / self.v0
        if abs(size) > _LARGEST_LAG:
            raise InputError(f"{name} is {size:.3g} v0, which is beyond any law. Give it in cm/s.")
        return size

    def _checked(self, state: np.ndarray) -> np.ndarray:
        array = checks.array("state", state).copy()
        if array.shape != self.at_rest.shape or not (np.isfinite(array) & (array >= 0)).all():
            raise InputError(
                f"A state of this law is {len(self.at_rest)} finite numbers, none negative, and this one, of "
                f"shape {array.shape}, is not. Start from its own first_state()."
            )
        return array


def _warm_and_scaled(
    at_temperature: Callable[[float], TabulatedFriction], strength: float, kelvin: float
) -> TabulatedFriction:
    return at_temperature(equivalent_temperature(kelvin, strength)).scaled(strength)


def equivalent_temperature(kelvin: float, strength: float) -> float:
    """At which the unscaled pins creep alike. A line's barriers grow as the square root of its threshold."""
    return kelvin / math.sqrt(strength)


def _bare(name: str, value: float, unit: u.UnitBase) -> float | np.ndarray:
    return value if isinstance(value, float) else checks.array(name, value, unit)
