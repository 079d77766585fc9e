"""A star does the same under a law that was saved and loaded as under the law itself."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.friction.law_files import SUFFIXES

pytestmark = pytest.mark.filterwarnings("ignore::vortexpin.ValidityWarning")

STORED = Path(__file__).parents[1] / "released/memory_and_fits_1/line_laws"
ZONE = {"zone": 4, "drag": 1e-3}
RIGID = ZONE | {"estimate": "force"}
CURVES = {
    "periodic": lambda: vp.crust_law("periodic", **RIGID),
    "attractive": lambda: vp.crust_law("attractive", timescale="1 yr", **RIGID),
    "repulsive": lambda: vp.crust_law("repulsive", timescale="1 yr", **RIGID),
    "line": lambda: vp.crust_law(model="line", **ZONE),
    "warm line": lambda: vp.crust_law(model="line", temperature="1e8 K", **ZONE),
    "loop": lambda: vp.FrictionLaw.load(STORED / "rising.csv"),
    "loop, falling": lambda: vp.FrictionLaw.load(STORED / "falling.parquet"),
    "one branch of a loop": lambda: vp.FrictionLaw.load(STORED / "rising.csv").falling,
}


def history_under(law):
    star = vp.Star([vp.StarZone(law, 0.016)], spin="11.195 Hz", spin_down="1.5666e-11 Hz/s")
    return star.evolve("70 yr", times=np.linspace(1e8, 2.2e9, 8))


def assert_alike(first, second):
    np.testing.assert_allclose(first.table["lag_1"], second.table["lag_1"], rtol=1e-4)
    pd.testing.assert_frame_equal(first.glitches, second.glitches, rtol=1e-4, atol=0)
    assert len(first.warnings) == len(second.warnings)


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.slow
def test_a_curve_in_every_format(name, tmp_path):
    law = CURVES[name]()
    expected = history_under(law)
    assert len(expected.glitches) == (2 if name.startswith("loop") else 0)
    for suffix in SUFFIXES:
        law.save(path := tmp_path / f"law{suffix}")
        for kind in {type(law), vp.FrictionLaw}:
            loaded = kind.load(path)
            assert (type(loaded), loaded.branch) == (type(law), law.branch)
            assert_alike(history_under(loaded), expected)


@pytest.mark.parametrize("name", ["linear", "periodic", "attractive", "repulsive", "line"])
def test_a_law_with_memory(name, tmp_path):
    law = vp.crust_friction(name, **(ZONE if name in ("linear", "line") else RIGID))
    law.save(tmp_path / "law.txt")
    assert_alike(history_under(vp.load_friction(tmp_path / "law.txt")), history_under(law))


def test_a_line_that_has_lost_a_column_of_its_other_branch_is_refused(tmp_path):
    CURVES["line"]().save(path := tmp_path / "law.csv")
    path.write_text(path.read_text().replace(",falling_gamma2,", ",other,"))
    with pytest.raises(vp.InputError, match="falling_gamma2"):
        vp.FrictionLaw.load(path)
