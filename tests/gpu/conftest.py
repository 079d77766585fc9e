"""These tests run on the card if there is one, and otherwise under the simulator."""

import importlib.util
import shutil
from functools import cache
from pathlib import Path

import pytest

import vortexpin as vp
from vortexpin.models.gpu import card

SIMULATOR = Path(__file__).with_name("simulator")


@cache
def has_card():
    try:
        card.cupy()
    except vp.InputError:
        return False
    return True


@cache
def simulated():
    """The stand-in for CuPy, and a cache of its kernels."""
    if not shutil.which("g++"):
        pytest.skip("the GPU's simulator needs g++")
    spec = importlib.util.spec_from_file_location("cupy", SIMULATOR / "cupy.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module, cache(card.kernel.__wrapped__)


@pytest.fixture
def simulator(monkeypatch):
    module, kernel = simulated()
    monkeypatch.setattr(card, "cupy", lambda: module)
    monkeypatch.setattr(card, "kernel", kernel)
    return module


@pytest.fixture
def gpu(request):
    """The options of a verb."""
    if not has_card():
        request.getfixturevalue("simulator")
    return {"device": "gpu", "progress": False}


@pytest.fixture
def gpu_project(project, gpu):
    if not has_card():
        project.env["PYTHONPATH"] = str(SIMULATOR)
    return project


@pytest.fixture(scope="session")
def scapes():
    return {
        "periodic": vp.periodic_pinscape(),
        "attractive": vp.gaussian_pinscape("attractive", 3200, 1),
        "boxless": vp.boxless_pinscape("repulsive"),
    }


@pytest.fixture(params=["periodic", "attractive", "boxless"])
def scape(request, scapes):
    return scapes[request.param]
