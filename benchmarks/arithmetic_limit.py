"""How far the cold kernel is from what the CPU can do: its operations a second, over those of bare FMAs."""

import re
import time

import numba
import numpy as np

import vortexpin as vp
from vortexpin.core.vector.lanes import WIDTH, aligned_zeros, load, store
from vortexpin.drives.constant import Constant
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.rigid import stepper
from vortexpin.models.rigid.block import block_size
from vortexpin.models.rigid.scheme import Scheme

_CHAINS, _LINKS = 12, 20_000_000


@numba.njit
def _multiply_and_add(numbers):
    """Twelve independent chains hide the latency on any CPU with two FMA units."""
    gain = load(numbers, 0)
    a, b, c, d = gain + 1, gain + 2, gain + 3, gain + 4
    e, f, g, h, i, j, k, m = a + 4, b + 4, c + 4, d + 4, a + 8, b + 8, c + 8, d + 8
    for _ in range(_LINKS):
        a, b, c, d = a * gain + 1, b * gain + 1, c * gain + 1, d * gain + 1
        e, f, g, h = e * gain + 1, f * gain + 1, g * gain + 1, h * gain + 1
        i, j, k, m = i * gain + 1, j * gain + 1, k * gain + 1, m * gain + 1
    store(numbers, 0, a + b + c + d + e + f + g + h + i + j + k + m)


def _peak_operations():
    """A nanosecond. A fused multiply-add counts as two."""
    start = time.process_time()
    _multiply_and_add(np.full(WIDTH, 0.5, dtype=np.float32))
    return 2 * _CHAINS * _LINKS * WIDTH / (1e9 * (time.process_time() - start))


def _operations_in_a_step():
    """Counted in the optimised code of one vector's step."""

    @numba.njit
    def step(block, table, number, scheme):
        stepper._read(block, 0, table, number, number)
        stepper._solve(block, 0, table, number, number, number, scheme.forecast, scheme)

    table = vp.periodic_pinscape().vector_form()
    step(aligned_zeros(block_size(table)), table, 0.1, Scheme((1.0, 0.5, 0.0, 0.0), 1.0, 1.0))
    (code,) = step.inspect_llvm().values()
    return len(re.findall(rf"= f(?:add|sub|mul|div) [a-z ]*<{WIDTH} x float>", code.split("\ndefine ")[1]))


def measure(rounds):
    """Rows of (pinscape, ns a step, operations a step, share of the peak), each at its fastest."""
    scapes = {"periodic": vp.periodic_pinscape(), "no box": vp.boxless_pinscape()}
    scapes |= {f"{pins:.1e} pins": vp.gaussian_pinscape(pins=pins) for pins in (40_000, 640_000)}
    run, peak, fastest = Run(1, Constant(4.5, 4000, 1), 4096), 0.0, dict.fromkeys(scapes, np.inf)
    for _ in range(rounds + 1):
        for name, scape in scapes.items():
            peak, start = max(peak, _peak_operations()), time.process_time()
            steps = simulate(vp.Rigid(), scape, run).attrs["steps"]
            fastest[name] = min(fastest[name], 1e9 * (time.process_time() - start) / steps)
    count = _operations_in_a_step()
    return [
        (name, f"{ns:.1f}", count, f"{count / ns / peak:.0%} of {peak:.0f} GFLOPS")
        for name, ns in fastest.items()
    ]
