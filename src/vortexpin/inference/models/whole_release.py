"""The glitch of a star whose zones all let go, fast enough to be sampled and smooth in its parameters."""

import copy
import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, Self, cast

import astropy.units as u
import numpy as np
from scipy.linalg import eigh

from vortexpin.core.errors import InputError
from vortexpin.core.motion import damping
from vortexpin.friction.frictions import linear_friction
from vortexpin.friction.kinds.tabulated import DAMPING, DAMPING_RATE, LAG_UNIT, LETS_GO, TabulatedFriction
from vortexpin.friction.registry import crust_friction, named_law
from vortexpin.inference.glitch_laws import Prior
from vortexpin.inference.models.interface import Glitch, Rescalable
from vortexpin.star.history import STILL_RISING, glitch_spans, settled_gains
from vortexpin.star.integration import Steps, at_rest, copied, integral, integrate
from vortexpin.star.laws import Calls, Tables, laws_of
from vortexpin.star.star import CRUST_KEYWORDS, Star
from vortexpin.star.stepper import TIME_LEFT, Body, Motion

_MOST_PIECES = 8  # of steps, in the coarsest model
_SETTLING = 25  # coupling times, after which a glitch is over
_LONGEST_SETTLING = 86400.0  # s
_USUAL_SIZE, _USUAL_CORE = 1e-6, 1e-4
_PROBES = np.linspace(0, 1, 100)
_LOG_STRENGTHS = np.log(np.geomspace(1e-5, 1e2, 15))


class Resolution(NamedTuple):
    accuracy: float  # of the stepper
    growth: float  # the most by which a step is longer than the last


# From coarse to fine. Rigid vortices take steps that only grow, the same for all parameters: a law with
# memory sorts vortices by the steps' ends, so adaptive steps would make its later creep jagged. Other
# laws' steps must adapt, to land on their thresholds.
_RIGID_RESOLUTIONS = [Resolution(1e-7, growth) for growth in (1.4, 1.15, 1.07, 1.03, 1.015)]
_SPIN_UP = Resolution(1e-4, 2.0)
_ADAPTIVE_RESOLUTIONS = [Resolution(*pair) for pair in ((1e-3, 2.0), (1e-4, 1.5), (1e-5, 1.25), (1e-6, 1.12))]


def star_under(law: str, drag: float, strength: float = 1.0, **star: Any) -> Star:
    """The star that a fit's parameters describe, at rest."""
    if named_law(law).needs_estimate:  # it sets only how the zones differ, since the strength is fitted
        star.setdefault("estimate", "force")
    return Star.from_crust(law, drag=drag, strength=strength, **star)


class StarGlitch(Rescalable):
    """All zones of a star let go at once. The parameters are the size, the drag and the core's friction."""

    description = "a star whose zones all let go"

    def __init__(self, law: str, spin: float, priors: Mapping[str, Prior], **star: Any) -> None:
        self.law, self.spin, self._options, self.priors = law, spin, star, dict(priors)
        self._star = self.star(priors["drag"].least)
        self._zones, self._body = len(self._star.names) - self._star.has_core, self._star.body()
        # The lags' slopes while every vortex of the crust is pinned.
        weights = (self._body.shares / self._body.inertias)[: self._zones]
        self._pinned_slopes = np.zeros(len(self._star.names))
        self._pinned_slopes[: self._zones] = -self._body.torque / (1 - weights.sum())
        self._pinned_slopes /= self._body.inertias

    def star(self, drag: float, strength: float = 1.0, **more: Any) -> Star:
        return star_under(self.law, drag, strength, spin=self.spin * u.rad / u.s, **self._options, **more)

    @abstractmethod
    def star_at_glitch(self, values: Mapping[str, float]) -> Star:
        """The `vp.Star` that one row of a posterior describes, as its vortices let go."""

    def warnings(self, values: Mapping[str, float], span: float) -> list[str]:
        found = self.star_at_glitch(values).evolve(f"{span} s", times=[0]).warnings
        return [message for message in found if message != STILL_RISING]

    def _core(self, values: Mapping[str, float]) -> dict[str, float]:
        return {"core_friction": values["core_friction"]} if self._star.has_core else {}

    def _core_lag(self, slopes: np.ndarray, core_friction: float) -> float:
        """The steady lag with which the core follows the crust, while the zones' lags have these slopes."""
        return float(self._body.shares @ slopes - self._body.torque) / (2 * self.spin * core_friction)


