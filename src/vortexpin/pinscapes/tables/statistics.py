"""Means and correlation functions of pinscapes: exact, and measured on a table.

C(z) = ⟨Φ(x) Φ(x+z)⟩ about the mean, and D_ij(z) = ⟨f_i(x) f_j(x+z)⟩ = −∂i∂j C.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vortexpin.core import checks
from vortexpin.pinscapes.landscape import Landscape
from vortexpin.pinscapes.tables.periodic import AMPLITUDE, WAVENUMBER
from vortexpin.pinscapes.tables.pinscape import Pinscape


def gaussian_mean(
    dimensions: int = 2, *, strength: float = -1.0, density: float = 1 / np.pi, width: float = 1.0
) -> float:
    """Φ0 n_P σ^D (2π)^(D/2): the mean of the sum over pins, which a pinscape subtracts."""
    return strength * density * (width * np.sqrt(2 * np.pi)) ** checks.whole("dimensions", dimensions, 1)


def gaussian_correlation(
    separations: ArrayLike, *, strength: float = -1.0, density: float = 1 / np.pi, width: float = 1.0
) -> np.ndarray:
    """C = Φ0² n_P σ^D π^(D/2) exp(−z²/4σ²), for separations of shape (..., D)."""
    z = np.asarray(separations, dtype=float)
    variance = strength**2 * density * (width * np.sqrt(np.pi)) ** z.shape[-1]
    return variance * np.exp(-np.sum(z**2, axis=-1) / (4 * width**2))


def gaussian_force_correlation(
    separations: ArrayLike, *, strength: float = -1.0, density: float = 1 / np.pi, width: float = 1.0
) -> np.ndarray:
    """D_ij = C (δij/2σ² − z_i z_j/4σ⁴), as (..., D, D)."""
    z = np.asarray(separations, dtype=float)
    potential = gaussian_correlation(z, strength=strength, density=density, width=width)
    tensor = np.eye(z.shape[-1]) / (2 * width**2) - z[..., :, None] * z[..., None, :] / (4 * width**4)
    return potential[..., None, None] * tensor


def periodic_correlation(separations: ArrayLike) -> np.ndarray:
    """C = (A²/4) cos(αz1) cos(αz2), for separations of shape (..., 2)."""
    return AMPLITUDE**2 / 4 * np.cos(WAVENUMBER * np.asarray(separations, dtype=float)).prod(axis=-1)


def periodic_force_correlation(separations: ArrayLike) -> np.ndarray:
    """D_ij, minus the Hessian of `periodic_correlation`, as (..., 2, 2)."""
    z = np.asarray(separations, dtype=float)
    crossed = -(AMPLITUDE**2) / 4 * np.sin(WAVENUMBER * z).prod(axis=-1)
    diagonal = periodic_correlation(z)
    return WAVENUMBER**2 * np.stack([diagonal, crossed, crossed, diagonal], axis=-1).reshape(*z.shape, 2)


def measured_correlations(
    scape: Landscape, separations: ArrayLike, points: int = 40_000, seed: int = 0
) -> pd.DataFrame:
    """C and D_ij at (n, 2) separations: columns z1, z2, potential, force_xx, force_xy, force_yy and `_err`s.

    The errors come from the scatter between 8 × 8 tiles of the box, so that they include the pinscape's own
    randomness. They are too large for a box that repeats a single period.
    """
    tiles = 8
    each = max(1, checks.whole("points", points, 1) // tiles**2)
    corners = np.stack(np.divmod(np.arange(tiles**2), tiles), axis=-1)[:, None, :]
    x = (
        (corners + np.random.default_rng(seed).random((tiles**2, each, 2)))
        * np.array(scape.start_area)
        / tiles
    )
    potential, force = scape.potential(x), scape.force(x)
    mean = scape.coefficients.mean(dtype=np.float64) if isinstance(scape, Pinscape) else potential.mean()
    rows = []
    for z in np.asarray(separations, dtype=float).reshape(-1, 2):
        shifted = scape.force(x + z)
        products = {
            "potential": (potential - mean) * (scape.potential(x + z) - mean),
            "force_xx": force[..., 0] * shifted[..., 0],
            "force_xy": force[..., 0] * shifted[..., 1],
            "force_yy": force[..., 1] * shifted[..., 1],
        }
        row = {"z1": z[0], "z2": z[1]}
        for name, product in products.items():
            row |= {name: product.mean(), f"{name}_err": product.mean(axis=1).std(ddof=1) / tiles}
        rows.append(row)
    return pd.DataFrame(rows)
