import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

SCRIPT = """
import numpy as np
from vortexpin.pinscapes.tables.pins import _add_pins
values, one = np.zeros((40, 40), np.float32), np.ones(1)
_add_pins(values, 0.5, 0.5, one, one, one, one)
print(values[2, 2], len(_add_pins.stats.cache_hits))
"""


def run(script, **variables):
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | variables, capture_output=True, text=True
    )
    return (done.stdout + done.stderr).strip()


def test_a_damaged_cache_is_compiled_again_and_then_used(tmp_path):
    def flipped(data):
        return data[:3000] + bytes(255 - byte for byte in data[3000:3100]) + data[3100:]

    assert run(SCRIPT, NUMBA_CACHE_DIR=str(tmp_path)) == "1.0 0"
    for pattern, damage in [("*.nbi", lambda data: b""), ("*.nbc", lambda data: b""), ("*.nbc", flipped)]:
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert run(SCRIPT, NUMBA_CACHE_DIR=str(tmp_path)) == "1.0 0"
    assert run(SCRIPT, NUMBA_CACHE_DIR=str(tmp_path)) == "1.0 1"


def test_a_disabled_compiler_is_explained():
    script = "import vortexpin as vp; vp.sweep(vp.periodic_pinscape(), drag=0.1, period=10, vortices=64)"
    assert "InputError: NUMBA_DISABLE_JIT is set" in run(script, NUMBA_DISABLE_JIT="1").splitlines()[-1]


def test_a_build_without_avx_has_its_own_name():
    script = "from vortexpin.pinscapes.tables.pins import _add_pins as f; print(f.py_func.__qualname__)"
    if run("from vortexpin.core.jit import cpu_features as f; print('avx' in f())") == "False":
        pytest.skip("this CPU has no AVX")
    assert run(script, NUMBA_ENABLE_AVX="0") != run(script)
