"""The likelihood of residuals under white and correlated noise, with the timing model's errors summed out.

The correlated part is an Ornstein–Uhlenbeck process. Taking from each residual the part that the one before
predicts leaves a tridiagonal covariance, so a call costs in proportion to the points.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from vortexpin.inference.timing.residuals import Timing

TERMS = ("offset", "drift", "phase_step")
IMPOSSIBLE = -1e290  # ln L: finite, as the sampler needs


class Noise(NamedTuple):
    white_factor: float  # on the stated errors
    red_amplitude: float  # s
    red_timescale: float  # s


STATED_ERRORS = Noise(1.0, 0.0, 1.0)


class Likelihood:
    """An offset, a drift over the data's span and a step at the glitch each have a prior of ± one period.

    Each row of `model_errors` is one more term, with a prior of ± its own size: a shape that the model's
    numerical error may take.
    """

    def __init__(self, timing: Timing, model_errors: np.ndarray | None = None) -> None:
        self.timing, times = timing, timing.times
        self.sizes = 2 * math.pi / timing.spin / np.array([1, np.ptp(times), 1])
        self._terms = self.sizes[:, None] * np.array([np.ones(len(times)), times, times > 0])
        self._terms = self._terms if model_errors is None else np.vstack([self._terms, model_errors])
        self._gaps, self._variances = np.diff(times), timing.errors**2
        # Taking out most of the offset and the drift first keeps the sums below well conditioned.
        self._rough = np.zeros(len(self._terms))
        self._rough[:2] = np.linalg.lstsq(self._terms[:2, times < 0].T, timing.residuals[times < 0])[0]
        self._rest = timing.residuals - self._rough @ self._terms
        self._zero = self._rough[0] * self.sizes[0]
        self._rough[0] = 0  # the offset's prior is centred on the data, since their zero is arbitrary

    def __call__(self, model: np.ndarray, noise: Noise) -> float:
        """ln L, for the model's residuals in s."""
        square, pull, precision, log_determinant = self._sums(model, noise)
        factor, solved, failed = lapack.dposv(precision, pull)
        if failed:
            return IMPOSSIBLE
        log_determinant += 2 * np.log(factor.diagonal()).sum()
        return float(pull @ solved - square - log_determinant - len(model) * math.log(2 * math.pi)) / 2

    def draw_terms(self, model: np.ndarray, noise: Noise, random: np.random.Generator) -> np.ndarray:
        """The TERMS, in s, s/s and s, from their posterior given all else."""
        _, pull, precision, _ = self._sums(model, noise)
        spread = np.linalg.solve(np.linalg.cholesky(precision).T, random.normal(size=len(pull)))
        terms = (np.linalg.solve(precision, pull) + spread + self._rough)[: len(TERMS)] * self.sizes
        terms[0] += self._zero
        return terms

    def unexplained(self, values: np.ndarray, noise: Noise, shapes: np.ndarray) -> np.ndarray:
        """What the terms and any amounts of the `shapes` leave of `values`, in units of the noise.

        There is an entry for each point, and then one for the prior of each term. Under the noise alone the
        points' entries are independent, with a variance of 1.
        """
        rows, _ = self._whitened(np.vstack([values, self._terms, shapes]), noise)
        rows = np.hstack([rows, np.eye(len(rows), len(self._terms), -1)])
        basis = rows[1:] / np.maximum(np.linalg.norm(rows[1:], axis=1, keepdims=True), 1e-300)
        return rows[0] - np.linalg.lstsq(basis.T, rows[0])[0] @ basis

    def _whitened(self, rows: np.ndarray, noise: Noise) -> tuple[np.ndarray, float]:
        """Each point minus what those before it predict, over its error; and ln det of the covariance."""
        kept = np.exp(-np.minimum(self._gaps / noise.red_timescale, 100))
        white = noise.white_factor**2 * self._variances
        diagonal = white + noise.red_amplitude**2
        diagonal[1:] += kept * kept * (white[:-1] - noise.red_amplitude**2)
        rows[:, 1:] -= kept * rows[:, :-1]
        pivots, below, _ = lapack.dpttrf(diagonal, -kept * white[:-1])
        band = np.ones((2, len(pivots)), order="F")
        band[1, :-1] = below
        solved, _ = lapack.dtbtrs(band, rows.T, uplo="L", diag="U", overwrite_b=True)
        return solved.T / np.sqrt(pivots), np.log(pivots).sum()

    def _sums(self, model: np.ndarray, noise: Noise) -> tuple[float, np.ndarray, np.ndarray, float]:
        rows, log_determinant = self._whitened(np.vstack([self._rest - model, self._terms]), noise)
        sums = rows @ rows.T
        square = sums[0, 0] + self._rough @ self._rough
        return square, sums[0, 1:] - self._rough, sums[1:, 1:] + np.eye(len(self._terms)), log_determinant


def terms_at(times: np.ndarray, terms: np.ndarray) -> np.ndarray:
    return terms[0] + terms[1] * times + terms[2] * (times > 0)
