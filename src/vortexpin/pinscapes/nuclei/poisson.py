"""Nuclei placed independently of each other."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import pdtr

from vortexpin.core import checks
from vortexpin.core.forms import form
from vortexpin.pinscapes.nuclei.nuclei import Nuclei, draw, field_key, fraction, place_key
from vortexpin.pinscapes.nuclei.scales import checked_density, layer
from vortexpin.pinscapes.tables.gaussian import SIGNS

_START_SIDE = 1e6


@form
class PoissonCells(NamedTuple):
    """Space in cells, each with a Poisson number of nuclei that its place decides."""

    key: np.uint64
    side: float
    height: float
    at_most: np.ndarray  # the chance that a cell has no more nuclei than the index

    def gather(self, x: float, y: float, radius: float, low: float, high: float, found: np.ndarray) -> int:
        count, last, per_side = 0, len(found) - 1, 1 / self.side
        for k in range(math.floor(low / self.height + 1e-9), math.ceil(high / self.height - 1e-9)):
            for j in range(math.floor((y - radius) * per_side), math.floor((y + radius) * per_side) + 1):
                for i in range(math.floor((x - radius) * per_side), math.floor((x + radius) * per_side) + 1):
                    key = place_key(self.key, i, j, k)
                    luck, number = fraction(key, 12, 52), 0
                    while self.at_most[number] < luck:
                        number += 1
                        word = draw(key, number)
                        dx = (i + fraction(word, 0, 22)) * self.side - x
                        dy = (j + fraction(word, 22, 22)) * self.side - y
                        z = (k + fraction(word, 44, 20)) * self.height
                        # Written whether it is kept or not, since a branch here cannot be predicted.
                        row = min(count, last)
                        found[row, 0], found[row, 1], found[row, 2], found[row, 3] = dx, dy, z, 1.0
                        count += (dx * dx + dy * dy < radius * radius) & (z >= low) & (z < high)
        return count


def random_nuclei(
    *,
    sign: str = "attractive",
    density: float = 0.1,
    steepness: float = 0.0,
    seed: int = 0,
    realisation: int = 0,
) -> Nuclei:
    """Place nuclei at random throughout space, for a run with `model=Line(...)`.

    Parameters
    ----------
    sign : "attractive" or "repulsive", default "attractive"
        Whether a nucleus attracts the line or repels it.
    density : float, default 0.1
        p = nσ²ℓ, for n nuclei per volume. `Line` defines the lengths σ and ℓ.
    steepness : float, default 0
        ε = σ/ℓ. It changes no result. Give it to be warned when the line's slope is too steep for the model.
    seed, realisation : int, default 0
        Each pair of these gives an independent set of positions.

    Returns
    -------
    Nuclei
        An unbounded landscape in three dimensions.

    Examples
    --------
    >>> nuclei = vp.random_nuclei(sign="repulsive", density=0.3)
    """
    parameters = {
        "kind": "random_nuclei",
        "sign": checks.choice("sign", sign, SIGNS),
        "density": (density := checked_density(density)),
        "steepness": checks.non_negative("steepness", steepness),
        "seed": (seed := checks.whole("seed", seed)),
        "realisation": (realisation := checks.whole("realisation", realisation)),
    }
    height = layer(density)
    side = min(max(math.sqrt(3 / (density * height + 1e-12)), 3.0), 64.0)
    mean = density * height * side**2
    at_most = np.append(pdtr(np.arange(mean + 10 * math.sqrt(mean) + 20), mean), 1.0)
    return Nuclei(PoissonCells(field_key(seed, realisation), side, height, at_most), parameters, _START_SIDE)