class LinearGlitch(StarGlitch):
    """Every zone starts from one lag. The equations are linear, so a sum of their modes is exact."""

    def star_at_glitch(self, values: Mapping[str, float]) -> Star:
        return self.star(values["drag"], **self._core(values)).set_lags(values["lag"])

    def __call__(self, times: np.ndarray, *values: float) -> Glitch:
        (size, drag, core_friction), zones = values, self._zones
        shares = self._body.shares
        in_crust = np.arange(len(shares)) < zones
        couplings = 2 * self.spin * np.where(in_crust, damping(drag), core_friction)
        steady = -self._body.torque / couplings
        # How far each lag starts above its steady value. The crust gains the sum of these, weighted.
        excess = np.where(in_crust, -steady, self._core_lag(self._pinned_slopes, core_friction) - steady)
        lag = (size * self.spin - shares @ excess) / shares[:zones].sum()
        excess[:zones] += lag
        after, trend = times[np.searchsorted(times, 0) :], -shares @ self._pinned_slopes / self.spin
        late, overshoot = linear_modes(self._body, couplings, excess, size, after)
        late += trend * after**2 / 2
        return Glitch(
            np.concatenate([np.zeros(len(times) - len(after)), late]), size, math.nan, lag, overshoot
        )


def linear_modes(
    body: Body, couplings: np.ndarray, excess: np.ndarray, size: float, times: np.ndarray
) -> tuple[np.ndarray, float]:
    """The residuals and the overshoot, as lags lose an `excess` that holds a glitch of this `size`."""
    inertia = np.diag(body.shares * body.inertias) - np.outer(body.shares, body.shares)
    rates, modes = eigh(np.diag(body.shares * couplings), inertia, check_finite=False)
    gains = (body.shares @ modes) * (modes.T @ inertia @ excess) / body.spin
    residuals = gains @ (1 / rates) - size * times
    for rate, gain in zip(rates, gains, strict=True):
        alive = times.searchsorted(40 / rate)  # most modes die long before the data end
        residuals[:alive] -= gain / rate * np.exp(-rate * times[:alive])
    probes = 0.1 / rates[-1] * (100 * rates[-1] / rates[0]) ** _PROBES
    return residuals, max(1 - (np.exp(-np.outer(probes, rates)) @ gains).min() / size, 1)


