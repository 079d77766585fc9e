"""No argument is ignored in silence, or read as something that it is not."""

import shlex
import warnings

import astropy.units as u
import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.campaign.config import CampaignConfig
from vortexpin.cli import main
from vortexpin.drives.constant import Constant

RUN = {"drag": 1, "schedule": vp.Hold(1)}
FILM = vp.Scales("5 nm", "20 cm/s")
IN_NM = [[1.0, 2.0]] * u.nm


def flat():
    return vp.flat_pinscape()


def equation():
    return vp.master_equation("attractive", 0.01)


def points_in_nm():
    frame = pd.DataFrame({"time": 0.0, "x": [1.0, 5, 9], "y": [1.0, 7, 2]})
    frame.attrs["units"] = {"x": "nm", "y": "nm"}
    return frame


MISREAD = [
    (lambda: flat().force(IN_NM), "is in 'nm'"),
    (lambda: flat().potential(np.ma.masked_array([[1.0, 2]], mask=[[True, False]])), "masked"),
    (lambda: flat().potential([[True, False]]), "real numbers"),
    (lambda: vp.random_nuclei().force([[1.0, 2, 3]] * u.fm), "is in 'fm'"),
    (lambda: vp.random_nuclei().force([[1.0, 2, 3]], thickness=0), "above 0"),
    (lambda: vp.Pinscape(np.zeros((8, 8)) * u.MeV, (5, 5)), "is in 'MeV'"),
    (lambda: vp.Pinscape.from_samples(np.zeros((8, 8)) * u.MeV, (5, 5), {}), "is in 'MeV'"),
    (lambda: vp.Pinscape(np.zeros((8, 8)), "55"), "two sides"),
    (lambda: vp.find_traps(flat(), window=(0, 0, 30, 30)), "holds no area"),
    (lambda: vp.find_traps(flat(), window=[0, 9, 0, 9] * u.nm), "is in 'nm'"),
    (lambda: vp.defect_share(points_in_nm(), 10), "is in 'nm'"),
    (lambda: vp.movie(points_in_nm(), flat(), "never.gif"), "is in 'nm'"),
    (lambda: vp.fit_distributions(pd.DataFrame({"size": np.arange(1, 40), "moved": 3})), "several columns"),
    (lambda: vp.drive(flat(), progress="no", **RUN), "True or False"),
    (lambda: vp.paths(flat(), threads=0, **RUN), "threads"),
    (lambda: vp.master_equation("attractive", 0.01, lag_range="05"), "lag_range must be"),
    (lambda: equation().solve([0, 1] * u.s, [0, 1]), "is in 's'"),
    (lambda: equation().capture_rate(2 * u.cm / u.s), "is in 'cm / s'"),
    (lambda: vp.FrictionLaw.periodic(0.01).gamma2(True), "real numbers"),
    (lambda: vp.crust_law("periodic", zone=3, estimate="force", time_scale="1 s"), "Did you mean timescale"),
    (lambda: vp.crust_law("periodic", zone=3, estimate="threshold", sigma="7 fm"), "a line's law"),
    (lambda: vp.crust_law(zone=3, model="line", sgima=None), "Did you mean sigma"),
]


@pytest.mark.parametrize(("call", "message"), MISREAD)
def test_what_would_be_misread_is_refused(call, message):
    with pytest.raises(vp.InputError, match=message):
        call()


def study(**keys):
    sweep = {"pinscapes": "a", "drags": 1, "periods": 10} | keys
    return CampaignConfig.model_validate({"pinscapes": {"a": {"kind": "flat"}}, "sweeps": {"b": sweep}})


UNUSED = [
    (lambda: vp.drive(flat(), drag=1, schedule=Constant(1, 1), vortices=1, bins=50), "bins"),
    (lambda: vp.paths(flat(), start=[[0, 0]], vortices=8, samples=2, **RUN), "vortices"),
    (lambda: vp.physical_law("periodic", FILM, drag=0.01, timescale="1 s", radius="1 cm"), "radius"),
    (lambda: vp.physical_law("periodic", FILM, drag=0.01, lag_rate="1 cm/s2", radius="1 cm"), "radius"),
    (lambda: vp.physical_law("periodic", FILM, drag=0.01, samples=512), "samples"),
    (lambda: vp.crust_law("periodic", zone=vp.crust_zone(3), estimate="force", crust="x"), "A crust table"),
    (lambda: study(method="published", accuracy=0.01), "accuracy"),
    (lambda: study(model="line", step=0.01, accuracy=0.01), "accuracy"),
    (lambda: study(path_samples=50), "path_samples"),
]


