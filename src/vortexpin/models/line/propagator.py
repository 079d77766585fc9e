"""The tension's exact effect over one step, as short filters along the line.

With z = x + iy, a wave of number k obeys ż = λz + M·push, where M = (R + i)/(1 + R²) and
λ = −M (2/d)² sin²(kd/2). Exponential time differencing (Cox and Matthews's scheme ETDRK4) needs
products with a few functions of λh. Each product is a convolution whose taps die out within a few nodes.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vortexpin.core.motion import resistance

# The filters. The first two move the line under a steady push, through half a step and a whole one. The next
# two weigh the change in the push at the middle and the end of the step. The last two turn white noise into
# the thermal displacement of half a step: just after it, and half a step later.
HALF, WHOLE, MIDDLE, END, FRESH_KICK, OLD_KICK = range(6)
MOST_TAPS = 32  # on each side of a node
_WAVES = 128
_CIRCLE = np.exp(2j * np.pi * (np.arange(16) + 0.5) / 16)


class Filters(NamedTuple):
    taps: np.ndarray  # [filter, distance, real or imaginary]. The tap at distance 0 is halved
    widths: np.ndarray  # how many of each filter's taps count


def responses(waves: int, spacing: float, drag: float, diffusion: float, step: float) -> np.ndarray:
    """Each filter's response to each Fourier mode of so many nodes. `diffusion` is θR/(1 + R²)."""
    mobility = (drag + 1j) / resistance(drag)
    z = -mobility * step * (2 / spacing * np.sin(np.pi * np.arange(waves) / waves)) ** 2

    def phi(order: int, z: np.ndarray) -> np.ndarray:
        """Σ zⁿ/(n + order)!, as a mean over a circle about z, which avoids cancellation near 0."""
        around = z[:, None] + _CIRCLE
        value = np.exp(around)
        for factorial in (1, 1, 2)[:order]:
            value = (value - 1 / factorial) / around
        return value.mean(axis=1)

    weights = [phi(1, z / 2) / 2, phi(1, z), 2 * phi(2, z) - 4 * phi(3, z), 4 * phi(3, z) - phi(2, z)]
    kick = np.sqrt(diffusion * step / spacing * phi(1, z.real).real)
    return np.array([*(mobility * step * each for each in weights), kick, kick * np.exp(z / 2)])


@lru_cache(maxsize=64)
def filters(spacing: float, drag: float, diffusion: float, step: float, accuracy: float) -> Filters:
    taps = np.fft.ifft(responses(_WAVES, spacing, drag, diffusion, step))[:, :MOST_TAPS]
    taps[:, 0] /= 2
    # What is left out must damp or excite a wave far less than the drag does. The other filters only
    # give stages, corrections and noise, which need less care.
    push, kick = np.abs(2 * taps[[WHOLE, FRESH_KICK]].sum(axis=1))
    allowed = np.array([5 * push, push, 5 * push, 5 * push, 0, 0]) * min(accuracy, 0.02 * max(drag, 1e-4))
    allowed[FRESH_KICK:] = 3 * accuracy * kick
    tails = np.abs(taps[:, ::-1]).cumsum(axis=1)[:, ::-1]
    widths = (tails > allowed[:, None]).sum(axis=1)
    for own, width in zip(taps, widths, strict=True):
        own[0] += own[max(width, 1) :].sum()  # so that a straight line moves exactly
    return Filters(np.stack([taps.real, taps.imag], axis=-1).astype(np.float32), widths.astype(np.int32))