class PinnedGlitch(StarGlitch):
    """The zones let go from creep, or at their thresholds if the law's state jumps.

    A glitch's size is all but proportional to the strength of pinning. So the star is run at the strength
    that should give the size, and the glitch itself is then scaled to make up the small miss. That also
    takes out the stepper's error in the size, which weeks of data would magnify.
    """

    _resolutions = _ADAPTIVE_RESOLUTIONS

    def __init__(self, law: str, spin: float, priors: Mapping[str, Prior], **star: Any) -> None:
        super().__init__(law, spin, priors, **star)
        least, most = priors["drag"]
        drags = np.geomspace(least, most, max(round(2 * math.log10(most / least)), 1) + 1)
        self._log_drags, self._jumps = np.log(drags), self._star.frictions[0].state_jumps
        self._rest, self._level = at_rest(self._star.frictions), 0
        self._first_step = 1e-3 / (spin * (most + priors["core_friction"].most))
        self._prepare([self.star(drag) for drag in drags])
        self._crept = None if self._jumps else np.log([self._spun_up(drag) for drag in drags])
        self._log_yields = np.array([self._log_yield(drag) for drag in drags])

    @abstractmethod
    def _prepare(self, stars: list[Star]) -> None:
        """From the star at each drag of the grid."""

    @abstractmethod
    def _laws(self, strength: float, drag: float, core_friction: float) -> Any: ...

    @abstractmethod
    def _lag_scales(self, laws: Any) -> np.ndarray:
        """Of the crust's zones, in rad/s. If the state jumps, they are the lags at which it lets go."""

    @abstractmethod
    def _let_go(self, laws: Any, motion: Motion) -> None: ...

    def refined(self) -> Self | None:
        finer = copy.copy(self)
        finer._level += 1
        return finer if finer._level < len(self._resolutions) else None

    def star_at_glitch(self, values: Mapping[str, float]) -> Star:
        star = self.star(values["drag"], values["strength"], **self._core(values))
        if not self._jumps:
            return star.spin_up().unpin() if len(star.frictions[0].first_state()) else star.spin_up()
        thresholds = np.array([friction.reach for friction in star.frictions]) / star.radii
        return star.set_lags(thresholds[: self._zones]).unpin()

    def __call__(self, times: np.ndarray, *values: float) -> Glitch:
        (size, drag, core_friction), shares = values, self._body.shares
        strength = size / math.exp(np.interp(math.log(drag), self._log_drags, self._log_yields))
        laws, motion = self._start(strength, drag, core_friction)
        before, trend = motion.lags.copy(), -shares @ motion.slopes
        settling = self._settling(drag, core_friction)
        steps = self._steps(laws, motion, max(settling, times[-1]), settling)
        clock, gain = np.cumsum(steps.times), (before - steps.lags) @ shares
        early = Steps(*(each[: np.searchsorted(clock, settling) + 1] for each in steps))
        gains = settled_gains(self._body, early, self._star.has_core)
        spans, (first, whole) = glitch_spans(self._body, early, gains), self._released(early, settling)
        if not spans or not first > 0:
            return Glitch(np.zeros(len(times)), 0.0)
        miss, listed_size = size / first, gains[spans[0]].sum() / self.spin
        overshoot = gain[: len(early.times)].max() / self.spin / listed_size
        without_spin_down = gain + clock * (shares @ self._pinned_slopes)
        gain += (size - first) / whole * np.interp(np.minimum(clock, settling), clock, without_spin_down)
        if motion.steps[TIME_LEFT] > 0:
            clock, gain = continued(clock, gain, clock[-1] + motion.steps[TIME_LEFT])
        after = times[np.searchsorted(times, 0) :]
        late = (trend * after**2 / 2 - integral(clock, gain, after)) / self.spin
        lag = np.average(before[: self._zones], weights=shares[: self._zones])
        residuals = np.r_[np.zeros(len(times) - len(after)), late]
        return Glitch(residuals, listed_size * miss, strength * miss, lag * miss, overshoot)

    def _start(self, strength: float, drag: float, core_friction: float) -> tuple[Any, Motion]:
        laws, motion, zones = self._laws(strength, drag, core_friction), copied(self._rest), self._zones
        if self._crept is None:
            motion.lags[:zones] = self._lag_scales(laws)
            motion.slopes[:] = self._pinned_slopes
        else:
            motion.lags[:zones], motion.slopes[:zones] = np.exp(
                _between(self._crept, _place(drag, self._log_drags), _place(strength, _LOG_STRENGTHS))
            )
        self._let_go(laws, motion)
        motion.lags[zones:] = self._core_lag(motion.slopes, core_friction)
        return laws, motion

    def _steps(self, laws: Any, motion: Motion, duration: float, settling: float) -> Steps:
        """They end early if a weak zone glitches so often that a call would take seconds."""
        first, body = Steps.first(motion.lags.copy()), self._star.body(*self._resolutions[self._level])
        pieces = integrate(laws, body, motion, duration, self._first_step)
        return Steps.joined([first, *islice(pieces, _MOST_PIECES * 3**self._level)])

    def _freed_steps(self, free: Any, laws: Any, motion: Motion, duration: float, settling: float) -> Steps:
        """Under the laws `free` until the glitch has settled, and then under `laws`."""
        pieces = [PinnedGlitch._steps(self, free, motion, settling, settling)]
        if duration > settling:
            steps = PinnedGlitch._steps(self, laws, motion, duration - settling, settling)
            pieces.append(Steps(*(each[1:] for each in steps)))  # only the first opens the history
        return Steps.joined(pieces)

    def _settling(self, drag: float, core_friction: float) -> float:
        """The time in s after which the zones have let go and the core has caught up."""
        core_share = self._body.shares[self._zones :].sum()
        zones = self._body.inertias[: self._zones].max() / drag
        slowness = zones + core_share * (1 - core_share) / core_friction
        return min(_SETTLING * slowness / (2 * self.spin), _LONGEST_SETTLING)

    def _released(self, steps: Steps, settling: float) -> tuple[float, float]:
        """The Δν/ν that the zones have given by `settling`: until each first repins, and in all.

        Only the first is smooth in the parameters, since a weak zone with a loop lets go again and again.
        """
        stored = (self._body.shares * self._pinned_slopes)[: self._zones]
        given = settled_gains(self._body, steps, self._star.has_core) + np.outer(steps.times[1:], stored)
        has_repinned = np.logical_or.accumulate(steps.reactive[1:, : self._zones] == 1) & self._jumps
        first, whole = (
            np.interp(settling, np.cumsum(steps.times[1:]), np.cumsum(part.sum(axis=1))) / self.spin
            for part in (given * ~has_repinned, given)
        )
        return float(first), float(whole)

    def _spun_up(self, drag: float) -> list[np.ndarray]:
        """The zones' lags and their slopes after `Star.spin_up`, at each tabulated strength."""
        found, body = [], self._star.body(*_SPIN_UP)
        for strength in np.exp(_LOG_STRENGTHS):
            laws, motion = self._laws(strength, drag, _USUAL_CORE), copied(self._rest)
            age = self._star.filling_time(strength)
            motion.scales[: self._zones] = self._lag_scales(laws)
            list(integrate(laws, body, motion, age, 1e-3 * age))
            found.append(np.maximum([motion.lags, motion.slopes], 1e-300)[:, : self._zones])
        return found

    def _log_yield(self, drag: float) -> float:
        """ln of a glitch's size over the strength, near a usual size."""
        strength, settling = 1.0, self._settling(drag, _USUAL_CORE)
        for _ in range(2):
            steps = self._steps(*self._start(strength, drag, _USUAL_CORE), settling, settling)
            size = self._released(steps, settling)[0]
            strength *= _USUAL_SIZE / max(size, 1e-3 * _USUAL_SIZE)
        return math.log(_USUAL_SIZE / strength)


