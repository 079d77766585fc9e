"""What all arrangements of nuclei share.

Their random numbers are a function of a place, so that a field needs no memory and no box.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.core.forms import compiled_for
from vortexpin.core.jit import inlined
from vortexpin.pinscapes.landscape import Landscape, Outline, Roughness
from vortexpin.pinscapes.nuclei.scales import layer, nuclei_outline
from vortexpin.pinscapes.tables.gaussian import SIGNS

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_ALONG_X, _ALONG_Y = np.uint64(0xD1B54A32D192ED03), np.uint64(0xABC98388FB8FAC03)
_ALONG_Z = np.uint64(0x8CB92BA72F3D8DD7)

_EXACT_REACH = 7.0  # in σ. A nucleus's force beyond this is below 1e-9
_MAX_LISTED = 10_000_000


def field_key(seed: int, realisation: int) -> np.uint64:
    return np.random.SeedSequence(seed, spawn_key=(realisation,)).generate_state(1, np.uint64)[0]


@inlined
def draw(key: np.uint64, number: int) -> np.uint64:
    """Word `number` of the stream `key`, by SplitMix64 (Steele, Lea & Flood 2014)."""
    word = key + np.uint64(number) * _GOLDEN
    word = (word ^ (word >> np.uint64(30))) * _MIX_1
    word = (word ^ (word >> np.uint64(27))) * _MIX_2
    return word ^ (word >> np.uint64(31))


@inlined
def place_key(key: np.uint64, i: int, j: int, k: int) -> np.uint64:
    return draw(key + np.uint64(i) * _ALONG_X + np.uint64(j) * _ALONG_Y + np.uint64(k) * _ALONG_Z, 0)


@inlined
def fraction(word: np.uint64, first: int, bits: int) -> float:
    """Some bits of a word, as a number between 0 and 1."""
    chosen = (word >> np.uint64(first)) & np.uint64((1 << bits) - 1)
    return (np.int64(chosen) + 0.5) * (1 / (1 << bits))


class Nuclei(Landscape):
    """Nuclei in three dimensions, which pin a `Line` that runs along z. Each has the energy ±exp(−r²/2).

    Make them with `random_nuclei` or `bcc_nuclei`. x and y are in σ, and z is in the line's unit ℓ.

    Parameters
    ----------
    form : object
        The compiled description, with one method, `gather(x, y, radius, low, high, found)`. It returns the
        number of nuclei within `radius` of (x, y) that reach into the slab low ≤ z < high. It fills as many
        rows of `found` as fit with their offsets from x and y, their z, and their share in the slab.
    parameters : dict
        What the nuclei were made from, including their `sign` and `density`.
    start_side : float
        The side of the square over which lines are scattered at the start, in σ.

    Examples
    --------
    >>> vp.random_nuclei().force([[0.0, 0.0, 0.0]]).shape
    (1, 2)
    """

    dimensions = 3

    def __init__(self, form: Any, parameters: dict[str, Any], start_side: float) -> None:
        self._form, self._start_side = form, start_side
        self.parameters = parameters
        self.strength = SIGNS[parameters["sign"]]

    def __repr__(self) -> str:
        return f"Nuclei({', '.join(f'{key}={value!r}' for key, value in self.parameters.items())})"

    @property
    def start_area(self) -> tuple[float, float]:
        """So wide that no two lines meet the same nuclei."""
        return self._start_side, self._start_side

    @cached_property
    def roughness(self) -> Roughness:
        return self.outline().roughness

    def outline(self) -> Outline:
        return nuclei_outline(self.parameters)

    def point_form(self) -> Any:
        return self._form

    def within(self, x: float, y: float, radius: float, low: float, high: float) -> np.ndarray:
        """A row of x, y, z and share for each nucleus within `radius` of (x, y), from z = low to high.

        The share is the part of the nucleus that lies in that slab.
        """
        x, y, low, high = map(checks.finite, ("x", "y", "low", "high"), (x, y, low, high))
        radius = checks.positive("radius", radius)
        rows = 4 * radius**2 * (max(high - low, 0) + 1) * max(self.parameters["density"], 1e-3) + 64
        if rows > _MAX_LISTED:
            raise InputError(f"That region holds over {_MAX_LISTED:.0e} nuclei. Ask for a smaller one.")
        gather, found = compiled_for(_gather, self._form), np.empty((int(rows), 4))
        while (count := gather(self._form, x, y, radius, low, high, found)) >= len(found):
            found = np.empty((count + 1, 4))
        return found[:count] + [x, y, 0, 0]

    def potential(self, points: ArrayLike, thickness: float | None = None) -> np.ndarray:
        """The energy of a unit of length at (n, 3) points, as the mean over a slab of `thickness` in z."""
        return np.array([energies.sum() for _, energies in self._terms(points, thickness)])

    def force(self, points: ArrayLike, thickness: float | None = None) -> np.ndarray:
        """The force across the line on a unit of length at (n, 3) points, as (n, 2)."""
        return np.array([energies @ offsets for offsets, energies in self._terms(points, thickness)])

    def hessian(self, points: ArrayLike, thickness: float | None = None) -> np.ndarray:
        """∂i∂j of `potential` across the line at (n, 3) points, as (n, 2, 2)."""
        terms = self._terms(points, thickness)
        return np.array([(r.T * energies) @ r - energies.sum() * np.eye(2) for r, energies in terms])

    def _terms(self, points: ArrayLike, thickness: float | None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        array = np.atleast_2d(checks.array("points", points))
        if array.ndim != 2 or array.shape[1] != 3:
            raise InputError(f"Points among nuclei must have the shape (n, 3), not {array.shape}.")
        usual = layer(self.parameters["density"])
        width = usual if thickness is None else checks.positive("thickness", thickness)
        for x, y, z in array:
            near = self.within(x, y, _EXACT_REACH, z - width / 2, z + width / 2)
            offsets = [x, y] - near[:, :2]
            yield offsets, self.strength / width * near[:, 3] * np.exp(-0.5 * (offsets**2).sum(axis=1))


def _gather(form: Any, x: float, y: float, radius: float, low: float, high: float, found: np.ndarray) -> int:
    return form.gather(x, y, radius, low, high, found)
