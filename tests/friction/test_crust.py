import astropy.units as u
import pytest

import vortexpin as vp
from vortexpin.core.errors import InputError
from vortexpin.core.tables import read_table
from vortexpin.core.units import quantity
from vortexpin.crust.scales import Scales
from vortexpin.crust.zones import crust_zone, read_crust
from vortexpin.friction.physical import crust_law
from vortexpin.plotting import style
from vortexpin.studies.job import Job
from vortexpin.studies.laws import stages as laws
from vortexpin.studies.laws.figures import draw_crust_units

CLEAN = (
    "zone,baryon_density_fm3,free_neutron_density_fm3,protons,neutrons,pinning_energy_beta3_mev,drag\n"
    "3,0.0204,0.0184,50,1750,-2.74,0.002363\n"
    "deep,0.0475,0.0436,40,1460,-0.72,\n"
)


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "crust.csv"
    path.write_bytes(text.encode(encoding))
    return path


def test_zone_3_against_plain_cgs_arithmetic():
    radius = (3 * 1800 / (4 * 3.14159265 * 2.04e-2)) ** (1 / 3) * 1e-13
    kappa_rho = 6.62607015e-27 / 2 * 1.84e-2 * 1e39  # the neutron's mass cancels
    energy, force = (crust_zone(3).scales(estimate) for estimate in ("energy", "force"))
    assert energy.sigma.value / radius == pytest.approx(1)
    assert energy.v0.value == pytest.approx(2.74 * 1.602176634e-6 / (2 * kappa_rho * radius**2))
    assert force.v0.value == pytest.approx(3.4e15 / kappa_rho)
    assert force.t0.value * force.v0.value / radius == pytest.approx(1)
    assert force.rate("2 s") / force.t0.value == pytest.approx(0.5)


def test_unchecked_values_are_marked_and_missing_ones_refused(tmp_path):
    for zone in read_crust():
        assert "unchecked" in zone.scales("force").warnings[0]
        assert "unchecked" in zone.scales("energy", beta=1).warnings[0]
        with pytest.raises(InputError, match="no value of force_per_length_beta1"):
            zone.scales("force", beta=1)
    path = tmp_path / "crust.parquet"
    laws.crust_units(Job("crust", {"crust": None}, {}, {"table": [str(path)]}))
    figure = draw_crust_units(style.Inputs({"crust": read_table(path)}))
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert len(labels) == 3
    assert all("unchecked" in label for label in labels)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n3;", "\n3,0;"), "utf-8-sig"),
        ("My crust\n\n" + CLEAN.upper().replace(",", "\t").replace("\n", "\r\n\r\n"), "utf-16"),
    ],
)
def test_a_table_as_really_saved_gives_the_same_scales(tmp_path, text, encoding):
    path = written(tmp_path, text, encoding)
    for name, shipped in (("3", 3), ("Deep", 4)):
        assert crust_zone(name, path).scales("energy").v0 == crust_zone(shipped).scales("energy").v0


def test_a_radius_may_stand_for_the_composition(tmp_path):
    text = (
        "zone baryon_density_fm3 free_neutron_density_fm3 wigner_seitz_radius_fm pinning_energy_beta1_mev\n"
    )
    scales = crust_zone("a", written(tmp_path, text + "a 0.02 0.01 30 1")).scales("energy", beta=1)
    assert scales.sigma.to_value(u.fm) == pytest.approx(30)
    assert not scales.warnings


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("0.0475", "7.9e13", "row 3, column baryon_density_fm3.*per fm"),
        ("0.0184", "0.184", "row 2, column free_neutron_density_fm3.*exceeds"),
        ("-0.72", "0", "row 3, column pinning_energy_beta3_mev"),
        ("1750", "many", "row 2, column neutrons"),
        ("1750", "", "row 2, column neutrons.*wigner_seitz_radius_fm"),
        ("0.002363", "-1", "row 2, column drag"),
        ("deep", "3.0", "row 3, column zone.*twice"),
        ("pinning_energy_beta3_mev", "remark", "no pinning strength"),
    ],
)
def test_a_bad_table_is_refused_by_row_and_column(tmp_path, good, bad, message):
    with pytest.raises(InputError, match=message):
        read_crust(written(tmp_path, CLEAN.replace(good, bad)))


def test_a_zone_without_a_drag_needs_one(tmp_path):
    choices = {"zone": "deep", "estimate": "energy", "crust": written(tmp_path, CLEAN)}
    with pytest.raises(InputError, match="no drag"):
        crust_law("periodic", **choices)
    assert crust_law("periodic", drag=0.01, **choices).drag == 0.01


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("1 s", 1), ("1s", 1), (" 2  Minutes ", 120), ("3 yr", 94672800), ("3 years", 94672800), ("5 µs", 5e-6)],
)
def test_times_as_people_type_them(text, seconds):
    assert quantity("timescale", text, u.s).value == pytest.approx(seconds)


@pytest.mark.parametrize("text", ["1", 1.0, "1 cm", "0 s", "-1 s", "nan s", "inf s", "1,5 s", "soon", ""])
def test_a_bad_time_is_refused(text):
    with pytest.raises(InputError, match="timescale"):
        Scales("30 fm", "1 km/s").rate(text)


def test_a_warning_of_an_unused_argument_names_the_users_own_line():
    zone, scales = vp.crust_zone(3), vp.Scales("30 fm", "1e5 cm/s")
    with pytest.warns(UserWarning, match="has no effect") as caught:
        vp.crust_law("periodic", zone=zone, estimate="force", crust="unread.csv")
        vp.crust_friction("periodic", zone=zone, estimate="force", crust="unread.csv")
        vp.physical_law("periodic", scales, drag=0.01, seed=1)
        vp.physical_friction("linear", scales, drag=0.01, seed=1)
    assert [each.filename for each in caught] == [__file__] * 4
