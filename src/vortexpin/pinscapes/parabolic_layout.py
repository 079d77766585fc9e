"""Where parabolic pins lie and how stiff they are, which a planner needs without numba."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import Outline, Roughness, lattice_sites

ARRANGEMENTS = ("random", "square", "triangular")
MOST_PINS = 1_000_000
_MOST_COVERED = 0.35  # of the plane, by random pins that do not overlap
# The force jumps at a rim, so these keep a step below about a quarter of a pin's radius.
_WAVENUMBER, _FREQUENCY = 8.0, 2.0


def layout(
    arrangement: str, pins: int, spacing: float, radius: float
) -> tuple[np.ndarray, tuple[float, float]]:
    """The centres and the box. Random pins are all at the origin, until they are drawn."""
    if pins > MOST_PINS:
        raise InputError(f"pins is {pins:.3g}, above the limit of {MOST_PINS:.0e}. Use several realisations.")
    if arrangement != "random":
        if 2 * radius > spacing:
            raise InputError(
                f"Pins of radius {radius:g} overlap at a spacing of {spacing:g}. Move them apart."
            )
        sites, box = lattice_sites(arrangement, pins)
        return spacing * sites.T, (spacing * box[0], spacing * box[1])
    if (covered := math.pi * (radius / spacing) ** 2) > _MOST_COVERED:
        raise InputError(
            f"These pins would cover {covered:.0%} of the plane, and random ones fit up to "
            f"{_MOST_COVERED:.0%}. Give a larger spacing or a smaller radius."
        )
    return np.zeros((pins, 2)), (spacing * math.sqrt(pins),) * 2


def outline_of(
    radius: float,
    pin_force: float,
    box: tuple[float, float],
    parameters: Mapping[str, Any],
    overlapping: int = 1,
) -> Outline:
    stiffness = overlapping * pin_force / radius
    roughness = Roughness(
        overlapping * pin_force, 2**0.5 * stiffness, _WAVENUMBER / radius, _FREQUENCY * stiffness
    )
    return Outline(roughness, parameters, step_cost=10.0, area=math.prod(box), is_tabulated=False)
