"""Counter-based thermal kicks: a function of the vortex's key and the step, and of nothing else."""

from typing import Any

from vortexpin.core.jit import inlined
from vortexpin.core.motion import BRIDGE, CUBIC, LINEAR
from vortexpin.core.vector.lanes import to_floats


@inlined
def _four_rounds(
    a: Any, b: Any, rotations: tuple[int, int, int, int], key_a: Any, key_b: Any
) -> tuple[Any, Any]:
    for k in range(4):
        a = a + b
        b = ((b << rotations[k]) | (b >> (32 - rotations[k]))) ^ a
    return a + key_a, b + key_b


@inlined
def threefry(key0: Any, key1: Any, counter0: int, counter1: int) -> tuple[Any, Any]:
    """Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror & Shaw 2011), on vectors of keys."""
    odd, even = (13, 15, 26, 6), (17, 29, 16, 24)
    key2 = key0 ^ key1 ^ 0x1BD11BDA
    a, b = _four_rounds(key0 + counter0, key1 + counter1, odd, key1, key2 + 1)
    a, b = _four_rounds(a, b, even, key2, key0 + 2)
    a, b = _four_rounds(a, b, odd, key0, key1 + 3)
    a, b = _four_rounds(a, b, even, key1, key2 + 4)
    return _four_rounds(a, b, odd, key2, key0 + 5)


@inlined
def four_variates(key0: Any, key1: Any, chunk: int, step: int) -> tuple[Any, Any, Any, Any]:
    """Independent, of unit variance: two for x, and then two for y."""
    x, y = threefry(key0, key1, chunk, step + (chunk >> 32 << 16))
    return (
        _unit_variate(x >> 16),
        _unit_variate((x << 16) >> 16),
        _unit_variate(y >> 16),
        _unit_variate((y << 16) >> 16),
    )


@inlined
def stage_kicks(end: Any, bridge: Any) -> tuple[Any, Any, Any]:
    """A Brownian path W of unit variance over the step, at RK4's two middle stages and at the step's end."""
    return 0.5 * end + BRIDGE[0] * bridge, 0.5 * end + BRIDGE[1] * bridge, end


@inlined
def _unit_variate(sixteen_bits: Any) -> Any:
    u = (to_floats(sixteen_bits) - 32767.5) * 2.0**-15
    return u * (LINEAR + CUBIC * u * u)