class InterpolatedGlitch(PinnedGlitch):
    """For our laws with memory, whose tables change smoothly with the drag. Every step is compiled."""

    def _prepare(self, stars: list[Star]) -> None:
        rows = min(len(cast(TabulatedFriction, each.frictions[0]).table) for each in stars)
        self._tables = [_tables(each, rows) for each in stars]
        self._resolutions = _ADAPTIVE_RESOLUTIONS if self._jumps else _RIGID_RESOLUTIONS

    def _laws(self, strength: float, drag: float, core_friction: float) -> Tables:
        """Between the two nearest drags that have tables."""
        below, part = _place(drag, self._log_drags)
        first, second = self._tables[below : below + 2]
        numbers = first.numbers.copy()
        varies = numbers != second.numbers
        numbers[varies] *= (second.numbers[varies] / numbers[varies]) ** part
        numbers[: self._zones, [LAG_UNIT, DAMPING_RATE]] *= strength
        numbers[self._zones :, DAMPING] = core_friction
        return first._replace(rows=first.rows + part * (second.rows - first.rows), numbers=numbers)

    def _lag_scales(self, laws: Tables) -> np.ndarray:
        numbers = laws.numbers[: self._zones]
        return numbers[:, LAG_UNIT] * (numbers[:, LETS_GO] if self._jumps else 1)

    def _let_go(self, laws: Tables, motion: Motion) -> None:
        motion.states[: self._zones] = 0
        motion.states[: self._zones, 0] = 1  # all are moving
        if not self._jumps:
            motion.scales[:] = 1e20  # so that no estimate of the error shortens a step


class LineGlitch(InterpolatedGlitch):
    """A long line has one threshold, and would repin at once. So it is held free until the glitch settles."""

    def _steps(self, laws: Tables, motion: Motion, duration: float, settling: float) -> Steps:
        rows = np.column_stack([laws.rows[:, 0], np.ones_like(laws.rows[:, 1:])])
        return self._freed_steps(laws._replace(rows=rows), laws, motion, duration, settling)