@pytest.mark.parametrize(("call", "name"), UNUSED)
def test_what_has_no_effect_is_named(call, name):
    with pytest.warns(UserWarning, match=f"^{name} has no effect"):
        call()


def test_what_has_an_effect_is_not_named():
    with warnings.catch_warnings(action="error"):
        assert len(vp.paths(flat(), start=[[0, 0]], samples=2, **RUN)) == 2
        law = vp.physical_law("periodic", FILM, drag=0.01, lag_rate="1 rad/s2", radius="2 cm")
    assert law.timescale.to_value(u.s) == pytest.approx(10)


def test_one_warning_is_not_taken_for_a_list_of_letters():
    assert vp.Scales("5 nm", "1 cm/s", warnings="Unchecked.").warnings == ("Unchecked.",)


def test_the_vortices_of_two_runs_are_not_taken_for_one_crowd():
    row, column = np.divmod(np.arange(36), 6)
    lattice = pd.DataFrame({"time": 0.0, "x": column + row % 2 / 2, "y": row * 0.866})
    both = pd.concat([lattice.assign(run="a"), lattice.assign(run="b", x=lattice.x + 0.3)])
    assert vp.defect_share(both, (6, 6 * 0.866)) == 0


MEDIUM = "--pinscape periodic --sigma '5 nm' --v0 '20 cm/s' --drag 0.01"


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        (f"{MEDIUM} -o law.txt --seed 1", "--seed"),
        (f"{MEDIUM} -o law.txt --memory --density '1 g/cm3'", "--density"),
        (f"{MEDIUM} -o law.txt --memory --spin '1 Hz'", "--spin"),
        ("--model line --zone 3 --radius '10 km'", "--radius"),
        (f"{MEDIUM} -o law.txt --lag-rate '1 cm/s2' --radius '1 cm' --spin '1 Hz'", None),
    ],
)
def test_the_law_command_names_a_flag_that_has_no_effect(tmp_path, monkeypatch, capsys, words, flag):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert main(["law", *shlex.split(words)]) == 0
    said = [line.split()[1] for line in capsys.readouterr().err.splitlines() if "has no effect" in line]
    assert said == ([flag] if flag else [])


def test_a_spin_gives_the_vortex_density_of_the_mediums_own_quantum(tmp_path):
    files = {"--spin '1 rad/s'": tmp_path / "a.dat", "--vortex-density '2000 cm-2'": tmp_path / "b.dat"}
    for flag, path in files.items():
        assert main(["law", *shlex.split(f"{MEDIUM} --kappa '1e-3 cm2/s' {flag}"), "-o", str(path)]) == 0
    np.testing.assert_allclose(*map(np.loadtxt, files.values()))


@pytest.mark.slow
def test_an_output_that_cannot_be_written_is_refused_before_any_work(tmp_path, monkeypatch, capsys, project):
    blocked = tmp_path / "file"
    blocked.touch()
    monkeypatch.setattr("vortexpin.commands.law._law", None)
    monkeypatch.setattr("vortexpin.plotting.movie.draw_pins", None)
    assert main(["law", *shlex.split(MEDIUM), "-o", str(blocked / "law.txt")]) == 1
    assert "Cannot write" in capsys.readouterr().err
    with pytest.raises(vp.InputError, match="Cannot write"):
        vp.movie(pd.DataFrame({"time": [0], "x": 1, "y": 1}), flat(), blocked / "a.gif")

    (project.folder / "profiles").touch()
    assert main(["init", str(project.folder)]) == 1 and not (project.folder / "config").exists()

    project.configure("pinscapes: {a: {kind: flat}}\nsweeps: {b: {pinscapes: a, drags: 1, periods: 10}}")
    project.results.mkdir()
    (project.results / "figures").touch()
    said = project.snakemake(check=False)
    assert said.returncode and "Cannot write" in said.stdout and "Traceback" not in said.stdout
    assert not (project.results / "work").exists()
