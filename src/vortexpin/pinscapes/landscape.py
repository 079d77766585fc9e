"""The interface of a pinning landscape, and the summary from which a run on it is planned, without numba."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vortexpin.core import checks
from vortexpin.core.errors import InputError

POINTS_PER_SIGMA = 3.0  # keeps the force of Gaussian pins within 1e-2 v0 of their direct sum
ROW_HEIGHTS = {"square": 1.0, "triangular": math.sqrt(3) / 2}  # in spacings
STEEPEST = math.exp(-0.5)  # the largest force of a Gaussian pin of unit depth and width
PAD = 48  # cells repeated beyond each edge of a table, so that positions are wrapped only once a step

_PROBES = 4096
_SINGLE_PRECISION_NOISE = 5e-7


class Roughness(NamedTuple):
    """With c the Frobenius norm of Φ's Hessian, and averages over the box. All are 0 on a flat pinscape."""

    force_max: float
    curvature_max: float
    wavenumber: float  # √(⟨c²⟩/⟨f²⟩): the inverse length over which the force changes, √2/σ for Gaussian pins
    frequency: float  # (⟨c⁶⟩/⟨c²⟩)^¼: that of the traps which dominate RK4's own damping, however sparse

    @classmethod
    def of_samples(cls, force_squared: np.ndarray, curvature_squared: np.ndarray) -> "Roughness":
        """From f² and c² at evenly spread points."""
        if not curvature_squared.any():
            return cls(math.sqrt(force_squared.max()), 0.0, 0.0, 0.0)
        return cls(
            math.sqrt(force_squared.max()),
            math.sqrt(curvature_squared.max()),
            math.sqrt(curvature_squared.mean() / force_squared.mean()),
            float((curvature_squared**3).mean() / curvature_squared.mean()) ** 0.25,
        )

    @classmethod
    def of_grid(cls, values: np.ndarray, box: tuple[float, float]) -> "Roughness":
        """An estimate for a periodic `values[iy, ix]`."""

        def slope(field: np.ndarray, axis: int) -> np.ndarray:
            return (np.roll(field, -1, axis) - field) * (values.shape[axis] / box[1 - axis])

        fy, fx = slope(values.astype(float), 0), slope(values.astype(float), 1)
        return cls.of_samples(fx**2 + fy**2, slope(fx, 1) ** 2 + 2 * slope(fx, 0) ** 2 + slope(fy, 0) ** 2)

    @classmethod
    def of_pins(cls, strength: ArrayLike, width: ArrayLike, area: float) -> "Roughness":
        """An estimate for these Gaussian pins at random in an area: their overlap, and the stiffest alone."""
        strength, width = np.abs(np.asarray(strength, dtype=float)), np.asarray(width, dtype=float)
        if not strength.any() or not 0 < area < math.inf:
            return cls(0.0, 0.0, 0.0, 0.0)
        force = math.sqrt(np.pi * np.sum(strength**2) / area)
        curvature = math.sqrt(2 * np.pi * np.sum((strength / width) ** 2) / area)
        steepest, stiffest = 0.61 * np.max(strength / width), 1.41 * np.max(strength / width**2)
        frequency = math.hypot(1.7 * curvature, 0.7 * stiffest)
        return cls(3.2 * force + 2 * steepest, 3.7 * curvature + 2 * stiffest, curvature / force, frequency)


def lattice_sites(lattice: str, pins: int) -> tuple[np.ndarray, tuple[float, float]]:
    """The x and y of about so many sites, as two rows, and their periodic box. Both are in spacings."""
    staggered, height = lattice == "triangular", ROW_HEIGHTS[lattice]
    columns = max(1, round(math.sqrt(pins * height)))
    # Staggered rows close on themselves only in pairs.
    rows = 2 * max(1, round(pins / columns / 2)) if staggered else columns
    row, column = np.divmod(np.arange(rows * columns), columns)
    return np.array([column + staggered * (row % 2) / 2, row * height]), (columns, rows * height)


def table_reach(spacing: float, side: float = math.inf) -> float:
    """The furthest that a vortex may move in a step, in σ, and still be read and wrapped rightly."""
    return min((PAD - 5) * spacing, 0.9 * side)


class Outline(NamedTuple):
    """The properties of a landscape that set a run's time step and cost. A config gives only estimates."""

    roughness: Roughness
    parameters: Mapping[str, Any]
    repeats: bool = True
    cells: float = 0  # the points of its table
    reach: float = math.inf  # the furthest that its compiled form lets a vortex move in a step, in σ
    step_cost: float = 1.0  # the time of a step, over that on a small table
    dimensions: int = 2
    area: float = math.inf  # of its box
    is_tabulated: bool = True  # or else its force is summed pin by pin, which only the CPU can do