class AnyLawGlitch(PinnedGlitch):
    """For any named law, which is rebuilt at each drag.

    A law with no memory would repin at once, so its vortices meet no pins until the glitch has settled.
    """

    def _prepare(self, stars: list[Star]) -> None:
        own = stars[0].frictions[: self._zones]
        self._has_memory = all(len(law.first_state()) for law in own)
        if not all(0 < law.reach < math.inf and (self._has_memory or law.free_friction()) for law in own):
            raise InputError(
                f"To glitch in a fit, the {self.law} law needs a finite reach, and either a state that "
                "unpin changes or a free_friction. Define them."
            )
        assert stars[0]._blueprint
        self._layers = stars[0]._blueprint.layers()[0]
        self._own_options = {"estimate": "force"} if named_law(self.law).needs_estimate else {}
        self._own_options |= {
            name: value for name, value in self._options.items() if name not in (*CRUST_KEYWORDS, "spin_down")
        }
        self._free_over_drag = min(
            (law.free_friction() or drag) / drag
            for star, drag in zip(stars, np.exp(self._log_drags), strict=True)
            for law in star.frictions[: self._zones]
        )

    def _laws(self, strength: float, drag: float, core_friction: float) -> Calls:
        options: dict[str, Any] = self._own_options | {"drag": drag}
        frictions = [
            crust_friction(self.law, zone=layer, **options).scaled(strength).in_surroundings(place)
            for layer, place in zip(self._layers, self._star.surroundings, strict=False)
        ] + [linear_friction(core_friction)] * self._star.has_core
        return Calls(frictions, self._star.radii, [len(law.first_state()) for law in frictions])

    def _lag_scales(self, laws: Calls) -> np.ndarray:
        reaches = np.array([law.reach for law in laws.frictions]) / laws.radii
        return reaches[: self._zones] / (1 if self._jumps else 10)

    def _let_go(self, laws: Calls, motion: Motion) -> None:
        for law, state, size in zip(laws.frictions, motion.states, laws.sizes, strict=True):
            state[:size] = law.unpin(law.first_state())

    def _settling(self, drag: float, core_friction: float) -> float:
        return super()._settling(drag * self._free_over_drag, core_friction)

    def _steps(self, laws: Calls, motion: Motion, duration: float, settling: float) -> Steps:
        own = laws_of(laws.frictions, laws.radii)
        if self._has_memory:
            return super()._steps(own, motion, duration, settling)
        free = laws_of([linear_friction(law.free_friction()) for law in laws.frictions], laws.radii)
        return self._freed_steps(free, own, motion, duration, settling)


def continued(times: np.ndarray, values: np.ndarray, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Steps that were cut short, carried on along the trend of their second half."""
    middle = times[-1] / 2
    slope = (values[-1] - np.interp(middle, times, values)) / middle
    return np.r_[times, end], np.r_[values, values[-1] + slope * (end - times[-1])]


def _place(value: float, logarithms: np.ndarray) -> tuple[int, float]:
    """On an even grid: the point below, and the share of the way to the next, which may lie beyond an end."""
    place = (math.log(value) - logarithms[0]) / (logarithms[1] - logarithms[0])
    below = min(max(int(place), 0), len(logarithms) - 2)
    return below, place - below


def _between(table: np.ndarray, *places: tuple[int, float]) -> np.ndarray:
    for below, part in places:
        table = (1 - part) * table[below] + part * table[below + 1]
    return table


def _tables(star: Star, rows: int) -> Tables:
    """Cut to one length at every drag. The last rows of a table of cohorts hold no traps."""
    laws = cast(list[TabulatedFriction], star.frictions)
    cut = {id(law.table): law.table[:rows] if law.has_cohorts else law.table for law in laws}
    return cast(Tables, laws_of([replace(law, table=cut[id(law.table)]) for law in laws], star.radii))


def whole_release(law: str, spin: float, priors: Mapping[str, Prior], **star: Any) -> StarGlitch:
    """The `priors` are those of glitch_size, drag and core_friction, in that order."""
    if law in ("linear", "line"):
        return (LinearGlitch if law == "linear" else LineGlitch)(law, spin, priors, **star)
    return (InterpolatedGlitch if named_law(law).among_traps else AnyLawGlitch)(law, spin, priors, **star)
