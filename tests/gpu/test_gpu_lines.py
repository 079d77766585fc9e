"""The card's lines against the CPU's, and against exact laws."""

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.drives.segments import Segments
from vortexpin.dynamics.model import SUMS
from vortexpin.dynamics.run import Numerics, Run
from vortexpin.dynamics.simulation import simulate
from vortexpin.models.gpu.line import LineOnCard

ON_GPU = Numerics(device="gpu")
RAMP = Segments([vp.Ramp(3, 5)], bins=2)
pytestmark = pytest.mark.usefixtures("gpu")


@pytest.mark.parametrize("temperature", [0, 0.1])
@pytest.mark.parametrize(
    ("nuclei", "line"),
    [
        (vp.random_nuclei(density=0.5), vp.Line(6.5, 0.5)),
        (vp.random_nuclei(sign="repulsive", density=0.3), vp.Line(300, 0.4)),
        (vp.bcc_nuclei(side=6, density=0.05, jitter=0.1, vacancies=0.1), vp.Line(2.5, 0.5)),
        (vp.bcc_nuclei(side=6, density=0.05, orientation=(1, 2, 3)), vp.Line(20, 0.5)),
    ],
    ids=["short", "long", "grains", "crystal"],
)
def test_each_line_follows_the_cpus_path(nuclei, line, temperature):
    run = Run(0.3, RAMP, 3, temperature=temperature, numerics=ON_GPU)
    start = line.scattered_state(nuclei, 3, 0)
    found, expected = (simulate(line, nuclei, each, start)[list(SUMS)] for each in (run, run.on_cpu()))
    assert expected.abs().max().min() > 0.05
    np.testing.assert_allclose(found, expected, atol=5e-3)


def test_threads_that_meet_at_barriers_give_the_same_lines(simulator, monkeypatch):
    arguments = vp.Line(8), vp.random_nuclei(), Run(0.3, RAMP, 2, temperature=0.1, numerics=ON_GPU)
    alone = simulate(*arguments)
    monkeypatch.setattr(simulator, "THREADS_AT_BARRIERS", 32)
    pd.testing.assert_frame_equal(simulate(*arguments), alone, atol=1e-5)


def test_lists_that_outgrow_their_room_change_no_number(monkeypatch):
    arguments = vp.Line(16), vp.random_nuclei(density=1), Run(0.3, RAMP, 2, numerics=ON_GPU)
    roomy, begin = simulate(*arguments), LineOnCard.__init__
    monkeypatch.setattr(
        LineOnCard, "__init__", lambda own, *rest: begin(own, *rest) or setattr(own, "_capacity", 1)
    )
    pd.testing.assert_frame_equal(simulate(*arguments), roomy, check_exact=True)


def test_a_free_mode_turns_and_decays_as_k_squared(gpu):
    k, wave = 2 * np.pi / 16, np.exp(2j * np.pi * (np.arange(128) + 0.5) / 128)
    options = {"model": vp.Line(16, 1 / 8), "start": [np.column_stack([wave.real, wave.imag])], "samples": 2}
    end = vp.line_shapes(vp.random_nuclei(density=0), drag=0.1, schedule=vp.Hold(20), **options, **gpu)[128:]
    assert np.abs(end.x + 1j * end.y - wave * np.exp(-(0.1 + 1j) * k**2 * 20 / 1.01)).max() < 1e-3


def test_a_warm_free_line_shares_its_energy_equally(gpu):
    options = {"model": vp.Line(64, 0.5), "vortices": 4, "samples": 50, "temperature": 0.2}
    shapes = vp.line_shapes(vp.random_nuclei(density=0), drag=0.3, schedule=vp.Hold(2000), **options, **gpu)
    links = np.diff(shapes[shapes.time > 0][["x", "y"]].to_numpy().reshape(-1, 128, 2), axis=1)
    assert links.var() == pytest.approx(0.2 * 0.5 * (1 - 1 / 128), rel=4 * (2 / links.size) ** 0.5)
