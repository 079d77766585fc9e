"""From a crust table, a structure and a law to the zones of a star, with their places and their inertia."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import astropy.units as u
import numpy as np
from scipy.integrate import cumulative_trapezoid

from vortexpin.core import checks
from vortexpin.core.checks import warn_unused
from vortexpin.core.errors import InputError
from vortexpin.core.units import Amount
from vortexpin.crust.shells import (
    UNCHECKED,
    entrainments_of,
    for_each,
    is_profile,
    shell_edges,
    shell_middles,
    shells_between,
)
from vortexpin.crust.zones import Zone, read_crust
from vortexpin.friction.interface import Friction
from vortexpin.friction.law import FrictionLaw
from vortexpin.friction.medium import vortex_density_of
from vortexpin.friction.registry import crust_friction, named_law
from vortexpin.friction.spin import ANGULAR, RATE_KEYWORDS, spin_down_rate
from vortexpin.star.structure import BASE, DRIP, Structure

SUPERFLUIDS = ("free", "all")
_NEGLIGIBLE_GAP = 0.02  # of the inner crust's inertia

MOST_ZONES = 1000
_CONVERGED_SHELLS = 32


def zone_shares(
    crust: Structure, zones: Sequence[Zone], superfluid: str = "free", edges: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each zone's share of the star's moment of inertia, and its mean radius in cm.

    The `superfluid` is the free neutrons, or all of the mass. `edges` are as `log_edges` gives them.
    """
    superfluid = checks.choice("superfluid", superfluid, SUPERFLUIDS)
    edges, levels = log_edges(zones) if edges is None else edges, np.log(crust.densities)
    shares = np.diff(np.interp(edges, levels, crust.outside))[:, 0]
    moments = np.diff(np.interp(edges, levels, cumulative_trapezoid(crust.radii, crust.outside, initial=0)))
    free = [zone.free_neutron_density / zone.baryon_density for zone in zones] if superfluid == "free" else 1
    return shares * free, moments[:, 0] / shares


def coverage_warnings(
    crust: Structure, zones: Sequence[Zone], edges: np.ndarray | None = None
) -> tuple[str, ...]:
    """Says how much of the inner crust lies too far from every zone to count in a share."""
    missing = 1 - zone_shares(crust, zones, "all", edges)[0].sum() / crust.inner_crust_share
    if missing < _NEGLIGIBLE_GAP:
        return ()
    return (
        f"The crust table leaves out {missing:.0%} of the inner crust's moment of inertia, at densities far "
        "from all of its rows. That part counts as ordinary matter, with no superfluid. To include it, add "
        f"rows between {DRIP:.2g} and {BASE:g} fm⁻³, or give the shares.",
    )


def log_edges(zones: Sequence[Zone]) -> np.ndarray:
    """A row for each zone: the logarithms of the baryon densities at which it begins and ends.

    Neighbours meet half way, but no zone is wider than a built-in one at its density. So a part of the
    built-in table has the shares that its zones have in the whole.
    """
    densities = np.array([zone.baryon_density for zone in zones])
    for zone, density in zip(zones, densities, strict=True):
        if not DRIP <= density <= BASE or (densities == density).sum() > 1:
            raise InputError(
                f"Zone {zone.name} is at {zone.baryon_density:g} fm⁻³. To find the shares, each zone needs a "
                f"density of its own from {DRIP:.2g} to {BASE:g}. Or give the shares."
            )
    levels, ruler = np.sort(np.log(densities)), _built_in_ruler()
    marks = np.arange(len(ruler))
    lowest, highest = (np.interp(np.interp(levels, ruler, marks) + side, marks, ruler) for side in (-1, 1))
    halves = _with_borders(levels)[::2]
    edges = np.column_stack([np.maximum(halves[:-1], lowest), np.minimum(halves[1:], highest)])
    return edges[np.argsort(np.argsort(densities))]


def _with_borders(levels: np.ndarray) -> np.ndarray:
    """Ascending logarithms of density, with the points half way between them and the inner crust's ends."""
    halves = np.r_[math.log(DRIP), (levels[1:] + levels[:-1]) / 2, math.log(BASE)]
    return np.insert(halves, np.arange(1, len(halves)), levels)


@lru_cache(maxsize=1)
def _built_in_ruler() -> np.ndarray:
    return _with_borders(np.log([zone.baryon_density for zone in read_crust()]))