class Landscape(ABC):
    """The base class for a pinning potential Φ. Lengths are in σ, forces in v0 and Φ in σ·v0.

    A subclass defines `potential` and `force`, and sets `box` if it is periodic. Runs then accept it, but
    step the vortices in NumPy, which is slow. For speed, sample Φ for `pinscape_from_grid`, or also define
    `point_form` and `vector_form`, which the compiled code uses.

    Examples
    --------
    >>> import numpy as np
    >>> class EggCrate(vp.Landscape):
    ...     box = (2 * np.pi, 2 * np.pi)
    ...
    ...     def potential(self, points):
    ...         return -np.cos(points).sum(axis=1)
    ...
    ...     def force(self, points):
    ...         return -np.sin(points)
    >>> curve = vp.sweep(EggCrate(), drag=1, period=20, vortices=8, bins=2)
    """

    dimensions: ClassVar[int] = 2

    @abstractmethod
    def potential(self, points: ArrayLike) -> np.ndarray:
        """Φ at (n, 2) points, as (n,)."""

    @abstractmethod
    def force(self, points: ArrayLike) -> np.ndarray:
        """f = −∇Φ at (n, 2) points, as (n, 2)."""

    @cached_property
    def box(self) -> tuple[float, float] | None:
        """The periods (Lx, Ly) in σ, or None if the landscape is not periodic."""
        return None

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The parameters from which the landscape was made."""
        return {}

    @property
    def start_area(self) -> tuple[float, float]:
        """The sides of the rectangle, from the origin, over which vortices are scattered."""
        return self.box or (1000.0, 1000.0)

    def wrap(self, points: np.ndarray) -> np.ndarray:
        """Equivalent points, within the box if there is one."""
        return points if self.box is None else np.mod(points, self.box)

    def hessian(self, points: ArrayLike) -> np.ndarray:
        """∂i∂jΦ at (n, 2) points, as (n, 2, 2)."""
        x, shifts = checks.array("points", points), 1e-4 * np.eye(2)
        return np.stack([self.force(x - shift) - self.force(x + shift) for shift in shifts], axis=-1) / 2e-4

    @cached_property
    def roughness(self) -> Roughness:
        """The sizes of the force and the curvature, which by default are estimated at random points."""
        return self.probed_roughness(_PROBES)

    @property
    def curvature_noise(self) -> float:
        """The largest curvature that rounding can give a flat stretch of its table, in v0/σ."""
        return _SINGLE_PRECISION_NOISE * self.roughness.curvature_max

    def probed_roughness(self, probes: int) -> Roughness:
        points = np.random.default_rng(0).random((probes, 2)) * self.start_area
        force = np.asarray(self.force(points))
        if force.shape != points.shape or not np.isfinite(force).all():
            raise InputError("A landscape's force must give a finite (fx, fy) for each of (n, 2) points.")
        return Roughness.of_samples((force**2).sum(axis=1), (self.hessian(points) ** 2).sum(axis=(1, 2)))

    def outline(self) -> Outline:
        repeats, area = self.box is not None, math.prod(self.box or [math.inf])
        return Outline(
            self.roughness, self.parameters, repeats, step_cost=100.0, dimensions=self.dimensions, area=area
        )

    def mirrored(self) -> "Landscape":
        """The landscape's mirror image under y → −y."""
        return _Mirrored(self)

    def point_form(self) -> Any:
        """An object like `spline.PeriodicSpline`, which compiled code evaluates point by point, or None."""
        return None

    def vector_form(self) -> Any:
        """An object like `strips.Strips`, which the vectorised kernel evaluates, or None."""
        return None


class _Mirrored(Landscape):
    def __init__(self, original: Landscape) -> None:
        self._original = original
        self.box, self.parameters, self.roughness = original.box, original.parameters, original.roughness

    def potential(self, points: ArrayLike) -> np.ndarray:
        return self._original.potential(np.multiply(points, [1, -1]))

    def force(self, points: ArrayLike) -> np.ndarray:
        return self._original.force(np.multiply(points, [1, -1])) * [1, -1]


def checked_points(points: ArrayLike) -> np.ndarray:
    array = np.array(checks.array("points", points), order="C")
    if array.shape[-1:] != (2,):
        raise InputError(f"Points must have the shape (n, 2), one row of x and y each, not {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError("Points must be finite, but some are NaN or infinite.")
    return array


def checked_window(window: Any) -> list[float]:
    if np.shape(window) != (4,):
        raise InputError(f"window must be (x_min, x_max, y_min, y_max), not {window!r}.")
    x_min, x_max, y_min, y_max = (checks.finite("window", end) for end in checks.array("window", window))
    if not (x_min < x_max and y_min < y_max):
        raise InputError(f"window is {window!r}, which holds no area. Give (x_min, x_max, y_min, y_max).")
    return [x_min, x_max, y_min, y_max]
