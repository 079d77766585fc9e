"""Gaussian pins on a square or triangular lattice, with jitter and vacancies: from crystal to glass."""

import math

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA, ROW_HEIGHTS, lattice_sites
from vortexpin.pinscapes.tables.gaussian import SIGNS
from vortexpin.pinscapes.tables.pins import Pins, tabulate_pins
from vortexpin.pinscapes.tables.pinscape import Pinscape, grid_shape

MIN_SPACING = 1.0  # closer pins sum to a crystal that is flat to single precision


def lattice_pins(
    lattice: str,
    spacing: float,
    pins: int,
    jitter: float,
    vacancies: float,
    sign: str,
    seed: int,
    realisation: int,
) -> Pins:
    """The pins of `lattice_pinscape`, from checked arguments."""
    side = spacing * math.sqrt(pins * ROW_HEIGHTS[lattice])
    grid_shape((side, side), 0.5)  # refuses a hopeless size before the pins are drawn
    sites, (columns, height) = lattice_sites(lattice, pins)
    box = columns * spacing, height * spacing
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, realisation, 2)))
    x, y = spacing * (sites + jitter * random.standard_normal(sites.shape))
    kept = random.permutation(len(x)) >= round(vacancies * len(x))
    strength = SIGNS[sign] * spacing * math.sqrt(ROW_HEIGHTS[lattice] / math.pi)  # |Φ0| = v0·l_P
    return Pins(x[kept] % box[0], y[kept] % box[1], np.full(kept.sum(), strength), np.ones(kept.sum()), box)


def lattice_pinscape(
    lattice: str = "square",
    *,
    spacing: float = 5.0,
    pins: int = 4096,
    jitter: float = 0.0,
    vacancies: float = 0.0,
    sign: str = "attractive",
    seed: int = 0,
    realisation: int = 0,
    points_per_sigma: float = POINTS_PER_SIGMA,
    pin_force: float | None = None,
) -> Pinscape:
    """Make a periodic landscape of Gaussian pins on a lattice, which may have displacements and vacancies.

    The pins' depth |Φ0| = v0·l_P is set by the density of sites, so a large jitter gives `gaussian_pinscape`
    at this density.

    Parameters
    ----------
    lattice : "square" or "triangular", default "square"
        The lattice, whose rows run along x.
    spacing : float, default 5
        The distance between sites, in units of the pins' width σ. It must be at least 1.
    pins : int, default 4096
        The number of sites, which is rounded to whole rows and columns.
    jitter : float, default 0
        The rms of each pin's normally distributed displacement along each axis, in spacings.
    vacancies : float, default 0
        The fraction of sites left empty.
    seed, realisation : int, default 0
        These fix the pattern of displacements and the order of removal, for every jitter and fraction.
    sign, points_per_sigma, pin_force
        As for `gaussian_pinscape`.

    Returns
    -------
    Pinscape
        The landscape, with lengths in σ and forces in v0.

    Examples
    --------
    >>> vp.lattice_pinscape("square", spacing=5, pins=16, jitter=0.1).box
    (20.0, 20.0)
    """
    layout = {
        "lattice": (lattice := checks.choice("lattice", lattice, ROW_HEIGHTS)),
        "spacing": (spacing := checks.positive("spacing", spacing)),
        "pins": (pins := checks.whole("pins", pins, 1)),
        "jitter": (jitter := checks.non_negative("jitter", jitter)),
        "vacancies": (vacancies := checks.non_negative("vacancies", vacancies)),
        "sign": (sign := checks.choice("sign", sign, SIGNS)),
        "seed": (seed := checks.whole("seed", seed)),
        "realisation": (realisation := checks.whole("realisation", realisation)),
        "points_per_sigma": checks.finite("points_per_sigma", points_per_sigma),
    }
    if vacancies >= 1:
        raise InputError(f"vacancies is a fraction of the sites and must be below 1, not {vacancies:g}.")
    if spacing < MIN_SPACING:
        raise InputError(f"spacing is in σ and must be {MIN_SPACING:g} or more, not {spacing:g}.")
    placed = lattice_pins(lattice, spacing, pins, jitter, vacancies, sign, seed, realisation)
    return tabulate_pins(placed, points_per_sigma, {"kind": "lattice", **layout}, pin_force)
