import re

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable

from vortexpin.core.errors import InputError
from vortexpin.crust.scales import Scales
from vortexpin.crust.zones import crust_zone
from vortexpin.friction.law import FrictionLaw

FORMATS = ["ecsv", "csv", "txt", "parquet"]


@pytest.fixture
def law(law_until):
    return law_until(7).in_units(crust_zone(3).scales("force"))


def assert_same(loaded, law):
    lags = np.linspace(0, min(law.lag_range[1], 20 * (law.scales.v0.value if law.scales else 1)), 301)
    for name in ("magnus", "errors", "hvbk_derivatives", "capture_rate"):
        np.testing.assert_allclose(
            getattr(loaded, name)(lags), getattr(law, name)(lags), rtol=1e-7, atol=1e-18
        )
    for name in ("drag", "branch", "rate", "origin", "warnings", "timescale"):
        assert getattr(loaded, name) == getattr(law, name)
    assert loaded.lag_range == pytest.approx(law.lag_range)


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_kind_of_law_loads_back_from_each_format(tmp_path, suffix, law, law_until):
    periodic = FrictionLaw.periodic(0.5)
    for original in (law, law_until(4), periodic, periodic.in_units(Scales("5 nm", "20 cm/s"))):
        original.save(tmp_path / f"law.{suffix}")
        assert_same(FrictionLaw.load(tmp_path / f"law.{suffix}"), original)


def test_ordinary_readers_get_the_same_numbers_with_the_right_signs_and_units(tmp_path, law):
    for suffix in FORMATS:
        law.save(tmp_path / f"law.{suffix}", radius="10 km", vortex_density="7e4 cm-2")
    table = QTable.read(tmp_path / "law.ecsv")
    numbers = table.to_pandas().to_numpy()
    assert np.array_equal(np.loadtxt(tmp_path / "law.txt"), numbers)
    assert np.array_equal(pd.read_parquet(tmp_path / "law.parquet"), numbers)
    assert np.allclose(pd.read_csv(tmp_path / "law.csv", comment="#"), numbers, rtol=1e-12, atol=0)

    assert u.allclose(table["angular_lag"], table["lag"] * u.rad / (10 * u.km))
    friction = law.friction(table["lag"][:, None] * [0, 1])  # e1 is x when the lag is along y
    assert u.allclose(table["friction1"], friction[:, 0])
    assert u.allclose(table["friction2"], friction[:, 1])
    assert u.allclose(table["acceleration2"], friction[:, 1] * 138.5 / u.s, rtol=1e-3)
    assert u.allclose(table["friction2_err"], -1e-5 * table["friction2"], rtol=1e-3)
    # By the definition of v0, a pinned vortex at that lag bears the table's force per length.
    assert u.allclose(table["force1"][9], -3.4e15 * u.dyn / u.cm)
    assert "unchecked" in table.meta["warning"][1]


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: re.sub(r"(?m)^(#.*,.*)$", r'"\1"', text).replace("\n", ",,,\n"),
        lambda text: re.sub(r"(?m)^[^#].*", lambda row: row[0].replace(",", ";").replace(".", ","), text),
    ],
    ids=["windows", "spreadsheet", "decimal commas"],
)
def test_a_law_saved_again_by_a_user_is_the_same(tmp_path, law, resave):
    path = tmp_path / "law.csv"
    law.save(path)
    path.write_bytes(resave(path.read_text()).encode())
    assert_same(FrictionLaw.load(path), law)


def test_a_unit_converted_in_astropy_is_honoured(tmp_path, law):
    law.save(tmp_path / "law.ecsv")
    table = QTable.read(tmp_path / "law.ecsv")
    table["lag"] = table["lag"].to(u.km / u.s)
    table.write(tmp_path / "km.ecsv")
    assert_same(FrictionLaw.load(tmp_path / "km.ecsv"), law)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "".join(text.splitlines(keepends=True)[:-5]), "65 rows, but its header says 70"),
        (lambda text: re.sub(r"# v0_cm_s.*\n", "", text), "lost the line 'v0_cm_s'"),
        (lambda text: re.sub(r"#.*\n", "", text), "lacks the header"),
        (lambda text: text.replace("format: 1", "format: 2"), "Upgrade"),
        (lambda text: re.sub(r"(\n\d[^,]*,)", r"\1-", text, count=1), r"row \d+, column gamma1.*negative"),
    ],
)
def test_a_damaged_law_is_refused(tmp_path, law, damage, message):
    path = tmp_path / "law.csv"
    law.save(path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=f"law.csv.*{message}"):
        FrictionLaw.load(path)


def test_a_users_text_stays_inside_the_header(tmp_path):
    scales = Scales("5 nm", "20 cm/s", origin={"zone": "a,=1+1\n1,2,3"})
    FrictionLaw.periodic(0.01).in_units(scales).save(tmp_path / "law.csv")
    assert "# origin_zone: a, =1+1 1, 2, 3\n" in (tmp_path / "law.csv").read_text()
