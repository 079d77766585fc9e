"""Velocity against force, the critical force, and the velocity's noise."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from vortexpin import api
from vortexpin.core import checks
from vortexpin.core.checks import refuse_unknown
from vortexpin.core.errors import InputError
from vortexpin.drives.segments import Hold, Ramp, Segments
from vortexpin.dynamics.paths import checked_path_samples, record_paths
from vortexpin.dynamics.run import ANNEALED
from vortexpin.laboratory.convention import Convention
from vortexpin.pinscapes.landscape import Landscape

_FORCES, _FINER = 40, 10  # by default, and between the two that bracket the critical force
_MOST_FORCES, _MOST_SAMPLES = 10_000, 50_000
_SEGMENTS = 15  # that overlap by half, in a spectrum


@dataclass(frozen=True)
class VelocityForce:
    """A velocity–force curve, in the units of the user's equation.

    `table` has a row for each `force`: `velocity_along` and `velocity_across` the drive, and the `hall_angle`
    in degrees, each with an error. `critical_force` is NaN if `status` says that no force reached it.
    """

    table: pd.DataFrame
    critical_force: float
    critical_force_err: float
    status: str
    parameters: dict[str, Any]
    paths: pd.DataFrame | None = None

    def plot(self) -> Any:
        """The velocities and the Hall angle against the force, as a matplotlib Figure."""
        from pkgutil import resolve_name

        critical = {"critical_force": self.critical_force, "critical_force_err": self.critical_force_err}
        return resolve_name("vortexpin.plotting.velocity_force:draw")({"": self.table.assign(**critical)})


class _Experiment:
    """Boxes and their starting states, which several runs share. It works in the mirror image if it must."""

    def __init__(
        self, scape: api.Scapes, convention: Convention, vortices: int | None, options: Any, frames: int = 0
    ) -> None:
        refuse_unknown(options, [name for name in api.Options.__annotations__ if name != "direction"])
        self.convention, self.scapes = convention, api.as_list(scape)
        self.options = api.in_one_form({"start": ANNEALED} | options)
        self.model = self.options.get("model", api.RIGID)
        if vortices is None and self.model.couples_vortices and isinstance(self.options["start"], str):
            raise InputError("Give the number of vortices in a box, since it sets their density.")
        self._vortices = api.Default(256) if vortices is None else vortices
        if self.options.get("step") is not None:
            self.options["step"] = checks.positive("step", self.options["step"]) / convention.tick
        self._starts: list[np.ndarray] = []
        self._frames = frames

    def run(self, schedule: Segments) -> Any:
        options = self.options | {"direction": self.convention.direction}
        run = api.run_of(self.convention.drag, schedule, self._vortices, options)
        if not self._starts:
            api.check(self.model, self.scapes, run, options.get("max_core_hours", api.MAX_CORE_HOURS))
            if self._frames:  # the paths are recorded last, and a refusal then would waste the whole curve
                checked_path_samples(self.model, run, self._frames, "frames")
            self._starts = api.starts_of(self.model, self.scapes, run, options)
            if self.convention.is_mirrored:
                self.scapes = [scape.mirrored() for scape in self.scapes]
                self._starts = [start * [1, -1] for start in self._starts]
        return run

    def record(self, schedule: Segments) -> pd.DataFrame:
        """With shifts along and across the drive. Each `unit` of the ensemble is independent."""
        run, (threads, printer) = self.run(schedule), api.threads_and_progress(self.options)
        limit = self.options.get("max_core_hours", api.MAX_CORE_HOURS)
        record = api.record_of(
            self.scapes, run, threads, bool(printer), limit, model=self.model, start=self._starts
        )
        record["unit"] = record["realisation" if len(self.scapes) > 1 else "group"]
        record["duration"] *= self.convention.tick
        # Across the drive counts clockwise, which is where a positive α_m turns a particle.
        return record.assign(
            along=record["shift1"], across=record["shift2"] * (1 if self.convention.is_mirrored else -1)
        )

    def velocities(self, forces: np.ndarray, *timing: Any) -> np.ndarray:
        """By unit, force and component: the means over the second half of each hold."""
        record = self.record(self.convention.staircase(forces, *timing))
        bins = record[record["segment"] % 2 == 1].groupby("segment")["bin"]
        late = record.loc[bins.obj.index[bins.obj >= (bins.transform("min") + bins.transform("max")) / 2]]
        sums = late.assign(weight=late["vortices"] * late["duration"]).groupby(["unit", "segment"])
        totals = sums[["along", "across", "weight"]].sum().to_numpy().reshape(-1, len(forces), 3)
        return totals[..., :2] / totals[..., 2:]

    def paths(self, schedule: Segments) -> pd.DataFrame:
        run, shown = self.run(schedule), api.threads_and_progress(self.options)
        table = record_paths(self.model, self.scapes[0], run, self._starts[0], self._frames, *shown)
        table["y"] *= -1 if self.convention.is_mirrored else 1
        table["time"] *= self.convention.tick
        return table.rename(columns={"lag": "force"}).drop(columns="direction")


def velocity_force(
    scape: api.Scapes,
    *,
    damping: float = 1.0,
    magnus: float = 0.0,
    forces: Sequence[float] | Mapping[str, float] | None = None,
    duration: float = 200.0,
    vortices: int | None = None,
    angle: float = 0.0,
    amplitude: float = 0.0,
    frequency: float | None = None,
    criterion: float = 0.01,
    refine: bool = True,
    frames: int = 0,
    **options: Unpack[api.Options],
) -> VelocityForce:
    """Step up the driving force on particles that obey α_d u + α_m ẑ×u = F_drive + F_pins + F_pairs.

    Parameters
    ----------
    scape : Landscape or list of Landscape
        The pins. Interacting particles need several boxes for an error bar on their velocity.
    damping, magnus : float, default 1 and 0
        α_d and α_m. The Magnus coefficient is 0 in a superconductor, and may have either sign.
    forces : list of float or dict, optional
        The driving forces in turn, or equal steps such as {"to": 1, "steps": 20}. By default there are 40, up
        to twice the largest force of the pins.
    duration : float, default 200
        The time for which each force is held. Velocities are means over the second half of it.
    vortices : int, default 256 if they do not interact
        The number of particles in each box.
    angle : float, default 0
        The drive's direction, in degrees from x.
    amplitude, frequency : float, optional
        A and ω of an ac force A sin ωt, which is added to the dc force.
    criterion : float, default 0.01
        Above the critical force, the velocity along the drive stays above this share of a free particle's.
    refine : bool, default True
        Whether to find the critical force with a second run, in steps that are ten times finer.
    frames : int, default 0
        The number of even times at which the first box's positions are kept, for `write_trajectory`.
    **options
        Those of `sweep`, such as `model`, `temperature` and `seed`. By default, `start` is "annealed".

    Returns
    -------
    VelocityForce
        Its `table`, its `critical_force` and `critical_force_err`, a `plot` method and any `paths`.

    Examples
    --------
    >>> pins = vp.parabolic_pinscape("square", pins=16, pin_force=0.5)
    >>> round(velocity_force(pins, model=vp.Interacting(1, 1), vortices=16).critical_force, 2)
    0.5
    """
    convention, criterion = (
        Convention(damping, magnus, angle),
        checks.between("criterion", criterion, 1e-9, 0.99),
    )
    experiment = _Experiment(scape, convention, vortices, options, checks.whole("frames", frames))
    steps = _checked_forces(forces, experiment.scapes[0])
    timing = checks.positive("duration", duration), amplitude, frequency
    velocities = experiment.velocities(steps, *timing)
    means, errors = velocities.mean(axis=0), _error(velocities)
    forward, across = np.sign(steps) * means.T
    moves = forward > criterion * np.abs(convention.free_speed(steps))
    # The error of the angle is that of the velocity at right angles to its mean.
    turned = velocities[..., 1] * means[:, 0] - velocities[..., 0] * means[:, 1]
    table = pd.DataFrame(
        {
            "force": steps,
            "velocity_along": means[:, 0],
            "velocity_along_err": errors[:, 0],
            "velocity_across": means[:, 1],
            "velocity_across_err": errors[:, 1],
            "hall_angle": np.where(moves, np.degrees(np.arctan2(across, forward)), np.nan),
            "hall_angle_err": np.degrees(_error(turned) / np.where(moves, forward**2 + across**2, np.nan)),
        }
    )
    rising = steps[: np.argmax(np.r_[np.diff(steps) <= 0, True]) + 1]
    brackets = _brackets(rising, velocities, convention, criterion, len(experiment.scapes))
    if checks.flag("refine", refine) and not isinstance(brackets, str):
        finer = np.linspace(brackets.min(), brackets.max(), _FINER * len(np.unique(brackets[:, 0])) + 1)
        # Well below the threshold nothing moves, so a few of the first steps serve to lead up to it.
        finer = np.r_[rising[rising < finer[0]][::-4][::-1], finer, rising[rising > finer[-1]][:2]]
        again = _brackets(
            finer, experiment.velocities(finer, *timing), convention, criterion, len(experiment.scapes)
        )
        brackets = brackets if isinstance(again, str) else again
    run = experiment.run(schedule := convention.staircase(steps, *timing))
    box, own = experiment.scapes[0].box, experiment.model.columns()
    described = {
        "damping": convention.damping,
        "magnus": convention.magnus,
        "vortices": run.vortices,
        "box": box,
    }
    paths = experiment.paths(schedule) if frames else None
    return VelocityForce(table, *_critical(brackets), described | own, paths)


def noise_spectrum(
    scape: api.Scapes,
    *,
    force: float,
    damping: float = 1.0,
    magnus: float = 0.0,
    duration: float = 2000.0,
    samples: int = 4096,
    vortices: int | None = None,
    angle: float = 0.0,
    amplitude: float = 0.0,
    frequency: float | None = None,
    **options: Unpack[api.Options],
) -> pd.DataFrame:
    """The power spectrum of the mean velocity's fluctuations under a steady force.

    Parameters
    ----------
    scape, damping, magnus, vortices, angle, amplitude, frequency, **options
        As for `velocity_force`.
    force : float
        The dc driving force. It is first held for a quarter of the `duration`, to let the motion settle.
    duration : float, default 2000
        The time for which the velocity is recorded.
    samples : int, default 4096
        The number of even intervals over which the velocity is averaged, up to 50,000.

    Returns
    -------
    DataFrame
        The angular `frequency` ω, with `power_along` and `power_across` the drive. Each is the number of
        particles times the one-sided spectrum of their mean velocity, whose integral over ω is its variance.

    Examples
    --------
    >>> spectrum = noise_spectrum(vp.parabolic_pinscape("square", pins=16), force=2, vortices=16)
    >>> list(spectrum)
    ['frequency', 'power_along', 'power_across']
    """
    from scipy.signal import welch

    convention = Convention(damping, magnus, angle)
    experiment, tick = _Experiment(scape, convention, vortices, options), convention.tick
    samples = checks.whole("samples", checks.between("samples", samples, 64, _MOST_SAMPLES))
    hold = Hold(
        1.25 * checks.positive("duration", duration) / tick, amplitude, frequency and frequency * tick
    )
    schedule = _Sampled((Ramp(force, hold.duration / 100), hold), round(1.25 * samples))
    record = experiment.record(schedule).query("bin > 0")
    sums = record.groupby(["unit", "bin"])[["along", "across", "vortices"]].sum().to_numpy()
    sums = sums.reshape(record["unit"].nunique(), -1, 3)[:, -samples:]
    interval = record["duration"].iloc[0]
    scaled = sums[..., :2] / np.sqrt(sums[..., 2:]) / interval
    cycles, power = welch(scaled, 1 / interval, nperseg=2 * samples // (_SEGMENTS + 1), axis=1)
    along, across = power.mean(axis=0)[1:].T / (2 * np.pi)
    return pd.DataFrame({"frequency": 2 * np.pi * cycles[1:], "power_along": along, "power_across": across})


class _Sampled(Segments):
    """A ramp in one bin, and a hold in even bins that need not span whole periods."""

    def edges(self) -> np.ndarray:
        _, start, end = self.corners()[0]
        return np.r_[0, np.linspace(start, end, self.bins + 1)]


def _checked_forces(forces: Any, scape: Any) -> np.ndarray:
    if forces is None:
        if not isinstance(scape, Landscape) or not scape.roughness.force_max:
            raise InputError("Give a pinscape that has pins, or give the forces.")
        forces = {"to": 2 * scape.roughness.force_max}
    if isinstance(forces, Mapping):
        refuse_unknown(forces, ["to", "steps"])
        count = checks.whole("steps", checks.between("steps", forces.get("steps", _FORCES), 1, _MOST_FORCES))
        return checks.positive("to", forces.get("to")) * np.arange(1, count + 1) / count
    steps = np.atleast_1d(checks.array("forces", forces))
    if steps.ndim != 1 or not 0 < len(steps) <= _MOST_FORCES or not np.isfinite(steps).all():
        raise InputError(f"forces must be a list of 1 to {_MOST_FORCES:,} finite numbers.")
    return steps


def _brackets(
    forces: np.ndarray, velocities: np.ndarray, convention: Convention, criterion: float, boxes: int
) -> np.ndarray | str:
    """For each box, the forces just below and above its critical force. Or else the reason for none."""
    along = velocities[:, : len(forces), 0]
    along = along if boxes > 1 else along.mean(axis=0, keepdims=True)
    moves = (along > criterion * convention.free_speed(forces)) & (forces > 0)
    if forces[-1] <= 0:
        return "No critical force: it needs forces that begin by rising to a positive value."
    if not moves[:, -1].all():
        return f"No critical force: the particles are still pinned at {forces[-1]:.3g}. Give larger forces."
    # A rearrangement or a thermal hop also passes the criterion, but the particles then stop again.
    first = len(forces) - np.cumprod(moves[:, ::-1], axis=1).sum(axis=1)
    return np.column_stack([np.maximum(np.r_[0, forces][first], 0), forces[first]])


def _critical(brackets: np.ndarray | str) -> tuple[float, float, str]:
    """The error holds half of a step in force, and any scatter between boxes."""
    if isinstance(brackets, str):
        return math.nan, math.nan, brackets
    middles, half_step = brackets.mean(axis=1), float(np.diff(brackets).mean()) / 2
    error = math.hypot(half_step, np.nan_to_num(_error(middles)))
    status = "ok" if len(middles) > 1 else "ok, but with one box the error is only half of a step in force"
    if not brackets[:, 0].any():
        status = "The particles move at every force, so the critical force may be 0."
    return float(middles.mean()), error, status


def _error(values: np.ndarray) -> np.ndarray:
    """Of the mean along the first axis, whose entries are independent."""
    return values.std(axis=0, ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan * values[0]
