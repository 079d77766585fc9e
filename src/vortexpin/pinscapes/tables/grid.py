"""A pinscape from the user's own potential, sampled on a periodic grid."""

import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.ndimage import fourier_shift

from vortexpin.core.errors import InputError
from vortexpin.core.user_files.headings import Columns
from vortexpin.core.user_files.table import announce
from vortexpin.pinscapes.box import Box, Sides, agreed_box, box_sides
from vortexpin.pinscapes.files.grids import load_samples
from vortexpin.pinscapes.files.matrix import is_numbering
from vortexpin.pinscapes.files.own_units import Units, own_units
from vortexpin.pinscapes.tables.pinscape import Pinscape

MIN_SIDE = 4
MAX_POINTS = 8192**2
MAX_RANGE = 1e9
RMS_TOLERANCE = 0.01  # of the rms force: the interpolation error over the whole grid
LINE_TOLERANCE = 0.03  # and on any one row or column
_EDGE = 3  # a jump at the edge rings through about this many lines on each side


def read_grid(
    source: str | PathLike[str] | ArrayLike,
    box: Box | None = None,
    columns: Columns = None,
    units: Units = None,
) -> np.ndarray:
    """Φ[iy, ix] less its mean, once it is known to be finite, periodic and resolved."""
    return read_grid_and_box(source, box, columns, units)[0]


def pinscape_from_grid(
    potential: str | PathLike[str] | ArrayLike,
    box: Box | None = None,
    *,
    columns: Columns = None,
    units: Units = None,
) -> Pinscape:
    """Make a periodic landscape from your own potential Φ, by a cubic spline through its values on a grid.

    The mean of Φ is subtracted. A grid that is not periodic, or is too coarse for the force, is refused.

    Parameters
    ----------
    potential : array, table or path
        A matrix with `potential[iy, ix]` = Φ(ix·Lx/nx, iy·Ly/ny) in σ·v0, or a table with the columns `x`,
        `y` and `phi`. A last row or column that repeats the first is dropped.
    box : float or pair of float, optional
        The period: one side or (Lx, Ly), in σ. For a table, it follows by default from `x` and `y`.
    columns, units : optional
        As for `pinscape_from_pins`.

    Returns
    -------
    Pinscape
        The landscape, with lengths in σ and forces in v0.

    Examples
    --------
    >>> import numpy as np
    >>> wave = np.cos(2 * np.pi * np.arange(32) / 32)
    >>> vp.pinscape_from_grid(np.outer(wave, wave), box=10).spacing
    (0.3125, 0.3125)
    """
    name = Path(potential).name if isinstance(potential, str | PathLike) else None
    values, sides = read_grid_and_box(potential, box, columns, units)
    return Pinscape.from_samples(values, sides, {"kind": "grid", "file": name})


def read_grid_and_box(
    source: Any, box: Box | None, columns: Columns, units: Units
) -> tuple[np.ndarray, Sides]:
    length, potential = own_units(units)
    given = None if box is None else box_sides(box, length)
    label = str(source) if isinstance(source, str | PathLike) else "The potential"
    samples = load_samples(source, label, columns, length, potential)
    values, axes = _finite_samples(samples.values, label), samples.axes
    if axes is not None:
        values = values[np.argsort(axes[1])][:, np.argsort(axes[0])]
    # Axis 0 runs along y.
    for axis in (0, 1):
        values = _without_repeated_edge(values, axis)
    if axes is None or all(is_numbering(axis) for axis in axes) and (given or samples.box):
        sides, origin = agreed_box(label, given or samples.box, None), np.zeros(2)
    else:
        steps = [np.ptp(axis) / (len(axis) - 1) for axis in axes]
        sides = agreed_box(label, given, box_sides([steps[0] * values.shape[1], steps[1] * values.shape[0]]))
        origin = np.array([axes[0].min() / steps[0], axes[1].min() / steps[1]])
    _check_resolved(values, (sides[1] / values.shape[0], sides[0] / values.shape[1]), label)
    if origin.any():  # the table starts at 0, wherever the file does
        values = fft.irfft2(fourier_shift(fft.rfft2(values), origin[::-1], values.shape[1]), values.shape)
    if axes is not None or isinstance(source, str | PathLike):
        announce(label, f"{samples.read}; the box is {sides[0]:g} × {sides[1]:g}")
    return values - values.mean(), sides


