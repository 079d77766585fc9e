"""Interacting vortices in a periodic box, as a `Model`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.model import Engine, Model
from vortexpin.dynamics.run import Run
from vortexpin.models.interacting import cost
from vortexpin.pinscapes.landscape import Landscape, Outline


@dataclass(frozen=True)
class Interacting(Model):
    """A `model` of rigid vortices that repel each other with the force g/r, or (g/λ) K1(r/λ) if screened.

    The landscape must have a periodic box. All the vortices in a box feel the same lag, so an error bar needs
    a list of at least two boxes.

    Parameters
    ----------
    strength : float
        g = κ/(2π σ v0), in σ·v0, where κ is the quantum of circulation. It may be 0 or more.
    screening : float, optional
        The screening length λ, in σ, as in a superconductor. By default there is no screening.

    Examples
    --------
    >>> boxes, model = [vp.gaussian_pinscape(pins=100)] * 2, vp.Interacting(strength=1)
    >>> curve = vp.sweep(boxes, model=model, vortices=8, drag=0.3, period=40, bins=5)
    """

    strength: float
    screening: float | None = None

    couples_vortices = True
    units = {"strength": "sigma*v0", "screening": "sigma"}

    def __post_init__(self) -> None:
        if checks.finite("strength", self.strength) < 0:
            raise InputError(
                f"strength is {self.strength}, but vortices of one sense repel: g = κ/(2π σ v0). "
                "Give 0 or more."
            )
        screening = (
            None
            if checks.is_word(self.screening, "none")
            else checks.between("screening", self.screening, 1e-3, 1e12)
        )
        checks.set_fields(
            self, strength=checks.between("strength", self.strength, 0, 1e12), screening=screening
        )

    def engine(self, scape: Landscape, run: Run) -> Engine:
        from vortexpin.models.interacting.engine import BoxEngine

        return BoxEngine(scape, run, self.strength, self.screening)

    def pinned_state(self, scape: Landscape, vortices: int, seed: int) -> np.ndarray:
        from vortexpin.models.interacting.settling import DRAG, settled

        engine = self.engine(scape, Run(DRAG, Constant(0.0, 1.0), vortices))
        force = scape.roughness.force_max or self.strength * math.sqrt(vortices / scape.outline().area)
        return settled(engine, self.scattered_state(scape, vortices, seed), force, scape.box)

    def core_seconds(self, run: Run, outline: Outline) -> float:
        lag = 0.7 * run.schedule.largest_lag()
        turning = cost.turning(self.strength, run.vortices / outline.area, self.screening)
        return cost.core_seconds(run, outline, lag, turning, self.screening)

    def memory_mb(self, run: Run, outline: Outline) -> float:
        return cost.memory_mb(run, outline)

    def pinning_job(self, vortices: int, outline: Outline) -> tuple[int, float]:
        return vortices, 3000 * cost.step_seconds(vortices, self.screening is not None, outline)

    def most_threads(self, run: Run, groups: int) -> int:
        return cost.most_threads(run.vortices)

    def slice_chunks(self, run: Run) -> int:
        return cost.slice_chunks(run.vortices)

    def check(self, run: Run, outline: Outline) -> None:
        super().check(run, outline)
        if not outline.repeats:
            raise InputError(
                "Interacting vortices need a periodic box. Use gaussian pins, or another kind that has one."
            )
        check_crowd(run)

    def columns(self) -> dict[str, Any]:
        return {"strength": self.strength, "screening": self.screening}

    def label(self) -> str:
        return f"g = {self.strength:g}" + ("" if self.screening is None else f", λ = {self.screening:g}")


def check_crowd(run: Run) -> None:
    if run.numerics.method == "published":
        raise InputError("The published method has no interactions. Use method 'spline'.")
    if run.vortices > cost.MOST_VORTICES:
        raise InputError(
            f"{run.vortices:.3g} vortices are above the limit of {cost.MOST_VORTICES:.0e} that can interact. "
            "Use fewer, in several boxes."
        )
