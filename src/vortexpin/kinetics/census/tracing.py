"""Paths at a steady lag and a finite drag: those that a trap captures, and the flights between captures.

A path is traced in the lag's frame, and time runs so that a free vortex has the speed v. A trap's capture is
the flux, far upstream, of the paths that end in it. In flight, pins that a vortex passes slow and turn it.

Paths converge on a deep trap, so it takes more than the flux across its pool's rim at a uniform density, and
it goes on capturing right up to its fold. Each path from a line upstream is caught, or passes on one side.
The stream that is caught lies between the two sides, and bisection finds its edges.
"""

import math

import numpy as np

from vortexpin.core.jit import called, compiled, inlined
from vortexpin.kinetics.census.folds import Field, tilted

# R/√(1+R²) and 1/√(1+R²): the parts of the velocity that go down Ψ and along its level lines.
Heading = tuple[float, float]

MOST_STEPS = 400

LEAST_TRACED_LAG = 0.5  # below it paths wander too far to have an upstream

UPSTREAM, _DOWNSTREAM, _HALF_WIDTH = 6.0, 3.0, 6.0  # σ: beyond the reach of the trap's own pins
_FIRST_RAYS, _MOST_RAYS = 9, 96
_FINEST, _PRECISION = 3e-4, 0.15  # of an edge: in σ, and as a share of the stream's width
_DOWNHILL, _CAUGHT, _UPHILL = -1, 0, 1

_LEG, _LEAST_MOVE = UPSTREAM, 2.0  # σ: of a free vortex, and of one that counts as moving
_LEGS, _SETTLING_LEGS = 14, 1


def heading_of(drag: float) -> Heading:
    return math.sin(math.atan(drag)), math.cos(math.atan(drag))


@inlined
def velocity(heading: Heading, gx: float, gy: float) -> tuple[float, float]:
    down, along = heading
    return along * gy - down * gx, -along * gx - down * gy


@inlined
def _velocity_at(field: Field, lag: float, heading: Heading, x: float, y: float) -> tuple[float, float]:
    _, gx, gy, _, _, _ = tilted(field, lag, x, y)
    return velocity(heading, gx, gy)


@called
def trace_step(
    field: Field, lag: float, heading: Heading, x: float, y: float, here: tuple[float, ...], longest: float
) -> tuple[float, float, float]:
    """The next place and the time to it, by fourth-order Runge-Kutta. `here` is `tilted` at (x, y)."""
    _, gx, gy, xx, xy, yy = here
    dt = min(longest, 1 / (math.sqrt(xx * xx + 2 * xy * xy + yy * yy + 2 * (gx * gx + gy * gy)) + 0.3))
    u1, w1 = velocity(heading, gx, gy)
    u2, w2 = _velocity_at(field, lag, heading, x + dt / 2 * u1, y + dt / 2 * w1)
    u3, w3 = _velocity_at(field, lag, heading, x + dt / 2 * u2, y + dt / 2 * w2)
    u4, w4 = _velocity_at(field, lag, heading, x + dt * u3, y + dt * w3)
    return x + dt / 6 * (u1 + 2 * u2 + 2 * u3 + u4), y + dt / 6 * (w1 + 2 * w2 + 2 * w3 + w4), dt


@inlined
def is_at_rest(here: tuple[float, ...]) -> bool:
    _, gx, gy, xx, xy, yy = here
    return gx * gx + gy * gy < 1e-3 and xx * yy > xy * xy


@called
def comes_to_rest(
    field: Field, lag: float, heading: Heading, start_x: float, start_y: float, within: float
) -> tuple[bool, float, float]:
    """Whether the path ends `within` a distance of its start, and where."""
    x, y = start_x, start_y
    for _ in range(MOST_STEPS):
        here = tilted(field, lag, x, y)
        if is_at_rest(here) or math.hypot(x - start_x, y - start_y) > within:
            break
        x, y, _ = trace_step(field, lag, heading, x, y, here, math.inf)
    return math.hypot(x - start_x, y - start_y) <= within, x, y


