"""The rigid vortex, as a `Model`."""

from dataclasses import dataclass

import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.dynamics.model import Engine, Model
from vortexpin.dynamics.run import Run
from vortexpin.models.rigid import step_rule
from vortexpin.pinscapes.landscape import Landscape, Outline

_LEAST_PINNED = 16_384


@dataclass(frozen=True)
class Rigid(Model):
    """Straight, rigid vortices that do not interact: the default `model` of a run.

    This is the model of Antonelli & Haskell (2020). Each vortex is a point in the plane, on which the Magnus
    force, the drag and the pinning force balance.

    Examples
    --------
    >>> curve = vp.sweep(vp.periodic_pinscape(), model=vp.Rigid(), drag=0.1, period=100, vortices=64)
    """

    gpu_engine = "vortexpin.models.gpu.rigid:RigidOnCard"

    def engine(self, scape: Landscape, run: Run) -> Engine:
        from vortexpin.models.rigid.engine import RigidEngine

        return RigidEngine(scape, run)

    def pinned_state(self, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
        from vortexpin.models.rigid.pinned import pinned_state

        return pinned_state(scape, vortices, seed)

    def core_seconds(self, run: Run, outline: Outline) -> float:
        return step_rule.core_seconds(run, outline)

    def memory_mb(self, run: Run, outline: Outline) -> float:
        return step_rule.memory_mb(run, outline)

    def pinning_job(self, vortices: int, outline: Outline) -> tuple[int, float]:
        """Vortex k is the same whatever their number, so runs of unlike size can share one pinned state."""
        count = max(_LEAST_PINNED, 1 << (vortices - 1).bit_length())
        return count, 2e-5 * count * outline.step_cost

    def check(self, run: Run, outline: Outline) -> None:
        super().check(run, outline)
        if not outline.is_tabulated and (run.numerics.device, run.numerics.method) != ("cpu", "spline"):
            raise InputError("These pins have no table. Use device 'cpu' and method 'spline' for them.")
        if run.numerics.method == "published" and not outline.repeats:
            raise InputError("The published method needs a periodic box for its grid. Use method 'spline'.")
