"""The vortex line, as a `Model`."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from vortexpin.core import checks
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.dynamics.model import Engine, Model
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.models.line import resolution
from vortexpin.pinscapes.landscape import Landscape, Outline

MAX_NODES = 1_000_000  # of one line
MAX_NODES_IN_ALL = 100_000_000
_MANY_LINES = 4096  # the least default of `vortices`, which is meant for rigid ones


@dataclass(frozen=True)
class Line(Model):
    """A `model` of a vortex line that bends and carries Kelvin waves, among `random_nuclei` or `bcc_nuclei`.

    A line has its own units. For nuclei of energy E and width σ, a tension T, a superfluid density ρ and a
    circulation κ, lengths are in σ across the line and in ℓ = Tσ²/|E| along it. Speeds are in
    v0 = E²/(ρκTσ³), and times in t0 = σ/v0. A run's `vortices` counts lines, and 4 to 16 are usually enough.
    Its `start` gives each line one point, or a shape.

    Parameters
    ----------
    length : float, default 256
        The length over which the line is periodic, in ℓ.
    spacing : float, optional
        The distance between its nodes, in ℓ, which is rounded down to divide the length. By default it
        resolves the bends between nuclei, and the waves at the run's largest lag.

    Examples
    --------
    >>> nuclei, line = vp.random_nuclei(), vp.Line(length=16)
    >>> curve = vp.drive(nuclei, model=line, vortices=2, drag=0.1, schedule=[vp.Ramp(0.5, 10)], bins=5)
    """

    length: float = 256.0
    spacing: float | None = None

    dimensions = 3
    gpu_engine = "vortexpin.models.gpu.line:LineOnCard"
    units = {"line_length": "ell", "node_spacing": "ell"}

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            length=checks.positive("length", self.length),
            spacing=None if self.spacing is None else checks.positive("spacing", self.spacing),
        )
        if self.length > MAX_NODES * (self.spacing or 1):
            raise InputError(
                f"A line of length {self.length:g} has {self.length / (self.spacing or 1):.3g} nodes or "
                f"more, above the limit of {MAX_NODES:.0e}. Use several shorter lines."
            )

    @property
    def nodes(self) -> int:
        assert self.spacing is not None, "only a resolved line has nodes"
        return max(1, math.ceil(self.length / self.spacing - 1e-6))

    def points(self) -> int:
        return self.nodes

    def resolved(self, run: Run, outline: Outline) -> Self:
        return self._spaced(outline, run.schedule.largest_lag())

    def _spaced(self, outline: Outline, lag: float) -> Self:
        if outline.dimensions != self.dimensions:
            return self  # for `check` to refuse
        wanted = self.spacing or resolution.default_spacing(outline.parameters, lag, self.length)
        return replace(self, spacing=self.length / replace(self, spacing=wanted).nodes)

    def engine(self, scape: Landscape, run: Run) -> Engine:
        from vortexpin.models.line.engine import LineEngine

        line = self.resolved(run, scape.outline())
        return LineEngine(scape, run, line.nodes, line.length / line.nodes)

    def pinned_state(self, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
        from vortexpin.models.line.engine import pinned_state

        line = self._spaced(scape.outline(), 0.0)
        return pinned_state(scape, vortices, seed, line.nodes, line.length / line.nodes)

    def core_seconds(self, run: Run, outline: Outline) -> float:
        line = self.resolved(run, outline)
        return resolution.core_seconds(run, outline.parameters, line.nodes, line.length / line.nodes)

    def memory_mb(self, run: Run, outline: Outline) -> float:
        line = self.resolved(run, outline)
        return resolution.memory_mb(run, outline.parameters, line.nodes, line.length / line.nodes)

    def pinning_job(self, vortices: int, outline: Outline) -> tuple[int, float]:
        line = self._spaced(outline, 0.0)
        return vortices, vortices * resolution.pinning_seconds(
            outline.parameters, line.nodes, line.length / line.nodes
        )

    def check(self, run: Run, outline: Outline) -> None:
        if outline.dimensions != self.dimensions:
            raise InputError(
                "A Line moves among nuclei in three dimensions, and this pinscape has two. "
                "Use random_nuclei or bcc_nuclei, or leave `model` out for the rigid vortex."
            )
        if run.numerics.method == "published":
            raise InputError("The published method is the rigid vortex's. Leave `method` out for a Line.")
        line, lag = self.resolved(run, outline), run.schedule.largest_lag()
        if line.nodes * run.vortices > MAX_NODES_IN_ALL:
            raise InputError(
                f"{run.vortices} lines of {line.nodes} nodes are above the limit of {MAX_NODES_IN_ALL:.0e} "
                "nodes. Lower `vortices`: a line averages over its length, so 4 to 16 are enough."
            )
        resolution.check_spacing(line.length / line.nodes, outline.parameters, lag, self.length)
        resolution.time_step(run, outline.parameters["density"], line.length / line.nodes, lag)
        if run.vortices >= _MANY_LINES:
            warnings.warn(
                f"`vortices` is {run.vortices}, and each is a whole line. A line averages over its length, "
                "so 4 to 16 are usually enough, and far quicker.",
                stacklevel=1,
            )

    def warn_of_unused_accuracy(self, numerics: Numerics) -> None:
        if numerics.step is not None:
            warn_unused(["accuracy"], "on a Line whose `step` is given")

    def columns(self) -> dict[str, Any]:
        return {"line_length": self.length, "node_spacing": self.spacing}

    def label(self) -> str:
        return f"line of {self.length:g}" + (f" at d = {self.spacing:.3g}" if self.spacing else "")
