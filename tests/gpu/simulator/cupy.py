"""Stands in for CuPy where there is no card. It builds the kernels' own source with g++, and runs that.

Arrays on its card are copies that NumPy cannot read, so the host's code must really send and fetch them.
"""

import ctypes
import subprocess
import tempfile
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import numpy as np

THREADS_AT_BARRIERS = 1  # such a kernel strides over its work, so any number of threads will do
FREE_BYTES = 2**33


class OutOfMemoryError(MemoryError):
    pass


cuda = SimpleNamespace(
    runtime=SimpleNamespace(getDeviceCount=lambda: 1, CUDARuntimeError=RuntimeError),
    memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
    Event=lambda **_: SimpleNamespace(record=lambda: None, synchronize=lambda: None),
    Stream=SimpleNamespace(ptds=nullcontext(SimpleNamespace(synchronize=lambda: None))),
)


class OnCard:
    def __init__(self, values):
        if values.nbytes > FREE_BYTES:
            raise OutOfMemoryError
        self.values = values

    def get(self, out=None):
        out = np.empty_like(self.values) if out is None else out
        assert (out.shape, out.dtype, out.flags.c_contiguous) == (self.values.shape, self.values.dtype, True)
        out[...] = self.values
        return out


def asarray(values, dtype=None):
    assert np.asarray(values).flags.c_contiguous  # CuPy keeps any other order, which a kernel would misread
    return OnCard(np.array(values, dtype))


def empty(shape, dtype):
    return OnCard(np.full(shape, np.nan, dtype))


class RawKernel:
    def __init__(self, code, name, options):
        self.code = code

    def compile(self):
        with tempfile.TemporaryDirectory() as folder:
            header, library = Path(__file__).with_name("on_cpu.h"), f"{folder}/kernel.so"
            flags = ["-std=c++17", "-O2", "-shared", "-fPIC", "-pthread", "-include", header, "-o", library]
            subprocess.run(["g++", *flags, "-xc++", "-"], input=f"{self.code}\nLAUNCHER".encode(), check=True)
            self.launch = ctypes.CDLL(library).launch

    def __call__(self, grid, block, arguments):
        assert grid[0] > 0 and 0 < block[0] <= 1024
        # As in CuPy, a NumPy array can be passed only by value.
        assert all(isinstance(each, OnCard) or each.size == 1 for each in arguments)
        values = [np.array(a.values.ctypes.data) if isinstance(a, OnCard) else a for a in arguments]
        addresses = np.array([value.ctypes.data for value in values])
        sizes = np.array([*(value.nbytes for value in values), 0], dtype=np.int32)
        has_barriers = "__syncthreads" in self.code
        threads = min(block[0], THREADS_AT_BARRIERS) if has_barriers else block[0]
        failed = self.launch(grid[0], threads, has_barriers and threads > 1, addresses.ctypes, sizes.ctypes)
        assert not failed, "the arguments do not match the kernel's parameters"
