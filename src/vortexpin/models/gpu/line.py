"""Lines on the card, each on one of its multiprocessors. The CPU's engine still adds up their sums."""

import numpy as np

from vortexpin.core.errors import InputError
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.gpu import card
from vortexpin.models.line.engine import LineEngine
from vortexpin.models.line.model import Line
from vortexpin.models.line.propagator import MOST_TAPS, Filters
from vortexpin.models.line.stepper import FACTORS, HEIGHT
from vortexpin.pinscapes.landscape import Landscape
from vortexpin.pinscapes.nuclei import bcc
from vortexpin.pinscapes.nuclei.poisson import PoissonCells
from vortexpin.pinscapes.nuclei.scales import REACH

_MOST_THREADS, _ROWS = 512, 9


def kernel_source(crystal: bool) -> str:
    sizes: dict[str, float] = {"MOST_THREADS": _MOST_THREADS, "MOST_TAPS": MOST_TAPS, "HEIGHT": HEIGHT}
    sizes |= {f"FACTOR_{letter}": value for letter, value in zip("ABCD", FACTORS, strict=True)}
    return card.source("line", CRYSTAL=int(crystal), REACH=REACH, DEPTH=bcc.DEPTH, GRAIN=bcc.GRAIN, **sizes)


class LineOnCard(LineEngine):
    efficient_batch = 256

    def __init__(self, model: Line, scape: Landscape, run: Run) -> None:
        line, nuclei = model.resolved(run, scape.outline()), scape.point_form()
        if isinstance(nuclei, bcc.Crystal):
            self._sizes = [nuclei.side, 0, nuclei.steepness, nuclei.jitter, nuclei.vacancies, *nuclei.turn]
        elif isinstance(nuclei, PoissonCells):
            self._sizes = [nuclei.side, nuclei.height, *[0] * 7]
        else:
            raise InputError("device='gpu' needs random_nuclei or bcc_nuclei. Use device='cpu' for others.")
        self._is_crystal, self._at_most = isinstance(nuclei, bcc.Crystal), getattr(nuclei, "at_most", [1.0])
        self._kernel = card.kernel(kernel_source(self._is_crystal))
        super().__init__(scape, run, line.nodes, line.length / line.nodes)
        on_cpu = line.engine(scape, run.on_cpu())
        card.check_against_cpu(self, on_cpu, uniform_positions(scape, 2, 0), self._peak_lag)

    def _step_lines(self, lines: np.ndarray, own: Filters, time_slice: TimeSlice) -> np.ndarray:
        count, nodes, capacity = len(lines), self.nodes, self._capacity
        threads, times = (
            min(_MOST_THREADS, nodes),
            (time_slice.first_chunk, time_slice.chunks, time_slice.steps),
        )
        setting = card.struct(
            [nodes, capacity, own.widths.max(), *times, self._form.key.astype(np.int64)],
            [self.spacing, self.nuclei.strength, self._skin, *self._sizes],
        )
        filters = np.array([tuple(own)], dtype=[("", each.dtype, each.shape) for each in own])
        with card.stream() as cupy:
            sent = (
                lines.view(np.uint8),
                time_slice.lags.astype(float),
                self._at_most,
                np.zeros((count, _MOST_THREADS)),
            )
            state, lags, at_most, work, overflow = map(cupy.asarray, (*sent, np.zeros(1, np.int32)))
            fields = cupy.empty((count, _ROWS, nodes + 2 * MOST_TAPS, 2), np.float32)
            lists = cupy.empty((count, capacity, nodes, 4 if self._is_crystal else 2), np.float32)
            arguments = setting, filters, state, lags, at_most, fields, lists, work, overflow
            card.launch(self._kernel, count, threads, *arguments)
            if not overflow.get()[0]:
                state.get(out=lines.view(np.uint8))
                return work.get().sum(axis=1) / nodes
        self._capacity = 2 * capacity
        return self._step_lines(lines, own, time_slice)