@called
def _fate(
    field: Field, lag: float, heading: Heading, trap: tuple[float, float], depth: float, x: float, y: float
) -> int:
    bottom, _, _, xx, xy, yy = tilted(field, lag, trap[0], trap[1])
    down, along = heading
    angle = 0.0  # around the trap, from upstream toward the uphill side
    for _ in range(MOST_STEPS):
        here, dx, dy = tilted(field, lag, x, y), x - trap[0], y - trap[1]
        ahead, uphill = down * dx + along * dy, down * dy - along * dx
        angle += (math.atan2(uphill, -ahead) - angle + math.pi) % (2 * math.pi) - math.pi
        # Near a fold, the quadratic form is three times the depth at the saddle.
        if here[0] < bottom + 0.7 * depth and xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy < 4 * depth:
            return _CAUGHT
        if here[0] < bottom or ahead > _DOWNSTREAM or (is_at_rest(here) and dx * dx + dy * dy > 0.5):
            break
        x, y, _ = trace_step(field, lag, heading, x, y, here, math.inf)
    return _UPHILL if angle > 1 else _DOWNHILL


@compiled
def inflow(field: Field, lag: float, heading: Heading, trap: tuple[float, float], depth: float) -> float:
    """The capture integral S of the trap whose own pool is `depth` deep."""
    down, along = heading
    start_x, start_y = trap[0] - UPSTREAM * down, trap[1] - UPSTREAM * along
    gap = 2 * _HALF_WIDTH / (_FIRST_RAYS - 1)
    phase = 1e3 * depth % 1  # any that is unrelated to the stream, so that a narrow one is found without bias
    places, fates = np.empty(_MOST_RAYS), np.empty(_MOST_RAYS, np.int64)
    count, flux = 0, 0.0
    while count < _MOST_RAYS:
        at, place = count, (count + phase - 0.5) * gap - _HALF_WIDTH
        if count >= _FIRST_RAYS:
            widest, caught = 0.0, 0.0
            for n in range(1, count):
                width = places[n] - places[n - 1]
                if fates[n] != fates[n - 1] and width > widest:
                    at, widest = n, width
                caught += width * (fates[n] == _CAUGHT and fates[n - 1] == _CAUGHT)
            if widest < max(_FINEST, _PRECISION * caught):
                break
            place = places[at] - widest / 2
        for n in range(count, at, -1):
            places[n], fates[n] = places[n - 1], fates[n - 1]
        places[at], count = place, count + 1
        fates[at] = _fate(field, lag, heading, trap, depth, start_x - place * along, start_y + place * down)
    for n in range(count):
        if fates[n] == _CAUGHT:
            low, high = (
                (places[max(n - 1, 0)] + places[n]) / 2,
                (places[min(n + 1, count - 1)] + places[n]) / 2,
            )
            middle = (low + high) / 2
            _, gx, gy, _, _, _ = tilted(field, lag, start_x - middle * along, start_y + middle * down)
            u, w = velocity(heading, gx, gy)
            flux += (high - low) * (u * down + w * along)
    return max(flux, 0.0) / down


@compiled
def flight_sums(field: Field, lag: float, heading: Heading, starts: np.ndarray) -> np.ndarray:
    """The number of legs flown, their summed γ2 and dissipative γ1, and the number that ended in a trap.

    A leg counts if the vortex still moves through the next one, so that no capture is among them.
    """
    down, along = heading
    sums = np.zeros(4)
    for x, y in starts:
        gamma1 = gamma2 = 0.0
        for leg in range(_LEGS):
            from_x, from_y, level, left = x, y, tilted(field, lag, x, y)[0], _LEG / lag
            while left > 0:
                x, y, dt = trace_step(field, lag, heading, x, y, tilted(field, lag, x, y), left)
                left -= dt
            if math.hypot(x - from_x, y - from_y) < _LEAST_MOVE:
                sums[3] += leg > _SETTLING_LEGS
                break
            if leg > _SETTLING_LEGS:
                sums[0], sums[1], sums[2] = sums[0] + 1, sums[1] + gamma2, sums[2] + gamma1
            gamma2 = (y - from_y) / (along * _LEG)
            gamma1 = (level - tilted(field, lag, x, y)[0]) / (down * _LEG * lag)
    return sums
