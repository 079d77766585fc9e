"""A pinning potential on a periodic box."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import Outline, Roughness, table_reach
from vortexpin.pinscapes.tables import spline
from vortexpin.pinscapes.tables.spline import Strips, build_strips
from vortexpin.pinscapes.tabulated import TabulatedLandscape

# The kernel works out addresses in its padded table with 32 bits.
MAX_CELLS, MAX_SIDE = 1_500_000_000, 1_000_000


@dataclass(frozen=True, eq=False)
class Pinscape(TabulatedLandscape):
    """A periodic pinning landscape, whose potential Φ is a cubic B-spline on a grid.

    Functions such as `gaussian_pinscape` and `pinscape_from_grid` make one. Lengths are in the pins' width σ,
    forces in the speed v0 and Φ in σ·v0.

    Parameters
    ----------
    coefficients : array of shape (ny, nx)
        The spline's coefficients, at least 4 × 4. To give the values of Φ instead, use `from_samples`.
    box : pair of float
        The periods (Lx, Ly), in σ.
    parameters : dict, optional
        A record of what the pinscape was made from.

    Examples
    --------
    >>> scape = vp.gaussian_pinscape(pins=100)
    >>> scape.force([[1.0, 2.0], [3.0, 4.0]]).shape
    (2, 2)
    """

    coefficients: np.ndarray = field(repr=False)
    box: tuple[float, float] = field()
    parameters: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        coefficients = np.ascontiguousarray(_plain("coefficients", self.coefficients), dtype=np.float32)
        if coefficients.ndim != 2 or min(coefficients.shape) < 4:
            raise InputError(f"A pinscape needs a grid of at least 4 × 4 points, not {coefficients.shape}.")
        _check_size(*coefficients.shape)
        if not (np.isfinite(coefficients.min()) and np.isfinite(coefficients.max())):
            raise InputError(
                "The potential holds NaN or infinite values. Give a finite value at every point."
            )
        # One array type, read-only, means one compiled version of each function that takes it.
        coefficients = coefficients.view()
        coefficients.flags.writeable = False
        object.__setattr__(self, "coefficients", coefficients)
        object.__setattr__(self, "box", _checked_box(self.box))

    @classmethod
    def from_samples(cls, values: ArrayLike, box: tuple[float, float], parameters: dict[str, Any]) -> Self:
        """The spline through `values[iy, ix]` = Φ(ix·Lx/nx, iy·Ly/ny)."""
        from scipy.ndimage import spline_filter

        coefficients = spline_filter(_plain("values", values), 3, output=np.float32, mode="grid-wrap")
        return cls(coefficients, box, parameters)

    @property
    def spacing(self) -> tuple[float, float]:
        rows, columns = self.coefficients.shape
        return self.box[0] / columns, self.box[1] / rows

    @cached_property
    def roughness(self) -> Roughness:
        return Roughness(*spline.extremes(self.coefficients, *self.spacing))

    def outline(self) -> Outline:
        reach = table_reach(min(self.spacing), min(self.box))
        return Outline(
            self.roughness,
            self.parameters,
            cells=self.coefficients.size,
            reach=reach,
            area=self.box[0] * self.box[1],
        )

    def mirrored(self) -> Self:
        return replace(self, coefficients=np.roll(self.coefficients[::-1], 1, axis=0))

    def point_form(self) -> spline.PeriodicSpline:
        return spline.PeriodicSpline(self.coefficients, *self.spacing)

    def vector_form(self) -> Strips:
        return build_strips(self.coefficients, *self.spacing)


def grid_shape(box: tuple[float, float], spacing: float) -> tuple[int, int]:
    """Rows and columns of a grid over `box` that is at least as fine as `spacing`."""
    columns, rows = (max(8, int(np.ceil(side / spacing - 1e-9))) for side in box)
    _check_size(rows, columns)
    return rows, columns


def _plain(name: str, values: ArrayLike) -> np.ndarray:
    """A table in single precision may be large, so it is not copied into double precision."""
    if type(values) is np.ndarray and values.dtype == np.float32:
        return values
    return checks.array(name, values)


def _checked_box(box: Any) -> tuple[float, ...]:
    sides = checks.array("box", box)
    if sides.shape != (2,):
        raise InputError(f"box must be the two sides (Lx, Ly) in σ, not {box!r}.")
    return tuple(checks.positive("box", side) for side in sides)


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or max(rows, columns) > MAX_SIDE:
        raise InputError(
            f"The pinscape needs {rows:.3g} × {columns:.3g} grid points, above the limit of {MAX_CELLS:.2g} "
            f"in all or {MAX_SIDE:.0e} along a side. Use a smaller box with several realisations, wider "
            "pins, or fewer points_per_sigma."
        )
