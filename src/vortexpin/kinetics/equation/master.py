"""The master equation for the moving fraction p and the occupations n_k of the classes of traps.

    dn_k/dt = c_k(v) p − h_k(v) |dv/dt| n_k + hops into k        c_k = R/(1+R²) × S_k / (open area)
    dp/dt   = −Σ c_k p + Σ q h_k |dv/dt| n_k

h_k is the hazard of class k's fold, in the sense in which the lag is changing. A fraction q of the released
vortices reaches an open line, and the rest hop to another trap in the same pool.
"""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import erfcx

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.jit import compiled
from vortexpin.core.motion import damping
from vortexpin.kinetics import validity
from vortexpin.kinetics.census.pools import LEAST_LAG
from vortexpin.kinetics.equation.classes import BLUR, MARGIN, Classes
from vortexpin.kinetics.equation.star_limits import StarLimits, warn_once, warning_kinds
from vortexpin.kinetics.limits import LARGEST_LAG

_TAIL = 7.0  # standard deviations of a threshold: release starts this early, and its hazard then levels off


def checked_grid(lag_range: tuple[float, float], resolution: float) -> tuple[tuple[float, float], float]:
    ends = checks.array("lag_range", lag_range)
    least, most = ends.tolist() if ends.shape == (2,) else (math.nan, math.nan)
    if not (least <= 0 <= most and least < most):
        raise InputError(f"lag_range must be a least and a greatest lag that span 0, not {lag_range!r}.")
    if not 0.02 <= (resolution := checks.finite("resolution", resolution)) <= 0.5:
        raise InputError(f"resolution must lie between 0.02 and 0.5 v0, not {resolution!r}.")
    return (max(least, -LARGEST_LAG), min(most, LARGEST_LAG)), resolution


