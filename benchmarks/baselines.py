"""What a user would write today: the same spline under JAX's RK4, and under scipy's solve_ivp."""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.integrate import solve_ivp

from vortexpin.core.motion import velocity
from vortexpin.pinscapes.tables.spline import slopes, weights


def jax_stepper(scape, drag):
    """A compiled function (positions, lag vectors, step, steps) -> positions, in single precision."""
    spacing = scape.spacing
    size = scape.coefficients.shape[::-1]
    padded = np.pad(scape.coefficients, ((1, 2), (1, 2)), mode="wrap")
    width, table = padded.shape[1], jnp.asarray(padded.ravel())
    stencil = (np.arange(4)[:, None] * width + np.arange(4)).reshape(16, 1)

    def locate(position, axis):
        cell = jnp.floor(position / spacing[axis])
        return cell.astype(jnp.int32) % size[axis], position / spacing[axis] - cell

    def rate(table, x, y, lag):
        (i, tx), (j, ty) = locate(x, 0), locate(y, 1)
        # One flat gather, kept from fusing, is faster than 16 gathers, 4 × 4 slices or an einsum.
        c = jax.lax.optimization_barrier(table.at[j * width + i + stencil].get(mode="promise_in_bounds"))

        def contract(along_x, along_y):
            return sum(along_y[b] * sum(along_x[a] * c[4 * b + a] for a in range(4)) for b in range(4))

        fx = -contract(slopes.py_func(tx), weights.py_func(ty)) / (12 * spacing[0])
        fy = -contract(weights.py_func(tx), slopes.py_func(ty)) / (12 * spacing[1])
        slowing = 1 + drag**2
        return (lag[0] - fy + drag * (fx + lag[1])) / slowing, (lag[1] + fx + drag * (fy - lag[0])) / slowing

    def run(table, start, lag, h, steps):
        def step(point, _):
            x, y = point
            k1 = rate(table, x, y, lag)
            k2 = rate(table, x + h / 2 * k1[0], y + h / 2 * k1[1], lag)
            k3 = rate(table, x + h / 2 * k2[0], y + h / 2 * k2[1], lag)
            k4 = rate(table, x + h * k3[0], y + h * k3[1], lag)
            return tuple(point[n] + h / 6 * (k1[n] + 2 * k2[n] + 2 * k3[n] + k4[n]) for n in (0, 1)), None

        return jnp.stack(jax.lax.scan(step, (start[0], start[1]), length=steps)[0], axis=1)

    compiled = jax.jit(run, static_argnums=4)
    return lambda x, lag, h, steps: np.asarray(compiled(table, x.T, lag.T, h, steps))


def scipy_positions(scape, drag, start, lag, duration, tolerance):
    """The whole ensemble as one system, under RK45 with the compiled spline force."""

    def rate(_, flat):
        return velocity(scape.force(flat.reshape(-1, 2)), lag, drag).ravel()

    solution = solve_ivp(rate, (0, duration), start.ravel(), t_eval=[duration], rtol=1e-12, atol=tolerance)
    return solution.y[:, -1].reshape(-1, 2)
