"""The verbs, for notebooks. They use the same `simulate` and analysis as the workflow's stages."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from os import PathLike
from typing import Any, TypedDict, Unpack, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vortexpin.analysis.crowds.glitches import SpinDown, glitch_catalogue, spin_history
from vortexpin.analysis.mobility import (
    hold_table,
    mobility_curve,
    relaxation_curve,
    with_sizes,
    with_steady_segments,
)
from vortexpin.core import checks
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.drives.constant import Constant
from vortexpin.drives.drive import MAX_BINS, Drive
from vortexpin.drives.segments import Hold, Ramp, Segments
from vortexpin.drives.sinusoid import Sinusoid
from vortexpin.drives.torque import SteadyTorque
from vortexpin.dynamics.ensemble import realisation_seed
from vortexpin.dynamics.model import Model
from vortexpin.dynamics.paths import checked_path_samples, record_paths
from vortexpin.dynamics.pilot import vortices_by_bin
from vortexpin.dynamics.progress import ProgressPrinter
from vortexpin.dynamics.run import ANNEALED, PINNED, Numerics, Run, vortices_for
from vortexpin.dynamics.simulation import simulate
from vortexpin.dynamics.starts import listed_state, starting_state
from vortexpin.models.interacting.disc import Disc
from vortexpin.models.interacting.model import Interacting
from vortexpin.models.interacting.snapshots import Snapshots
from vortexpin.models.line.model import Line
from vortexpin.models.line.shapes import checked_shape_samples, record_shapes
from vortexpin.models.rigid.model import Rigid
from vortexpin.pinscapes.landscape import Landscape, checked_points

Scapes = Landscape | Sequence[Landscape]
LagHistory = Sequence[Ramp | Hold] | Ramp | Hold | Drive
MAX_CORE_HOURS = 1000.0
RIGID = Rigid()


class Default(int):
    """A default that can be told from the same number given by the caller."""


_VORTICES = Default(4096)


class Options(TypedDict, total=False):
    """What every run takes. docs/python.md gives the defaults."""

    model: Model
    start: ArrayLike | str | PathLike[str] | None
    seed: int
    temperature: float
    direction: float | str | None
    accuracy: float
    shortcuts: bool
    step: float | str | None
    method: str
    device: str
    threads: int | None
    progress: bool
    max_core_hours: float | None


def sweep(
    scape: Scapes,
    *,
    drag: float,
    period: float,
    vortices: int = _VORTICES,
    target_error: float | None = None,
    peak_lag: float = 5.0,
    cycles: float = 0.25,
    bins: int = 250,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Measure the vortices' mobility while the lag follows a sinusoid, v = peak_lag·sin(2πt/period).

    The lag is the superfluid's velocity past the pins, and the vortices start at rest in their traps. Lengths
    are in the pins' width σ, speeds in the rms pinning force expressed as a speed, v0, and times in
    t0 = σ/v0.

    Parameters
    ----------
    scape : Landscape or list of Landscape
        The pinning landscape. With a list of realisations, the errors include the scatter between them.
    drag : float
        R, the drag force on a vortex divided by the Magnus force at the same speed. From 1e-6 to 1e15.
    period : float
        The period of the sinusoid, in t0.
    vortices : int, default 4096
        The number of vortices on each realisation.
    target_error : float, optional
        In place of `vortices`: the standard error wanted for γ2 in each time bin, from 1e-4 to 0.5.
    peak_lag : float, default 5
        The amplitude of the sinusoid, in v0.
    cycles : float, default 0.25
        The length of the run, in periods. The default ends at the peak, and 0.5 returns to zero lag.
    bins : int, default 250
        The number of time bins per quarter cycle.
    **options
        - `model`: `Rigid()` by default, or a `Line` or `Interacting`.
        - `start`: "pinned" by default, "annealed", or (n, 2) positions in σ, as an array or a file.
        - `seed`: of the starting positions, the lag's directions and the noise. The default is 0.
        - `temperature`: in σ·v0, and 0 by default. For a line, it is kT over the size of a nucleus's energy.
        - `direction`: of the lag, in degrees from x. By default the results are averaged over directions.
        - `accuracy`: the bias allowed in the mobilities, which sets the time step. The default is 1e-3.
        - `step`: a fixed time step in t0, in place of the automatic one.
        - `shortcuts`: True by default. With False, even a vortex at rest takes every step.
        - `method`: "spline" by default, or "published" for the scheme of Antonelli & Haskell (2020).
        - `device`: "cpu" by default, or "gpu".
        - `threads`: the number of threads. By default every core is used.
        - `progress`: whether to print the time left every ten seconds. The default is True.
        - `max_core_hours`: a run estimated to cost more is refused. The default is 1000; None is no limit.

    Returns
    -------
    DataFrame
        A row per time bin, with the `time`, the `lag` and the mobilities, which are mean velocities divided
        by those of a free vortex. `gamma2` (γ2) is along the lag, `gamma1` (γ1) is across it, and
        `gamma1_dissipative` is the part of γ1 that makes heat. Standard errors are in the columns that end
        in `_err`, and `attrs` describes the run.

    Examples
    --------
    >>> curve = vp.sweep(vp.periodic_pinscape(), drag=0.1, period=400, vortices=64, bins=10)
    >>> curve["gamma2"].iloc[[0, -1]].round(1).abs().tolist()  # pinned at first, and free at the peak
    [0.0, 1.0]
    """
    schedule = Sinusoid(period, peak_lag, cycles, bins)
    curve = _mobilities(scape, drag, schedule, vortices, target_error, options)
    curve.attrs |= asdict(schedule)
    return curve


