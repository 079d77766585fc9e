"""The life of one trap: its folds, what it captures at each lag, and where its vortices go when it ends."""

import math

import numpy as np

from vortexpin.core.jit import called, compiled
from vortexpin.kinetics.census.folds import PATH_POINTS, Field, descend, follow, lifespan, tilted
from vortexpin.kinetics.census.pools import CELL, LEAST_LAG, Workspace, capture, drains
from vortexpin.kinetics.census.tracing import (
    LEAST_TRACED_LAG,
    UPSTREAM,
    Heading,
    comes_to_rest,
    heading_of,
    inflow,
)
from vortexpin.kinetics.limits import LEAST_TRACED_DRAG

# The lags at which a trap's pool is measured, as fractions of its life. They crowd toward the folds.
NODES = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2

# This far below its fold, a trap is outnumbered by weaker ones a thousand times, and needs less care.
_OUTNUMBERED = 3.5
# Below this lag, the force's rms, traps are a few σ apart. At a large drag a released vortex then falls into
# a neighbour, where at a small one it would circle past.
_CROWDED_LAG = 1.0

TRAP = np.dtype(
    [
        ("density", float),  # how many such traps there are per σ²
        ("lower", float),  # the lags of its folds
        ("upper", float),
        ("size", float),  # ∫ S dv of its own pool: a measure of how many vortices it comes to hold
        ("capture", float, len(NODES)),  # the capture integral, from max(lower, LEAST_LAG) to upper
        ("focused", float, len(NODES)),  # the same at the census's drag
        ("depth", float, len(NODES)),  # how far Ψ falls in a capture
        # At the lower and the upper fold: the folds of the trap that takes over, and how far Ψ falls on
        # the way. NaN if the vortex is freed.
        ("hop", float, (2, 3)),
    ]
)


@called
def _hop(
    field: Field,
    heading: Heading,
    path: np.ndarray,
    last: int,
    sense: float,
    work: Workspace,
    hop: np.ndarray,
) -> None:
    x, y, lag = path[last, 0], path[last, 1], path[last, 2] + 0.01 * sense
    level, _, _, _, xy, yy = tilted(field, lag, x, y)
    scale = sense * CELL / math.sqrt(xy * xy + yy * yy)  # it leaves the way the trap was going
    x, y = x + scale * yy, y - scale * xy
    if lag <= 0:
        return
    if lag < _CROWDED_LAG and heading[0] > LEAST_TRACED_DRAG:
        stays, x, y = comes_to_rest(field, lag, heading, x, y, UPSTREAM)
    else:
        stays = not drains(field, lag, x, y, level, work)
    if stays:
        found, x, y = descend(field, lag, x, y)
        if found:
            hop[0], hop[1] = lifespan(field, x, y, path)
            hop[2] = max(0.0, level - tilted(field, lag, x, y)[0])


@compiled
def _measure(
    field: Field, heading: Heading, x: float, y: float, work: Workspace, pools: np.ndarray, hop: np.ndarray
) -> tuple[float, float, float]:
    path = np.empty((PATH_POINTS, 3))
    last = follow(field, x, y, -1.0, path)
    lower, upper = path[last, 2], path[0, 2]
    first = max(lower, LEAST_LAG)
    size, row = 0.0, last
    for node in range(1 if lower > LEAST_LAG else 0, len(NODES) - 1 if upper > first else 0):
        lag = first + NODES[node] * (upper - first)
        while row > 1 and path[row - 1, 2] < lag:
            row -= 1
        part = (lag - path[row, 2]) / (path[row - 1, 2] - path[row, 2])
        near_x = path[row, 0] + part * (path[row - 1, 0] - path[row, 0])
        near_y = path[row, 1] + part * (path[row - 1, 1] - path[row, 1])
        found, trap_x, trap_y = descend(field, lag, near_x, near_y)
        if found and math.hypot(trap_x - near_x, trap_y - near_y) < CELL / 2:
            # Near a fold Ψ is a cubic, whose depth is 4/3 × the lag and the distance still to go.
            to_upper = (upper - lag) * math.hypot(trap_x - x, trap_y - y)
            to_lower = (lag - lower) * math.hypot(trap_x - path[last, 0], trap_y - path[last, 1])
            guess = 4 / 3 * min(to_upper, to_lower) + 1e-12
            alone = upper - lag > _OUTNUMBERED
            pools[0, node], pools[2, node], own, depth = capture(
                field, lag, trap_x, trap_y, guess, alone, work
            )
            pools[1, node] = pools[0, node]
            if lag >= LEAST_TRACED_LAG and depth > 0 and not alone:
                pools[1, node] = inflow(field, lag, heading, (trap_x, trap_y), depth)
            size += own * (NODES[node + 1] - NODES[max(node - 1, 0)]) / 2 * (upper - first)
    _hop(field, heading, path, last, -1.0, work, hop[0])
    path[0, 0], path[0, 1], path[0, 2] = x, y, upper
    _hop(field, heading, path, np.int64(0), 1.0, work, hop[1])  # a literal 0 would compile it again
    return lower, upper, size


