"""The line's discretisation as a competent user would write it: in JAX, and in plain numba with a cell list.

Both take the engine's nodes and nuclei, and step them by Merson's explicit scheme. Their nuclei are tabulated
beforehand, in a window that holds the run, and that time is not counted.
"""

import math

import numba
import numpy as np

# In σ. Each cuts the force off where its paths' errors equal the engine's. A JAX cell lists nuclei beyond it.
REACH, JAX_REACH = 4.3, 3.9
JAX_CELL = 2.0  # in σ. Small cells make short lists


def nuclei_by_node(nuclei, nodes, spacing, side):
    """The node and (x, y) of each nucleus in the square from the origin to `side`."""
    found = nuclei.within(side / 2, side / 2, side / math.sqrt(2), 0, nodes * spacing)
    found = found[((found[:, :2] >= 0) & (found[:, :2] < side)).all(axis=1)]
    return (found[:, 2] / spacing).astype(int), found[:, :2]


def numba_stepper(nuclei, nodes, spacing, side, reach=REACH):
    node, points = nuclei_by_node(nuclei, nodes, spacing, side)
    cells = int(side / reach) + 1
    index = (node * cells + (points[:, 1] / reach).astype(int)) * cells + (points[:, 0] / reach).astype(int)
    order = np.argsort(index)
    starts = np.searchsorted(index[order], np.arange(nodes * cells**2 + 1)).astype(np.int32)
    table = starts, points[order], cells, nuclei.strength / spacing, spacing, reach
    return lambda shape, lag, drag, step, steps: _numba_steps(shape.copy(), table, lag, drag, step, steps)


@numba.njit(fastmath=True, error_model="numpy")
def _numba_rate(shape, table, lag, drag, out):
    starts, points, cells, strength, spacing, reach = table
    nodes = len(shape)
    for n in range(nodes):
        x, y, above = shape[n, 0], shape[n, 1], n + 1 if n + 1 < nodes else 0
        fx = (shape[n - 1, 0] - 2 * x + shape[above, 0]) / spacing**2 + lag
        fy = (shape[n - 1, 1] - 2 * y + shape[above, 1]) / spacing**2
        i, j = int(x / reach), int(y / reach)
        for row in range(j - 1, j + 2):
            cell = (n * cells + row) * cells + i
            for a in range(starts[cell - 1], starts[cell + 2]):
                dx, dy = x - points[a, 0], y - points[a, 1]
                if dx * dx + dy * dy < reach**2:
                    energy = strength * math.exp(-0.5 * (dx * dx + dy * dy))
                    fx, fy = fx + energy * dx, fy + energy * dy
        out[n, 0], out[n, 1] = (drag * fx - fy) / (1 + drag**2), (drag * fy + fx) / (1 + drag**2)


@numba.njit(fastmath=True, error_model="numpy")
def _numba_steps(x, table, lag, drag, h, steps):
    k1, k2, k3, k4, k5 = np.empty((5, *x.shape))
    for _ in range(steps):
        _numba_rate(x, table, lag, drag, k1)
        _numba_rate(x + h / 3 * k1, table, lag, drag, k2)
        _numba_rate(x + h / 6 * (k1 + k2), table, lag, drag, k3)
        _numba_rate(x + h / 8 * (k1 + 3 * k3), table, lag, drag, k4)
        _numba_rate(x + h / 2 * (k1 - 3 * k3 + 4 * k4), table, lag, drag, k5)
        x += h / 6 * (k1 + 4 * k4 + k5)
    return x


def jax_stepper(nuclei, nodes, spacing, side):
    """In single precision. Each cell lists all the nuclei that reach into it, so a node needs one gather."""
    import jax
    import jax.numpy as jnp

    table, cells = _padded_cells(*nuclei_by_node(nuclei, nodes, spacing, side), nodes, side)
    table, first_cell = jnp.asarray(table), jnp.arange(nodes) * cells**2

    @jax.jit
    def run(start, table, lag, drag, h, steps):
        def rate(r):
            i, j = (r / JAX_CELL).astype(int)
            near = table.at[first_cell + j * cells + i].get(mode="promise_in_bounds")
            dx, dy = r[0, :, None] - near[:, 0], r[1, :, None] - near[:, 1]
            energy = nuclei.strength / spacing * jnp.exp(-0.5 * jnp.minimum(dx * dx + dy * dy, 60.0))
            tension = (jnp.roll(r, 1, axis=1) - 2 * r + jnp.roll(r, -1, axis=1)) / spacing**2
            fx, fy = tension[0] + (energy * dx).sum(axis=1) + lag, tension[1] + (energy * dy).sum(axis=1)
            return jnp.stack([drag * fx - fy, drag * fy + fx]) / (1 + drag**2)

        def step(_, x):
            k1 = rate(x)
            k2 = rate(x + h / 3 * k1)
            k3 = rate(x + h / 6 * (k1 + k2))
            k4 = rate(x + h / 8 * (k1 + 3 * k3))
            k5 = rate(x + h / 2 * (k1 - 3 * k3 + 4 * k4))
            return x + h / 6 * (k1 + 4 * k4 + k5)

        return jax.lax.fori_loop(0, steps, step, start)

    return lambda shape, *rest: np.asarray(run(jnp.asarray(shape.T), table, *rest), dtype=float).T


def _padded_cells(node, points, nodes, side):
    cells, span = math.ceil(side / JAX_CELL), math.ceil(JAX_REACH / JAX_CELL)
    indices, listed = [], []
    for shift in np.ndindex(2 * span + 1, 2 * span + 1):
        cell = (points // JAX_CELL).astype(int) + shift - span
        gap = np.maximum(np.abs(points - (cell + 0.5) * JAX_CELL) - JAX_CELL / 2, 0)
        kept = (np.hypot(*gap.T) < JAX_REACH) & ((cell >= 0) & (cell < cells)).all(axis=1)
        indices.append(((node * cells + cell[:, 1]) * cells + cell[:, 0])[kept])
        listed.append(points[kept].astype(np.float32))
    index = np.concatenate(indices)
    order = np.argsort(index)
    index = index[order]
    place = np.arange(len(index)) - np.searchsorted(index, index)
    table = np.full((nodes * cells**2, 2, place.max() + 1), -1e3, dtype=np.float32)
    table[index, :, place] = np.concatenate(listed)[order]
    return table, cells