def drive(
    scape: Scapes,
    *,
    drag: float,
    schedule: LagHistory,
    vortices: int = _VORTICES,
    target_error: float | None = None,
    bins: int = Default(50),
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Measure the vortices' mobility under ramps and holds of the lag, starting from the pinned state.

    Parameters
    ----------
    scape, drag, vortices, target_error, **options
        As for `sweep`.
    schedule : list of Ramp and Hold, or Drive
        The history of the lag. A list starts from zero lag.
    bins : int, default 50
        The number of time bins in each ramp or hold. A `Drive` has its own bins.

    Returns
    -------
    DataFrame
        A row per time bin, with the columns of `sweep`. `segment` numbers the ramps and holds from 0.

    Examples
    --------
    >>> schedule = [vp.Ramp(to=3, duration=50), vp.Hold(50)]
    >>> curve = vp.drive(vp.periodic_pinscape(), drag=0.1, schedule=schedule, vortices=64, bins=2)
    >>> curve["lag"].round(2).tolist()
    [0.75, 2.25, 3.0, 3.0]
    """
    if isinstance(schedule, Drive) and not isinstance(bins, Default):
        warn_unused(["bins"], "on a Drive, whose `edges` give its bins")
    return _mobilities(scape, drag, _drive_of(schedule, bins), vortices, target_error, options)


def holds(
    scape: Scapes,
    *,
    drag: float,
    schedule: LagHistory,
    vortices: int = _VORTICES,
    target_error: float | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Run as `drive` does, and report the mobility in each hold and whether the motion became stationary.

    Parameters
    ----------
    scape, drag, vortices, target_error, **options
        As for `sweep`.
    schedule : list of Ramp and Hold, or Drive
        The history of the lag. A list starts from zero lag.

    Returns
    -------
    DataFrame
        A row per hold, with its `lag` in v0 and the mobilities of `sweep`, measured over its second half.
        `drift` is the change of the mean velocity during the hold, in v0, and `status` is "stationary",
        "drifting" or "undecided".

    Examples
    --------
    >>> schedule = [vp.Ramp(to=4, duration=20), vp.Hold(200)]
    >>> table = vp.holds(vp.periodic_pinscape(), drag=0.1, schedule=schedule, vortices=64)
    >>> table["status"].tolist()
    ['stationary']
    """
    history = _drive_of(schedule, 1)
    if type(history) is Segments:  # a long history gets the bins that there is room for
        history = Segments(history.segments, min(Segments.bins, MAX_BINS // len(history.segments)))
    run = run_of(checks.positive("drag", drag), history, vortices, options, target_error)
    record = _record(scape, run, options)
    if not history.has_known_shape() and not record["segment"].any():
        record = with_steady_segments(record)
    return hold_table(record, run.drag)


def relax(
    scape: Scapes,
    *,
    drag: float,
    lag: float,
    vortices: int = _VORTICES,
    target_error: float | None = None,
    drag_times: float = 20.0,
    bins: int = 200,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Follow the vortices' mean speed at a constant lag, starting from uniform random positions.

    Parameters
    ----------
    scape, drag, vortices, **options
        As for `sweep`.
    lag : float
        The constant lag, in v0.
    target_error : float, optional
        In place of `vortices`: the standard error wanted for the speed in each time bin.
    drag_times : float, default 20
        The length of the run, in units of t0/drag, which is the time in which a vortex settles.
    bins : int, default 200
        The number of time bins.

    Returns
    -------
    DataFrame
        A row per time bin: the `time` in t0, and the size of the mean velocity, `speed`, with its standard
        error `speed_err`, in v0.

    Examples
    --------
    >>> curve = vp.relax(vp.periodic_pinscape(), drag=0.5, lag=0.2, vortices=64, drag_times=40, bins=10)
    >>> bool(curve["speed"].iloc[-1] < 0.01)  # all have been trapped
    True
    """
    duration = checks.positive("drag_times", drag_times) / checks.positive("drag", drag)
    run = run_of(drag, Constant(lag, duration, bins), vortices, options, target_error)
    record = _record(scape, run, options)
    return with_sizes(relaxation_curve(record), record, run)


def paths(
    scape: Landscape,
    *,
    drag: float,
    schedule: LagHistory,
    vortices: int = Default(8),
    samples: int = 2000,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Record the trajectories of vortices under ramps and holds of the lag, starting from the pinned state.

    Parameters
    ----------
    scape : Landscape
        The pinning landscape.
    drag, schedule, **options
        As for `drive`. `sweep` lists the options.
    vortices : int, default 8
        The number of vortices: at most 64, unless they interact.
    samples : int, default 2000
        The number of evenly spaced times at which positions are recorded.

    Returns
    -------
    DataFrame
        A row per vortex and time: `vortex`, the lag's `direction` in degrees, `time` in t0, `lag` in v0, and
        `x` and `y` in σ. Positions are not wrapped into the periodic box. A line is at the mean of its nodes.

    Examples
    --------
    >>> table = vp.paths(vp.periodic_pinscape(), drag=0.1, schedule=[vp.Ramp(3, 20)], vortices=2, samples=5)
    >>> table.shape
    (10, 6)
    """
    run, model = run_of(drag, _drive_of(schedule, 1), vortices, options), options.get("model", RIGID)
    check(model, [scape], run, options.get("max_core_hours", MAX_CORE_HOURS))
    checked_path_samples(model, run, samples)  # before the start, which can take minutes
    shown = threads_and_progress(options)
    return record_paths(model, scape, run, starts_of(model, [scape], run, options)[0], samples, *shown)


def line_shapes(
    scape: Landscape,
    *,
    drag: float,
    schedule: LagHistory,
    vortices: int = Default(1),
    samples: int = 20,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Record the shapes of vortex lines under ramps and holds of the lag, starting from the pinned state.

    Parameters
    ----------
    scape : Nuclei
        From `random_nuclei` or `bcc_nuclei`.
    drag, schedule
        As for `drive`.
    **options
        As for `sweep`. The `model` must be a `Line`, and is `Line()` by default.
    vortices : int, default 1
        The number of lines.
    samples : int, default 20
        The number of evenly spaced times at which shapes are recorded.

    Returns
    -------
    DataFrame
        A row per node and time: `vortex`, `time`, `lag`, `z`, `x` and `y`, in the units of `Line`.

    Examples
    --------
    >>> nuclei, line = vp.random_nuclei(), vp.Line(length=16)
    >>> shapes = vp.line_shapes(nuclei, model=line, drag=0.1, schedule=[vp.Ramp(0.5, 10)], samples=2)
    >>> list(shapes)
    ['vortex', 'time', 'lag', 'z', 'x', 'y']
    """
    model = options.setdefault("model", Line())
    run = run_of(drag, _drive_of(schedule, 1), vortices, options)
    if not isinstance(model, Line):
        raise InputError(f"Only a Line has a shape, and model is {model!r}. Use `paths` for it.")
    check(model, [scape], run, options.get("max_core_hours", MAX_CORE_HOURS))
    checked_shape_samples(model, scape, run, samples)
    shown = threads_and_progress(options)
    return record_shapes(model, scape, run, starts_of(model, [scape], run, options)[0], samples, *shown)


def spin_down(
    scape: Landscape,
    *,
    model: Interacting,
    radius: float,
    drag: float,
    rate: float,
    duration: float,
    vortices: int = Default(256),
    inertia: float = 1.0,
    spin: float | None = None,
    samples: int = 2000,
    frames: int = 2,
    start: ArrayLike | None = None,
    seed: int = 0,
    temperature: float = 0.0,
    accuracy: float = Numerics.accuracy,
    step: float | None = None,
    threads: int | None = None,
    progress: bool = True,
    max_core_hours: float | None = MAX_CORE_HOURS,
) -> SpinDown:
    """Simulate vortices in a rotating disc that a steady torque slows down, and find the disc's glitches.

    The disc's container carries the pins. Units are those of `sweep`.

    Parameters
    ----------
    scape : Landscape
        The pins. The disc's centre lies at the centre of their box.
    model : Interacting
        The vortices' repulsion, with a strength above 0 and no screening.
    radius : float
        The disc's radius, in σ.
    drag : float
        R, the drag force on a vortex divided by the Magnus force at the same speed.
    rate : float
        The angular deceleration that the torque would give the container alone, in 1/t0².
    duration : float
        The length of the run, in t0.
    vortices : int, default 256
        The number of vortices at the start.
    inertia : float, default 1
        The container's moment of inertia divided by the fluid's. It may be `math.inf`.
    spin : float, optional
        The container's first angular velocity, in 1/t0. By default it follows from the number of vortices,
        by Feynman's relation.
    samples, frames : int, default 2000 and 2
        The number of time bins for the spin, and the number of times at which positions are kept.
    start : array of shape (n, 2), optional
        The first positions, in σ from the disc's centre.
    seed, temperature, accuracy, step, threads, progress, max_core_hours
        As for the options of `sweep`.

    Returns
    -------
    SpinDown
        The tables `spin`, `glitches` and `positions`.

    Examples
    --------
    >>> pins = vp.lattice_pinscape(spacing=10, pins=64)
    >>> disc = dict(model=vp.Interacting(25), vortices=8, radius=30, drag=0.3)
    >>> run = vp.spin_down(pins, rate=1e-4, duration=20, samples=10, **disc)
    >>> list(run.spin)
    ['time', 'spin', 'fluid_spin', 'inside', 'moved']
    """
    if not isinstance(model, Interacting) or model.screening is not None or not model.strength:
        raise InputError(
            f"A disc needs model=Interacting(strength=g), with g above 0 and no screening, not {model!r}."
        )
    disc, torque = Disc(model.strength, radius, inertia, spin), SteadyTorque(rate, duration, samples)
    options = Options(start=start, seed=seed, temperature=temperature, accuracy=accuracy, step=step)
    run = run_of(drag, torque, vortices, options)
    if isinstance(options["start"], str) and options["start"] == ANNEALED:
        raise InputError("A disc cannot start annealed. Leave start out, or give positions.")
    check(disc, [scape], run, max_core_hours)
    snapshots = Snapshots(run, frames)
    threads, printer = threads_and_progress(Options(threads=threads, progress=progress))
    (first,) = starts_of(disc, [scape], run, options)
    record = simulate(disc, scape, run, first, threads=threads, progress=printer, observe=snapshots.look)
    history = spin_history(record, disc, torque.rate, first)
    return SpinDown(history, glitch_catalogue(history), snapshots.table(first, disc.radius))


def record_of(
    scapes: Scapes,
    run: Run,
    threads: int | None = None,
    progress: bool = False,
    max_core_hours: float | None = MAX_CORE_HOURS,
    *,
    model: Model = RIGID,
    start: np.ndarray | list[np.ndarray] | str | None = None,
) -> pd.DataFrame:
    """A run's record on each realisation, from one `start` or a list with one for each.

    By default it starts from uniform positions at a constant lag, and else from the pinned state.
    """
    realisations = as_list(scapes)
    threads = _usable_cores() if threads is None else threads
    if run.target_error is not None:
        run = replace(run, vortices=vortices_for(run.target_error, len(realisations) or 1))
        check(model, realisations, run, max_core_hours)
        shown = ProgressPrinter("vortexpin, the pilot", len(realisations)).of_part if progress else None
        run = run.thinned(vortices_by_bin(model, realisations, len(realisations), run, threads, shown))
    check(model, realisations, run, max_core_hours)
    printer = ProgressPrinter("vortexpin", len(realisations))
    if not isinstance(start, list):
        start = starts_of(model, realisations, run, {"start": PINNED if start is None else start})
    records = [
        simulate(
            model,
            scape,
            run,
            start[index],
            realisation=index,
            threads=threads,
            progress=printer.of_part(index) if progress else None,
        )
        for index, scape in enumerate(realisations)
    ]
    return pd.concat(records, ignore_index=True)


def _drive_of(schedule: Any, bins: int) -> Drive:
    return schedule if isinstance(schedule, Drive) else Segments(schedule, bins)


def in_one_form(options: Any) -> Any:
    """The same options, in which `start` is one of our two words or an array, and `step` is never a word."""
    start = options.get("start")
    if start is None or (isinstance(start, str) and start.strip().lower() in (PINNED, ANNEALED)):
        options["start"] = (start or PINNED).strip().lower()
    elif isinstance(start, str | PathLike):
        if not os.path.exists(os.path.expanduser(start)):
            raise InputError(
                f"start is {str(start)!r}, which is no file. Give pinned, annealed or positions."
            )
        options["start"] = listed_state(os.fspath(start), None)
    else:
        options["start"] = np.atleast_2d(checked_points(checks.array("start", start)))
    if checks.is_word(options.get("step", 0), "auto"):
        options["step"] = None
    if isinstance(options.get("model"), str) and checks.is_word(options["model"], "rigid"):
        options["model"] = RIGID
    return options


def starts_of(model: Model, scapes: Sequence[Landscape], run: Run, options: Any) -> list[np.ndarray]:
    """Each realisation's first positions."""
    if not isinstance(start := options["start"], str):
        return [start] * len(scapes)
    seeds = [realisation_seed(run.seed, index) for index in range(len(scapes))]
    if start == PINNED:
        return [
            model.first_state(each, replace(run, seed=seed)) for each, seed in zip(scapes, seeds, strict=True)
        ]
    return [
        starting_state(model, each, run.vortices, seed, start)
        for each, seed in zip(scapes, seeds, strict=True)
    ]


def threads_and_progress(options: Options) -> tuple[int, Callable[[float], None] | None]:
    threads, progress = options.get("threads"), options.get("progress", True)
    is_shown = progress is not None and checks.flag("progress", progress)
    return (
        _usable_cores() if threads is None else checks.whole("threads", threads, 1),
        ProgressPrinter("vortexpin") if is_shown else None,
    )


def run_of(
    drag: float, schedule: Drive, vortices: int, options: Options, target_error: float | None = None
) -> Run:
    if unknown := sorted(set(options) - set(Options.__annotations__)):
        raise TypeError(
            f"Unknown argument {unknown[0]!r}. The options are {', '.join(Options.__annotations__)}."
        )
    given: dict = in_one_form(options)
    numerics = Numerics(
        **{key: given[key] for key in ("accuracy", "shortcuts", "step", "method", "device") if key in given}
    )
    ensemble = {key: given[key] for key in ("seed", "temperature", "direction") if key in given}
    start = None if isinstance(given["start"], str) else given["start"]
    has_start = start is not None or given["start"] != PINNED
    if target_error is not None and (has_start or vortices is not _VORTICES):
        given_too = "start" if has_start else "vortices"
        raise InputError(
            f"target_error chooses the vortices, so it cannot go with {given_too}. Leave one out."
        )
    count = vortices if start is None else len(start)
    if start is not None and not isinstance(vortices, Default) and checks.plain(vortices) != count:
        warn_unused(["vortices"], f"when `start` is given, which places {count} of them")
    if "accuracy" in given and isinstance(model := options.get("model", RIGID), Model):
        model.warn_of_unused_accuracy(numerics)
    return Run(drag, schedule, count, numerics=numerics, target_error=target_error, **ensemble)


def _mobilities(
    scapes: Scapes, drag: float, schedule: Drive, vortices: int, target_error: float | None, options: Options
) -> pd.DataFrame:
    """The mobility curve, with the run's description in `attrs` under the names of the tables' columns."""
    run = run_of(checks.positive("drag", drag), schedule, vortices, options, target_error)
    record = _record(scapes, run, options)
    curve = with_sizes(mobility_curve(record, run.drag), record, run)
    realisations = as_list(scapes)
    curve.attrs = realisations[0].parameters | asdict(run.numerics) | {"realisations": len(realisations)}
    curve.attrs |= options.get("model", RIGID).resolved(run, realisations[0].outline()).columns() | {
        key: getattr(run, key) for key in ("drag", "vortices", "seed", "temperature", "direction")
    }
    if run.target_error is not None:
        curve.attrs |= {"target_error": run.target_error, "vortices": int(curve["vortices_in_bin"].iloc[0])}
    return curve


def as_list(scapes: Scapes) -> list[Landscape]:
    return list(scapes) if isinstance(scapes, Sequence) else [scapes]


def _record(scapes: Scapes, run: Run, options: Options) -> pd.DataFrame:
    threads, printer = threads_and_progress(options)
    limit, model = options.get("max_core_hours", MAX_CORE_HOURS), options.get("model", RIGID)
    return record_of(
        scapes, run, threads, printer is not None, limit, model=model, start=cast(Any, options["start"])
    )


def check(model: Model, scapes: Sequence[Landscape], run: Run, max_core_hours: float | None) -> None:
    if not scapes or not all(isinstance(scape, Landscape) for scape in scapes):
        raise InputError(
            "The first argument must be a pinscape, such as gaussian_pinscape(), or a list of them."
        )
    if not isinstance(model, Model):
        raise InputError(f"model must be a model, such as Rigid(), not {model!r}.")
    unlimited = max_core_hours is None or (np.ndim(max_core_hours) == 0 and max_core_hours == math.inf)
    limit = math.inf if unlimited else checks.non_negative("max_core_hours", max_core_hours)
    model.check_device(run)
    for scape in scapes:
        model.check(run, scape.outline())
    hours = sum(model.core_seconds(run, scape.outline()) for scape in scapes) / 3600
    if hours > limit:
        raise InputError(
            f"This run would take about {hours:.2g} core hours, above the limit of {limit:g}. Use fewer "
            "vortices, a larger target_error or a shorter time, use slow_limit, or raise max_core_hours. The "
            "step also shrinks with the lag, the temperature and the stiffest pin: check that those are in "
            "the units σ and v0."
        )


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limits = (os.environ.get(name, "") for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"))
    return min([cores, *(int(limit) for limit in limits if limit.isdigit() and int(limit) > 0)])