def measure_traps(
    field: Field, drag: float, folds: np.ndarray, density: np.ndarray, work: Workspace
) -> np.ndarray:
    """The TRAP records of the traps whose upper folds are at `folds`."""
    traps = np.zeros(len(folds), TRAP)
    traps["density"] = density
    pools = np.zeros((len(folds), 3, len(NODES)))
    hops, spans = np.full((len(folds), 2, 3), np.nan), np.empty((len(folds), 3))
    for n, (x, y) in enumerate(folds[:, :2]):
        spans[n] = _measure(field, heading_of(drag), x, y, work, pools[n], hops[n])
    traps["lower"], traps["upper"], traps["size"] = spans.T
    traps["capture"], traps["focused"], traps["depth"] = pools.transpose(1, 0, 2)
    traps["hop"] = hops
    # At a finite drag a trap captures right up to its fold.
    near, far = traps["focused"][:, -2] ** 0.8, traps["focused"][:, -3] ** 0.8
    at_fold = near - (far - near) * (1 - NODES[-2]) / (NODES[-2] - NODES[-3])
    traps["focused"][:, -1] = np.clip(at_fold, 0, near) ** 1.25
    return traps


def node_lags(traps: np.ndarray, ages: np.ndarray = NODES) -> np.ndarray:
    """For each trap, the lags at these fractions of its life."""
    first = np.clip(traps["lower"], LEAST_LAG, np.maximum(traps["upper"], LEAST_LAG))
    return first[:, None] + np.outer(np.maximum(traps["upper"] - first, 0), ages)


@compiled
def _tabulate(
    spans: np.ndarray,
    roots: np.ndarray,
    factors: np.ndarray,
    columns: np.ndarray,
    lags: np.ndarray,
    table: np.ndarray,
) -> None:
    for n in range(len(spans)):
        lower, upper = spans[n, 0], spans[n, 1]
        first = max(lower, LEAST_LAG)
        node = 0
        for row in range(len(lags) if upper > first else 0):
            if lags[row] >= upper:
                break
            if lags[row] > lower:
                age = max(lags[row] - first, 0.0) / (upper - first)
                while NODES[node + 1] < age:
                    node += 1
                part = (age - NODES[node]) / (NODES[node + 1] - NODES[node])
                root = roots[n, node] + part * (roots[n, node + 1] - roots[n, node])
                table[row, columns[n]] += factors[n] * root * math.sqrt(math.sqrt(root))


def summed_capture(
    traps: np.ndarray,
    lags: np.ndarray,
    columns: np.ndarray | None = None,
    width: int = 1,
    *,
    heat: bool = False,
) -> np.ndarray:
    """Capture integrals per σ² at ascending `lags` ≥ 0, summed into `columns`. With `heat`, × the depth."""
    table = np.zeros((len(lags), width))
    spans = np.column_stack([traps["lower"], traps["upper"]])
    values = traps["capture"] * traps["depth"] if heat else traps["capture"]
    columns = np.zeros(len(traps), np.int64) if columns is None else columns
    # S vanishes as the 5/4 power of the lag to a fold, so its 4/5 power is what is interpolated.
    _tabulate(spans, values**0.8, traps["density"].copy(), columns, np.array(lags, float), table)
    return table
