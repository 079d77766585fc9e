"""The vector kernels' slow twins, in plain NumPy. RK4 also steps a landscape that has no compiled form."""

import numpy as np

from vortexpin.core.motion import velocity
from vortexpin.dynamics.time_slices import TimeSlice, lag_within
from vortexpin.models.rigid.scheme import Scheme
from vortexpin.pinscapes.landscape import Landscape


def advance(
    vortices: np.ndarray, scape: Landscape, time_slice: TimeSlice, drag: float, sums: np.ndarray
) -> int:
    """Step every vortex through a slice, and add to its group's sums. Returns the number of steps taken."""
    start = np.column_stack([vortices["x"], vortices["y"]])
    e1 = np.column_stack([vortices["e1_x"], vortices["e1_y"]])
    e2 = np.column_stack([-e1[:, 1], e1[:, 0]])
    x, speed_squared, h = start.copy(), np.zeros(len(start)), time_slice.chunk_duration / time_slice.steps
    for chunk in range(time_slice.chunks):
        lags = lag_within.py_func(time_slice, chunk, np.linspace(0, 1, 2 * time_slice.steps + 1))
        for first, middle, last in zip(lags[:-1:2], lags[1::2], lags[2::2], strict=True):
            k1 = velocity(scape.force(x), first * e2, drag)
            k2 = velocity(scape.force(x + h / 2 * k1), middle * e2, drag)
            k3 = velocity(scape.force(x + h / 2 * k2), middle * e2, drag)
            k4 = velocity(scape.force(x + h * k3), last * e2, drag)
            x += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            speed_squared += h / 6 * (k1**2 + 2 * k2**2 + 2 * k3**2 + k4**2).sum(axis=1)
    shifts = [((x - start) * axis).sum(axis=1) for axis in (e1, e2)]
    stored = scape.potential(x) - scape.potential(start)
    np.add.at(sums, vortices["slot"], np.column_stack([*shifts, drag * speed_squared, stored]))
    vortices["x"], vortices["y"] = scape.wrap(x).T
    return len(vortices) * time_slice.total_steps


def cold_chunk(
    x: np.ndarray, e2: np.ndarray, scape: Landscape, time_slice: TimeSlice, drag: float, scheme: Scheme
) -> np.ndarray:
    """Where the cold step takes (n, 2) positions in a slice's first chunk."""
    steps, h = time_slice.steps, time_slice.chunk_duration / time_slice.steps
    lags = lag_within.py_func(time_slice, 0, np.arange(-1, 2 * steps + 2) / (2 * steps))
    forecast, known, past = x, None, (0.0, 0.0)
    for before, lag, after in zip(lags[:-2:2], lags[1::2], lags[2::2], strict=True):
        w, g = (
            h * velocity(scape.force(forecast), lag * e2, drag),
            h * velocity(0 * x, (after - before) * e2, drag),
        )
        jacobian = h * velocity(-scape.hessian(forecast), np.zeros(2), drag).swapaxes(1, 2)
        if known is None:
            x, weights = forecast, (1.0, 0.5, 0.0, 0.0)
        else:
            matrix = np.eye(2) - jacobian / 2 + jacobian @ jacobian / 12
            miss = known + w / 2 - (g + _times(jacobian, w)) / 12 - forecast
            x, weights = forecast + _times(np.linalg.inv(matrix), miss), scheme.forecast
        w = w + _times(jacobian, np.clip(x - forecast, -scheme.trust, scheme.trust))
        g = g + _times(jacobian, w)
        forecast = x + sum(weight * term for weight, term in zip(weights, (w, g, *past), strict=True))
        known, past = x + w / 2 + g / 12, (w, g)
    return x


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("nij,nj->ni", matrices, vectors)
