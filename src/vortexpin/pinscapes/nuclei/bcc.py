"""Nuclei on a body-centred cubic lattice at any angle to the line, with jitter and vacancies."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.forms import form
from vortexpin.core.jit import inlined
from vortexpin.core.motion import CUBIC, LINEAR
from vortexpin.pinscapes.nuclei.nuclei import Nuclei, draw, field_key, fraction, place_key
from vortexpin.pinscapes.nuclei.scales import MAX_JITTER, SIDE_RANGE, bcc_steepness, checked_density
from vortexpin.pinscapes.tables.gaussian import SIGNS

GRAIN = 2.0**21  # in σ: the side of a column of one orientation, far beyond a line's travels
DEPTH = 4.0  # in σ: a nucleus has 3e-5 of itself beyond this on either side
_Vector = tuple[float, float, float]


@form
class Crystal(NamedTuple):
    """All lengths but those of `gather`'s z are in σ."""

    key: np.uint64
    side: float
    steepness: float
    jitter: float
    vacancies: float
    turn: tuple[float, float, float, float]  # a quaternion from the cube's axes to x, y, z; 0 for grains

    def gather(self, x: float, y: float, radius: float, low: float, high: float, found: np.ndarray) -> int:
        a, b, c = _axes(self.turn if self.turn != (0.0, 0.0, 0.0, 0.0) else _turn_of_grain(self.key, x, y))
        z, half = (high + low) / (2 * self.steepness), (high - low) / (2 * self.steepness)
        stray = self.jitter * (LINEAR + CUBIC)
        wide, tall, step = radius + math.sqrt(2) * stray, half + DEPTH + stray, self.side / 2
        first_i, last_i = _planes(a, x, y, z, wide, tall, step)
        first_j, last_j = _planes(b, x, y, z, wide, tall, step)
        first_k, last_k = _planes(c, x, y, z, wide, tall, step)
        count = 0
        # In half sides, a site's three indices are all even or all odd.
        for i in range(first_i, last_i + 1):
            for j in range(first_j + ((first_j ^ i) & 1), last_j + 1, 2):
                for k in range(first_k + ((first_k ^ i) & 1), last_k + 1, 2):
                    dx = step * (i * a[0] + j * b[0] + k * c[0]) - x
                    dy = step * (i * a[1] + j * b[1] + k * c[1]) - y
                    dz = step * (i * a[2] + j * b[2] + k * c[2]) - z
                    if (dx * dx + dy * dy > wide * wide) | (abs(dz) > tall):
                        continue
                    key = place_key(self.key, i, j, k)
                    word = draw(key, 1)
                    dx += self.jitter * _deviate(word, 0)
                    dy += self.jitter * _deviate(word, 21)
                    dz += self.jitter * _deviate(word, 42)
                    near = (dx * dx + dy * dy < radius * radius) & (abs(dz) < half + DEPTH)
                    if near and fraction(key, 12, 52) > self.vacancies:
                        row = min(count, len(found) - 1)
                        found[row, 0], found[row, 1], found[row, 2] = dx, dy, (z + dz) * self.steepness
                        found[row, 3] = _below(half - dz) - _below(-half - dz)
                        count += 1
        return count


@inlined
def _below(height: float) -> float:
    """The share of a nucleus that lies below `height` above its centre. It ends at DEPTH."""
    edge = math.erf(DEPTH / math.sqrt(2))
    return 0.5 + 0.5 * math.erf(min(max(height, -DEPTH), DEPTH) / math.sqrt(2)) / edge


@inlined
def _deviate(word: np.uint64, first: int) -> float:
    """Bounded, with a normal deviate's first five moments."""
    u = 2 * fraction(word, first, 21) - 1
    return u * (LINEAR + CUBIC * u * u)


@inlined
def _planes(
    axis: _Vector, x: float, y: float, z: float, wide: float, tall: float, step: float
) -> tuple[int, int]:
    """The first and last lattice plane across an axis that cut a cylinder about (x, y, z)."""
    centre = axis[0] * x + axis[1] * y + axis[2] * z
    extent = wide * math.sqrt(axis[0] ** 2 + axis[1] ** 2) + tall * abs(axis[2])
    return math.ceil((centre - extent) / step), math.floor((centre + extent) / step)


