"""The built-in equations of state against published numbers, and tables as they are distributed."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable

import vortexpin as vp
from vortexpin.core.errors import InputError
from vortexpin.crust.eos.equation import BUILT_IN, EquationOfState
from vortexpin.crust.eos.reading import equation_of_state

C2, MEV_FM3, NEUTRON_MEV = 8.987551787e20, 1.602176634e33, 939.56533  # cm²/s², erg/cm³ and MeV
HEADINGS = ["n_B [fm-3]", "rho [g/cm3]", "P [dyn/cm2]"]

# n in fm⁻³, ρ in g/cm³ and P in dyn/cm², from the table of Douchin & Haensel 2001, A&A 380, 151.
SLY4_ROWS = [
    (1.581e-7, 2.625e8, 6.676e25),
    (1.062e-4, 1.774e11, 2.790e29),
    (1.262e-3, 2.114e12, 2.155e30),
    (2.207e-2, 3.717e13, 8.812e31),
    (0.2, 3.417e14, 6.959e33),
    (0.5, 9.056e14, 1.095e35),
    (1.0, 2.162e15, 8.114e35),
]
# Rest-mass density, ρ and P/c² in g/cm³, from the tables that accompany Özel & Freire 2016, ARA&A 54, 401.
BSK_ROWS = {
    "BSk20": [(8.835077e11, 8.912509e11, 1.289422e9), (8.758414e13, 8.912509e13, 3.113886e11),
              (8.175652e14, 8.912509e14, 1.278189e14)],
    "BSk21": [(8.835035e11, 8.912509e11, 1.310460e9), (8.758802e13, 8.912509e13, 2.642630e11),
              (8.026751e14, 8.912509e14, 1.648670e14)],
}  # fmt: skip


def at(eos, column, density):
    return np.exp(np.interp(np.log(density), np.log(eos.density), np.log(getattr(eos, column))))


def columns_of(eos):
    return np.column_stack([eos.baryon_density, eos.density, eos.pressure])


@pytest.fixture
def rows():
    return columns_of(equation_of_state("SLy4"))[::20]


def read(rows):
    return equation_of_state(pd.DataFrame(rows, columns=HEADINGS))


def write_compose(folder, rows, first_index=1, leptons=1, entropy=0.0, temperatures=1):
    (folder / "eos.nb").write_text(
        "\n".join(map(str, [first_index, first_index + len(rows) - 1, *rows[:, 0]])) + "\n"
    )
    lines = [f"  {NEUTRON_MEV}  938.272  {leptons}"]
    for temperature in range(temperatures):
        for index, (n, density, pressure) in enumerate(rows, start=first_index):
            energy = density * C2 / MEV_FM3 / (n * NEUTRON_MEV) - 1
            thermal = f"{pressure / MEV_FM3 / n:.12E} {entropy} 0.1 0.2 0.3 0.4 {energy:.12E}"
            lines.append(f"  {temperature}  {index}  1  {thermal}  " + ("1 -1.0E-005" if index % 2 else "0"))
    (folder / "eos.thermo").write_text("\n".join(lines) + "\n")


def test_the_sly4_fit_follows_the_table_that_it_was_fitted_to():
    eos, (baryons, density, pressure) = equation_of_state("SLy4"), np.transpose(SLY4_ROWS)
    assert at(eos, "pressure", density) == pytest.approx(pressure, rel=0.03)
    assert at(eos, "baryon_density", density) == pytest.approx(baryons, rel=0.002)


@pytest.mark.parametrize("name", BSK_ROWS)
def test_the_bsk_fits_agree_with_an_independent_evaluation(name):
    eos, (rest_mass, density, pressure) = equation_of_state(name), np.transpose(BSK_ROWS[name])
    assert at(eos, "pressure", density) == pytest.approx(pressure * C2, rel=2e-4)
    assert at(eos, "baryon_density", density) == pytest.approx(rest_mass / 1.66e15, rel=0.005)


def test_bsk24_stays_close_to_bsk21_which_has_the_same_neutron_matter():
    newer, older = equation_of_state("BSk24"), equation_of_state("BSk21")
    inside = (newer.density > 1e6) & (newer.density < 4e15)
    assert newer.pressure[inside] == pytest.approx(older.pressure[inside], rel=0.02)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_obeys_the_gibbs_duhem_relation(name):
    eos = equation_of_state(name)
    potential = (eos.density * C2 + eos.pressure) / eos.baryon_density
    between = np.sqrt(eos.baryon_density[1:] * eos.baryon_density[:-1])
    assert between * np.diff(potential) == pytest.approx(np.diff(eos.pressure), rel=1e-3)


def test_names_take_any_case_and_a_wrong_one_gets_the_nearest():
    eos = equation_of_state("SLy4")
    assert equation_of_state(" sly4") is eos is equation_of_state(eos)
    assert not eos.pressure.flags.writeable
    with pytest.raises(InputError, match="Did you mean SLy4"):
        equation_of_state("SLy")
    with pytest.raises(InputError, match="Cannot read"):
        equation_of_state("missing/sly4.dat")
    with pytest.raises(InputError, match="Leave columns out"):
        equation_of_state("SLy4", columns={"pressure": "P"})


def test_an_equation_built_by_hand_is_converted_and_checked(rows):
    n, density, pressure = rows.T
    assert EquationOfState("mine", n, density, pressure / 10 * u.Pa).pressure == pytest.approx(pressure)
    with pytest.raises(InputError, match="pressure must be positive, strictly ascending"):
        EquationOfState("mine", n, density, pressure[::-1])


def test_the_causal_limit_is_where_sound_reaches_light_whatever_the_rounding():
    eos = equation_of_state("SLy4")
    exact = eos.density[np.argmax(np.diff(eos.pressure) > C2 * np.diff(eos.density))]
    assert eos.causal_up_to == exact
    rounded = np.char.mod("%.3e", columns_of(eos)).astype(float)
    assert read(rounded).causal_up_to == pytest.approx(exact, rel=0.03)


def test_a_core_with_sound_exactly_as_fast_as_light_is_causal():
    _, density, pressure = columns_of(equation_of_state("SLy4")).T
    join = density.searchsorted(4e14)
    pressure[join:] = pressure[join] + C2 * (density[join:] - density[join])
    rounded = np.char.mod("%.3e", [density, pressure]).astype(float)
    assert equation_of_state(dict(zip(HEADINGS[1:], rounded, strict=True))).causal_up_to == np.inf


@pytest.mark.parametrize("numbered", [True, False])
def test_the_ioffe_form(tmp_path, rows, numbered):
    lines = ["# A crust below 5E10 g/cc", "#", "#  n_B[fm^{-3}] rho[g/cm^3] P[dyn/cm^2]", "#", ""]
    for place, row in enumerate(rows):
        lines.append(f"{place % 13 + 1:4}" * numbered + "".join(f"{value:11.3E}" for value in row))
    (tmp_path / "eos.dat").write_text("\n".join(lines))
    assert columns_of(equation_of_state(tmp_path / "eos.dat")) / rows == pytest.approx(1, rel=5e-4)


@pytest.mark.parametrize(("name", "first_index"), [("", 1), ("eos.thermo", 0), ("eos.nb", 1)])
def test_compose(tmp_path, rows, name, first_index):
    write_compose(tmp_path, rows, first_index)
    (tmp_path / "eos.t").write_text("0\n0\n0.0\n")
    eos = equation_of_state(str(tmp_path / name))
    assert columns_of(eos) / rows == pytest.approx(1)
    assert not eos.warnings


def test_compose_tables_that_do_not_describe_a_cold_star(tmp_path, rows):
    write_compose(tmp_path, rows, entropy=1.0)
    assert "hot matter" in equation_of_state(tmp_path).warnings[0]
    for changes, cause in [({"temperatures": 2}, "several temperatures"), ({"leptons": 0}, "electrons")]:
        write_compose(tmp_path, rows, **changes)
        with pytest.raises(InputError, match=f"{cause}.*cold neutron-star"):
            equation_of_state(tmp_path)
    (tmp_path / "eos.yq").write_text("1\n2\n0.1\n0.2\n")
    with pytest.raises(InputError, match="several charge fractions"):
        equation_of_state(tmp_path)


def test_compose_files_that_are_damaged_or_do_not_belong_together(tmp_path, rows):
    write_compose(tmp_path, rows)
    thermo = tmp_path / "eos.thermo"
    lines = thermo.read_text().splitlines()
    for kept, cause in [(lines[:-1], "one row for each"), ([*lines[:5], "0 5 1 0.2"], "row 6")]:
        thermo.write_text("\n".join(kept))
        with pytest.raises(InputError, match=cause):
            equation_of_state(tmp_path)
    thermo.write_text("\n".join(lines))
    (tmp_path / "eos.nb").unlink()
    with pytest.raises(InputError, match=r"Put eos\.nb in the same folder"):
        equation_of_state(tmp_path)


@pytest.mark.parametrize(
    ("heading", "factors"),
    [
        ("nb (fm^-3),epsilon (MeV/fm^3),p (MeV/fm^3)", [1, C2 / MEV_FM3, 1 / MEV_FM3]),
        ("n_fm3,energy_density_mev_fm3,pressure_dyn_cm2", [1, C2 / MEV_FM3, 1]),
        ("n [cm-3],density [erg/cm3],pressure [Pa]", [1e39, C2, 0.1]),
        ("rho_b [g/cm3],e [kg/m3],P [g/cm3]", [1.66e15, 1e3, 1 / C2]),
        ("n [fm-3],e [km-2],P [fm-4]", [1, 7.42616e-19, 1 / MEV_FM3 / 197.32698]),
    ],
)
def test_named_columns_in_any_unit_and_descending_order(tmp_path, rows, heading, factors):
    np.savetxt(tmp_path / "eos.csv", (rows * factors)[::-1], delimiter=",", header=heading, comments="")
    assert columns_of(equation_of_state(tmp_path / "eos.csv")) / rows == pytest.approx(1, rel=1e-5)


def test_bare_numbers_as_in_the_eos_table_of_compose(tmp_path, rows):
    n, density, pressure = rows.T
    np.savetxt(tmp_path / "eos.table", np.c_[0 * n, n, 0 * n, pressure / MEV_FM3, density * C2 / MEV_FM3])
    names = ["T", "baryon_density [fm-3]", "Yq", "pressure [MeV/fm3]", "energy_density [MeV/fm3]"]
    assert columns_of(equation_of_state(tmp_path / "eos.table", columns=names)) / rows == pytest.approx(1)
    with pytest.raises(InputError, match="columns="):
        equation_of_state(tmp_path / "eos.table")
    star = vp.Star.from_crust("linear", eos=tmp_path / "eos.table", columns=names, spin="1 Hz", spin_down=0)
    assert star.structure.radius.to_value("km") == pytest.approx(11.7, rel=0.01)


def test_a_missing_baryon_density_comes_from_the_first_law(rows):
    n, density, pressure = rows[rows[:, 0] > 5e-5].T
    eos = equation_of_state(QTable({"rho": density * u.g / u.cm**3, "P": pressure / 10 * u.Pa}))
    assert eos.baryon_density == pytest.approx(n, rel=0.002)
    assert "first law" in eos.warnings[0]


def test_a_column_needs_a_unit(rows):
    table = {"rho [g/cm3]": rows[:, 1], "P": rows[:, 2]}
    with pytest.raises(InputError, match="column P: states no unit"):
        equation_of_state(table)
    with pytest.raises(InputError, match="not a unit of pressure"):
        equation_of_state(table, columns={"pressure": "P [MeV]"})
    assert equation_of_state(table, columns={"pressure": "P [dyn/cm2]"}).pressure == pytest.approx(rows[:, 2])


def test_repeated_rows_and_a_surface_row_are_left_out(rows):
    eos = read(np.vstack([[0, 0, 0], rows[:50], rows[49:]]))
    assert (columns_of(eos) == rows).all()
    assert "zero pressure" in eos.warnings[0]


def test_a_phase_transition_keeps_its_jump_in_density(rows):
    rows[108:111, 2] = rows[108, 2]
    eos = read(rows[:111])
    assert columns_of(eos) / rows[:111] == pytest.approx(1, rel=1e-9)
    assert not eos.warnings


def test_a_slight_dip_is_levelled_and_a_deep_one_refused(rows):
    rows[80, 2] = 0.998 * rows[79, 2]
    eos = read(rows)
    assert eos.pressure[80] == pytest.approx(rows[79, 2])
    assert "pressure falls by up to 0.2%" in eos.warnings[0]
    rows[80, 2] *= 0.9
    with pytest.raises(InputError, match=r"row 8\d, column pressure.*not monotonic"):
        read(rows)


@pytest.mark.parametrize(
    ("part", "factors", "cause"),
    [
        (slice(90, None), [1, 1, 1], "lacks the crust"),
        (slice(90), [1, 1, 1], "no core"),
        (slice(None, None, 30), [1, 1, 1], "only 5 distinct rows"),
        (slice(None), [1, 1, C2], "acausal.*wrong unit"),
        (slice(None), [1, 1, 1 / MEV_FM3], "times the pressure of a real crust"),
        (slice(None), [1e3, 1, 1], "times its true mass"),
        (slice(None), [1, 1, -1], "must be positive"),
    ],
)
def test_a_table_that_cannot_make_a_star_is_refused(rows, part, factors, cause):
    with pytest.raises(InputError, match=cause):
        read(rows[part] * factors)
