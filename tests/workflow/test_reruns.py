"""What Snakemake redoes after a change, and that the fixed result paths never hold stale numbers."""

import os
import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import vortexpin as vp
from vortexpin.campaign.freshness import as_planned, planned_code
from vortexpin.core.files import file_digest
from vortexpin.core.fingerprint import source_digest

pytestmark = pytest.mark.slow

QUICK = ("--configfile", "config/quick.yaml")


def edit_package(project, module, addition):
    """Makes the project use its own copy of the package, in which one module has more lines."""
    package = project.folder / "edited" / "vortexpin"
    shutil.copytree(Path(vp.__file__).parent, package, dirs_exist_ok=True)  # with the compiled cache
    with (package / module).open("a", encoding="utf-8") as source:
        source.write(addition)
    project.env["PYTHONPATH"] = str(package.parent)


def test_the_quick_campaign_makes_every_figure_and_then_has_nothing_to_do(
    quick_project, quick_figures, tmp_path
):
    figures = quick_project.results / "figures"
    for name in quick_figures:
        assert (figures / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (figures / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert "Nothing to be done" in quick_project.copy(tmp_path / "moved").snakemake(*QUICK).stdout


def test_a_figures_settings_or_code_redo_only_it_and_the_report(quick_project, tmp_path):
    project = quick_project.copy(tmp_path / "quick")
    edit_package(project, "studies/paper/figures/friction_sketch.py", "\nEDITED = True\n")
    jobs = project.pending(*QUICK, "--config", "figures={hysteresis: {width: 5}}")
    assert jobs == ["figure friction_sketch", "figure hysteresis", "the report"]


def test_a_new_fit_window_refits_and_redraws(finished, tables):
    figure = "results/figures/mobility.pdf"
    finished.snakemake(figure)
    jobs = finished.pending(figure, *tables, "--config", "fits={power_law: [0.01, 0.4]}")
    assert jobs == ["figure mobility", "fits of depinning", "fits of still", "table fits"]


def test_a_new_drag_simulates_only_that_drag(finished, tables):
    assert finished.pending(*tables, "--config", "sweeps={depinning: {drags: [1, 0.5, 0.1]}}") == [
        "fits of depinning",
        "mobilities of depinning",
        "simulate wells, R = 0.5, T = 2000, N = 256 (groups 0 to 127)",
        "table fits",
        "table mobility",
    ]


def test_a_renamed_pinscape_keeps_its_runs(finished, config, tables):
    config["pinscapes"]["dips"] = config["pinscapes"].pop("wells")
    config["sweeps"] = {"depinning": config["sweeps"]["depinning"] | {"pinscapes": "dips"}}
    del config["relaxations"]
    assert ": simulate " not in finished.configure(config).logged(tables[0])
    assert set(finished.table("mobility").pinscape) == {"dips"}


def test_renaming_reordering_sharing_and_resharding_simulate_nothing(finished, config, tables, reference):
    study = config["sweeps"].pop("depinning")
    config["pinscapes"]["one"] = config["pinscapes"]["wells"] | {"realisations": 1}
    config["sweeps"] = {"étude-2": study | {"drags": [0.1, 1]}, "sharing": study | {"pinscapes": "one"}}
    config["sharding"] = {"seconds": 1e-3, "min_vortices": 64}
    assert ": simulate " not in finished.configure(config).logged(tables[0])

    now, before = finished.table("mobility"), reference.table("mobility")
    assert list(now.study.unique()) == ["étude-2", "sharing"]
    np.testing.assert_array_equal(
        now.query("study == 'étude-2' and drag == 1").gamma2,
        before.query("pinscape == 'wells' and drag == 1").gamma2,
    )
    # The first of the two realisations, taken from the same shards, is what the Python API gives.
    curve = vp.sweep(
        vp.gaussian_pinscape(pins=200, seed=1), drag=0.1, period=2000, vortices=256, bins=20, seed=1
    )
    shared = now.query("study == 'sharing' and drag == 0.1")
    np.testing.assert_allclose(shared[curve.columns], curve, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("records_lost", [False, True])
def test_a_config_that_changes_back_leaves_no_stale_number(
    records_lost, finished, tables, assert_same_numbers
):
    before = finished.table("relaxation")
    finished.snakemake(tables[2], "--config", "seed=2")
    assert not np.allclose(finished.table("relaxation").speed, before.speed, rtol=1e-9)
    if records_lost:
        shutil.rmtree(finished.folder / ".snakemake")
    assert ": simulate " not in finished.logged(tables[2])
    assert_same_numbers(finished, ["relaxation"])


def test_the_plot_of_a_dropped_study_does_not_stay_among_the_results(finished, config, tables):
    plots = finished.results / "figures" / "relaxations"
    plots.mkdir(parents=True)
    for name in "settle.pdf", "my notes.txt":
        (plots / name).write_text("earlier")
    config["relaxations"] = {"renamed": config["relaxations"]["settle"]}
    assert "settle.pdf" in finished.configure(config).snakemake(tables[2]).stdout
    assert [path.name for path in plots.iterdir()] == ["my notes.txt"]
    assert (finished.results / "superseded/figures/relaxations/settle.pdf").read_text() == "earlier"


def test_an_edited_helper_of_the_kernel_redoes_the_runs_with_new_code(finished, tables):
    twice_the_drag = """
def drift(push_x, push_y, drag):
    drag = drag + drag
    across = 1 / (1 + drag * drag)
    return across * (drag * push_x - push_y), across * (drag * push_y + push_x)
"""
    edit_package(finished, "core/motion.py", twice_the_drag)
    jobs = Counter(job.split()[0] for job in finished.pending(*tables))
    assert (jobs["pinscape"], jobs["pinned"], jobs["simulate"]) == (0, 3, 4)
    # At lag 8 the vortices are nearly free, with the speed v/√(1+R²).
    assert finished.table("relaxation").speed.iloc[-1] == pytest.approx(8 / np.sqrt(2), rel=0.03)
    finished.snakemake(tables[2])
    assert finished.table("relaxation").speed.iloc[-1] == pytest.approx(8 / np.sqrt(5), rel=0.03)


def test_a_new_kind_of_pinscape_takes_one_file_and_one_line(finished, config, tables):
    edit_package(
        finished, "config/kinds/registry.py", 'KINDS["plateau"] = "vortexpin.config.kinds.plateau:Plateau"\n'
    )
    (finished.folder / "edited/vortexpin/config/kinds/plateau.py").write_text("""
from typing import Literal
from vortexpin.config.kinds.base import PinscapeConfig

class Plateau(PinscapeConfig):
    kind: Literal["plateau"]
    level: float = 1.0

    def build(self, seed, realisation):
        from vortexpin.pinscapes.tables.pinscape import Pinscape
        return Pinscape.from_samples([[self.level] * 8] * 8, (8, 8), {})

    def cells(self):
        return 64
""")
    config["pinscapes"]["plain"] = {"kind": "plateau", "level": 0}
    config["relaxations"]["settle"]["pinscapes"].append("plain")
    assert finished.configure(config).logged(*tables).count(": simulate ") == 1
    rows = finished.table("relaxation").query("kind == 'plateau' and level == 0")
    assert rows.speed.iloc[-1] == pytest.approx(8 / np.sqrt(2), rel=1e-4)


def test_a_sweep_in_which_nothing_moves_has_a_status_and_a_figure(finished):
    assert finished.table("mobility").query("study == 'still'").gamma2.abs().max() < 0.01
    fits = finished.table("fits").query("study == 'still'")
    assert len(fits) == 3 and fits.alpha.isna().all()
    assert (fits.status.str.len() > 10).all()
    finished.snakemake("results/figures/sigmoid.pdf", "--cores", "1")
    assert (finished.results / "figures/sigmoid.png").stat().st_size > 10_000


def test_a_comment_or_a_message_in_the_engine_redoes_nothing_and_a_relative_import_is_followed(
    finished, tables
):
    edit_package(finished, "core/motion.py", "# A remark.\n")
    for module in ("core/motion.py", "models/rigid/stepper.py", "studies/runs/simulating.py"):
        with_comment = (Path(vp.__file__).parent / module).read_text().replace('"""', '"""Reworded. ', 1)
        (finished.folder / "edited/vortexpin" / module).write_text(with_comment + "# A remark.\n")
    model = finished.folder / "edited/vortexpin/dynamics/model.py"
    first, rest = model.read_text().split("Choose another pinscape")
    model.write_text(f"{first}Pick another pinscape{rest}")
    assert finished.pending(*tables) == []

    def runs(helper):
        (finished.folder / "edited/vortexpin/models/rigid/helper.py").write_text(helper)
        edit_package(finished, "models/rigid/stepper.py", "from . import helper\n")
        return set(re.findall(r"relax_\S+parquet", finished.snakemake(tables[2], "--dry-run").stdout))

    first = runs("A = 1")
    assert first and not first & runs("A = 2")


def test_a_result_that_is_cut_short_or_emptied_is_made_anew(quick_project, tmp_path):
    project = quick_project.copy(tmp_path / "quick")
    table, report = project.results / "tables/loops.parquet", project.results / "report.html"
    whole = table.read_bytes()
    table.write_bytes(whole[:-100])
    report.write_text("")
    assert project.pending(*QUICK) == ["table loops", "the report"]
    assert "report.html is not as it was written" in project.snakemake(*QUICK).stdout
    assert table.read_bytes() == whole and "</html>" in report.read_text()
    assert (project.results / "superseded/tables/loops.parquet").read_bytes() == whole[:-100]
    assert project.pending(*QUICK) == []


def test_a_file_that_is_edited_while_the_campaign_runs_is_refused(project):
    crust = project.folder / "crust.csv"
    clean = (Path(vp.__file__).parent / "data/crust.csv").read_text()
    crust.write_text(clean)
    (project.folder / "edited.csv").write_text(clean.replace("-2.74", "-9.99"))
    edit = "onstart:\n    shell('cp edited.csv crust.csv')\n"
    project.configure({"laws": {"pinscapes": "periodic", "crust": "crust.csv"}})
    project.configure(f"include: {str(project.snakefile)!r}\n{edit}", "editing.smk")
    targets = [f"results/tables/{name}.parquet" for name in ("crust", "laws")]
    plain, project.snakefile = project.snakefile, "editing.smk"
    failed = project.snakemake(*targets, "--keep-going", check=False)
    assert failed.returncode and failed.stdout.count("crust.csv has changed since the campaign") >= 2
    assert not list(project.results.glob("tables/*")) and not list(project.results.glob("laws/*"))
    crust.write_text(clean)
    project.snakefile = plain
    assert len(project.pending(*targets)) == 2


def test_a_job_refuses_other_code_and_an_edit_that_is_undone_while_it_runs(tmp_path):
    file, output = tmp_path / "pins.csv", tmp_path / "output"
    file.write_text("1 1")
    files, modules = {str(file): file_digest(file)}, ["vortexpin.core.motion"]
    with pytest.raises(vp.InputError, match="its code has changed"):
        as_planned(files, planned_code(modules, "0" * 16), []).__enter__()
    code = planned_code(modules, source_digest(*modules))
    with pytest.raises(vp.InputError, match="pins.csv has changed"), as_planned(files, code, [output]):
        output.write_text("from the edited file")
        os.utime(file, ns=(0, 0))
    assert not output.exists()
