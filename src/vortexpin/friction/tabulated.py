"""The package's own Frictions. Each is one table, which Python, C and Fortran read alike."""

import math
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Self

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.motion import damping, resistance
from vortexpin.core.units.physical import SPEED
from vortexpin.crust.scales import Origin
from vortexpin.friction import branches, friction_files
from vortexpin.friction.interface import Friction
from vortexpin.kinetics import validity
from vortexpin.kinetics.equation import cohorts
from vortexpin.kinetics.equation.star_limits import StarLimits, warn_once

LEAST_LOOP = 0.01  # a line with a narrower loop than this share of its threshold is taken to creep

_LARGEST_LAG = 1e70  # in v0
_LOOP = (
    "The lag reaches the line's hysteresis loop, which sets the size and the time of this zone's glitches. "
    "That loop is mostly an effect of short lines and a fast ramp, so do not quote them as predictions."
)


@dataclass(frozen=True, eq=False, repr=False)
class TabulatedFriction(Friction):
    """A Friction from a table, in which lags are in `v0` (cm/s) and times in `t0` (s).

    The table is of `cohorts` if the state has their size, and else of `branches`.
    """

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
    _warned: set[str] = field(default_factory=set, init=False)

    @property
    def has_cohorts(self) -> bool:
        return len(self.at_rest) == cohorts.SIZE

    @property
    def state_jumps(self) -> bool:  # type: ignore[override]
        return len(self.at_rest) == 1

    @property
    def reach(self) -> float:  # type: ignore[override]
        if self.has_cohorts:
            return 10 * self.v0
        if self.state_jumps:
            return self.lets_go * self.v0
        gamma2 = self.table[:, 2]
        return float(self.table[np.argmax(gamma2 >= gamma2.max() / 2), 0]) * self.v0

    def first_state(self) -> np.ndarray:
        return self.at_rest.copy()

    def mobilities(self, state: np.ndarray, lag: float) -> tuple[float, float]:
        """The dissipative γ1, and γ2."""
        state, size = self._checked(state), self._in_v0("lag", lag)
        if self.has_cohorts:
            found = cohorts.mobilities(self.table, state, size)
        else:
            found = branches.mobilities(self.table, float(state.sum()), size)
        if abs(size) >= min(self.last_lag, *self.limits[:2]):
            warn_once(self._failures(np.array([size]), np.array([found[1]]), 0.0), self._warned)
        return found

    def hvbk(self, state: np.ndarray, lag: float) -> tuple[float, float]:
        gamma1, gamma2 = self.mobilities(state, lag)
        return damping(self.drag) * gamma1, 1 - gamma2 / resistance(self.drag)

    def advance(self, state: np.ndarray, lag: float, new_lag: float, duration: float) -> np.ndarray:
        state, start, end = self._checked(state), self._in_v0("lag", lag), self._in_v0("new_lag", new_lag)
        time = checks.non_negative("duration", _bare("duration", duration, u.s)) / self.t0
        if self.has_cohorts:
            cohorts.advance(self.table, state, start, end, damping(self.drag) * time)
            rate = abs(end - start) / time if time else 0.0
            warn_once(self._failures(np.array([end]), state[:1], rate), self._warned)
        elif self.state_jumps:
            state[0] = branches.switch(state[0], start, end, self.repins, self.lets_go)[0]
        return state

    def unpin(self, state: np.ndarray, fraction: float = 1.0) -> np.ndarray:
        state, fraction = self._checked(state), checks.between("fraction", fraction, 0, 1)
        return cohorts.unpinned(state, fraction) if self.has_cohorts else state + fraction * (1 - state)

    def free_friction(self) -> float:
        return damping(self.drag)

    def failures(self, lags: np.ndarray, reactive: np.ndarray, fastest: float) -> list[str]:
        moving = (1 - reactive) * resistance(self.drag)
        found = self._failures(lags / self.v0, moving, fastest * self.t0 / self.v0)
        has_loop = self.origin.get("law") == "line" and self.lets_go > (1 + LEAST_LOOP) * self.repins
        return found + [_LOOP] * bool(has_loop and np.abs(lags).max() > self.repins * self.v0)

    def scaled(self, strength: float) -> Self:
        """The law of pins that are so many times as strong, and as wide as before."""
        strength = checks.positive("strength", strength)
        return replace(self, v0=self.v0 * strength, t0=self.t0 / strength)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the text file that `load` and the readers in C and Fortran take."""
        friction_files.write(path, {name: value for name, value in vars(self).items() if name != "_warned"})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a file that `save` or `vortexpin law --memory` wrote."""
        return cls(**friction_files.read(path))

    def __repr__(self) -> str:
        law = self.origin.get("law", "tabulated")
        return (
            f"<Friction: {law}, R = {self.drag:g}, v0 = {self.v0:.3g} cm/s, {len(self.at_rest)} in its state>"
        )

    def _failures(self, lags: np.ndarray, moving: np.ndarray, rate: float) -> list[str]:
        found = self.limits.passed(lags, moving)
        if self.has_cohorts:
            slow = validity.kinetic_warnings(self.drag)
            found += [
                message for message in validity.kinetic_warnings(self.drag, rate) if message not in slow
            ]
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


def _bare(name: str, value: float, unit: u.UnitBase) -> float | np.ndarray:
    return value if isinstance(value, float) else checks.array(name, value, unit)
