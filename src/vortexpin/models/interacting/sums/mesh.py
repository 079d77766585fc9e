"""The pair force of many vortices in a periodic box, in N log N: near pairs by cells, and the rest by FFT.

The far force is differentiated in Fourier space and read with the splines that spread the vortices. So the
forces sum to nothing, and no vortex pushes itself.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from scipy import fft
from scipy.spatial import KDTree

from vortexpin.core.jit import compiled, inlined
from vortexpin.models.interacting.cost import most_threads
from vortexpin.models.interacting.sums.near import Cells, near_forces, new_cells, sort
from vortexpin.models.interacting.sums.split import SHARPNESS, Split

Job = Callable[[], None]

_ORDER = 6
_JOBS_A_THREAD = 4
_POINTS_A_VORTEX = 3.0
_CUTOFF = SHARPNESS / 0.45  # in mesh cells: with a narrower far part the splines' aliases pass 1e-4


class MeshSum:
    pool: Executor | None = None
    threads = 1

    def __init__(
        self, count: int, box: tuple[float, float], screening: float | None, mesh_for: float = 0
    ) -> None:
        """It has room for `count` vortices, and a mesh that suits as many, or `mesh_for`."""
        points = _POINTS_A_VORTEX * (mesh_for or count)
        spacing = min(math.sqrt(box[0] * box[1] / points), min(box) / (2 * _CUTOFF))
        columns, rows = (fft.next_fast_len(math.ceil(side / spacing), real=True) for side in box)
        self.box = box
        self.split = Split.at(min(_CUTOFF * max(box[0] / columns, box[1] / rows), min(box) / 2), screening)
        self._cells, self._charge = new_cells(count, box, self.split), np.ones(count)
        self._density = np.zeros((rows, columns), dtype=np.float32)
        along_x, along_y = fft.rfftfreq(columns), fft.fftfreq(rows)[:, None]
        kx, ky = 2 * np.pi * along_x * columns / box[0], 2 * np.pi * along_y * rows / box[1]
        smearing = (np.sinc(along_x) * np.sinc(along_y)) ** (2 * _ORDER)
        self._energy = self.split.far_spectrum(kx**2 + ky**2) / (smearing * box[0] * box[1])
        self._slopes = np.array([-1j * k * self._energy for k in (kx, ky)], dtype=np.complex64)

    def forces(
        self,
        x: np.ndarray,
        y: np.ndarray,
        found: np.ndarray,
        count: int,
        charge: np.ndarray | None = None,
        other_jobs: Sequence[Job] = (),
    ) -> None:
        """Fill found[:, :count] with the force along x and y and the closeness, at g = 1.

        The far force is mostly work for one thread, so the rest do the near force and `other_jobs` meanwhile.
        """
        cells, threads = self._cells, min(self.threads, most_threads(count))
        rows, workers = len(cells.starts), max(1, threads // 2)
        near = _by_rows(partial(near_forces, cells), rows, _JOBS_A_THREAD * threads if threads > 1 else 1)
        with _shared_out(other_jobs, self.pool, threads):
            sort(cells, x, y, self._charge if charge is None else charge, count)
            with _shared_out(near, self.pool, threads):
                spectrum, shape = self._slopes * self._spectrum(workers), self._density.shape
                far = fft.irfft2(spectrum, shape, norm="forward", overwrite_x=True, workers=workers)
        first, *rest = _by_rows(partial(_collect, cells, far, found), rows, threads)
        with _shared_out(rest, self.pool, threads):
            first()

    def energy(self, x: np.ndarray, y: np.ndarray) -> float:
        """The pair energy at g = 1, less a constant."""
        sort(self._cells, x, y, self._charge, len(x))
        power = np.abs(self._spectrum(1).astype(complex)) ** 2 * self._energy
        points = wrapped(np.column_stack([x, y]), self.box)
        pairs = KDTree(points, boxsize=self.box).query_pairs(self.split.cutoff, output_type="ndarray")
        apart = (points[pairs[:, 0]] - points[pairs[:, 1]]) / self.box
        distances = np.hypot(*((apart - np.round(apart)) * self.box).T)
        return float(self.split.near_energy(distances).sum() + power.sum() - power[:, 0].sum() / 2)

    def _spectrum(self, threads: int) -> np.ndarray:
        _spread(self._cells, self._density)
        return fft.rfft2(self._density, workers=threads)


def wrapped(points: np.ndarray, box: tuple[float, float]) -> np.ndarray:
    """Strictly within the box, as a KDTree needs: one modulus can round up to the side itself."""
    return points % box % box


def _by_rows(work: Callable[[int, int], None], rows: int, parts: int) -> list[Job]:
    return [partial(work, rows * part // parts, rows * (part + 1) // parts) for part in range(parts)]


@contextmanager
def _shared_out(jobs: Sequence[Job], pool: Executor | None, threads: int) -> Iterator[None]:
    """The other threads start on the jobs at once. This thread joins them when the `with` block ends."""
    queue = iter(jobs)

    def work() -> None:
        for job in queue:
            job()

    others = [pool.submit(work) for _ in range(threads - 1)] if pool else []
    yield
    work()
    for other in others:
        other.result()


@inlined
def _stencil(position: int, size: int) -> tuple[Any, Any]:
    """The six nodes around a fixed-point position, and the quintic B-spline at each."""
    scaled = (np.int64(position) & 0xFFFFFFFF) * size
    t, first = (scaled & 0xFFFFFFFF) * 2.0**-32, (scaled >> 32) - 2
    s = 1 - t
    nodes = (
        *(_node(first, size), _node(first + 1, size), _node(first + 2, size)),
        *(_node(first + 3, size), _node(first + 4, size), _node(first + 5, size)),
    )
    return nodes, (_outer(s), _middle(s), _inner(s), _inner(t), _middle(t), _outer(t))


@inlined
def _node(index: int, size: int) -> Any:
    return np.uint64(index + size if index < 0 else index - size if index >= size else index)


@inlined
def _outer(t: float) -> Any:
    return np.float32(t * t * (t * t) * t * (1 / 120))


@inlined
def _middle(t: float) -> Any:
    return np.float32((1 + t * (5 + t * (10 + t * (10 + t * (5 - 5 * t))))) * (1 / 120))


@inlined
def _inner(t: float) -> Any:
    return np.float32((26 + t * (50 + t * (20 + t * (-20 + t * (-20 + 10 * t))))) * (1 / 120))


@compiled
def _spread(cells: Cells, density: np.ndarray) -> None:
    near = cells.near
    density[:] = 0
    for row in range(len(cells.starts)):
        for place in range(cells.starts[row, 0], cells.starts[row, -1]):
            columns, along_x = _stencil(near.x[place], density.shape[1])
            rows, along_y = _stencil(near.y[place], density.shape[0])
            for j in range(_ORDER):
                weight = along_y[j] * near.charge[place]
                for i in range(_ORDER):
                    density[rows[j], columns[i]] += weight * along_x[i]


@compiled
def _collect(cells: Cells, far: np.ndarray, found: np.ndarray, first_row: int, stop_row: int) -> None:
    near = cells.near
    for row in range(first_row, stop_row):
        for place in range(cells.starts[row, 0], cells.starts[row, -1]):
            columns, along_x = _stencil(near.x[place], far.shape[2])
            rows, along_y = _stencil(near.y[place], far.shape[1])
            force_x, force_y = near.force_x[place] / near.cutoff, near.force_y[place] / near.cutoff
            for j in range(_ORDER):
                row_x = row_y = np.float32(0)
                for i in range(_ORDER):
                    row_x += along_x[i] * far[0, rows[j], columns[i]]
                    row_y += along_x[i] * far[1, rows[j], columns[i]]
                force_x, force_y = force_x + along_y[j] * row_x, force_y + along_y[j] * row_y
            vortex = cells.owner[place]
            found[0, vortex], found[1, vortex] = force_x, force_y
            found[2, vortex] = near.closeness[place] / near.cutoff**2
