"""What Snakemake's own tools show of a campaign, and how a user adds to it."""

import re
import shlex
import sys
import zipfile

import pandas as pd
import pytest

from manual.pages import blocks_of
from vortexpin.cli import main
from vortexpin.studies.tasks import STAGES

pytestmark = pytest.mark.slow

QUICK = ("--configfile", "config/quick.yaml")


def test_the_dag_and_the_summary_show_the_pinscape_the_drag_and_the_period(finished, tables):
    nodes = re.findall(r'label = "simulate_sweep(.*?)"', finished.snakemake(tables[0], "--dag").stdout)
    shown = [dict(re.findall(r"\\n(\w+): ([^\\]+)", node)) for node in nodes]
    assert sorted((node["pinscape"], node["R"], node["T"]) for node in shown) == [
        ("crate", "1", "10000"),
        ("wells", "0.1", "2000"),
        ("wells", "1", "2000"),
    ]
    assert "work/runs/wells/sweep_R=0.1_T=2000_" in finished.snakemake(tables[0], "--summary").stdout


def test_each_rule_has_a_description_of_its_own(finished):
    listed = finished.snakemake("--list-rules").stdout
    descriptions = re.findall(r"^\w+ \((.+)\)$", listed, re.MULTILINE)
    assert len(set(descriptions)) == len(descriptions) > len(STAGES) > 30


def test_only_what_a_change_redoes_has_changed_params(quick_project, tmp_path):
    project = quick_project.copy(tmp_path / "quick")

    def changed(*flags):
        listed = project.snakemake(*QUICK, *flags, "--list-params-changes").stdout
        return set(re.findall(r"^results/quick/(.+)$", listed, re.MULTILINE))

    assert changed() == set()
    wider = changed("--config", "figures={sigmoid: {width: 5}}")
    assert {"figures/sigmoid.pdf", "figures/sigmoid.png"} == wider - {"report.html"}


def test_snakemakes_report_has_the_figures_and_the_tables(quick_project, quick_figures, tmp_path):
    project = quick_project.copy(tmp_path / "quick")
    project.snakemake(*QUICK, "--report", "shown.zip")
    with zipfile.ZipFile(project.folder / "shown.zip") as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist()}
        page = archive.read("shown/report.html").decode()
    assert names >= {f"{name}.png" for name in quick_figures} | {"mobility.parquet", "claims.parquet"}
    assert "corresponds to Fig. 10" in page


def test_each_run_has_a_benchmark(reference):
    runs = reference.results / "work/runs"
    paths = [path.relative_to(runs).with_suffix(".tsv") for path in runs.glob("*/*.parquet")]
    seconds = [pd.read_csv(reference.results / "benchmarks/runs" / path, sep="\t").s.item() for path in paths]
    assert len(seconds) == 4 and min(seconds) > 0


def test_a_printed_command_names_its_module_and_works_by_hand(finished, tables, assert_same_numbers):
    (finished.folder / tables[1]).unlink()
    printed = finished.snakemake(tables[1], "--dry-run", "--printshellcmds").stdout
    words = shlex.split(re.search("Shell command: (.*?) 2>&1", printed)[1])
    assert words[3:6] == ["vortexpin", "stage", "vortexpin.studies.runs.tables:collect"]
    finished.run(*words)
    assert_same_numbers(finished, ["fits"])

    other = finished.run(*words[:5], "vortexpin.studies.runs.simulating:pin", *words[6:], check=False)
    assert other.returncode and "is a job of vortexpin.studies.runs.tables:collect" in other.stdout


@pytest.mark.parametrize("command", [["snakemake"], ["vortexpin", "run"]], ids=" ".join)
def test_the_manuals_own_rule_works_in_a_new_folder_with_both_commands(command, finished, config):
    config_file = finished.folder / "config/config.yaml"
    config_file.unlink()
    finished.run(sys.executable, "-m", "vortexpin", "init", ".")
    (rule,) = (block.code for block in blocks_of("docs/workflow.md") if block.language == "snakemake")
    finished.configure(config).configure((finished.folder / "Snakefile").read_text() + rule, "Snakefile")
    output = finished.run(sys.executable, "-m", *command, "--cores", "2", "steepest_rise").stdout
    assert "100% done" in output
    lags = pd.read_csv(finished.results / "steepest_rise.csv").query("study == 'depinning'").lag
    assert len(lags) == 2 and lags.between(0.5, 4).all()


def test_a_mistyped_figure_gets_the_nearest_name_and_a_list(finished, monkeypatch, capsys):
    failed = finished.snakemake("results/figures/mobilty.pdf", check=False)
    assert failed.returncode and "Did you mean results/figures/mobility.pdf?" in failed.stdout
    assert "`vortexpin plan --figures`" in failed.stdout
    monkeypatch.chdir(finished.folder)
    assert main(["plan", "--figures"]) == 0
    assert re.search(r"^results/figures/mobility.pdf .*Fig. 10", capsys.readouterr().out, re.MULTILINE)
