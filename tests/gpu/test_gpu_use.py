"""What users see of the GPU: refusals, and campaigns."""

import copy
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.core import fingerprint
from vortexpin.models.gpu import card

SMALL = {"drag": 1, "period": 100, "vortices": 8, "device": "gpu"}
CONFIG = {
    "device": "gpu",
    "pinscapes": {"wells": {"kind": "gaussian", "pins": 200, "realisations": 2}},
    "sweeps": {
        "rise": {"pinscapes": ["wells"], "drags": [1, 0.3], "periods": [400], "vortices": 128, "bins": 5},
        "again": {"pinscapes": ["wells"], "drags": [1], "periods": [400], "vortices": 128, "bins": 5},
    },
    "relaxations": {
        "settle": {"pinscapes": ["wells"], "drags": [1], "lags": [3], "target_error": 0.1, "bins": 5}
    },
}


@pytest.mark.parametrize(
    ("setup", "remedy"),
    [
        ("sys.modules['cupy'] = None", r"needs CuPy.*vortexpin\[gpu\]"),
        ("import cupy", "found no NVIDIA card"),
    ],
    ids=["no extra", "no card"],
)
def test_a_machine_that_cannot_gets_one_line(setup, remedy):
    if setup == "import cupy":
        pytest.importorskip("cupy", reason="this needs the extra [gpu]")
    run = f"try: vp.sweep(vp.periodic_pinscape(), **{SMALL})\nexcept vp.InputError as error: print(error)"
    done = subprocess.run(
        [sys.executable, "-c", f"import sys, vortexpin as vp\n{setup}\n{run}"],
        env=os.environ | {"CUDA_VISIBLE_DEVICES": ""},
        capture_output=True,
        text=True,
    )
    assert re.fullmatch(f"device='gpu' {remedy}.*or use device='cpu'.\n", done.stdout + done.stderr)


def test_what_has_no_kernel_is_refused(scapes, gpu):
    class Heavier(vp.Rigid):
        pass

    class Ridges(vp.Landscape):
        def potential(self, points):
            return np.cos(np.asarray(points)[:, 0])

        def force(self, points):
            return np.sin(np.asarray(points)) * [1, 0]

    for scape, options, message in [
        (scapes["periodic"], {"model": vp.Interacting(0.1)}, "Interacting has no GPU kernel"),
        (scapes["periodic"], {"model": Heavier()}, "Heavier has no GPU kernel"),
        (scapes["periodic"], {"method": "published"}, "published method has no GPU kernel"),
        (scapes["periodic"], {"device": "cuda"}, "cpu.*gpu"),
        (Ridges(), {}, "needs a tabulated landscape"),
    ]:
        with pytest.raises(vp.InputError, match=message):
            vp.sweep(scape, **SMALL | options)


@pytest.mark.parametrize(
    ("right", "wrong", "temperature"),
    [
        ("{xx, xy}, {xy, yy}", "{xx, 0}, {0, yy}", 0),
        ("0x1BD11BDA", "0", 0.1),
        ("stencil[j]", "stencil[0]", 0),
    ],
)
def test_a_card_that_computes_wrongly_is_refused(scapes, gpu, monkeypatch, right, wrong, temperature):
    source = card.source
    monkeypatch.setattr(card, "source", lambda name, **given: source(name, **given).replace(right, wrong))
    with pytest.raises(vp.NumericalError, match="The GPU and the CPU differ"):
        vp.sweep(scapes["attractive"], temperature=temperature, **SMALL)


def test_a_full_card_is_named(scapes, simulator, monkeypatch):
    monkeypatch.setattr(simulator, "FREE_BYTES", 1000)
    with pytest.raises(vp.InputError, match="does not fit in the card's free memory"):
        vp.sweep(scapes["attractive"], **SMALL)


def test_an_edit_to_a_kernel_redoes_only_runs_on_the_gpu(tmp_path):
    assert not [name for name in fingerprint.imported_modules("vortexpin.api") if ".gpu" in name]
    digests = [
        fingerprint._parsed("vortexpin.x", tmp_path, b"", cuda).digest
        for cuda in (b"a = 1; // why", b"a  =  1;", b"a = 2;")
    ]
    assert digests[0] == digests[1] != digests[2]


def test_a_config_without_a_kernel_is_refused_before_any_job(project):
    config = copy.deepcopy(CONFIG)
    config["sweeps"]["again"]["model"] = {"kind": "interacting", "strength": 0.1}
    done = project.configure(config).snakemake(check=False)
    assert done.returncode and "sweeps.again: The model Interacting has no GPU kernel" in done.stdout
    assert not project.results.exists()


@pytest.mark.slow
def test_a_campaign_gathers_its_runs_and_gives_the_cpus_tables(gpu_project, tmp_path):
    project, tables = gpu_project, [f"results/tables/{name}.parquet" for name in ("mobility", "relaxation")]
    log = project.configure(CONFIG).logged(*tables)
    assert "simulate 4 runs of rise on the GPU" in log and "of again on the GPU" not in log
    on_cpu = type(project)(tmp_path / "cpu").configure(CONFIG | {"device": "cpu"})
    on_cpu.run_here("tables/mobility.parquet", "tables/relaxation.parquet")
    for name, column in (("mobility", "gamma2"), ("relaxation", "speed")):
        found, expected = project.table(name), on_cpu.table(name)
        pd.testing.assert_series_equal(found.dtypes, expected.dtypes)
        np.testing.assert_array_less(
            (found[column] - expected[column]).abs(), expected[f"{column}_err"] + 1e-3
        )

    finished = {path: path.stat().st_mtime_ns for path in project.results.glob("work/gpu_runs/finished/*")}
    before, config = project.table("mobility"), copy.deepcopy(CONFIG)
    config["sweeps"]["rise"]["drags"].append(0.5)
    project.configure(config).snakemake(*tables)
    assert len(finished) == 6 and finished == {path: path.stat().st_mtime_ns for path in finished}
    pd.testing.assert_frame_equal(
        project.table("mobility").query("drag != 0.5").reset_index(drop=True), before
    )
