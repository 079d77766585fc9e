"""A pulsar of rigid components: the crust, zones of pinned superfluid, and a core."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import astropy.units as u
import numpy as np

from vortexpin.core import checks
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount, quantity
from vortexpin.core.user_files.headings import Columns
from vortexpin.crust.eos.reading import described_eos
from vortexpin.crust.shells import for_each
from vortexpin.crust.table import zone_name
from vortexpin.crust.zones import read_crust
from vortexpin.friction.frictions import as_friction, linear_friction
from vortexpin.friction.interface import Friction, placed, surroundings_of
from vortexpin.friction.law import FrictionLaw
from vortexpin.friction.registry import named_law, refuse_unknown_options
from vortexpin.friction.spin import ANGULAR, angular_spin, spin_down_rate
from vortexpin.star import observables
from vortexpin.star.arguments import Curve, amounts, curve_of, instants, pieces, seconds
from vortexpin.star.building import MOST_ZONES, Blueprint, StarZone
from vortexpin.star.dynamics import YEAR, Dynamics, Stretch, Unpinning, warn
from vortexpin.star.history import DEPENDS_ON_ZONES, ONE_GLITCH, History
from vortexpin.star.integration import Steps
from vortexpin.star.stepper import spin_change
from vortexpin.star.structure import MASS, RADIUS, Structure, stellar_structure

MOST_UNPINNINGS = 100_000
CORE_FRICTION = 5e-5
CRUST_KEYWORDS = (
    *("crust", "columns", "eos", "mass", "radius", "shells", "shares", "superfluid", "entrainment"),
    *("core_share", "core_friction", "strength", "temperature", "braking_index"),
)
CONVERGED = 0.02  # the most by which a result may change with twice the shells

_STEADY_SPIN = 0.1  # the share of its spin that a star may lose before a constant torque is doubted


class Star(Dynamics):
    """A pulsar whose crust is coupled by friction to zones of superfluid, and to a core.

    It starts at rest at zero lag. `spin_up`, `set_lags`, `unpin` and `evolve` change it, or leave it as it
    was if they fail. Only `evolve` lowers its `spin`. `Star.from_crust` builds the zones for you.

    Parameters
    ----------
    zones : list of StarZone
        The parts of the pinned superfluid.
    spin, spin_down : Quantity or str
        A frequency, an angular velocity or a period, and its rate of change, of either sign.
    core_share, core_friction : float, default 0 and 5e-5
        The core superfluid's share of the moment of inertia, and its constant B. With a share of 0, the core
        follows the crust at once.
    temperature : Quantity, str, function or pair of lists, optional
        The temperature of all zones that have none of their own. `evolve` describes those that change.
    braking_index : float, optional
        n in dΩ/dt ∝ −Ωⁿ, from 0 to 20. With none, the torque is constant.
    inertia : Quantity or str, optional
        The whole moment of inertia, such as "1.4e45 g cm2". Only `heating_coefficient` needs it.

    Examples
    --------
    >>> zone = StarZone(linear_friction(1e-3), share=0.01)
    >>> star = Star([zone], spin="11.2 Hz", spin_down="1.6e-11 Hz/s").set_lags(5e-3)
    >>> f"{star.evolve('10 min').glitches['size'].item():.1e}"
    '7.1e-07'
    """

    def __init__(
        self,
        zones: Sequence[StarZone],
        *,
        spin: Amount,
        spin_down: Amount | float,
        core_share: float = 0.0,
        core_friction: float = CORE_FRICTION,
        temperature: Any = None,
        braking_index: float | None = None,
        inertia: Amount | None = None,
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
        if temperature is not None and all(zone.temperature is not None for zone in zones):
            warn_unused(["temperature"], "while every zone has its own")
        core = linear_friction(checks.between("core_friction", core_friction, 1e-30, 0.5))
        if checks.between("core_share", core_share, 0, 1):
            zones, self.names = [*zones, StarZone(core, core_share)], [*self.names, "core"]
        elif core_friction != CORE_FRICTION:
            warn_unused(["core_friction"], "while core_share is 0")
        self.spin, self.spin_down = angular_spin(spin), -spin_down_rate(spin_down, spin)
        self.braking_index = checks.between("braking_index", braking_index or 0, 0, 20)
        self.inertia = None if inertia is None else quantity("inertia", inertia, u.g * u.cm**2)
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
        self._unplaced = [as_friction(zone.friction) for zone in zones]
        self._own_kelvins = [surroundings_of(zone.temperature).temperature for zone in zones]
        self._kelvin = self._follow(temperature)
        self.surroundings = self._places(self._kelvin, self.spin)
        self.frictions = placed(self._unplaced, self.surroundings)
        self._to_rest()
        self._first_spin = (
            self.spin if braking_index is None else 0.0
        )  # from which a constant torque is judged
        self._standing_warnings: tuple[str, ...] = ()
        self._blueprint: Blueprint | None = None
        self._fillings: dict[tuple, observables.Filled] = {}
        self._random_calls = 0

    @classmethod
    def from_crust(
        cls,
        law: str | Sequence[Friction | FrictionLaw],
        *,
        spin: Amount,
        spin_down: Amount | float,
        crust: Any = None,
        columns: Columns = None,
        eos: Any = None,
        mass: Amount = MASS,
        radius: Amount = RADIUS,
        shells: int | None = None,
        shares: Sequence[float] | None = None,
        superfluid: str = "free",
        entrainment: float | str | Sequence[float] = 0.0,
        core_share: float | None = None,
        core_friction: float = CORE_FRICTION,
        strength: float = 1.0,
        temperature: Any = None,
        braking_index: float | None = None,
        **options: Any,
    ) -> Self:
        """Build a star whose zones follow from a crust table and from the star's structure.

        Parameters
        ----------
        law : str or list of Friction
            The name of a law, or a Friction for each zone.
        spin, spin_down, core_friction, temperature, braking_index
            As for `Star`.
        crust, columns : optional
            Your own crust table and its headings, as for `read_crust`. With no `crust`, `columns` describes
            the table of `eos`.
        eos, mass, radius
            As for `stellar_structure`. Give an equation of state or a radius, but not both.
        shells : int, optional
            The number of shells onto which the table is interpolated. With none, each row is a zone.
        shares : list of float, optional
            Each zone's share of the moment of inertia, in place of the structure's.
        superfluid : "free" or "all", default "free"
            Whether a share counts the free neutrons or all of the mass.
        entrainment : float, list of float or "chamel2012", default 0
            ε for all zones or for each, or a published profile.
        core_share : float, default 95% of the core's share
            The core superfluid's share of the moment of inertia.
        strength : float, default 1
            A factor on the pinning.
        **options
            The keywords of `crust_friction`, such as `drag` and `estimate`.

        Returns
        -------
        Star
            At rest, at zero lag.

        Examples
        --------
        >>> star = Star.from_crust("line", eos="SLy4", shells=32, spin="11.2 Hz", spin_down="1.6e-11 Hz/s")
        >>> len(star.names)
        33
        """
        refuse_unknown_options(named_law(law if isinstance(law, str) else "linear"), options, *CRUST_KEYWORDS)
        eos, columns = described_eos(eos, crust, columns)
        table = read_crust(crust, columns=columns)
        structure = stellar_structure(eos, mass, radius=None if radius is RADIUS else radius)
        blueprint = Blueprint(
            law, options, strength, table, structure, shells, shares, superfluid, entrainment
        )
        zones, doubts = blueprint.zones(spin, spin_down)
        star = cls(
            zones,
            spin=spin,
            spin_down=spin_down,
            core_share=structure.core_share if core_share is None else core_share,
            core_friction=core_friction,
            temperature=temperature,
            braking_index=braking_index,
            inertia=structure.inertia,
        )
        star._blueprint, star._standing_warnings = blueprint, doubts
        warn(doubts)
        return star

    @property
    def structure(self) -> Structure | None:
        """The mass, radius and moment of inertia of a star that was built from a crust table."""
        return self._blueprint.structure if self._blueprint else None

    @property
    def temperature(self) -> u.Quantity | None:
        """The present temperature of the zones that have none of their own."""
        return None if self._kelvin is None else self._kelvin * u.K

    @property
    def lags(self) -> dict[str, float]:
        """Ω_i − Ω_p of each zone, in rad/s."""
        return dict(zip(self.names, self._motion.lags.tolist(), strict=True))

    @property
    def mean_lag(self) -> float:
        """Of the crust's zones, weighted by their shares, in rad/s."""
        return float(np.average(self._motion.lags[self.crust], weights=self.shares[self.crust]))

    @property
    def states(self) -> dict[str, np.ndarray]:
        """The state of each zone's Friction."""
        rows = zip(self.names, self._motion.states, self._laws.sizes, strict=True)
        return {name: state[:size].copy() for name, state, size in rows}

    @property
    def largest_glitch(self) -> float:
        """The Δν/ν that the crust would gain if every zone gave up the lag that `spin_up` builds."""
        return self._observed("largest_glitch", lambda full: full.largest_glitch)

    @property
    def greatest_activity(self) -> float:
        """The largest share of the spin-down that glitches can reverse, Σ x_i/(1 − ε_i), under any law."""
        return self._converged(
            "greatest_activity", lambda finer: (self._twin(finer) if finer else self).pinned_share
        )

    @property
    def heating_coefficient(self) -> u.Quantity:
        """J = Σ I_i ω_i in erg s. Steady creep heats the star at the rate J |dΩ/dt|."""
        if self.inertia is None:
            raise InputError("J needs the whole moment of inertia. Give the Star inertia='1.4e45 g cm2'.")
        lag = self._observed("heating_coefficient", lambda full: full.stored)
        return (self.inertia * lag / u.s).to(u.erg * u.s)

    def activity(self, waiting_time: Amount) -> float:
        """The share of the spin-down that is reversed if every zone is emptied at regular times.

        It is below `greatest_activity` if some zones fill, and start to creep, in less than the waiting time.

        Parameters
        ----------
        waiting_time : str or Quantity
            The time between glitches, such as "3 yr".
        """
        wait = seconds("waiting_time", waiting_time)
        return self._observed("activity", lambda full: full.activity(wait))

    def recovery(
        self, size: float, *, unpinned: Sequence[str | int] | str | None = None, times: Any = None
    ) -> observables.Recovery:
        """Follow the return to steady creep after a sudden glitch. The star itself does not change.

        Parameters
        ----------
        size : float
            The glitch's Δν/ν, from 1e-12 to 1e-3.
        unpinned : list of zones or "all", optional
            The zones that supply the glitch. With none, its source lies outside the model, and the zones feel
            only the crust's jump.
        times : list, optional
            The times after the glitch at which to report, in s or with a unit.

        Returns
        -------
        Recovery
            Its `table`, the recovered `fraction` and the `time` by which 63% of that is recovered.

        Examples
        --------
        >>> star = Star.from_crust("line", shells=32, spin="11.2 Hz", spin_down="1.6e-11 Hz/s")
        >>> f"{star.recovery(2e-6).time:.0f}"
        '10 d'
        """
        size = checks.between("size", size, 1e-12, 1e-3)
        at = None if times is None else instants("times", times, self.age)
        is_all = isinstance(unpinned, str) and unpinned == "all" and "all" not in self.names
        named = () if unpinned is None or is_all else self._chosen(unpinned)
        found = []

        def time_of(full: observables.Filled) -> float:
            zones = range(full.star.crust.stop) if is_all else named
            found.append(observables.recovery(full, size, zones, at))
            return found[-1].time.value

        if named:  # a star with more shells has other zones
            time_of(self._filled())
        else:
            self._converged("recovery's time", lambda finer: time_of(self._filled(finer)))
        warn(found[0].warnings)
        return found[0]

    def spin_up(self, duration: Amount | None = None) -> Self:
        """Let spin-down build the lags, and return the star. This is its past, so its spin does not change.

        Parameters
        ----------
        duration : str or Quantity, optional
            How long the star has been slowing, such as "60 yr". The default is twice the time that the
            slowest zone needs to fill, or the characteristic age if that is less.
        """
        if self.spin_down == 0:
            raise InputError("With no spin-down, no lag builds up. Give spin_down, or use set_lags.")
        time, star = self.filling_time() if duration is None else seconds("duration", duration), self.copy()
        _, messages = star._judged(star._run([Stretch(time)], star.body()), keep=False)
        if time > self.age * (1 + 1e-9):
            messages.append(
                f"spin_up lasts longer than the pulsar's characteristic age, {self.age / YEAR:.3g} yr."
            )
        self.__dict__ = star.__dict__
        warn(messages)
        return self

    def set_lags(self, lags: Any) -> Self:
        """Set the lags of the crust's zones, and return the star.

        Each zone's law is put in the state that a ramp from rest would give, at the rate of spin-down.

        Parameters
        ----------
        lags : float, list or dict
            In rad/s. Give one for all zones, one for each zone, or some by the zones' names.
        """
        if not isinstance(lags, Mapping):
            names = self.names[self.crust]
            lags = dict(zip(names, for_each("lags", amounts("lags", lags, ANGULAR), len(names)), strict=True))
        motion = self.copy()._motion
        for zone, lag in zip(self._chosen(list(lags), core=True), lags.values(), strict=True):
            lag = checks.finite("A lag", amounts("lags", lag, ANGULAR))
            friction, time = self.frictions[zone], abs(lag / self.spin_down) if self.spin_down else YEAR
            state = friction.advance(friction.first_state(), 0.0, lag * self.radii[zone], time)
            motion.lags[zone], motion.states[zone, : len(state)] = lag, state
        motion.slopes[:] = motion.scales[:] = 0
        self._motion, self._trend = motion, 0.0
        return self

    def unpin(self, fraction: float = 1.0, zones: Sequence[str | int] | None = None) -> Self:
        """Free some of the pinned vortices at once, and return the star.

        Parameters
        ----------
        fraction : float, default 1
            The share of the pinned vortices that are freed.
        zones : list of str or int, optional
            The names of the zones in which they are freed. The default is the whole crust.
        """
        star = self.copy()
        star._unpin(Unpinning(checks.between("fraction", fraction, 0, 1), self._unpinnable(zones)))
        self.__dict__ = star.__dict__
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
        mean_waiting_time: Amount | None = None,
        seed: int = 0,
        temperature: Any = None,
    ) -> History:
        """Carry the star on in time. All times count from the start of this call.

        Parameters
        ----------
        duration : Quantity or str
            Such as "100 yr".
        times : list, optional
            When to report, in s or with a unit. By default the table has a row for each step.
        unpin_at : list, optional
            The times at which `unpin(fraction, zones)` is imposed.
        fraction : float, default 1
            The share of the pinned vortices that an unpinning frees.
        zones : list of names, default all of the crust
            The zones that are unpinned.
        free_for : Quantity or str, optional
            How long the freed vortices meet no pins. A law with no memory needs this in order to glitch.
        mean_waiting_time : Quantity or str, optional
            Adds unpinnings at random times, as a Poisson process with this mean interval.
        seed : int, default 0
            Of those random times. A star's later calls draw new ones.
        temperature : Quantity, str, function or pair of lists, optional
            The temperature from now on. A function takes the time in s, and returns K or an amount with a
            unit. A pair holds times and temperatures, and is constant beyond its ends.

        Returns
        -------
        History
            Its `table` of spins and lags, its `glitches` and its `activity`.

        Examples
        --------
        >>> star = Star.from_crust("line", spin="11.2 Hz", spin_down="1.6e-11 Hz/s").spin_up()
        >>> len(star.evolve("5 yr", unpin_at=["1 yr", "4 yr"], free_for="10 min").glitches)
        2
        """
        span, fraction = seconds("duration", duration), checks.between("fraction", fraction, 1e-30, 1)
        if self.braking_index < 1 and span >= (stop := 2 * self.age / (1 - self.braking_index)):
            raise InputError(
                f"Under its torque, this star stops in {stop / YEAR:.4g} yr, and the duration is "
                f"{span / YEAR:.4g} yr. Give a much shorter one, or a braking_index of 1 or more."
            )
        star, at = self.copy(), None if times is None else instants("times", times, span)
        events = np.union1d(instants("unpin_at", unpin_at, span), star._drawn(mean_waiting_time, seed, span))
        if len(events) > MOST_UNPINNINGS:
            raise InputError(f"unpin_at has {len(events):,} times, and the limit is {MOST_UNPINNINGS:,}.")
        is_triggered = len(events) > 0 or mean_waiting_time is not None
        if not is_triggered and (fraction, zones, free_for) != (1, None, None):
            raise InputError(
                "fraction, zones and free_for describe an unpinning. Give its times in unpin_at."
            )
        if temperature is not None:
            star._place(star._follow(temperature))
            placed(star._unplaced, star.surroundings)  # which warns if no law depends on it
        held = 0.0 if free_for is None else seconds("free_for", free_for)
        unpinning = Unpinning(
            fraction, star._unpinnable(zones) if is_triggered and not held else star._chosen(zones)
        )
        stretches = [Stretch(events[0] if len(events) else span)]
        for length in np.diff(np.r_[events, span]):
            stretches += [Stretch(min(held, length), held_free=unpinning)] * (held > 0)
            stretches += [Stretch(max(length - held, 0), opened_by=unpinning)]
        history = star._evolved(stretches, span, at, events)
        self.__dict__ = star.__dict__
        warn(history.warnings)
        return replace(history, warnings=(*self._standing_warnings, *history.warnings))

    def __repr__(self) -> str:
        lags = ", ".join(f"{name}: {lag:.3g}" for name, lag in list(self.lags.items())[:8])
        more = ", ..." * (len(self.names) > 8)
        return f"<Star at {self.spin / 2 / math.pi:g} Hz; lags in rad/s, {lags}{more}>"

    def _evolved(
        self, stretches: list[Stretch], span: float, at: np.ndarray | None, events: np.ndarray
    ) -> History:
        first, trend = Steps.first(self._motion.lags.copy()), self._trend
        body = self.body()._replace(braking_index=self.braking_index, slows=True)
        warming = self._curve and pieces(self._curve, self._curve_time, span, events)
        steps, found = self._judged(self._run(stretches, body, warming), keep=True)
        slowed = body.spin + spin_change(body.spin, body.torque, body.braking_index, span)
        self.spin_down *= (slowed / body.spin) ** body.braking_index
        self.spin = float(slowed + (first.lags[0] - self._motion.lags) @ self.shares)
        self._curve_time += span
        self._place(self._curve.at(self._curve_time) if self._curve else self._kelvin)
        if self._curve:
            found += [text for text in self._judged(iter(()), keep=False)[1] if text not in found]
        if self.spin < (1 - _STEADY_SPIN) * self._first_spin:
            found.append(
                f"The star has lost {1 - self.spin / self._first_spin:.0%} of its spin. Its torque is held "
                "constant, where a pulsar's would fall. Give the star a braking_index."
            )
        history = History.of(body, self.names, Steps.joined([first, *steps]), trend, at, found)
        if warming:
            piece = np.searchsorted(warming[0], history.table["time"], "right") - 1
            history.table["temperature"], history.table.attrs["units"]["temperature"] = warming[1][piece], "K"
        onsets, triggers = history.glitches["time"].to_numpy(), np.r_[0, events]
        since = onsets - triggers[np.searchsorted(triggers, onsets + ONE_GLITCH) - 1]
        by_itself = [DEPENDS_ON_ZONES] * bool(self.crust.stop > 1 and (since > ONE_GLITCH).any())
        return replace(history, warnings=(*history.warnings, *by_itself), unpinned_at=tuple(events.tolist()))

    def _follow(self, temperature: Any) -> float | None:
        """Start on a new temperature or curve, and return its first value in K."""
        self._curve: Curve | None = curve_of(temperature)
        self._curve_time = 0.0
        return self._curve.at(0.0) if self._curve else surroundings_of(temperature).temperature

    def _drawn(self, mean_waiting_time: Amount | None, seed: int, span: float) -> np.ndarray:
        if mean_waiting_time is None:
            warn_unused(["seed"] * (seed != 0), "without mean_waiting_time")
            return np.zeros(0)
        if (expected := span / seconds("mean_waiting_time", mean_waiting_time)) > MOST_UNPINNINGS:
            raise InputError(
                f"mean_waiting_time gives about {expected:.3g} unpinnings, and the limit is "
                f"{MOST_UNPINNINGS:,}. Check its unit, or give a shorter duration."
            )
        random = np.random.default_rng([checks.whole("seed", seed), self._random_calls])
        self._random_calls += 1
        return random.uniform(0, span, random.poisson(expected))

    def _filled(self, finer: Blueprint | None = None) -> observables.Filled:
        """At today's spin and temperature: this star, or its twin with more shells."""
        key = (finer is None, self.spin, self.spin_down, self._kelvin)
        if key not in self._fillings:
            self._fillings = {known: full for known, full in self._fillings.items() if known[1:] == key[1:]}
            self._fillings[key] = observables.filled(self._twin(finer) if finer else self)
        return self._fillings[key]

    def _twin(self, blueprint: Blueprint) -> "Star":
        now: dict[str, Any] = {"spin": self.spin * ANGULAR, "spin_down": self.spin_down * ANGULAR / u.s}
        if self.has_core:
            now |= {"core_share": self.shares[-1], "core_friction": self.frictions[-1].free_friction()}
        with warnings.catch_warnings(action="ignore"):  # this star has given them already
            return Star(
                blueprint.zones(now["spin"], now["spin_down"])[0], temperature=self.temperature, **now
            )

    def _observed(self, name: str, measure: Callable[[observables.Filled], float]) -> float:
        warn(self._filled().warnings)
        return self._converged(name, lambda finer: measure(self._filled(finer)))

    def _converged(self, name: str, measure: Callable[[Blueprint | None], float]) -> float:
        """A number of this star, with a warning if more shells would change it."""
        value, finer = measure(None), self._blueprint and self._blueprint.finer()
        if finer and abs(change := measure(finer) / value - 1) > CONVERGED:
            zones = f"from these {self.crust.stop} zones to {finer.shells} shells"
            warn([f"The {name} has not converged: it changes by {change:+.1%} {zones}. Give more shells."])
        return value

    def _chosen(self, zones: Sequence[str | int] | str | int | None, core: bool = False) -> tuple[int, ...]:
        known = self.names if core else self.names[self.crust]
        if zones is None:
            return tuple(range(len(known)))
        names = list(dict.fromkeys(map(zone_name, np.atleast_1d(np.array(zones, dtype=object)))))
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"There is no zone {unknown[0]!r}. Choose among {', '.join(known[:20])}.")
        return tuple(map(known.index, names))

    def _unpinnable(self, zones: Sequence[str | int] | None) -> tuple[int, ...]:
        chosen = self._chosen(zones)
        if not any(self._laws.sizes[zone] for zone in chosen):
            raise InputError(
                "These zones' laws have no memory, so nothing stays unpinned. Hold the vortices free with "
                "evolve(..., unpin_at=0, free_for='10 s'), or start from a lag with set_lags."
            )
        return chosen