@dataclass(frozen=True)
class StarZone:
    """One part of a `Star`'s pinned superfluid, which rotates rigidly.

    Parameters
    ----------
    friction : Friction or FrictionLaw
        The law, in cgs, that couples it to the crust.
    share : float
        Its fraction of the star's moment of inertia.
    radius : Quantity or str, default "10 km"
        Its distance from the axis of rotation.
    entrainment : float, default 0
        The entrainment coefficient ε, which is negative in the crust.
    name : str, optional
        Its name in the results. By default the zones are numbered from 1.
    temperature : Quantity or str, optional
        Its own temperature, such as "1e8 K", in place of the star's.

    Examples
    --------
    >>> zone = vp.StarZone(vp.linear_friction(1e-3), share=0.01, name="inner")
    >>> vp.Star([zone], spin="11.2 Hz", spin_down="1.6e-11 Hz/s").names
    ['inner']
    """

    friction: Friction | FrictionLaw
    share: float
    radius: Amount = "10 km"
    entrainment: float = 0.0
    name: str | None = None
    temperature: Amount | None = None


@dataclass(frozen=True)
class Blueprint:
    """The arguments of `Star.from_crust` that shape the zones. A star keeps it, to check its convergence."""

    law: str | Sequence[Friction | FrictionLaw]
    options: Mapping[str, Any]
    strength: float
    table: Sequence[Zone]
    structure: Structure
    shells: int | None
    shares: Any
    superfluid: str
    entrainment: Any

    def finer(self) -> Self | None:
        """With twice the shells, unless something was given zone by zone or the limit is reached."""
        shells = _CONVERGED_SHELLS if self.shells is None else 2 * self.shells
        shells = max(shells, 2 * len(self.table) * (self.shells is None))
        by_zone = not isinstance(self.law, str) or self.shares is not None or np.ndim(self.entrainment)
        return None if by_zone or shells > MOST_ZONES else replace(self, shells=shells)

    def zones(self, spin: Amount, spin_down: Amount | float) -> tuple[list[StarZone], tuple[str, ...]]:
        """They come with any warnings."""
        layers, densities, edges = self.layers()
        doubts: list[str] = []
        shares, radii = self.geometry()
        if self.shares is None:
            doubts += coverage_warnings(self.structure, layers, edges)
        entrainments = entrainments_of(self.entrainment, densities)
        doubts += [UNCHECKED] * is_profile(self.entrainment)
        rows = zip(self.frictions(layers, spin, spin_down), shares, radii, entrainments, layers, strict=True)
        zones = [
            StarZone(law, share, r * u.cm, epsilon, layer.name) for law, share, r, epsilon, layer in rows
        ]
        return zones, tuple(doubts)

    def geometry(self) -> tuple[np.ndarray, np.ndarray]:
        """Each zone's share of the moment of inertia, and its radius in cm."""
        layers, densities, edges = self.layers()
        if self.shares is None:
            return zone_shares(self.structure, layers, self.superfluid, edges)
        warn_unused(["superfluid"] * (self.superfluid != "free"), "when the shares are given")
        shares = for_each("shares", checks.array("shares", self.shares).reshape(-1), len(layers))
        return shares, self.structure.radius_at(densities)

    def layers(self) -> tuple[Sequence[Zone], Any, np.ndarray | None]:
        """With their baryon densities and, for shells, the logarithms of those at their edges."""
        if self.shells is None:
            if len(self.table) > MOST_ZONES:
                raise InputError(
                    f"A star takes 1 to {MOST_ZONES} zones, and the table has {len(self.table)}. Give shells."
                )
            return self.table, [row.baryon_density for row in self.table], None
        count = checks.whole("shells", checks.between("shells", self.shells, 1, MOST_ZONES))
        covered = np.exp(log_edges(self.table))
        edges = shell_edges(covered.min(), covered.max(), count)
        pairs = np.log(np.column_stack([edges[:-1], edges[1:]]))
        return shells_between(self.table, edges), shell_middles(edges), pairs

    def frictions(
        self, layers: Sequence[Zone], spin: Amount, spin_down: Amount | float
    ) -> Sequence[Friction | FrictionLaw]:
        if not isinstance(self.law, str):
            is_list = isinstance(self.law, Sequence) and len(self.law) == len(layers)
            if self.options or self.strength != 1 or not is_list:
                raise InputError(
                    f"Give a law by name with its options, or just {len(layers)} Frictions in a list."
                )
            return self.law
        law, options = self.law.strip().lower(), dict(self.options)
        warn_unused(["strength"] * (law == "linear" and self.strength != 1), "under the linear law")
        if named_law(law).among_traps:
            options.setdefault("vortex_density", vortex_density_of(spin))
            by_threshold = str(options.get("estimate")).strip().lower() == "threshold"
            if by_threshold and not {*options} & {*RATE_KEYWORDS}:
                options["spin_down"] = spin_down_rate(spin_down, spin) * ANGULAR / u.s
        frictions = []
        for layer in layers:
            try:
                frictions.append(crust_friction(law, zone=layer, **options).scaled(self.strength))
            except InputError as error:
                if not frictions:  # then the options are more likely at fault than this zone
                    raise
                raise InputError(f"Zone {layer.name}, at {layer.baryon_density:.3g} fm⁻³: {error}") from None
        return frictions
