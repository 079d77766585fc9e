"""The random nuclei that a lattice with some disorder acts as. docs/lines.md checks this against direct runs.

A stiff line feels the nuclei through their structure factor S(k), weighted by the spectrum of one nucleus's
force, k² exp(−k²σ²). Random nuclei have S = 1, so the weighted mean of S is the share of them that pins.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

GLASS_JITTER = 0.3  # in sides of the cube
_OPPOSITE = {"attractive": "repulsive", "repulsive": "attractive"}


class Shares(NamedTuple):
    """The parts of that mean."""

    vacancies: float
    displacements: float
    lattice: float  # only rough: it is that of the first Bragg peaks, and really depends on the orientation


def pinning_shares(side: float, jitter: float, vacancies: float) -> Shares:
    """`side` is the bcc cube's in σ, and `jitter` the rms displacement along each axis, in sides."""
    present, stray = 1 - vacancies, (jitter * side) ** 2
    in_place = 1 / (1 + stray) ** 2  # the weighted mean of the Debye-Waller factor
    bragg = math.exp(-8 * (math.pi / side) ** 2 * (1 + stray))
    return Shares(present * vacancies * in_place, present * (1 - in_place), present**2 * in_place * bragg)


def as_random(nuclei: Mapping[str, Any]) -> tuple[str, float]:
    """The sign and the density p for the parameters of some nuclei. A hole among wells acts as a bump."""
    if "side" not in nuclei:
        return nuclei["sign"], nuclei["density"]
    shares = pinning_shares(nuclei["side"], nuclei["jitter"], nuclei["vacancies"])
    by_holes = shares.vacancies > sum(shares) / 2 and nuclei["vacancies"] < 0.5
    return _OPPOSITE[nuclei["sign"]] if by_holes else nuclei["sign"], nuclei["density"] * sum(shares)
