from pathlib import Path

import numpy as np
import pytest

import vortexpin as vp
from vortexpin.campaign.loading import load_config
from vortexpin.core.errors import InputError


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pins.csv").write_text("x;y;width\n1,5;2;0,5\n7;8;1\n")
    np.save("grid.npy", np.tile(np.cos(np.arange(32) * np.pi / 16), (8, 1)))


def configured(pinscape):
    return load_config([], {"pinscapes": {"own": pinscape}}).pinscapes["own"]


@pytest.mark.parametrize(
    ("pinscape", "from_python"),
    [
        (
            {"kind": "pins", "file": "pins.csv", "box": "1e1"},
            lambda: vp.pinscape_from_pins("pins.csv", box=10),
        ),
        (
            {"kind": "Grid", "file": "grid.npy", "box": [6, 2]},
            lambda: vp.pinscape_from_grid("grid.npy", (6, 2)),
        ),
        ({"kind": "lattice"}, lambda: vp.lattice_pinscape(seed=3, realisation=1)),
        (
            {"kind": "lattice", "lattice": "Triangular", "pins": 400, "jitter": "0.1", "vacancies": 0.2},
            lambda: vp.lattice_pinscape(
                "triangular", pins=400, jitter=0.1, vacancies=0.2, seed=3, realisation=1
            ),
        ),
    ],
)
def test_the_config_and_python_give_one_pinscape(pinscape, from_python):
    config, expected = configured(pinscape), from_python()
    np.testing.assert_array_equal(config.build(seed=3, realisation=1).coefficients, expected.coefficients)
    assert config.cells() == pytest.approx(expected.coefficients.size, rel=0.2)


@pytest.mark.parametrize(
    ("pinscape", "message"),
    [
        (
            {"kind": "pins", "file": "pins.csv", "box": 5},
            "pinscapes.own: pins.csv, row 3, column x: 7 is outside",
        ),
        ({"kind": "pins", "file": "pins.csv"}, "pinscapes.own: .* does not state its box"),
        ({"kind": "pins", "file": "pins.csv", "box": [9, 9, 9]}, "pinscapes.own.box: must be one side"),
        ({"kind": "pins", "file": "pins.csv", "box": 1e9}, "above the limit"),
        ({"kind": "grid", "file": "lost.npy", "box": 5}, "pinscapes.own.file: there is no file"),
        ({"kind": "lattice", "vacancies": 20}, "pinscapes.own.vacancies: must be below 1"),
    ],
)
def test_mistakes_are_refused_while_the_config_is_checked(pinscape, message):
    with pytest.raises(InputError, match=message):
        configured(pinscape)
