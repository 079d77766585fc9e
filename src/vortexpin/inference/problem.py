"""A model, the data and the noise, as a function of the parameters.

The model's numerical error must not steer a fit.

The model is refined until its error is well below the data's. Any error that is left at the finest resolution
becomes part of the noise, in the shapes that it was seen to take.
"""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.stats import qmc

from vortexpin.core.files import digest
from vortexpin.core.fingerprint import source_digest
from vortexpin.inference.glitch_laws import Prior
from vortexpin.inference.likelihood import Likelihood
from vortexpin.inference.models.interface import GlitchModel, Predictions, rough_size, values_at
from vortexpin.inference.noise import STATED_ERRORS, Noise
from vortexpin.inference.timing.residuals import Timing

NEGLIGIBLE = 0.3  # standard deviations: the most by which an error of this size can move any parameter

_PROBES, _BEST = 64, 12
_MARGIN = 2.0  # on the shapes' sizes, since the finer model has an error too

_VALUES_A_BATCH = 30_000  # residuals, so that a batch stays in the CPU's cache
_SLOW_BATCH = 16  # points, for a model that is called on one at a time. Ctrl-C loses one batch at most
_KEPT_VALUES = 1e7  # of such a model's residuals


def resolved(model: GlitchModel, timing: Timing, noise: Noise) -> tuple[GlitchModel, np.ndarray | None]:
    """The model to sample, and the `model_errors` for its Likelihood."""
    if (finer := model.refined()) is None:
        return model, None
    likelihood = Likelihood(timing, noise)
    probes = _promising_values(model, likelihood)
    curves = _curves(model, timing, probes)
    while True:
        finer_curves = _curves(finer, timing, probes)
        errors = finer_curves - curves
        if error_size(likelihood, errors, STATED_ERRORS) < NEGLIGIBLE:
            return model, None
        if (finest := finer.refined()) is None:  # the last resolution is kept for checks
            break
        model, finer, curves = finer, finest, finer_curves
    _, sizes, shapes = np.linalg.svd(
        errors / timing.errors * _MARGIN / len(errors) ** 0.5, full_matrices=False
    )
    return model, (sizes[:, None] * shapes * timing.errors)[sizes > NEGLIGIBLE]


def remaining_error(
    model: GlitchModel, likelihood: Likelihood, values: np.ndarray, noise: Sequence[float]
) -> float:
    """The error that the likelihood does not allow for, at these rows of the model's parameters."""
    if (finer := model.refined()) is None:
        return 0.0
    errors = _curves(finer, likelihood.timing, values) - _curves(model, likelihood.timing, values)
    return error_size(likelihood, errors, noise)


def error_size(likelihood: Likelihood, errors: np.ndarray, noise: Sequence[float]) -> float:
    """The root of the mean χ² that the rows of `errors` add, apart from a change in the glitch's size."""
    points = len(likelihood.timing.times)
    squares = [np.sum(_beyond_a_step(likelihood, error, noise)[:points] ** 2) for error in errors]
    return float(np.mean(squares) ** 0.5)


def _beyond_a_step(likelihood: Likelihood, values: np.ndarray, noise: Sequence[float]) -> np.ndarray:
    return likelihood.unexplained(values, noise, np.maximum(likelihood.timing.times, 0))


def _curves(model: GlitchModel, timing: Timing, values: np.ndarray) -> np.ndarray:
    return np.array([model(timing.times, *row).residuals for row in values.tolist()])


def _promising_values(model: GlitchModel, likelihood: Likelihood) -> np.ndarray:
    """Of points spread over the priors at about the glitch's size, those that come nearest to the data."""
    timing, size = likelihood.timing, rough_size(likelihood.timing)
    values = values_at(model.priors, qmc.Halton(len(model.priors), scramble=False).random(_PROBES + 1)[1:])
    if "glitch_size" in model.priors:
        values[:, list(model.priors).index("glitch_size")] = np.clip(size, *model.priors["glitch_size"])
    misses = timing.residuals - timing.residuals[0] - _curves(model, timing, values)
    squares = [np.sum(_beyond_a_step(likelihood, miss, STATED_ERRORS) ** 2) for miss in misses]
    return values[np.argsort(squares)[:_BEST]]


class Problem:
    """The `priors` are the model's, then the epoch's if it is free, and last the noise's three.

    `others` holds the epoch's prior, and any that replace the noise's own.
    """

    def __init__(self, model: GlitchModel, timing: Timing, noise: Noise, others: Mapping[str, Prior]) -> None:
        self.model, model_errors = resolved(model, timing, noise)
        self.timing, self.count = timing, len(model.priors)
        epoch = {name: prior for name, prior in others.items() if name == "epoch"}
        self.priors = (
            model.priors | epoch | {name: others.get(name, own) for name, own in noise.priors.items()}
        )
        window = np.abs(np.subtract(epoch["epoch"], timing.epoch)).max() * timing.tick if epoch else 0.0
        self.likelihood = Likelihood(timing, noise, window, model_errors)
        self.allowed_error = (
            0.0 if model_errors is None else float(np.linalg.norm(model_errors, axis=0).max())
        )
        self.batch = max(_VALUES_A_BATCH // len(timing.times), 4)
        self.batch = self.batch if model.takes_arrays else min(self.batch, _SLOW_BATCH)
        self._kept: dict[bytes, Predictions] = {}

    def from_cube(self, points: np.ndarray) -> np.ndarray:
        return values_at(
            self.priors, np.hstack([self.model.arranged(points[:, : self.count]), points[:, self.count :]])
        )

    def shifts(self, values: np.ndarray) -> np.ndarray:
        """Of the epoch from the data's time 0, in s."""
        if "epoch" not in self.priors:
            return np.zeros(len(values))
        return (values[:, self.count] - self.timing.epoch) * self.timing.tick

    def arguments(self, values: np.ndarray) -> tuple[Predictions, np.ndarray, np.ndarray]:
        """Those that the likelihood takes, for each row of `values`."""
        shifts, own = self.shifts(values), values[:, : self.count]
        if self.model.takes_arrays:
            return self.model.predict(self.timing.times, shifts, own), shifts, values[:, -3:]
        found = []
        for row, key in enumerate(map(np.ndarray.tobytes, values[:, :-3])):
            known = self._kept.pop(key, None)
            self._kept[key] = known or self.model.predict(self.timing.times, shifts[[row]], own[[row]])
            found.append(self._kept[key])
            if len(self._kept) > min(_KEPT_VALUES / len(self.timing.times), 10_000):
                del self._kept[next(iter(self._kept))]
        return Predictions(*map(np.concatenate, zip(*found, strict=True))), shifts, values[:, -3:]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """ln L at points of the unit cube, a row each."""
        return self.likelihood(*self.arguments(self.from_cube(points)))

    def identity(self) -> str:
        """A digest of the data, the priors and the code. Values of the likelihood stand for the star."""
        timing, probes = self.timing, self(np.outer([0.3, 0.5, 0.7], np.ones(len(self.priors)))).tolist()
        data = hashlib.sha256(np.array([timing.times, timing.residuals, timing.errors]).tobytes()).hexdigest()
        return digest(data, self.priors, self.model.law, probes, source_digest("vortexpin.inference.fit"))