def _finite_samples(values: np.ndarray, label: str) -> np.ndarray:
    if values.dtype.kind not in "fiu":
        raise InputError(f"{label} holds values of type {values.dtype}. Give real numbers.")
    if values.ndim != 2 or min(values.shape) < MIN_SIDE:
        raise InputError(
            f"{label} has the shape {values.shape}. Give a matrix of at least {MIN_SIDE} × {MIN_SIDE} values "
            "of Φ alone, with a row for each y and a column for each x; or x, y and Φ for each point."
        )
    if values.size > MAX_POINTS:
        raise InputError(f"{label} has {values.size:,} points, and the limit is {MAX_POINTS:,}. Use fewer.")
    bad = ~np.isfinite(values)
    if bad.any():
        row, column = np.unravel_index(bad.argmax(), bad.shape)
        raise InputError(
            f"{label} is {values[row, column]} at index [{row}, {column}], and not finite at {bad.sum()} "
            "of its points. Give a finite value at every point."
        )
    if float(values.max()) - float(values.min()) > MAX_RANGE:
        raise InputError(f"{label} spans more than {MAX_RANGE:g}. Give it in units of σ·v0.")
    # The mean goes first: a large offset would use up single precision.
    return (values - values.mean(dtype=np.float64)).astype(np.float32)


def _force_and_error(values: np.ndarray, axis: int) -> tuple[float, np.ndarray]:
    """The rms slope along `axis`, and the rms error of the spline's slope on each line across it.

    A cubic spline gives a wave of θ radians a cell an alias at 2π − θ, whose slope is (θ/(2π − θ))³ of the
    wave's own.
    """
    along = np.moveaxis(values, axis, 1)
    size = along.shape[1]
    theta = (2 * np.pi * fft.rfftfreq(size)).astype(np.float32)
    slopes = fft.rfft(along) * theta
    force = np.sqrt(np.mean(fft.irfft(slopes, size) ** 2, dtype=np.float64))
    errors = fft.irfft(slopes * (theta / (2 * np.pi - theta)) ** 3, size)
    return float(force), np.sqrt(np.mean(errors**2, axis=0, dtype=np.float64))


def _without_repeated_edge(values: np.ndarray, axis: int) -> np.ndarray:
    first, last = values.take(0, axis), values.take(-1, axis)
    if values.shape[axis] == MIN_SIDE or np.abs(first - last).max() > 1e-4 * np.ptp(values):
        return values
    # Equal edges may also be a mirror symmetry, sampled at the cells' centres. The smoother reading is right.
    shorter = np.delete(values, -1, axis)
    return min(values, shorter, key=lambda samples: _force_and_error(samples, axis)[1].max())


def _check_resolved(values: np.ndarray, spacings: tuple[float, float], label: str) -> None:
    measured = [_force_and_error(values, axis) for axis in (0, 1)]
    force = math.hypot(*(slope / spacing for (slope, _), spacing in zip(measured, spacings, strict=True)))
    for name, lines, (_, errors), spacing in zip("yx", ("rows", "columns"), measured, spacings, strict=True):
        errors = errors / (spacing * force or 1.0)
        overall, worst = np.sqrt(np.mean(errors**2)), errors.max()
        if overall <= RMS_TOLERANCE and worst <= LINE_TOLERANCE:
            continue
        inner = errors[_EDGE:-_EDGE]
        if inner.size and worst > 3 * inner.max():
            raise InputError(
                f"{label} is not periodic in {name}: it jumps or kinks between its last and first {lines}, "
                f"which makes a false force of {worst:.0%} of the rms force. Sample exactly one period, "
                "without any tilt, or taper Φ to a constant at the edges."
            )
        raise InputError(
            f"{label} is too coarse or too noisy in {name}: between its points the force would be off by "
            f"{overall:.1%} overall and {worst:.1%} on the worst line, above the limits of "
            f"{RMS_TOLERANCE:.0%} and {LINE_TOLERANCE:.0%}. Sample it more finely (4 points to the "
            "narrowest σ), save more digits, or smooth it. For pins whose force jumps at a rim, use "
            "parabolic_pinscape."
        )