@inlined
def _turn_of_grain(key: np.uint64, x: float, y: float) -> tuple[float, float, float, float]:
    """A rotation drawn uniformly (Shoemake 1992)."""
    word = draw(place_key(key, math.floor(x / GRAIN), math.floor(y / GRAIN), 0), 2)
    share = fraction(word, 0, 21)
    first, second = 2 * math.pi * fraction(word, 21, 21), 2 * math.pi * fraction(word, 42, 21)
    r, s = math.sqrt(share), math.sqrt(1 - share)
    return r * math.sin(first), r * math.cos(first), s * math.sin(second), s * math.cos(second)


@inlined
def _axes(turn: tuple[float, float, float, float]) -> tuple[_Vector, _Vector, _Vector]:
    x, y, z, w = turn
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)),
        (2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)),
        (2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)),
    )


def bcc_nuclei(
    *,
    sign: str = "attractive",
    density: float = 0.02,
    side: float = 8.0,
    orientation: Sequence[float] | None = None,
    jitter: float = 0.0,
    vacancies: float = 0.0,
    seed: int = 0,
    realisation: int = 0,
) -> Nuclei:
    """Place nuclei on a body-centred cubic lattice throughout space, for a run with `model=Line(...)`.

    Parameters
    ----------
    sign : "attractive" or "repulsive", default "attractive"
        Whether a nucleus attracts the line or repels it.
    density : float, default 0.02
        p = nσ²ℓ, for n sites per volume. It fixes ε = σ/ℓ = 2/(side³·density). `Line` defines σ and ℓ.
    side : float, default 8
        The side of the cubic cell, in σ, from 2 to 1000.
    orientation : three floats, optional
        The line's direction along the cube's axes, such as (1, 1, 1). By default each line lies in a grain of
        its own, turned at random, so results are averages over orientations.
    jitter : float, default 0
        The rms displacement of a nucleus along each axis, in sides, up to 1. A jitter of 0.3 is a glass.
    vacancies : float, default 0
        The fraction of sites left empty.
    seed, realisation : int, default 0
        Each pair of these gives independent displacements, vacancies and grains.

    Returns
    -------
    Nuclei
        An unbounded landscape in three dimensions.

    Examples
    --------
    >>> glass = vp.bcc_nuclei(side=8, jitter=0.3)
    >>> glass.parameters["steepness"]
    0.1953125
    """
    parameters = {
        "kind": "bcc_nuclei",
        "sign": checks.choice("sign", sign, SIGNS),
        "density": (density := checks.positive("density", checked_density(density))),
        "side": (side := checks.positive("side", side)),
        "steepness": (steepness := bcc_steepness(density, side)),
        "orientation": (direction := None if orientation is None else _checked_direction(orientation)),
        "jitter": (jitter := checks.non_negative("jitter", jitter)),
        "vacancies": (vacancies := checks.non_negative("vacancies", vacancies)),
        "seed": (seed := checks.whole("seed", seed)),
        "realisation": (realisation := checks.whole("realisation", realisation)),
    }
    if not SIDE_RANGE[0] <= side <= SIDE_RANGE[1]:
        raise InputError("side is in σ, and must lie between {:g} and {:g}.".format(*SIDE_RANGE))
    if jitter > MAX_JITTER:
        raise InputError(f"jitter is in sides, and at most {MAX_JITTER:g}. For more, use random_nuclei.")
    if vacancies >= 1:
        raise InputError(f"vacancies is a fraction of the sites and must be below 1, not {vacancies:g}.")
    turn: Any = (
        np.zeros(4) if direction is None else Rotation.align_vectors([0, 0, 1], direction)[0].as_quat()
    )
    crystal = Crystal(
        field_key(seed, realisation), side, steepness, jitter * side, vacancies, tuple(turn.tolist())
    )
    return Nuclei(crystal, parameters, 128 * GRAIN if direction is None else 1e6)


def _checked_direction(orientation: Any) -> list[float]:
    if np.shape(orientation) != (3,) or not any(checks.finite("orientation", part) for part in orientation):
        raise InputError(
            f"orientation is {orientation!r}. Give a direction along the cube's three axes, such as "
            "(1, 1, 1), or None for an average over all."
        )
    return [checks.finite("orientation", part) for part in orientation]
