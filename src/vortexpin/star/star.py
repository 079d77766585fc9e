"""A pulsar of rigid components: the crust, zones of pinned superfluid, and a core."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError, ValidityWarning
from vortexpin.core.keywords import warn_unused
from vortexpin.core.units.physical import Amount, quantity
from vortexpin.core.user_files.headings import Columns
from vortexpin.crust.table import zone_name
from vortexpin.crust.zones import read_crust
from vortexpin.friction.frictions import as_friction, linear_friction
from vortexpin.friction.interface import Friction, placed, surroundings_of
from vortexpin.friction.law import FrictionLaw
from vortexpin.friction.medium import vortex_density_of
from vortexpin.friction.registry import crust_friction, named_law, refuse_unknown_options
from vortexpin.friction.spin import ANGULAR, RATE_KEYWORDS, angular_spin, spin_down_rate
from vortexpin.star import structure
from vortexpin.star.history import History
from vortexpin.star.integration import Steps, at_rest, copied, integrate
from vortexpin.star.laws import laws_of
from vortexpin.star.stepper import Body, Motion

MOST_ZONES, MOST_UNPINNINGS = 1000, 100_000
MOST_KEPT, MOST_TAKEN = 2e7, 2e8  # steps × zones
CORE_FRICTION = 5e-5
YEAR = u.yr.to(u.s)
CRUST_KEYWORDS = (
    *("crust", "columns", "mass", "radius", "shares", "superfluid", "entrainment"),
    *("core_share", "core_friction", "strength", "temperature"),
)

_ACCURACY, _GROWTH = 1e-5, 1.3
_STEADY_SPIN = 0.1  # the share of its spin that a star may lose before a constant torque is doubted
_FIRST_STEP = 1e-3  # radians of spin: far shorter than any coupling time


@dataclass(frozen=True)
class StarZone:
    """A part of the pinned superfluid: its friction, its `share` of the star's moment of inertia, its
    distance from the axis, its entrainment ε, which is negative in the crust, and any temperature."""

    friction: Friction | FrictionLaw
    share: float
    radius: Amount = "10 km"
    entrainment: float = 0.0
    name: str | None = None
    temperature: Amount | None = None


class Star:
    """A pulsar whose crust is coupled by friction to zones of superfluid, and to a core.

    It starts at rest at zero lag. `spin_up`, `set_lags`, `unpin` and `evolve` change it, or leave it as it
    was if they fail. Only `evolve` lowers its `spin`. With `core_share=0` the core follows the crust at
    once.
    """

    def __init__(
        self,
        zones: Sequence[StarZone],
        *,
        spin: Amount,
        spin_down: Amount | float,
        core_share: float = 0.0,
        core_friction: float = CORE_FRICTION,
    ) -> None:
        zones = [zones] if isinstance(zones, StarZone) else zones
        if not isinstance(zones, Sequence) or not all(isinstance(zone, StarZone) for zone in zones):
            raise InputError("zones must be a list of vp.StarZone. For a crust table, use Star.from_crust.")
        if not 0 < len(zones) <= MOST_ZONES:
            raise InputError(f"A star takes 1 to {MOST_ZONES} zones, not {len(zones)}.")
        self.names = [
            zone_name(n if zone.name is None else zone.name) for n, zone in enumerate(zones, start=1)
        ]
        if len({*self.names, "core"}) <= len(zones):
            raise InputError("Each zone needs a name of its own, and none may be named core.")
        core = linear_friction(checks.between("core_friction", core_friction, 1e-30, 0.5))
        if checks.between("core_share", core_share, 0, 1):
            zones, self.names = [*zones, StarZone(core, core_share)], [*self.names, "core"]
        elif core_friction != CORE_FRICTION:
            warn_unused(["core_friction"], "while core_share is 0")
        self.spin, self.spin_down = angular_spin(spin), -spin_down_rate(spin_down, spin)
        self.surroundings = [surroundings_of(zone.temperature, self.spin) for zone in zones]
        self.frictions = placed([as_friction(zone.friction) for zone in zones], self.surroundings)
        self.radii = np.array([quantity("A zone's radius", zone.radius, u.cm).value for zone in zones])
        self.shares = np.array([checks.between("A zone's share", zone.share, 1e-30, 1) for zone in zones])
        self.entrainments = np.array(
            [checks.between("entrainment", z.entrainment, -1e3, 0.999) for z in zones]
        )
        if (total := max(self.shares.sum(), (self.shares / (1 - self.entrainments)).sum())) > 1 - 1e-6:
            raise InputError(
                f"The shares, or each over 1 − ε, add up to {total:.6g}, which leaves the crust no inertia. "
                "Give them as fractions of the whole star's, not as percentages."
            )
        self._first_spin = self.spin
        self._standing_warnings: tuple[str, ...] = ()
        self._laws = laws_of(self.frictions, self.radii)
        self._motion = at_rest(self.frictions)
        self._trend = 0.0

    @classmethod
    def from_crust(
        cls,
        law: str | Sequence[Friction | FrictionLaw],
        *,
        spin: Amount,
        spin_down: Amount | float,
        crust: Any = None,
        columns: Columns = None,
        mass: Amount = structure.MASS,
        radius: Amount = structure.RADIUS,
        shares: Sequence[float] | None = None,
        superfluid: str = "free",
        entrainment: float | Sequence[float] = 0.0,
        core_share: float | None = None,
        core_friction: float = CORE_FRICTION,
        strength: float = 1.0,
        temperature: Amount | None = None,
        **options: Any,
    ) -> Self:
        """A star with a zone for each row of a `crust` table, whose `shares` follow from its mass and radius.

        `law` and the `options` are those of `crust_friction`, with the pinning times `strength`. Or `law`
        lists a Friction for each zone. The `temperature` is passed to laws that depend on it.
        """
        refuse_unknown_options(named_law(law if isinstance(law, str) else "linear"), options, *CRUST_KEYWORDS)
        layers, model = read_crust(crust, columns=columns), structure.crust_of(mass, radius)
        if len(layers) > MOST_ZONES:
            raise InputError(f"A star takes 1 to {MOST_ZONES} zones, and the table has {len(layers)}.")
        if shares is None:
            found, radii = structure.zone_shares(model, layers, superfluid)
        else:
            warn_unused(["superfluid"] * (superfluid != "free"), "when the shares are given")
            found = _for_each("shares", checks.array("shares", shares).reshape(-1), len(layers))
            radii = model.radius_at(np.array([layer.mass_density.value for layer in layers]))
        entrainments = _for_each("entrainment", checks.array("entrainment", entrainment), len(layers))
        if isinstance(law, str):
            law = law.strip().lower()
            warn_unused(["strength"] * (law == "linear" and strength != 1), "under the linear law")
            if named_law(law).among_traps:
                options.setdefault("vortex_density", vortex_density_of(spin))
                by_threshold = str(options.get("estimate")).strip().lower() == "threshold"
                if by_threshold and not {*options} & {*RATE_KEYWORDS}:
                    options["spin_down"] = spin_down_rate(spin_down, spin) * ANGULAR / u.s
            frictions: Sequence[Friction | FrictionLaw] = [
                crust_friction(law, zone=layer, **options).scaled(strength) for layer in layers
            ]
        elif options or strength != 1 or not isinstance(law, Sequence) or len(law) != len(layers):
            raise InputError(
                f"Give a law by name with its options, or just {len(layers)} Frictions in a list."
            )
        else:
            frictions = cast(Sequence[Friction | FrictionLaw], law)
        zones = [
            StarZone(friction, share, distance * u.cm, epsilon, layer.name, temperature)
            for friction, share, distance, epsilon, layer in zip(
                frictions, found, radii, entrainments, layers, strict=True
            )
        ]
        core_share = model.core_share if core_share is None else core_share
        star = cls(zones, spin=spin, spin_down=spin_down, core_share=core_share, core_friction=core_friction)
        star._standing_warnings = structure.coverage_warnings(model, layers) if shares is None else ()
        for message in star._standing_warnings:
            warnings.warn(message, ValidityWarning, stacklevel=2)
        return star

    @property
    def has_core(self) -> bool:
        return self.names[-1] == "core"

    @property
    def lags(self) -> dict[str, float]:
        """Ω_i − Ω_p of each zone, in rad/s."""
        return dict(zip(self.names, self._motion.lags.tolist(), strict=True))

    @property
    def mean_lag(self) -> float:
        """Of the crust's zones, weighted by their shares, in rad/s."""
        count = len(self.names) - self.has_core
        return float(np.average(self._motion.lags[:count], weights=self.shares[:count]))

    @property
    def states(self) -> dict[str, np.ndarray]:
        """The state of each zone's Friction."""
        rows = zip(self.names, self._motion.states, self._laws.sizes, strict=True)
        return {name: state[:size].copy() for name, state, size in rows}

    def copy(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__ | {"_motion": copied(self._motion)}
        return twin

    def spin_up(self, duration: Amount | None = None) -> Self:
        """Let spin-down build the lags, and keep no history. This is the star's past, so its spin stays.

        By default it lasts twice the time that the slowest zone needs to fill, or the characteristic age if
        that is less.
        """
        if self.spin_down == 0:
            raise InputError("With no spin-down, no lag builds up. Give spin_down, or use set_lags.")
        time = self.filling_time() if duration is None else _seconds("duration", duration)
        _, messages = self._run([(time, None, self._laws)], keep=False)
        if time > (age := self.spin / 2 / -self.spin_down) * (1 + 1e-9):
            messages.append(
                f"spin_up lasts longer than the pulsar's characteristic age, {age / YEAR:.3g} yr."
            )
        _warn(messages)
        return self

    def filling_time(self, strength: float = 1.0) -> float:
        """The default duration of `spin_up` in s, were the pinning so many times as strong."""
        reaches = np.array([friction.reach for friction in self.frictions]) / self.radii
        needed = 2 * strength * float((reaches * (1 - self.entrainments)).max()) / -self.spin_down
        return min(max(needed, YEAR), self.spin / 2 / -self.spin_down)

    def set_lags(self, lags: Any) -> Self:
        """Give the crust's zones these lags in rad/s: one for all, one for each, or some by name.

        Each state is that of a ramp from rest, at the rate of spin-down.
        """
        if not isinstance(lags, Mapping):
            names = self._chosen(None)
            lags = dict(zip(names, _for_each("lags", _array("lags", lags, ANGULAR), len(names)), strict=True))
        motion = copied(self._motion)
        for name, lag in zip(self._chosen(list(lags), core=True), lags.values(), strict=True):
            zone, lag = self.names.index(name), checks.finite("A lag", _array("lags", lag, ANGULAR))
            friction, time = self.frictions[zone], abs(lag / self.spin_down) if self.spin_down else YEAR
            state = friction.advance(friction.first_state(), 0.0, lag * self.radii[zone], time)
            motion.lags[zone], motion.states[zone, : len(state)] = lag, state
        motion.slopes[:] = motion.scales[:] = 0
        self._motion, self._trend = motion, 0.0
        return self

    def unpin(self, fraction: float = 1.0, zones: Sequence[str | int] | None = None) -> Self:
        """Free that fraction of the pinned vortices at once, in all of the crust or in the named `zones`."""
        motion = copied(self._motion)
        self._unpin(motion, fraction, self._unpinnable(zones))
        self._motion = motion
        return self

    def evolve(
        self,
        duration: Amount,
        *,
        times: Any = None,
        unpin_at: Any = (),
        fraction: float = 1.0,
        zones: Sequence[str | int] | None = None,
        free_for: Amount | None = None,
    ) -> History:
        """Go on, and report at `times` from now (in s, or with a unit), or else at each step.

        At the times `unpin_at`, `unpin(fraction, zones)` is imposed. With `free_for`, that fraction of their
        vortices also meets no pins for so long, which lets a law with no memory glitch.
        """
        span, fraction = _seconds("duration", duration), checks.between("fraction", fraction, 1e-30, 1)
        if self.spin + self.spin_down * span <= 0:
            raise InputError(
                f"At its constant spin-down, this star stops in {self.spin / -self.spin_down / YEAR:.4g} yr, "
                f"and the duration is {span / YEAR:.4g} yr. Give a much shorter one."
            )
        at = None if times is None else _instants("times", times, span)
        events = np.unique(_instants("unpin_at", unpin_at, span))
        if len(events) > MOST_UNPINNINGS:
            raise InputError(f"unpin_at has {len(events):,} times, and the limit is {MOST_UNPINNINGS:,}.")
        if not len(events) and (fraction, zones, free_for) != (1, None, None):
            raise InputError(
                "fraction, zones and free_for describe an unpinning. Give its times in unpin_at."
            )
        held = 0.0 if free_for is None else _seconds("free_for", free_for)
        chosen = self._chosen(zones) if held or not len(events) else self._unpinnable(zones)
        freed = self._freed(chosen, fraction) if held else self._laws
        stretches: list[tuple[float, Any, Any]] = [(events[0] if len(events) else span, None, self._laws)]
        for length in np.diff(np.r_[events, span]):
            stretches += [
                (min(held, length), None, freed),
                (max(length - held, 0), (fraction, chosen), self._laws),
            ]
        start, trend = self._motion.lags, self._trend
        pieces, found = self._run(stretches, keep=True)
        steps = Steps.joined([Steps.first(start), *pieces])
        body = self.body()
        self.spin += self.spin_down * span + float((start - self._motion.lags) @ self.shares)
        if self.spin < (1 - _STEADY_SPIN) * self._first_spin:
            found.append(
                f"The star has lost {1 - self.spin / self._first_spin:.0%} of its spin. Its torque is held "
                "constant, and its vortices' density within each call, where a pulsar's would both fall."
            )
        history = History.of(body, self.names, steps, trend, at, found)
        _warn(history.warnings)
        return replace(history, warnings=(*self._standing_warnings, *history.warnings))

    def body(self, accuracy: float = _ACCURACY, growth: float = _GROWTH) -> Body:
        return Body(self.spin, self.spin_down, self.shares, 1 - self.entrainments, accuracy, growth)

    def __repr__(self) -> str:
        lags = ", ".join(f"{name}: {lag:.3g}" for name, lag in list(self.lags.items())[:8])
        more = ", ..." * (len(self.names) > 8)
        return f"<Star at {self.spin / 2 / math.pi:g} Hz; lags in rad/s, {lags}{more}>"

    def _run(self, stretches: list[tuple[float, Any, Any]], keep: bool) -> tuple[list[Steps], list[str]]:
        """Each stretch is a duration, any unpinning that opens it, and the laws that hold in it."""
        motion, pieces, taken = copied(self._motion), [], 0
        found = {
            (name, text): None
            for name, law in zip(self.names, self.frictions, strict=True)
            for text in law.warnings
        }
        with warnings.catch_warnings(action="ignore", category=ValidityWarning):  # trial steps do not count
            for steps in self._steps(motion, stretches):
                pieces += [steps] * keep
                found |= dict.fromkeys(self._failures(steps))
                if (taken := taken + steps.lags.size) > (MOST_KEPT if keep else MOST_TAKEN):
                    raise InputError(
                        f"This takes over {taken // len(self.names):,} steps, the limit for so many zones. A "
                        "zone may glitch very often. Give a shorter duration, and call again to go on."
                    )
        self._motion, self._trend = motion, -float(self.shares @ motion.slopes)
        return pieces, _by_message(list(found))

    def _steps(self, motion: Motion, stretches: list[tuple[float, Any, Any]]) -> Iterator[Steps]:
        for duration, unpinning, laws in stretches:
            if unpinning:
                self._unpin(motion, *unpinning)
            states = motion.states.copy()
            if laws is not self._laws:
                motion.states[:] = np.where(np.array(laws.sizes)[:, None] > 0, states, 0)
            yield from integrate(laws, self.body(), motion, duration, _FIRST_STEP / self.spin)
            if laws is not self._laws:
                motion.states[:] = np.where(np.array(laws.sizes)[:, None] > 0, motion.states, states)

    def _failures(self, steps: Steps) -> Iterator[tuple[str, str]]:
        rates = (np.abs(np.diff(steps.lags, axis=0)) / steps.times[1:, None]).max(axis=0, initial=0)
        for zone, (name, law, radius) in enumerate(zip(self.names, self.frictions, self.radii, strict=True)):
            for text in law.failures(
                steps.lags[:, zone] * radius, steps.reactive[:, zone], rates[zone] * radius
            ):
                yield name, text

    def _unpin(self, motion: Motion, fraction: float, names: list[str]) -> None:
        for zone in map(self.names.index, names):
            state = motion.states[zone, : self._laws.sizes[zone]]
            state[:] = self.frictions[zone].unpin(state.copy(), checks.between("fraction", fraction, 0, 1))

    def _freed(self, names: list[str], fraction: float) -> Any:
        frictions = list(self.frictions)
        for zone in map(self.names.index, names):
            if (free := frictions[zone].free_friction()) is None:
                raise InputError(
                    f"free_for needs the free_friction of zone {self.names[zone]}'s law. Define it."
                )
            frictions[zone] = linear_friction(fraction * free)
        return laws_of(frictions, self.radii)

    def _chosen(self, zones: Sequence[str | int] | str | int | None, core: bool = False) -> list[str]:
        known = [name for name in self.names if core or name != "core"]
        if zones is None:
            return known
        names = list(dict.fromkeys(map(zone_name, np.atleast_1d(np.array(zones, dtype=object)))))
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"There is no zone {unknown[0]!r}. Choose among {', '.join(known[:20])}.")
        return names

    def _unpinnable(self, zones: Sequence[str | int] | None) -> list[str]:
        names = self._chosen(zones)
        if not any(self._laws.sizes[self.names.index(name)] for name in names):
            raise InputError(
                "These zones' laws have no memory, so nothing stays unpinned. Hold the vortices free with "
                "evolve(..., unpin_at=0, free_for='10 s'), or start from a lag with set_lags."
            )
        return names


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, ValidityWarning, stacklevel=3)


