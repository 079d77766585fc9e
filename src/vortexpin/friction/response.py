"""What a friction law answers at a lag: mobilities, forces and coefficients."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from vortexpin.analysis import exact
from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.units import SPEED, conversion
from vortexpin.crust.scales import Origin, Scales
from vortexpin.friction.curves import Array, PeriodicCurve, TabulatedCurve

BRANCHES = ("rising", "falling")
_LARGEST_LAG = 1e70  # in v0; its fourth power is still a float


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """A curve with its drag and its scales. `FrictionLaw` adds the ways to make, save and load one."""

    curve: TabulatedCurve | PeriodicCurve
    drag: float
    branch: str
    rate: float | None
    origin: Origin = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    scales: Scales | None = None

    @property
    def lag_range(self) -> tuple[float, float]:
        """The sizes of lag at which the law holds. It is infinite if the data reach the large-lag law."""
        low, high = self.curve.lag_range
        return low * self._v0, high * self._v0

    @property
    def timescale(self) -> u.Quantity | None:
        """The time in which the lag changes by v0, if the law has units and a rate."""
        return None if self.scales is None or self.rate is None else self.scales.t0 / self.rate

    def gamma1(self, lag: ArrayLike) -> Array:
        """The dissipative part of the mobility across the lag. It has no unit, and is never negative.

        Parameters
        ----------
        lag : float, array or Quantity
            Plain numbers are in cm/s if the law has physical units, and otherwise in v0.
        """
        return self._mobilities(lag)[0]

    def gamma2(self, lag: ArrayLike) -> Array:
        """The mobility along the lag, which has no unit.

        Parameters
        ----------
        lag : float, array or Quantity
            Plain numbers are in cm/s if the law has physical units, and otherwise in v0.
        """
        return self._mobilities(lag)[1]

    def errors(self, lag: ArrayLike) -> tuple[Array, Array]:
        """The standard errors of γ1 and γ2."""
        return _pair(self.curve.errors(self._size(lag)))

    def capture_rate(self, lag: ArrayLike) -> Array:
        """The rate at which traps catch a moving vortex, in 1/t0 or 1/s. NaN where it is not known."""
        rate = _pair(self.curve.capture(self._size(lag)))[0]
        return _like(lag, rate if self.scales is None else rate / self.scales.t0.value, 1 / u.s)

    def magnus(self, lag: ArrayLike) -> tuple[Array, Array]:
        """The mean Magnus force κ̂×(⟨ẋ⟩ − v), along e1 and e2."""
        first, second = exact.magnus(self._plain(lag), self.drag, *self._mobilities(lag))
        return _like(lag, first), _like(lag, second)

    def pinning_force(self, lag: ArrayLike) -> tuple[Array, Array]:
        """The mean pinning force R⟨ẋ⟩ − ⟨f_M⟩, along e1 and e2."""
        gamma1, gamma2 = self._mobilities(lag)
        free = self._plain(lag) / (1 + self.drag**2)
        first = (gamma2 - 1 + self.drag**2 * (gamma1 - 1)) * free
        return _like(lag, first), _like(lag, self.drag * (gamma2 - gamma1) * free)

    def hvbk(self, lag: ArrayLike) -> tuple[Array, Array]:
        """The coefficients of mutual friction, B = R γ1/(1+R²) and B′ = 1 − γ2/(1+R²).

        The force per mass is F_n = |ω| (B′ κ̂×v + B κ̂×(κ̂×v)), for a lag v and a vorticity ω along κ̂.

        Parameters
        ----------
        lag : float, array or Quantity
            Plain numbers are in cm/s if the law has physical units, and otherwise in v0.
        """
        gamma1, gamma2 = self._mobilities(lag)
        return self.drag * gamma1 / (1 + self.drag**2), (1 - gamma2 + self.drag**2) / (1 + self.drag**2)

    def hvbk_derivatives(self, lag: ArrayLike) -> tuple[Array, Array]:
        """dB/dv and dB′/dv."""
        slope1, slope2 = _pair(self.curve.slopes(self._size(lag)))
        factor = np.sign(self._plain(lag)) / (self._v0 * (1 + self.drag**2))
        return _like(lag, self.drag * factor * slope1, 1 / SPEED), _like(lag, -factor * slope2, 1 / SPEED)

    def friction(self, lag: ArrayLike, axis: Sequence[float] = (0, 0, 1)) -> Array:
        """F_n/|ω| for lag vectors (..., 2) or (..., 3). Times |ω| = κ n_v, it accelerates the superfluid.

        `axis` is the vortices' direction. A lag along it meets no friction.
        """
        vectors = self._plain(lag)
        turn = _turn_about(axis, vectors)
        turned = vectors @ turn
        dissipative, reactive = self.hvbk(np.sqrt((turned * turned).sum(axis=-1)))
        return _like(lag, reactive[..., None] * turned + dissipative[..., None] * (turned @ turn))

    def __repr__(self) -> str:
        rate = "any slow rate" if self.rate is None else f"rate {self.rate:.3g} v0/t0"
        return f"<FrictionLaw: {self.origin.get('source')}, R = {self.drag:g}, {self._reach}, {rate}>"

    @cached_property
    def _v0(self) -> float:
        return 1.0 if self.scales is None else float(self.scales.v0.value)

    @property
    def _reach(self) -> str:
        return "lags {:.6g} to {:.6g} ".format(*self.lag_range) + ("cm/s" if self.scales else "v0")

    def _plain(self, lag: ArrayLike) -> Array:
        if type(lag) in (float, int) and abs(lag) < 1e300:  # type: ignore[arg-type]
            return np.asarray(lag, dtype=float)
        unit = _unit_of(lag)
        if unit is not None and (conversion(unit, SPEED) is None if self.scales else str(unit) != "v0"):
            raise InputError(
                f"A lag in '{unit}' does not suit this law, which has {self._reach}. Convert it, and pass "
                "the bare numbers: from pandas, with to_numpy()."
            )
        return checks.array("lag", lag, SPEED if self.scales else None)

    def _size(self, lag: ArrayLike) -> Array:
        size = np.asarray(np.abs(self._plain(lag)) / self._v0)
        low, high = self.curve.lag_range
        inside = (size >= low * (1 - 1e-12)) & (
            size < min(high * (1 + 1e-12), _LARGEST_LAG)
        )  # the ends, to rounding
        if not inside.all():
            raise InputError(
                f"This law covers {self._reach} and does not extrapolate, but was asked for "
                f"{size[~inside].flat[0] * self._v0:.6g}. Make it from a curve that reaches that lag."
            )
        return size

    def _mobilities(self, lag: ArrayLike) -> tuple[Array, Array]:
        return _pair(self.curve.mobilities(self._size(lag)))


def _pair(values: Array) -> tuple[Array, Array]:
    return values[..., 0][()], values[..., 1][()]


def _unit_of(lag: Any) -> Any:
    return _unit_of(lag[0]) if isinstance(lag, list | tuple) and lag else checks.stated_unit(lag)


def _is_own(unit: Any) -> bool:
    return str(unit) == "v0" or conversion(unit, SPEED) == 1


def _like(lag: ArrayLike, values: Array, unit: u.UnitBase = SPEED) -> Array:
    """A lag in any unit but cm/s is answered with units, so that they cannot be taken for its own."""
    stated = _unit_of(lag)
    is_plain = stated is None or (not isinstance(lag, u.Quantity | list | tuple) and _is_own(stated))
    return values if is_plain else values * unit


def _turn_about(axis: Sequence[float], vectors: Array) -> Array:
    """The matrix M for which `vectors @ M` is κ̂×vectors."""
    dimensions = vectors.shape[-1] if vectors.ndim else 0
    if dimensions not in (2, 3):
        raise InputError(f"Lag vectors have shape {vectors.shape}. Give 2 or 3 components on the last axis.")
    direction = checks.array("axis", axis)
    length = math.hypot(*direction) if direction.shape == (3,) else 0.0
    if not 0 < length < math.inf or (dimensions == 2 and direction[:2].any()):
        raise InputError(f"axis is {axis}. Give 3 components, not all zero; along z if the lags have only 2.")
    x, y, z = direction / length
    return np.array([[0, z, -y], [-z, 0, x], [y, -x, 0]])[:dimensions, :dimensions]