class MasterEquation:
    """The kinetics of an ensemble at small drag, for any history of the lag.

    A state is an array that sums to 1. Its first entry is the moving fraction. Lags are in v0, times in t0.
    With `limits`, it warns once of each limit of validity that a history passes.
    """

    def __init__(
        self, classes: Classes, drag: float, lag_range: tuple[float, float], limits: StarLimits | None = None
    ) -> None:
        self.drag = checks.positive("drag", drag)
        self.lag_range = lag_range
        self.size = 1 + len(classes.resting)
        self._classes = classes
        self._limits = limits
        self._warned = warning_kinds(validity.kinetic_warnings(self.drag))  # its maker gives those
        self._damping = damping(self.drag)
        self._resolution = classes.lags[1] - classes.lags[0]

    def __repr__(self) -> str:
        return f"MasterEquation(drag={self.drag:g}, lag_range={self.lag_range}, size={self.size})"

    def pinned(self) -> np.ndarray:
        """The state at rest at zero lag, from which a sweep starts."""
        return np.r_[0.0, self._classes.resting]

    def unpin(self, state: ArrayLike, fraction: float = 1.0) -> np.ndarray:
        """The state after that fraction of the pinned vortices is freed at once."""
        if not 0 <= (fraction := checks.finite("fraction", fraction)) <= 1:
            raise InputError(f"fraction must lie between 0 and 1, not {fraction!r}.")
        state = self._checked(state)
        return np.r_[state[0] + fraction * state[1:].sum(), (1 - fraction) * state[1:]]

    def capture_rate(self, lag: float) -> float:
        """The rate at which a moving vortex is captured, in 1/t0."""
        return float(self._capture_rates(self._in_range(lag)))

    def derivative(self, state: ArrayLike, lag: float, lag_rate: float) -> np.ndarray:
        """d(state)/dt, for an ODE solver. It is stiff: choose an implicit method."""
        state, tables = self._checked(state), self._classes
        sense, hazard = self._hazards(lag, lag_rate)
        self._warn(lag, state[0], abs(lag_rate))
        captured = state[0] * self._captures(lag)
        released = hazard * state[1:]
        flux = np.zeros(tables.freed.shape)
        flux[sense] = np.bincount(tables.threshold[sense], released, len(tables.lags) + 1)[:-1]
        hopped = np.bincount(tables.hop_to, tables.hop_share * flux.ravel()[tables.hop_from], self.size - 1)
        return np.concatenate([[np.vdot(flux, tables.freed) - captured.sum()], captured - released + hopped])

    def matrix(self, lag: float, lag_rate: float) -> sparse.csc_array:
        """The sparse matrix M of d(state)/dt = M @ state, which is its Jacobian too."""
        tables, count = self._classes, self.size - 1
        sense, hazard = self._hazards(lag, lag_rate)
        captures = self._captures(lag)[:, None]
        ending = np.flatnonzero(hazard)
        origins = sense * len(tables.lags) + tables.threshold[sense, ending]
        flux = sparse.csr_array((hazard[ending], (origins, ending)), (tables.freed.size, count))
        hops = sparse.csr_array((tables.hop_share, (tables.hop_to, tables.hop_from)), (count, flux.shape[0]))
        blocks = [
            [-captures.sum(keepdims=True), tables.freed.reshape(1, -1) @ flux],
            [captures, hops @ flux - sparse.diags_array(hazard)],
        ]
        return sparse.block_array(blocks, format="csc")

    def mobilities(self, state: ArrayLike, lag: float, lag_rate: float = 0.0) -> tuple[float, float]:
        """The dissipative γ1, and γ2. `lag_rate` adds the heat of hops, which matters below a lag of 1."""
        state, tables = self._checked(state), self._classes
        sense, hazard = self._hazards(lag, lag_rate)
        heat = hazard * state[1:] @ np.append(tables.hop_heat[sense], 0)[tables.threshold[sense]]
        self._warn(lag, state[0], abs(lag_rate))
        gamma1, gamma2 = self._mobilities(np.asarray(lag), state[0], heat)
        return float(gamma1), float(gamma2)

    def advance(self, state: ArrayLike, lag: float, new_lag: float, duration: float) -> np.ndarray:
        """The state after a steady ramp or a hold. It is stable and accurate for a step of any length."""
        state, lags = self._checked(state).copy(), self._in_range([lag, new_lag])
        times = np.array([0.0, self._damping * checks.non_negative("duration", duration)])
        _evolve(self._classes, state, times, lags)
        self._warn(lags[1], state[0], abs(lags[1] - lags[0]) * self._damping / times[1] if times[1] else 0.0)
        return state

    def solve(self, times: ArrayLike, lags: ArrayLike, state: ArrayLike | None = None) -> pd.DataFrame:
        """A row for each point of a history, which is linear between them. It starts pinned by default."""
        times, lags = checks.array("times", times), self._in_range(lags)
        if times.ndim != 1 or times.shape != lags.shape or len(times) < 2:
            raise InputError("times and lags must be lists of the same length, with two points or more.")
        if not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
            raise InputError("times must be finite, and each must be later than the one before.")
        if state is None and lags[0] != 0:
            raise InputError("The pinned state is at zero lag: start the lags at 0, or pass a state.")
        state = self.pinned() if state is None else self._checked(state).copy()
        moving, heat = _evolve(self._classes, state, self._damping * times, lags)
        gamma1, gamma2 = self._mobilities(lags, moving, self._damping * heat)
        self._warn(lags, moving, np.abs(np.diff(lags) / np.diff(times)).max())
        columns = {"time": times, "lag": lags, "moving": moving, "gamma1": gamma1, "gamma2": gamma2}
        return pd.DataFrame(columns | {"capture_rate": self._capture_rates(lags)})

    def _warn(self, lags: ArrayLike, moving: ArrayLike, rate: float) -> None:
        if self._limits is not None:
            found = validity.kinetic_warnings(self.drag, rate) + self._limits.passed(lags, moving)
            warn_once(found, self._warned, stacklevel=4)

    def _mobilities(
        self, lags: np.ndarray, moving: np.ndarray, hop_heat: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Open lines carry all the flux, so γ2 = p/area. γ1 v² is the heat of flights, captures and hops."""
        tables = self._classes
        gamma2 = moving / np.interp(lags, tables.lags, tables.open_area)
        square = np.maximum(lags**2, LEAST_LAG**2)
        flight = (square + tables.force_square) * np.interp(lags, tables.lags, tables.open_power)
        heat = (
            gamma2 * (flight + np.interp(lags, tables.lags, tables.capture_heat)) + hop_heat / self._damping
        )
        return heat / square, gamma2

    def _capture_rates(self, lags: np.ndarray) -> np.ndarray:
        tables = self._classes
        total = np.exp(np.interp(lags, tables.lags, tables.log_capture))
        return (
            self._damping
            * np.where(total > 1e-290, total, 0)
            / np.interp(lags, tables.lags, tables.open_area)
        )

    def _captures(self, lag: float) -> np.ndarray:
        shares = np.empty(self.size - 1)
        return self._damping * _capture_shares(self._classes, float(lag), shares) * shares

    def _hazards(self, lag: float, lag_rate: float) -> tuple[int, np.ndarray]:
        """Whether the lag is rising, and the rate at which each class is released."""
        tables, width = self._classes, BLUR * self._resolution
        sense = int(checks.finite("lag_rate", lag_rate) > 0)
        past = (2 * sense - 1) * (self._in_range(lag) - tables.lags) / width
        hazard = math.sqrt(2 / math.pi) / width / erfcx(np.clip(past, -_TAIL, _TAIL) / math.sqrt(2))
        return sense, abs(lag_rate) * np.append(hazard * (past > -_TAIL), 0)[tables.threshold[sense]]

    def _checked(self, state: ArrayLike) -> np.ndarray:
        array = checks.array("state", state)
        if array.shape != (self.size,) or not np.isfinite(array).all():
            raise InputError(
                f"A state of this equation is {self.size} finite numbers, and this has the shape "
                f"{array.shape} or holds NaN. Start from its own pinned()."
            )
        return array

    def _in_range(self, lags: ArrayLike) -> np.ndarray:
        array = checks.array("lag", lags).copy()
        slack = (MARGIN - 2) * self._resolution  # for a solver's trial steps
        inside = (
            np.isfinite(array) & (array >= self.lag_range[0] - slack) & (array <= self.lag_range[1] + slack)
        )
        if not inside.all():
            raise InputError(
                f"The lag {array[~inside][0]:g} is outside this equation's lag_range, {self.lag_range}. "
                "Make the equation with a wider one, such as lag_range=(-5, 5) for a lag that changes sign."
            )
        return array


@compiled
def _capture_shares(tables: Classes, lag: float, shares: np.ndarray) -> float:
    """Σ S per unit of open area. Fills `shares` with each class's part of it."""
    lags = tables.lags
    place = min(max((lag - lags[0]) / (lags[1] - lags[0]), 0.0), len(lags) - 1.000001)
    row = int(place)
    after = place - row
    total = 0.0
    for k in range(len(shares)):
        shares[k] = (1 - after) * tables.capture[row, k] + after * tables.capture[row + 1, k]
        total += shares[k]
    if total == 0:
        return 0.0
    for k in range(len(shares)):
        shares[k] /= total
    area = (1 - after) * tables.open_area[row] + after * tables.open_area[row + 1]
    return math.exp((1 - after) * tables.log_capture[row] + after * tables.log_capture[row + 1]) / area


@compiled
def _step(tables: Classes, state: np.ndarray, lag: float, new_lag: float, drag_time: float) -> float:
    """A step that is short in lag, and of any length in time. Returns the heat of its hops."""
    count, width = len(tables.lags), BLUR * (tables.lags[1] - tables.lags[0])
    sense = 1 if new_lag > lag else 0
    lost, flux, shares = np.empty(count + 1), np.empty(count + 1), np.empty(len(state) - 1)
    for i in range(count + 1):
        lost[i] = flux[i] = 0.0
        past = (2 * sense - 1) * (lag - tables.lags[i]) / width if i < count else -math.inf
        if past > -_TAIL:
            before = min(past, _TAIL) / math.sqrt(2)
            lost[i] = 1 - math.erfc(before + abs(new_lag - lag) / width / math.sqrt(2)) / math.erfc(before)
    for k in range(len(shares)):
        released = state[k + 1] * lost[tables.threshold[sense, k]]
        flux[tables.threshold[sense, k]] += released
        state[k + 1] = state[k + 1] - released if abs(state[k + 1]) > 1e-200 else 0.0  # denormals are slow
    freed = heat = 0.0
    for i in range(count):
        freed += flux[i] * tables.freed[sense, i]
        heat += flux[i] * tables.hop_heat[sense, i]
    for n in range(len(tables.hop_to)):
        origin = tables.hop_from[n] - sense * count
        if 0 <= origin < count:
            state[tables.hop_to[n] + 1] += tables.hop_share[n] * flux[origin]
    # dp/dt = source − c p has an exact solution, so captures may be far faster than the step.
    captures = drag_time * _capture_shares(tables, (lag + new_lag) / 2, shares)
    caught = -math.expm1(-captures)
    still_free = caught / captures if captures > 0 else 1.0
    captured = state[0] * caught + freed * (1 - still_free)
    state[0] = state[0] * math.exp(-captures) + freed * still_free
    for k in range(len(shares)):
        state[k + 1] += captured * shares[k]
    return heat


@compiled
def _evolve(
    tables: Classes, state: np.ndarray, drag_times: np.ndarray, lags: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Carry `state` through a history. Returns the moving fraction and the hops' heat rate at its points."""
    moving, heat = np.empty(len(lags)), np.empty(len(lags))
    moving[0], heat[0] = state[0], 0.0
    for n in range(1, len(lags)):
        change, span = lags[n] - lags[n - 1], drag_times[n] - drag_times[n - 1]
        steps = int(4 * abs(change) / (tables.lags[1] - tables.lags[0])) + 1
        done = 0.0
        for step in range(1, steps + 2):
            # When captures are fast, p belongs to the middle of a step. So the last step is a short one.
            part = step / steps if step < steps else (1 - 0.1 / steps if step == steps else 1.0)
            start, end = lags[n - 1] + done * change, lags[n - 1] + part * change
            heat[n] = _step(tables, state, start, end, (part - done) * span) / ((part - done) * span)
            done = part
        moving[n] = state[0]
    return moving, heat
