"""The pinscape with no box."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.boxless.balance import balanced_positions
from vortexpin.pinscapes.boxless.sizes import LAYERS, STEP_COST, layer_shapes
from vortexpin.pinscapes.boxless.table import LayerTable, build_table
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA, Outline, Roughness, checked_window, table_reach
from vortexpin.pinscapes.tables.gaussian import SIGNS
from vortexpin.pinscapes.tables.pins import REACH, Pins, tabulate_pins
from vortexpin.pinscapes.tables.pinscape import Pinscape
from vortexpin.pinscapes.tabulated import TabulatedLandscape

_START_SIDE = 1e7  # σ: vortices start far apart, and positions are still exact to 1e-8
_DENSEST_PLACED = 8.0  # σ/l_P. Denser pins are counted at the grid's nodes
_MOST_LISTED = 10_000_000
_PROBES = 200_000
_RARER = 1.3  # the stiffest trap that a long run finds, over the stiffest among the probes


@dataclass(frozen=True, eq=False)
class BoxlessPinscape(TabulatedLandscape):
    """The sum of periodic `layers` of pins. Make one with `boxless_pinscape`."""

    layers: list[Pins] = field(repr=False)
    table: LayerTable = field(repr=False)
    force_bound: float = field(repr=False)  # were the layers' strongest forces to coincide
    parameters: dict[str, Any] = field(default_factory=dict)

    @property
    def start_area(self) -> tuple[float, float]:
        return _START_SIDE, _START_SIDE

    @cached_property
    def roughness(self) -> Roughness:
        probed = self.probed_roughness(_PROBES)
        return probed._replace(
            force_max=_RARER * probed.force_max, curvature_max=_RARER * probed.curvature_max
        )

    @property
    def curvature_noise(self) -> float:
        """Its coefficients are whole multiples of a unit."""
        return 4 * self.table.unit / self.table.dx**2

    def outline(self) -> Outline:
        reach = table_reach(self.table.dx) * min(1.0, self.roughness.force_max / self.force_bound)
        cells = self.table.values.size / 2
        return Outline(self.roughness, self.parameters, False, cells, reach, STEP_COST)

    def mirrored(self) -> "BoxlessPinscape":
        """Its statistics are those of its image, and it has no one place that a user could tell apart."""
        return self

    def point_form(self) -> LayerTable:
        return self.table

    def vector_form(self) -> LayerTable:
        return self.table

    def pins_in(self, window: tuple[float, float, float, float]) -> np.ndarray:
        """A row of x, y and Φ0 for each pin within (x_min, x_max, y_min, y_max). Stacked pins share a row."""
        low, high = np.reshape(checked_window(window), (2, 2)).T
        if (
            np.prod(high - low) * sum(len(pins.x) / math.prod(pins.box) for pins in self.layers)
            > _MOST_LISTED
        ):
            raise InputError(f"The window holds over {_MOST_LISTED:.0e} pins. Give a smaller one.")
        found = [np.empty((0, 3))]
        for pins in self.layers:
            first, last = (np.floor(corner / pins.box).astype(int) for corner in (low, high))
            for copy in np.ndindex(*np.maximum(last - first + 1, 0)):
                places = np.column_stack([pins.x, pins.y]) + (first + copy) * pins.box
                inside = ((low <= places) & (places < high)).all(axis=1)
                found.append(np.column_stack([places[inside], pins.strength[inside]]))
        return np.concatenate(found)


def boxless_pinscape(
    sign: str = "attractive",
    seed: int = 0,
    *,
    sigma_over_lp: float = 1.0,
    realisation: int = 0,
    points_per_sigma: float = POINTS_PER_SIGMA,
) -> BoxlessPinscape:
    """Make the random Gaussian pins of `gaussian_pinscape` on a plane that never repeats.

    Every vortex starts in a region of its own, so a run's errors need no list of realisations.

    Parameters
    ----------
    sign, seed, sigma_over_lp, realisation, points_per_sigma
        As for `gaussian_pinscape`, with the same defaults. `sigma_over_lp` may be from 0.02 to 1e6.

    Returns
    -------
    Landscape
        A landscape with no `box`. `pins_in((x_min, x_max, y_min, y_max))` lists the pins in a window.

    Examples
    --------
    >>> vp.boxless_pinscape("attractive").box is None
    True
    """
    sign, ratio = checks.choice("sign", sign, SIGNS), checks.positive("sigma_over_lp", sigma_over_lp)
    seed, realisation = checks.whole("seed", seed), checks.whole("realisation", realisation)
    points = checks.positive("points_per_sigma", points_per_sigma)
    cells = np.array(layer_shapes(ratio, points))
    key = (7, realisation, list(SIGNS).index(sign))
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
    draw = _placed_layers if ratio <= _DENSEST_PLACED else _counted_layers
    layers, tables = zip(*draw(cells, points, SIGNS[sign] / ratio, random), strict=True)
    parameters = {
        "kind": "boxless",
        "sign": sign,
        "seed": seed,
        "sigma_over_lp": ratio,
        "realisation": realisation,
        "points_per_sigma": points,
    }
    table = build_table([each.coefficients for each in tables], 1 / points)
    bound = sum(each.roughness.force_max + table.unit * points for each in tables)
    return BoxlessPinscape(list(layers), table, bound, parameters)


def _placed_layers(
    cells: np.ndarray, points: float, strength: float, random: np.random.Generator
) -> list[tuple[Pins, Pinscape]]:
    boxes = cells / points
    expected = np.cumsum(boxes.prod(axis=1) / (np.pi * strength**2 * LAYERS))
    counts = np.diff(np.rint(expected), prepend=0).astype(int)
    layers = [
        Pins(xy[:, 0], xy[:, 1], np.full(len(xy), strength), np.ones(len(xy)), tuple(box))
        for xy, box in zip(balanced_positions(boxes, counts, strength, random), boxes, strict=True)
    ]
    return [(pins, tabulate_pins(pins, points, {})) for pins in layers]


def _counted_layers(
    cells: np.ndarray, points: float, strength: float, random: np.random.Generator
) -> list[tuple[Pins, Pinscape]]:
    """Moving each pin to its nearest node changes Φ's k-th cumulant by a part in exp(2π² points²/k)."""
    layers = []
    for columns, rows in cells:
        counts = random.poisson(1 / (np.pi * (strength * points) ** 2 * LAYERS), (rows, columns))
        excess = strength * (counts - counts.mean())
        values = 2 * np.pi * points**2 * gaussian_filter(excess, points, mode="wrap", truncate=REACH)
        y, x = np.array(np.nonzero(counts)) / points
        box = (columns / points, rows / points)
        pins = Pins(x, y, strength * counts[counts > 0], np.broadcast_to(1.0, len(x)), box)
        layers.append((pins, Pinscape.from_samples(values, box, {})))
    return layers