def _by_message(found: list[tuple[str, str]]) -> list[str]:
    zones: dict[str, list[str]] = {}
    for name, text in found:
        zones.setdefault(text, []).append(name)
    return [f"Zone{'s' * (len(names) > 1)} {', '.join(names)}: {text}" for text, names in zones.items()]


def _for_each(name: str, values: np.ndarray, count: int) -> np.ndarray:
    if values.shape not in ((), (count,)):
        raise InputError(f"{name} has {values.size} values, and there are {count} zones. Give one for each.")
    return np.broadcast_to(values, count)


def _seconds(name: str, duration: Amount) -> float:
    return float(quantity(name, duration, u.s).value)


def _array(name: str, values: Any, unit: u.UnitBase) -> np.ndarray:
    """Bare numbers are in `unit`. Texts such as "3 yr" are converted."""
    if isinstance(values, bool | np.bool_):
        raise InputError(f"{name} is {values}. Give numbers in {unit}, or amounts with a unit.")
    if isinstance(values, list | tuple) and any(isinstance(value, str) for value in values):
        return np.array([_array(name, value, unit) for value in values])
    if isinstance(values, str):
        size = re.sub(r"^\s*[-−]", "", values)
        if zero := re.match(r"\s*(0+\.?0*)(\s.*|)$", size):
            return np.array(0.0 * quantity(name, "1" + zero[2], unit).value if zero[2].strip() else 0.0)
        return np.array((1 if size == values else -1) * quantity(name, size, unit).value)
    return checks.array(name, values, unit)


def _instants(name: str, times: Any, span: float) -> np.ndarray:
    at = np.atleast_1d(_array(name, times, u.s))
    if at.ndim != 1 or not ((at >= 0) & (at <= span * (1 + 1e-12))).all():
        raise InputError(f"{name} must be a list of times from 0 to the duration, {span:.6g} s.")
    return np.minimum(at, span)
