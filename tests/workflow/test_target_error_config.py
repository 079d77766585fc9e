import numpy as np
import pytest

import vortexpin as vp

pytestmark = pytest.mark.slow


def test_a_campaign_with_target_errors_gives_the_numbers_of_the_verbs(project, config):
    for study in (config["sweeps"]["depinning"], config["relaxations"]["settle"]):
        del study["vortices"]
        study["target_error"] = "2e-2"
    config["sweeps"]["depinning"] |= {"drags": [1], "paths": 2, "path_samples": 5}
    config["sharding"] = {"seconds": 1e-3, "min_vortices": 192}
    tables = [f"results/tables/{name}.parquet" for name in ("mobility", "relaxation", "fits", "paths")]
    project.configure(config).snakemake(*tables, "results/figures/mobility.png")

    mobility = project.table("mobility")
    ours, plain = mobility[mobility.study == "depinning"], mobility[mobility.study == "still"]
    boxes = vp.gaussian_realisations(2, pins=200, seed=1)
    curve = vp.sweep(boxes, drag=1, period=2000, bins=20, target_error=0.02, seed=1)
    for name in ("gamma2", "gamma2_err", "vortices_in_bin"):
        np.testing.assert_allclose(ours[name], curve[name], rtol=1e-9)
    assert set(ours.vortices) == {curve.attrs["vortices"]} and set(ours.target_error) == {0.02}
    assert set(plain.vortices) == {256} and plain.target_error.isna().all()
    assert 0 < project.table("relaxation").speed_err.max() < 0.026
    assert set(project.table("paths").vortices) == {2}


def test_a_later_layers_target_error_takes_the_place_of_vortices(plan, config):
    study = plan(config, {"sweeps": {"depinning": {"target_error": "0.01"}}}).config.sweeps["depinning"]
    assert study.target_error == [0.01]
    config["sweeps"]["depinning"]["target_error"] = 0.01
    with pytest.raises(vp.InputError, match="sweeps.depinning: target_error takes the place of vortices"):
        plan(config)
    del config["sweeps"]["depinning"]["vortices"]
    study = plan(config, {"sweeps": {"depinning": {"vortices": "20"}}}).config.sweeps["depinning"]
    assert (study.vortices, study.target_error) == ([20], None)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"target_error": 5}, "must be 0.5 or less"),
        ({"target_error": 1e-4, "periods": 1e9}, "core hours"),
        ({"target_error": 0.01, "model": {"kind": "interacting", "strength": 0.1}}, "sets their density"),
    ],
)
def test_mistakes_are_refused_before_any_job(plan, config, keys, message):
    with pytest.raises(vp.InputError, match=message):
        plan(config, {"sweeps": {"depinning": keys}})
