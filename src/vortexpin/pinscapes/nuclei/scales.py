"""What the density of nuclei sets, in line units. Planning reads this, so it imports no numba."""

import math
from collections.abc import Mapping
from typing import Any

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import Outline, Roughness

REACH = 4.75  # in σ. A nucleus's force there is 1e-4 of its largest
MAX_DENSITY = 1000.0
SIDE_RANGE = (2.0, 1000.0)  # of the bcc cube, in σ
MAX_JITTER = 1.0  # in sides
MAX_STEEPNESS = 0.3  # past this slope, the tension is no longer linear in the displacement


def checked_density(density: Any) -> float:
    density = checks.non_negative("density", density)
    if density > MAX_DENSITY:
        raise InputError(
            f"density is p = n σ² ℓ in line units, and {density:g} is above the limit of {MAX_DENSITY:g}. "
            "Run a lower one and scale it: speeds go as p^(2/3) where nuclei are dense."
        )
    return density


def layer(density: float) -> float:
    """A length along the line that resolves its bends: 1/n, and 2 where nuclei are sparse."""
    nodes = 4 * density**0.3
    return 2.0 if nodes < 0.7 else 1 / round(nodes)


def pinning_lag(density: float) -> float:
    """The scale of the lag at which a line lets go: p^(2/3), as for collective pinning."""
    return density ** (2 / 3)


def bcc_steepness(density: float, side: float) -> float:
    """ε = σ/ℓ, from p = n σ² ℓ with two nuclei to a cube."""
    return 2 / (side**3 * density)


def nuclei_outline(parameters: Mapping[str, Any]) -> Outline:
    thickness = layer(parameters["density"])
    area = 1 / (parameters["density"] * thickness) if parameters["density"] else math.inf
    return Outline(Roughness.of_pins(1 / thickness, 1.0, area), parameters, repeats=False, dimensions=3)
