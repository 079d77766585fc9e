"""The disordered pinscape: equal Gaussian pins at uniform random places."""

from typing import Any

import numpy as np

from vortexpin.core import checks
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.landscape import POINTS_PER_SIGMA
from vortexpin.pinscapes.tables.pins import Pins, tabulate_pins
from vortexpin.pinscapes.tables.pinscape import Pinscape, grid_shape

SIGNS = {"attractive": -1.0, "repulsive": 1.0}
MAX_PINS = 100_000_000


def gaussian_pins(
    sign: str = "attractive",
    pins: int = 40_000,
    seed: int = 0,
    *,
    sigma_over_lp: float = 1.0,
    realisation: int = 0,
) -> Pins:
    """The pins of `gaussian_pinscape`. With σ = v0 = 1, n_P = (σ/l_P)²/π and |Φ0| = l_P/σ."""
    pins = checks.whole("pins", pins, 1)
    if pins > MAX_PINS:
        raise InputError(f"pins is {pins:.3g}, above the limit of {MAX_PINS:.0e}. Use several realisations.")
    ratio = checks.positive("sigma_over_lp", sigma_over_lp)
    sign = checks.choice("sign", sign, SIGNS)
    side = float(np.sqrt(np.pi * pins) / ratio)
    grid_shape((side, side), 0.5)  # refuses a hopeless size before the pins are drawn
    key = (0, checks.whole("realisation", realisation), list(SIGNS).index(sign))
    random = np.random.default_rng(np.random.SeedSequence(checks.whole("seed", seed), spawn_key=key))
    x, y = random.uniform(0, side, (2, pins))
    return Pins(x, y, np.full(pins, SIGNS[sign] / ratio), np.ones(pins), (side, side))


def gaussian_pinscape(
    sign: str = "attractive",
    pins: int = 40_000,
    seed: int = 0,
    *,
    sigma_over_lp: float = 1.0,
    realisation: int = 0,
    points_per_sigma: float = POINTS_PER_SIGMA,
    pin_force: float | None = None,
) -> Pinscape:
    """Make a periodic landscape of Gaussian pins at random positions.

    The potential is Φ = Φ0 Σ exp(−|x − r_a|²/2σ²) − 2πΦ0 n_P σ², for n_P pins per area, of width σ, at the
    points r_a. Their spacing is l_P = 1/√(π n_P), and the box has the side l_P √(π·pins).

    Parameters
    ----------
    sign : "attractive" or "repulsive", default "attractive"
        Whether the pins are wells (Φ0 < 0) or bumps.
    pins : int, default 40,000
        The number of pins in the box.
    seed, realisation : int, default 0
        With the sign, these fix the pins' positions, whatever the grid.
    sigma_over_lp : float, default 1
        σ/l_P. The larger it is, the more the pins overlap.
    points_per_sigma : float, default 3
        The number of points per σ in the grid on which Φ is tabulated.
    pin_force : float, optional
        The largest force of a single pin, in v0. By default Φ0 makes the landscape's rms force 1.

    Returns
    -------
    Pinscape
        The landscape, with lengths in σ and forces in v0.

    Examples
    --------
    >>> scape = vp.gaussian_pinscape("repulsive", pins=100)
    >>> round(scape.box[0], 1)
    17.7
    """
    placed = gaussian_pins(sign, pins, seed, sigma_over_lp=sigma_over_lp, realisation=realisation)
    parameters = {
        "kind": "gaussian",
        "sign": checks.choice("sign", sign, SIGNS),
        "pins": len(placed.x),
        "seed": int(seed),
        "sigma_over_lp": float(sigma_over_lp),
        "realisation": int(realisation),
        "points_per_sigma": checks.finite("points_per_sigma", points_per_sigma),
    }
    return tabulate_pins(placed, points_per_sigma, parameters, pin_force)


def gaussian_realisations(count: int, *arguments: Any, **keywords: Any) -> list[Pinscape]:
    """Make independent realisations of a `gaussian_pinscape`, so that a run's errors include their scatter.

    Parameters
    ----------
    count : int
        The number of realisations.
    *arguments, **keywords
        Those of `gaussian_pinscape`, except `realisation`.

    Returns
    -------
    list of Pinscape
        The realisations from 0 to `count` − 1.

    Examples
    --------
    >>> [box.parameters["realisation"] for box in vp.gaussian_realisations(3, pins=100)]
    [0, 1, 2]
    """
    indices = range(checks.whole("count", count, 1))
    return [gaussian_pinscape(*arguments, realisation=index, **keywords) for index in indices]
