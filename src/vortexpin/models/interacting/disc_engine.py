"""Binds a run of interacting vortices to a rotating disc.

The pair force of many vortices comes from that in a periodic box around the disc.

The box holds the vortices, and the images of those near the wall. What is then missing or too much (deeper
images, and the box's copies) has no source near the disc. So it is a short power series, which follows from
the one condition at the wall: that no force runs along it.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from vortexpin.core.errors import InputError
from vortexpin.core.jit import compiled
from vortexpin.core.vector.lanes import WIDTH, load, store
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.interacting import cost
from vortexpin.models.interacting.container import Container
from vortexpin.models.interacting.engine import CrowdEngine, check_apart
from vortexpin.models.interacting.stepper import COUNT, STEPS
from vortexpin.models.interacting.sums import direct
from vortexpin.models.interacting.sums.mesh import Job, MeshSum
from vortexpin.pinscapes.landscape import Landscape

_RIM = 0.88  # of the radius: vortices beyond it bring their images
_TERMS = 64
_PROBES = np.exp(2j * np.pi * np.arange(3 * _TERMS) / (3 * _TERMS))


# `anchor` is where a vortex was when the container last slowed.
VORTEX = np.dtype(
    [
        ("position", "f8", 2),
        ("anchor", "f8", 2),
        ("keys", "i4", 2),
        ("slot", "i8"),
        ("inside", "?"),
        ("moved", "?"),
    ]
)
HOP = 2.0  # in σ: a vortex that gets this far has left its trap


class DiscMeshSum(MeshSum):
    def __init__(self, count: int, radius: float) -> None:
        side, room = 2 * radius / _RIM, 2 * count + len(_PROBES)
        super().__init__(room, (side, side), None, mesh_for=0.9 * count * side**2 / (math.pi * radius**2))
        self.radius, self._sources, self._found = radius, np.zeros((3, room)), np.zeros((3, room))

    def forces(
        self,
        x: np.ndarray,
        y: np.ndarray,
        found: np.ndarray,
        count: int,
        charge: np.ndarray | None = None,
        other_jobs: Sequence[Job] = (),
    ) -> None:
        sources, every = self._sources, self._found
        size = _with_probes_and_images(x, y, count, self.radius, _PROBES, sources)
        super().forces(sources[0], sources[1], every, size, sources[2], other_jobs)
        at_wall = every[:, count : count + len(_PROBES)]
        along_wall = at_wall[1] * _PROBES.real - at_wall[0] * _PROBES.imag
        series = 2j * fft.rfft(along_wall, norm="forward")[1 : _TERMS + 1]
        background = math.pi * (2 * count + len(_PROBES) - size) / self.box[0] ** 2
        _add_wall_series(x, y, count, self.radius, series, background, every, found)


@compiled
def _with_probes_and_images(
    x: np.ndarray, y: np.ndarray, count: int, radius: float, probes: np.ndarray, sources: np.ndarray
) -> int:
    for k, probe in enumerate(probes):
        sources[0, count + k], sources[1, count + k] = radius * probe.real, radius * probe.imag
        sources[2, count + k] = 0
    size = count + len(probes)
    for i in range(count):
        sources[0, i], sources[1, i], sources[2, i] = x[i], y[i], 1
        depth = (x[i] * x[i] + y[i] * y[i]) / radius**2
        if depth > _RIM**2:
            sources[0, size], sources[1, size], sources[2, size] = x[i] / depth, y[i] / depth, -1
            size += 1
    return size


@compiled
def _add_wall_series(
    x: np.ndarray,
    y: np.ndarray,
    count: int,
    radius: float,
    series: np.ndarray,
    background: float,
    periodic: np.ndarray,
    found: np.ndarray,
) -> None:
    """Add the conjugate of Σ series[m] (z/radius)^m, and take away the box's neutralising background."""
    lanes = -(-count // WIDTH) * WIDTH
    values = np.zeros(2 * lanes, dtype=np.float32)
    for i in range(count):
        values[i], values[lanes + i] = x[i] / radius, y[i] / radius
    for lane in range(0, lanes, WIDTH):
        zx, zy = load(values, lane), load(values, lanes + lane)
        real = imaginary = zx * 0
        for term in series[::-1]:
            real, imaginary = (
                real * zx + (term.real - imaginary * zy),
                real * zy + (term.imag + imaginary * zx),
            )
        store(values, lane, real)
        store(values, lanes + lane, imaginary)
    for i in range(count):
        found[0, i] = periodic[0, i] + values[i] + background * x[i]
        found[1, i] = periodic[1, i] - values[lanes + i] + background * y[i]
        found[2, i] = periodic[2, i]


class DiscEngine(CrowdEngine):
    """Its sums are the container's gain in spin from the fluid, the vortices that left, and those that moved.

    A vortex counts as moved once in each unbroken run of bins in which the container speeds up.
    """

    sums: tuple[str, ...] = ("spin_gain", "left", "moved")

    def __init__(self, scape: Landscape, run: Run, disc: Container, keeps_all: bool = False) -> None:
        super().__init__(scape, run, disc.strength, None)
        self.disc, count = disc, run.vortices
        self.pairs = (direct.in_disc if cost.is_direct(count, None, False) else DiscMeshSum)(
            count, disc.radius
        )
        centre = np.divide(scape.box or (0, 0), 2).tolist()
        self.rules = self.rules._replace(
            radius=disc.radius, margin=disc.margin(count), keeps_all=keeps_all, inertia=disc.inertia
        )._replace(centre_x=centre[0], centre_y=centre[1])
        self._step = cost.longest_step(run, self.outline, *disc.largest_lag_and_spin(run, self.outline), None)

    def step_for(self, lag: float) -> float:
        return self._step

    def place(self, positions: np.ndarray, angles: np.ndarray, keys: np.ndarray) -> np.ndarray:
        radius = self.disc.radius
        check_apart(positions, (4 * radius, 4 * radius))
        distances = np.hypot(*positions.T)
        if distances.max() >= radius:
            raise InputError(
                f"Vortex {distances.argmax()} starts {distances.max():g} σ from the centre, outside the "
                f"disc of radius {radius:g}. Give positions from the disc's centre, or a larger radius."
            )
        vortices = np.zeros(len(positions), dtype=VORTEX)
        vortices["position"] = vortices["anchor"] = positions
        vortices["keys"], vortices["inside"] = keys, True
        fluid = self.disc.fluid_spins(positions).sum()
        self.rules = self.rules._replace(
            whole_spin=self.disc.first_spin(len(positions)) + fluid / self.disc.inertia
        )
        return vortices

    def advance(self, vortices: np.ndarray, time_slice: TimeSlice, sums: np.ndarray) -> int:
        before = vortices["inside"].copy()
        spins = self.disc.fluid_spins(vortices["position"]) * before
        start, margin = vortices["position"][before], self.rules.margin
        # One that is put within the margin would otherwise start beside its image.
        start *= np.minimum(1, (self.disc.radius - margin / 2) / (np.hypot(*start.T) + math.ulp(1)))[:, None]
        crowd = self.carried(start, vortices["keys"][before], time_slice)
        kept = np.flatnonzero(before)[crowd.vortex[: crowd.tally[COUNT]]]
        vortices["inside"] = np.isin(np.arange(len(vortices)), kept)
        vortices["position"][kept] = crowd.origin[:, : len(kept)].T
        gain = (spins - self.disc.fluid_spins(vortices["position"]) * vortices["inside"]) / self.disc.inertia
        left, moved = before & ~vortices["inside"], np.zeros(len(vortices), dtype=bool)
        if gain.sum() > time_slice.lags[-1] - time_slice.lags[0]:
            far = np.hypot(*(vortices["position"] - vortices["anchor"]).T) > HOP
            moved = (far | left) & ~vortices["moved"]
            vortices["moved"] |= moved
        else:
            vortices["anchor"], vortices["moved"] = vortices["position"], False
        np.add.at(sums, vortices["slot"], np.column_stack([gain, left, moved]))
        return int(crowd.tally[STEPS]) * len(start)
