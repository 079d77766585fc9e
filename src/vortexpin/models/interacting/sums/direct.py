"""The pair force of a few vortices: over all pairs, with a box's Fourier modes or a disc's images."""

import math
from typing import Any, NamedTuple

import numpy as np

from vortexpin.core.jit import compiled, inlined
from vortexpin.core.vector.lanes import WIDTH, larger, load, load_ints, quotient, store, to_floats, total
from vortexpin.models.interacting.sums.near import WHOLE, Near, add_pairs, clear, fixed_point, new_near
from vortexpin.models.interacting.sums.split import SHARPNESS, Split


class DirectSum(NamedTuple):
    near: Near
    modes: np.ndarray  # [q, p]: the far part's weight on cos(p·2πΔx/Lx) cos(q·2πΔy/Ly)
    waves: np.ndarray  # scratch: cos and sin of each p and then each q, for each vortex; or a disc's images

    def forces(self, x: np.ndarray, y: np.ndarray, found: np.ndarray, count: int) -> None:
        direct_forces(self, x, y, found, count)


def in_box(count: int, box: tuple[float, float], screening: float | None) -> DirectSum:
    split = Split.at(min(box) / 2, screening)
    near, largest = new_near(count, box, split), 2 * SHARPNESS * split.alpha
    kx, ky = (2 * np.pi / side * np.arange(int(largest * side / (2 * np.pi)) + 1) for side in box)
    squared = kx**2 + ky[:, None] ** 2
    copies = np.outer(1 + (ky > 0), 1 + (kx > 0)) * (squared <= largest**2)
    modes = copies * split.far_spectrum(squared) / (box[0] * box[1])
    return DirectSum(near, modes, np.zeros(2 * sum(modes.shape) * len(near.x), dtype=np.float32))


def in_disc(count: int, radius: float) -> DirectSum:
    near = new_near(count, (4 * radius, 4 * radius), None)  # so large that no pair wraps
    return DirectSum(near, np.zeros((0, 0)), np.zeros(2 * len(near.x), dtype=np.float32))


@compiled
def direct_forces(direct: DirectSum, x: np.ndarray, y: np.ndarray, found: np.ndarray, count: int) -> None:
    """Fill found[:, :count] with the force along x and y and the closeness, at g = 1."""
    near, lanes = direct.near, -(-count // WIDTH) * WIDTH
    for i in range(count):
        near.x[i], near.y[i] = fixed_point(x[i], near.length_x), fixed_point(y[i], near.length_y)
        near.charge[i] = 1
    for i in range(count, lanes):
        near.x[i], near.y[i], near.charge[i] = 0, 0, 0
    for lane in range(0, lanes, WIDTH):
        clear(near, lane)
        add_pairs(near, lane, 0, count)
    if near.shape == WHOLE:
        _add_images(near, direct.waves, x, y, count)
    else:
        _add_modes(near, direct.modes, direct.waves, lanes)
    for i in range(count):
        found[0, i], found[1, i] = near.force_x[i] / near.cutoff, near.force_y[i] / near.cutoff
        found[2, i] = near.closeness[i] / near.cutoff**2


@inlined
def _add_images(near: Near, images: np.ndarray, x: np.ndarray, y: np.ndarray, count: int) -> None:
    for j in range(count):
        across = x[j] if abs(x[j]) + abs(y[j]) > 1e-9 * near.cutoff else 1e-9 * near.cutoff
        outward = near.cutoff / 16 / (across * across + y[j] * y[j])
        images[2 * j], images[2 * j + 1] = across * outward, y[j] * outward
    for lane in range(0, count, WIDTH):
        own_x, own_y = (
            to_floats(load_ints(near.x, lane)) * 2.0**-32,
            to_floats(load_ints(near.y, lane)) * 2.0**-32,
        )
        force_x, force_y = load(near.force_x, lane), load(near.force_y, lane)
        closeness, one = load(near.closeness, lane), own_x * 0 + 1
        for j in range(np.uint64(count)):
            dx, dy = own_x - images[j + j], own_y - images[j + j + np.uint64(1)]
            pull = quotient(one, dx * dx + dy * dy)
            force_x, force_y, closeness = force_x - pull * dx, force_y - pull * dy, larger(closeness, pull)
        store(near.force_x, lane, force_x)
        store(near.force_y, lane, force_y)
        store(near.closeness, lane, closeness)


@inlined
def _add_modes(near: Near, modes: np.ndarray, waves: np.ndarray, lanes: int) -> None:
    rows, columns = modes.shape
    for lane in range(0, lanes, WIDTH):
        _harmonics(waves, lane, lanes, columns, load_ints(near.x, lane), load(near.charge, lane))
        _harmonics(
            waves, 2 * columns * lanes + lane, lanes, rows, load_ints(near.y, lane), load(near.charge, lane)
        )
    for q in range(rows):
        for p in range(columns):
            if modes[q, p] > 0:
                kx, ky = 2 * math.pi * p / near.length_x, 2 * math.pi * q / near.length_y
                weight = modes[q, p] * near.cutoff
                _add_mode(
                    near, waves, lanes, 2 * p * lanes, 2 * (columns + q) * lanes, weight * kx, weight * ky
                )


@inlined
def _harmonics(waves: np.ndarray, at: int, stride: int, count: int, position: Any, charge: Any) -> None:
    angle = to_floats(position) * (math.pi / 2.0**33)  # a quarter of it, for which a short series is enough
    a2 = angle * angle
    sin = angle * (1 - a2 * (1 / 6 - a2 * (1 / 120 - a2 * (1 / 5040 - a2 * (1 / 362880)))))
    cos = 1 - a2 * (1 / 2 - a2 * (1 / 24 - a2 * (1 / 720 - a2 * (1 / 40320))))
    for _ in range(2):
        cos, sin = cos * cos - sin * sin, 2 * sin * cos
    c, s = charge, charge * 0
    for n in range(count):
        store(waves, at + 2 * n * stride, c)
        store(waves, at + (2 * n + 1) * stride, s)
        c, s = c * cos - s * sin, s * cos + c * sin


@inlined
def _add_mode(
    near: Near, waves: np.ndarray, lanes: int, p: int, q: int, along_x: float, along_y: float
) -> None:
    a = b = c = d = load(waves, p) * 0
    for lane in range(0, lanes, WIDTH):
        cx, sx = load(waves, p + lane), load(waves, p + lanes + lane)
        cy, sy = load(waves, q + lane), load(waves, q + lanes + lane)
        a, b, c, d = a + cx * cy, b + cx * sy, c + sx * cy, d + sx * sy
    cc, cs, sc, ss = total(a), total(b), total(c), total(d)
    for lane in range(0, lanes, WIDTH):
        cx, sx = load(waves, p + lane), load(waves, p + lanes + lane)
        cy, sy = load(waves, q + lane), load(waves, q + lanes + lane)
        push_x = sx * (cy * cc + sy * cs) - cx * (cy * sc + sy * ss)
        push_y = cx * (sy * cc - cy * cs) + sx * (sy * sc - cy * ss)
        store(near.force_x, lane, load(near.force_x, lane) + push_x * along_x)
        store(near.force_y, lane, load(near.force_y, lane) + push_y * along_y)
