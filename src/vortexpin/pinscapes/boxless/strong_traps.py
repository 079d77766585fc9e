"""How common the strong traps are, in a sum of layers and among Poisson pins.

With x along the lag, D = (Φx, Φy, Φxx, Φxy, Φyy) at a point is a sum over independent layers. The density of
traps is the mean of δ(Φx − v) δ(Φy) det H where H is positive (Kac and Rice). Drawing each layer's D with the
weight exp(θ·D) makes such points common, at any lag.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from vortexpin.core.jit import compiled
from vortexpin.pinscapes.tables.pins import Pins

_RANGE = 4.0  # σ, beyond which a pin is left out
_SPACING = 0.5  # of the points at which a layer is sampled
_ANGLES = (np.arange(8) + 0.5) * np.pi / 4
_SIDEWAYS = 0.46  # repulsive pins trap between two stacks, so their tilt asks for Φyy too
_BLUR = 0.2  # of each δ
_CELL = 0.05  # of integrals over a pin's place


def tilt_toward(strength: float, lag: float) -> np.ndarray:
    """The θ under which Poisson pins of this Φ0 have a mean Φx of `lag`."""
    direction = np.array([1, 0, 0, 0, _SIDEWAYS if strength > 0 else 0])
    one_pin, count = _one_pin(strength)
    pull = brentq(lambda t: count * one_pin[0] @ np.exp(t * direction @ one_pin) - lag, 0, 50 / abs(strength))
    return pull * direction


def poisson_moment(strength: float, tilt: np.ndarray, pins: int, area: float) -> float:
    """The exact mean of exp(θ·D), for that many uniform pins in an area."""
    return (1 + np.expm1(tilt @ _one_pin(strength)[0]).sum() * _CELL**2 / area) ** pins


def tilted_exponents(places: np.ndarray, box: np.ndarray, strength: float, tilt: np.ndarray) -> np.ndarray:
    """θ·D all over a layer, with a row for each direction of the lag."""
    return (strength * tilt @ _turns()).astype(np.float32) @ _derivatives_on_grid(places, box)


def layered_trap_density(
    layers: Sequence[Pins], lag: float, random: np.random.Generator, draws: int = 400_000
) -> tuple[float, float]:
    """Traps per σ² in the sum of the layers, as a mean over directions, and its error."""
    strength = layers[0].strength[0]
    tilt, turns = tilt_toward(strength, lag), strength * _turns()
    fields = [_derivatives_on_grid(np.column_stack([p.x, p.y]), np.array(p.box)) for p in layers]
    terms = []
    for turn in turns:
        total, moment = np.zeros((5, draws // len(turns))), 1.0
        for own in (turn @ field for field in fields):
            weight = np.exp(tilt @ own)
            total += own[:, random.choice(len(weight), total.shape[1], p=weight / weight.sum())]
            moment *= weight.mean()
        terms.append(moment * _kac_rice(total, tilt, lag))
    return _mean_and_error(np.concatenate(terms))


def poisson_trap_density(
    strength: float, lag: float, random: np.random.Generator, draws: int = 400_000
) -> tuple[float, float]:
    """The same for Poisson pins."""
    tilt, (one_pin, count) = tilt_toward(strength, lag), _one_pin(strength)
    means = count * np.exp(tilt @ one_pin)
    owners = np.repeat(np.arange(draws), random.poisson(means.sum(), draws))
    cells = random.choice(len(means), len(owners), p=means / means.sum())
    total = np.array([np.bincount(owners, row[cells], draws) for row in one_pin])
    return _mean_and_error(math.exp((means - count).sum()) * _kac_rice(total, tilt, lag))


def _kac_rice(derivatives: np.ndarray, tilt: np.ndarray, lag: float) -> np.ndarray:
    gx, gy, xx, xy, yy = derivatives
    determinant = np.maximum(xx * yy - xy * xy, 0) * (xx > 0)
    # Taking the weight at Φx = v, and not at the draw's own, keeps the blur from favouring weaker traps.
    exponent = -tilt[0] * lag - tilt[1:] @ derivatives[1:] - ((gx - lag) ** 2 + gy**2) / (2 * _BLUR**2)
    return determinant * np.exp(exponent) / (2 * np.pi * _BLUR**2)


def _mean_and_error(terms: np.ndarray) -> tuple[float, float]:
    return float(terms.mean()), float(terms.std() / math.sqrt(len(terms)))


def _one_pin(strength: float) -> tuple[np.ndarray, float]:
    """D from a pin in each cell around the point, and the mean number of pins in a cell."""
    x, y = (np.mgrid[-_RANGE:_RANGE:_CELL, -_RANGE:_RANGE:_CELL] + _CELL / 2).reshape(2, -1)
    shape = np.array([-x, -y, x * x - 1, x * y, y * y - 1]) * np.exp(-(x * x + y * y) / 2)
    return strength * shape, _CELL**2 / (np.pi * strength**2)


def _turns() -> np.ndarray:
    """For each direction of the lag, the matrix that takes D into its frame."""
    c, s, zero = np.cos(_ANGLES), np.sin(_ANGLES), 0 * _ANGLES
    rows = [
        [c, s, zero, zero, zero],
        [-s, c, zero, zero, zero],
        [zero, zero, c * c, 2 * c * s, s * s],
        [zero, zero, -c * s, c * c - s * s, c * s],
        [zero, zero, s * s, -2 * c * s, c * c],
    ]
    return np.moveaxis(np.array(rows), -1, 0)


@compiled
def _derivatives_on_grid(places: np.ndarray, box: np.ndarray) -> np.ndarray:
    """D of unit pins, as (5, points)."""
    columns, rows, reach = int(box[0] / _SPACING), int(box[1] / _SPACING), int(_RANGE / _SPACING)
    dx, dy = box[0] / columns, box[1] / rows
    field = np.zeros((5, rows * columns), np.float32)
    for pin_x, pin_y in places:
        near = np.arange(1 - reach, reach + 1) + int(pin_x / dx)
        xs, wrapped = near * dx - pin_x, near % columns
        profile = np.exp(-xs * xs / 2)
        for j in range(int(pin_y / dy) + 1 - reach, int(pin_y / dy) + reach + 1):
            y, start = j * dy - pin_y, j % rows * columns
            across = math.exp(-y * y / 2)
            for i, x in enumerate(xs):
                height, at = across * profile[i], start + wrapped[i]
                for k, factor in enumerate((-x, -y, x * x - 1, x * y, y * y - 1)):
                    field[k, at] += factor * height
    return field
