"""Rigid vortices on the card. The CPU's engine still places them and adds up their sums."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vortexpin.core.errors import InputError
from vortexpin.core.motion import BRIDGE
from vortexpin.dynamics.ensemble import uniform_positions
from vortexpin.dynamics.run import Run
from vortexpin.dynamics.time_slices import TimeSlice
from vortexpin.models.gpu import card
from vortexpin.models.rigid.engine import RigidEngine
from vortexpin.models.rigid.model import Rigid
from vortexpin.models.rigid.scheme import scheme_for
from vortexpin.pinscapes.landscape import Landscape

_BLOCK = 64  # threads. Small blocks spread a run of 1e4 vortices over the whole card


def kernel_source(layers: int, hot: bool) -> str:
    return card.source("rigid", LAYERS=layers, HOT=int(hot), FIRST_BRIDGE=BRIDGE[0], SECOND_BRIDGE=BRIDGE[1])


class RigidOnCard(RigidEngine):
    """It steps every vortex all the time. Threads run in lockstep, so skipping would gain little."""

    efficient_batch = 100_000

    def __init__(self, model: Rigid, scape: Landscape, run: Run) -> None:
        if not hasattr(scape.point_form(), "periodic_layers"):
            raise InputError(
                "device='gpu' needs a tabulated landscape. Tabulate yours with pinscape_from_grid, or use "
                "device='cpu'."
            )
        layers, self._unit = scape.point_form().periodic_layers()
        self._kernel = card.kernel(kernel_source(len(layers), run.diffusion_constant > 0))
        super().__init__(scape, run)
        tables = [_quads(layer) for layer in layers]
        firsts = np.cumsum([0, *map(len, tables)])
        shapes = np.column_stack([[layer.shape[::-1] for layer in layers], firsts[:-1]]).astype(np.uint32)
        with card.stream() as cupy:
            self._table, self._layers = cupy.asarray(np.concatenate(tables)), cupy.asarray(shapes)
        on_cpu = model.engine(scape, run.on_cpu())
        card.check_against_cpu(self, on_cpu, uniform_positions(scape, 128, 0), self._peak_lag)

    def _advance_on_vectors(self, vortices: np.ndarray, time_slice: TimeSlice) -> int:
        run, step = self.run, time_slice.chunk_duration / time_slice.steps
        scheme = scheme_for(self._outline, run.drag, step, float(np.abs(time_slice.lags).mean()))
        kick, grid = math.sqrt(2 * run.diffusion_constant * step), self._points
        setting = card.struct(
            [len(vortices), time_slice.first_chunk, time_slice.chunks, time_slice.steps],
            [
                grid.dx,
                grid.dy,
                self._unit,
                run.drag,
                step,
                kick,
                scheme.trust,
                scheme.reach,
                *scheme.forecast,
            ],
        )
        with card.stream() as cupy:
            state, lags = cupy.asarray(vortices.view(np.uint8)), cupy.asarray(time_slice.lags, dtype=float)
            blocks = math.ceil(len(vortices) / _BLOCK)
            card.launch(self._kernel, blocks, _BLOCK, setting, state, lags, self._table, self._layers)
            state.get(out=vortices.view(np.uint8))
        return len(vortices) * time_slice.total_steps


def _quads(coefficients: np.ndarray) -> np.ndarray:
    """Each row of a 4 × 4 stencil is one load of 16 bytes, and its four rows follow each other in memory."""
    padded = np.pad(coefficients.astype(np.float32, copy=False), ((1, 2), (1, 2)), mode="wrap")
    return sliding_window_view(padded, 4, axis=1).transpose(1, 0, 2).reshape(-1, 4)
