"""NVIDIA's compiler needs no card, and says what a kernel would do on one."""

import re

import pytest

from vortexpin.models.gpu import card, line, rigid
from vortexpin.pinscapes.boxless.sizes import LAYERS

pytestmark = pytest.mark.slow
SOURCES = {
    f"rigid, {layers} layers, {'hot' if hot else 'cold'}": rigid.kernel_source(layers, hot)
    for layers in (1, LAYERS)
    for hot in (False, True)
} | {"lines among random nuclei": line.kernel_source(False), "lines in a crystal": line.kernel_source(True)}


def compiled(source, architecture, *options):
    """The PTX, and the assembler's report."""
    nvrtc = pytest.importorskip("cupy", reason="this needs the extra [gpu]").cuda.nvrtc
    program = nvrtc.createProgram(source, "kernel.cu", [], [])
    try:
        nvrtc.compileProgram(
            program, [*card.OPTIONS, f"-arch={architecture}", "--ptxas-options=-v", *options]
        )
    except nvrtc.NVRTCError:
        pytest.fail(nvrtc.getProgramLog(program))
    return nvrtc.getPTX(program).decode(), nvrtc.getProgramLog(program)


def bytes_off_registers(source, architecture, *options):
    report = compiled(source, architecture, *options)[1]
    sizes = re.findall(r"(\d+) bytes (?:stack frame|spill)", report)
    assert sizes, report
    return sum(map(int, sizes))


def doubles_in_inner_loop(source, architecture):
    ptx = compiled("#define INNER_LOOP __device__ __noinline__\n" + source, architecture)[0]
    loops = re.findall(r"^\.func[^{;]*step_[^{;]*\{.*?^\}", ptx, re.MULTILINE | re.DOTALL)
    assert loops and all("fma.rn.f32" in loop for loop in loops)
    return [line for loop in loops for line in loop.splitlines() if ".f64" in line]


@pytest.mark.parametrize("architecture", ["sm_80", "sm_90"])
@pytest.mark.parametrize("name", SOURCES)
def test_a_kernel_stays_in_registers_and_steps_in_single_precision(name, architecture):
    assert bytes_off_registers(SOURCES[name], architecture) == 0
    assert doubles_in_inner_loop(SOURCES[name], architecture) == []


def test_those_checks_can_fail():
    source = rigid.kernel_source(LAYERS, hot=False)
    assert bytes_off_registers(source, "sm_90", "--maxrregcount=32") > 0
    assert doubles_in_inner_loop(source.replace("(1 / 12.f) - 0.5f", "(1 / 12.) - 0.5f"), "sm_90")
