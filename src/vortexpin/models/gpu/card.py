"""The card, through CuPy: compiling a kernel, launching it, and checking it against the CPU."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from vortexpin.core.errors import InputError, NumericalError
from vortexpin.core.motion import CUBIC, LINEAR
from vortexpin.dynamics.model import Engine
from vortexpin.dynamics.time_slices import TimeSlice

OPTIONS = ("--std=c++17", "--prec-div=false")
_CHECK_STEPS = 8  # so few that chaos does not yet magnify the rounding
_CHECK_TOLERANCE = 0.005
_OR_CPU = "or use device='cpu'."


@cache
def cupy() -> Any:
    os.environ.setdefault("CUDA_DEVICE_MAX_CONNECTIONS", "32")  # or only 8 runs share the card
    try:
        import cupy as library
    except ImportError:
        raise InputError(
            f"device='gpu' needs CuPy. Install it with pip install 'vortexpin[gpu]', {_OR_CPU}"
        ) from None
    try:
        library.cuda.runtime.getDeviceCount()
    except library.cuda.runtime.CUDARuntimeError as error:
        raise InputError(
            f"device='gpu' found no NVIDIA card with a driver that CuPy can use ({error}). Run on a machine "
            f"that has one, install 'vortexpin[gpu-cuda12]' for a driver older than version 580, {_OR_CPU}"
        ) from None
    return library


def source(name: str, **constants: float) -> str:
    constants |= {"LINEAR": LINEAR, "CUBIC": CUBIC}
    texts = (Path(__file__).with_name(f"{each}.cu").read_text(encoding="utf-8") for each in ("card", name))
    return "\n".join([*(f"#define {key} ({value!r})" for key, value in constants.items()), *texts])


@cache
def kernel(text: str) -> Any:
    """CuPy keeps the compiled code on disk."""
    compiled = cupy().RawKernel(text, "advance_slice", options=OPTIONS)
    try:
        compiled.compile()
    except Exception as error:  # a missing compiler, missing headers and an old card each raise their own
        cause = str(error).strip().splitlines()[0]
        raise InputError(
            f"CuPy cannot compile for this card ({cause}). Reinstall 'vortexpin[gpu]', {_OR_CPU}"
        ) from None
    return compiled


@contextmanager
def stream() -> Iterator[Any]:
    """Gives CuPy, on a queue of this thread's own, so that several runs share the card."""
    library = cupy()
    try:
        with library.cuda.Stream.ptds as own:
            yield library
            own.synchronize()
    except library.cuda.memory.OutOfMemoryError:
        raise InputError(
            f"The run does not fit in the card's free memory. Make it smaller, {_OR_CPU}"
        ) from None


def launch(compiled: Any, blocks: int, threads: int, *arguments: Any) -> None:
    """Within `stream`. The thread sleeps until the kernel is done, where CUDA's own wait would spin."""
    compiled((blocks,), (threads,), arguments)
    done = cupy().cuda.Event(block=True, disable_timing=True)
    done.record()
    done.synchronize()


def struct(whole: Sequence[int], real: Sequence[float]) -> np.ndarray:
    """A C struct of 64-bit integers and then doubles, for a kernel to take by value."""
    return np.array([(whole, real)], dtype=[("whole", "i8", (len(whole),)), ("real", "f8", (len(real),))])


def check_against_cpu(on_card: Engine, on_cpu: Engine, positions: np.ndarray, lag: float) -> None:
    """Take the same vortices through a few steps with both engines, and refuse a card that disagrees."""
    duration, count = _CHECK_STEPS * on_cpu.step_for(lag), len(positions)
    duration = duration if np.isfinite(duration) else 1.0
    short = TimeSlice(0, duration, 0, duration, _CHECK_STEPS, lag * np.array([0.8, 0.95, 1]))
    keys = np.arange(2 * count, dtype=np.int32).reshape(count, 2)
    found, expected = np.zeros((2, count, len(on_cpu.sums)))
    for engine, sums in ((on_card, found), (on_cpu, expected)):
        vortices = engine.place(positions, np.arange(count, dtype=float), keys)
        vortices["slot"] = np.arange(count)
        engine.advance(vortices, short, sums)
    # The two shifts are judged together, and so are the two energies, since one sum may happen to be near 0.
    misses, sizes = (
        np.abs(each).reshape(count, 2, 2).mean(axis=(0, 2)) for each in (found - expected, expected)
    )
    miss = (misses / (sizes + 0.05)).max()
    if not miss < _CHECK_TOLERANCE:
        raise NumericalError(
            f"The GPU and the CPU differ by a fraction {miss:.2g} in a short test run, and the limit is "
            f"{_CHECK_TOLERANCE:g}. The card or its driver may be at fault. Try another card, {_OR_CPU}"
        )
