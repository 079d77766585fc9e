"""Lines in a config's sweeps."""

import numpy as np
import pytest

import vortexpin as vp
from vortexpin.core.tables import read_table

pytestmark = pytest.mark.slow

NUCLEI = {"kind": "Random_Nuclei", "sign": "Repulsive", "density": "1e-1"}
SWEEP = {"pinscapes": "cloud", "drags": 0.1, "periods": 200, "peak_lag": 3, "bins": 5, "vortices": 3}
SWEEP["model"] = {"kind": "line", "length": "16", "spacing": "auto"}


def config(nuclei=NUCLEI, **sweep):
    return {"pinscapes": {"cloud": nuclei}, "sweeps": {"lines": SWEEP | sweep}}


def test_a_campaign_in_shards_gives_the_verbs_numbers(plan, make):
    planned = plan(config() | {"sharding": {"seconds": 1e-6, "min_vortices": 64}})
    assert len(planned.studies[0].runs[0].shards) == 3
    table = read_table(make(planned, "tables/mobility.parquet"))
    nuclei = vp.random_nuclei(sign="repulsive")
    curve = vp.sweep(nuclei, model=vp.Line(16), drag=0.1, period=200, peak_lag=3, bins=5, vortices=3)
    for name in ("gamma1", "gamma2", "gamma2_err"):
        np.testing.assert_allclose(table[name], curve[name], rtol=1e-12)
    assert set(table.node_spacing) == {0.25} and table.attrs["units"]["line_length"] == "ell"


def test_a_lattice_in_a_config_is_the_one_in_python(plan):
    layout = {"side": 6, "orientation": [1, 1, 2], "jitter": 0.1, "vacancies": 0.2}
    built = plan(config({"kind": "bcc_nuclei", **layout})).config.pinscapes["cloud"].build(3, 1)
    expected = vp.bcc_nuclei(**layout, seed=3, realisation=1)
    assert np.array_equal(built.within(0, 0, 20, 0, 9), expected.within(0, 0, 20, 0, 9))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (config(model="rigid"), "sweeps.lines: This pinscape has 3 dimensions"),
        (config({"kind": "periodic"}), "Use random_nuclei or bcc_nuclei"),
        (config(model={"kind": "line", "lenght": 8}), "Did you mean length"),
        (config(model={"kind": "line", "length": 1e12}), "above the limit"),
        (config(model={"kind": "line", "spacing": 2}), "too coarse"),
        (config(periods=1e15), "core hours"),
        (config(vortices=1e12), "4 to 16 are enough"),
        (config(NUCLEI | {"density": 1e30}), "p = n σ² ℓ"),
        (config({"kind": "bcc_nuclei", "orientation": [0, 0, 0]}), r"orientation: must be a direction"),
    ],
)
def test_mistakes_are_refused_before_any_job(plan, given, words):
    with pytest.raises(vp.InputError, match=words):
        plan(given)
