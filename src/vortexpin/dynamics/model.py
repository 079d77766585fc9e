"""The interface that a model of vortices offers to `simulate` and to a campaign's planner."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self

import numpy as np

from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.run import SLICE_CHUNKS, Numerics, Run
from vortexpin.pinscapes.landscape import Landscape, Outline

if TYPE_CHECKING:
    from vortexpin.dynamics.time_slices import TimeSlice

# What every engine adds up for each group. Any more become columns of the curves, as rates for one vortex.
SUMS = ("shift1", "shift2", "dissipated", "stored")


class Engine(Protocol):
    """A model, bound to one landscape and one run.

    Threads call `advance` at once, on different vortices. If the vortices are coupled it gets them all, and
    may have a method `use_threads(pool, threads)`, to share out the work itself.
    """

    sums: tuple[str, ...]  # SUMS, and then its own
    step_seconds: float  # about how long one vortex's step takes
    efficient_batch: int  # the vortices in a call below which each costs more

    def step_for(self, lag: float) -> float:
        """The time step for lags up to `lag`."""

    def place(self, positions: np.ndarray, angles: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """The whole state, as a record for each vortex with an integer field `slot`, which the caller fills.

        The lag points along `angles`, in radians from x. `keys` are two words for each vortex's noise.
        """

    def advance(self, vortices: np.ndarray, time_slice: "TimeSlice", sums: np.ndarray) -> int:
        """Carry vortices through a slice of time, and add to sums[slot]. Returns the steps taken."""


class Model(ABC):
    """A model of vortices: a frozen dataclass whose module imports no numba, so that planning is quick."""

    # If they feel each other, a run's vortices are one group under one lag, and errors need realisations.
    couples_vortices: ClassVar[bool] = False
    dimensions: ClassVar[int] = 2  # of the landscapes that it takes
    units: ClassVar[Mapping[str, str]] = {}  # of its own columns and sums, and any that differ in it
    # The `module:class` of an engine that takes the model, a landscape and a run. It is named and not
    # imported, so that an edit to it redoes no run on the CPU.
    gpu_engine: ClassVar[str | None] = None

    @abstractmethod
    def engine(self, scape: Landscape, run: Run) -> Engine: ...

    @abstractmethod
    def pinned_state(self, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
        """Positions at rest with no lag, as (vortices, ..., 2)."""

    @abstractmethod
    def core_seconds(self, run: Run, outline: Outline) -> float:
        """The core time of a run on one realisation, good to a factor of about two. On a GPU, the card's."""

    @abstractmethod
    def memory_mb(self, run: Run, outline: Outline) -> float:
        """The peak memory of a job."""

    def engine_on_device(self, scape: Landscape, run: Run) -> Engine:
        if run.numerics.device == "cpu":
            return self.engine(scape, run)
        return resolve_name(str(self.gpu_engine))(self, scape, run)

    def check_device(self, run: Run) -> None:
        if run.numerics.device == "cpu":
            return
        # A subclass may have changed the motion, so it does not inherit the kernel.
        if not vars(type(self)).get("gpu_engine"):
            raise InputError(f"The model {type(self).__name__} has no GPU kernel. Use device 'cpu' for it.")
        if run.numerics.method == "published":
            raise InputError("The published method has no GPU kernel. Use device 'cpu', or method 'spline'.")

    def resolved(self, run: Run, outline: Outline) -> Self:
        """The model with the defaults that depend on the run filled in."""
        return self

    def points(self) -> int:
        """The number of points in one vortex of a resolved model. Each takes one SIMD lane."""
        return 1

    def slice_chunks(self, run: Run) -> int:
        """The most chunks in a time slice. Progress and checkpoints are updated between slices."""
        return SLICE_CHUNKS

    def most_threads(self, run: Run, groups: int) -> int:
        """How many threads a shard of so many groups can keep busy."""
        return groups

    def pinning_job(self, vortices: int, outline: Outline) -> tuple[int, float]:
        """The size of the pinned state that a campaign makes for a run, and its cost in core seconds."""
        return vortices, 1.0

    def scattered_state(self, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
        """Positions at random, as (vortices, 2)."""
        return uniform_positions(scape, vortices, seed)

    def first_state(self, scape: Landscape, run: Run) -> np.ndarray:
        model = self.resolved(run, scape.outline())
        start = model.pinned_state if run.schedule.starts_pinned else model.scattered_state
        return start(scape, run.vortices, run.seed)

    def groups(self, run: Run) -> range:
        """The independent groups of vortices. A shard holds whole groups, and their scatter gives errors.

        Vortex k belongs to group k % len(groups).
        """
        return range(1) if self.couples_vortices else run.groups

    def check(self, run: Run, outline: Outline) -> None:
        """Raise an InputError, before any work is done, if the model cannot do this run."""
        if self.couples_vortices and run.target_error is not None:
            raise InputError(
                "target_error chooses the number of vortices, and where they interact that number "
                "sets their density. Give `vortices`, and more realisations for a smaller error."
            )
        if outline.dimensions != self.dimensions:
            raise InputError(
                f"This pinscape has {outline.dimensions} dimensions, and the model {type(self).__name__} "
                f"takes one with {self.dimensions}. Choose another pinscape, or another `model`: nuclei need "
                "a Line."
            )

    def warn_of_unused_accuracy(self, numerics: Numerics) -> None:
        """Warn if the `accuracy` that the user gave has no effect."""
        if numerics.method == "published":
            warn_unused(["accuracy"], "under the published method, which takes a fixed step")

    def columns(self) -> dict[str, Any]:
        """The columns that describe the model in a result table."""
        return {}

    def label(self) -> str:
        """The text in a job's name that distinguishes this model from the rigid vortex."""
        return ""
