from pathlib import Path

import astropy.units as u
import numpy as np
import pytest

import vortexpin as vp
from vortexpin.crust.eos.equation import EquationOfState
from vortexpin.crust.eos.reading import equation_of_state
from vortexpin.star import building as zoning

VELA = {"spin": "11.195 Hz", "spin_down": "-1.5666e-11 Hz/s"}


def test_the_crust_lies_where_graber_and_others_have_it():
    crust = vp.stellar_structure(mass="1.413 Msun", radius="10.789 km")
    assert crust.radii[-1] == pytest.approx(10e5, rel=0.002)
    assert crust.masses[-1] / u.solMass.to(u.g) == pytest.approx(1.4, rel=0.001)
    shares, radii = zoning.zone_shares(crust, vp.read_crust(), "all")
    assert radii[0] < 10.47e5 and (np.diff(radii) < 0).all()
    assert zoning.zone_shares(crust, vp.read_crust()[::-1], "all")[0] == pytest.approx(shares[::-1])


def test_each_zones_radius_lies_between_those_of_its_neighbours_densities():
    crust, zones = vp.stellar_structure(), vp.read_crust()
    own = crust.radius_at(np.array([zone.baryon_density for zone in zones]))
    limits = np.r_[crust.radius_at(2.41e-4), own, crust.radii[-1]]
    radii = zoning.zone_shares(crust, zones)[1]
    assert ((limits[2:] < radii) & (radii < limits[:-2])).all()


def test_the_inner_crusts_share_of_the_inertia_is_relativistic():
    """An independent solution of Hartle's equation gives 0.0229. The Newtonian integral gives 0.0161."""
    star = vp.Star.from_crust("linear", superfluid="all", **VELA)
    assert star.shares[:5].sum() == pytest.approx(0.0229, rel=0.01)
    assert star.shares[5] == pytest.approx(0.95 * (1 - 0.0229), rel=1e-3)
    assert vp.Star.from_crust("linear", mass="2 Msun", **VELA).shares[:5].sum() < 0.6 * star.shares[:5].sum()


def test_only_the_free_neutrons_count_by_default():
    """Their part of all the baryons, from the densities of Negele & Vautherin 1973."""
    free, every = (
        vp.Star.from_crust("linear", superfluid=kind, **VELA).shares[:5] for kind in ("free", "all")
    )
    expected = [zone.free_neutron_density / zone.baryon_density for zone in vp.read_crust()]
    assert free / every == pytest.approx(expected) and 0.5 < min(expected) < max(expected) < 0.95


@pytest.mark.parametrize("rows", [[0, 1], [3, 4], [2], [0, 4]])
def test_a_part_of_the_crust_is_not_stretched_over_the_whole(rows):
    crust, zones = vp.stellar_structure(), vp.read_crust()
    part = [zones[row] for row in rows]
    assert zoning.zone_shares(crust, part)[0] == pytest.approx(zoning.zone_shares(crust, zones)[0][rows])
    assert "leaves out" in zoning.coverage_warnings(crust, part)[0]
    assert not zoning.coverage_warnings(crust, zones)


def test_a_star_warns_of_a_crust_table_with_a_gap(tmp_path):
    rows = (Path(vp.__file__).parent / "data" / "crust.csv").read_text(encoding="utf-8").splitlines()
    (tmp_path / "crust.csv").write_text("\n".join(rows[:-3]), encoding="utf-8")
    with pytest.warns(vp.ValidityWarning, match=r"leaves out 9\d% of the inner crust"):
        assert vp.Star.from_crust("linear", crust=tmp_path / "crust.csv", **VELA).names == ["1", "2", "core"]


@pytest.mark.parametrize(
    ("mass", "radius", "inertia", "share"),
    [(1.0, 11.87, 0.870, 0.056), (1.4, 11.71, 1.367, 0.0285), (1.8, 11.27, 1.854, 0.0140)],
)
def test_stars_of_sly4_are_those_of_two_independent_solvers(mass, radius, inertia, share):
    """Theirs come from the table of Douchin & Haensel 2001, and ours from the fit to it."""
    star = vp.stellar_structure(eos="SLy4", mass=f"{mass} M☉")
    assert star.radius.to_value(u.km) == pytest.approx(radius, rel=0.003)
    assert star.inertia.to_value(u.g * u.cm**2) == pytest.approx(inertia * 1e45, rel=0.003)
    assert star.inner_crust_share == pytest.approx(share, rel=0.013)
    model = vp.Star.from_crust("linear", eos="SLy4", mass=star.mass, shells=8, superfluid="all", **VELA)
    assert model.shares[:-1].sum() == pytest.approx(star.inner_crust_share)


def test_an_incompressible_star_has_schwarzschilds_radius_and_nearly_newtons_inertia():
    """The inertia is (2/5) MR² (1 + 6C/7 + 106C²/105 + ...) in C = GM/Rc²: Chandrasekhar & Miller 1974."""
    pressures, density = np.geomspace(1e20, 1e36, 500), 2e14
    densities = density * (1 + 1e-9 * np.arange(500))
    matter = EquationOfState("incompressible", densities / 1.66e15, densities, pressures)
    object.__setattr__(matter, "causal_up_to", np.inf)
    star = vp.stellar_structure(matter, "0.6 Msun")
    mass, radius = star.mass.cgs.value, star.radius.cgs.value
    assert radius == pytest.approx((3 * mass / (4 * np.pi * density)) ** (1 / 3), rel=1e-3)
    compactness = 7.426e-29 * mass / radius
    expected = 0.4 * (1 + 6 * compactness / 7 + 106 * compactness**2 / 105)
    assert star.inertia.cgs.value / (mass * radius**2) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("eos", "message"),
    [
        ("SLy4", "maximum mass under SLy4 is 2.048, because a heavier star collapses"),
        ("BSk20", "is 2.14., because above 2.19e.15 g/cm³ it is acausal"),
        ("cut", "because its table ends at"),
    ],
)
def test_a_mass_above_the_maximum_is_refused_with_the_cause(eos, message):
    if eos == "cut":
        whole = equation_of_state("SLy4")
        kept = whole.density < 1e15
        eos = EquationOfState("cut", whole.baryon_density[kept], whole.density[kept], whole.pressure[kept])
    with pytest.raises(vp.InputError, match=message):
        vp.stellar_structure(eos, "2.16 Msun")
