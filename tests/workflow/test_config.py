"""Configs as people type them: the harmless forms change nothing, and mistakes are named."""

import json
import re

import jsonschema
import pytest
import yaml

from vortexpin.campaign.loading import config_files, load_config
from vortexpin.campaign.reference import generated_files
from vortexpin.cli import main
from vortexpin.core.errors import InputError
from vortexpin.core.workflow_files import CONFIGS

pytestmark = pytest.mark.slow

CLEAN = """\
seed: 1
pinscapes:
  wells: {kind: gaussian, sign: attractive, pins: 200}
sweeps:
  depinning:
    pinscapes: [wells]
    drags: [0.1]
    periods: [100000.0]
    vortices: 10000
"""


def typed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        typed("[100000.0]", '[1e5, 1.0e5, 100_000, "1e5", 1E+5]'),
        typed("[0.1]", "0.1"),
        typed("[0.1]", "[0.1, 1e-1, 0.10, .1]"),
        typed("[wells]", "wells"),
        typed("10000\n", "1e4\n"),
        typed("10000\n", "010000\n"),
        typed("periods: [100000.0]", "drag_periods: 1e4"),
        typed("gaussian, sign: attractive", "Gaussian, sign: Attractive"),
        typed("drags: ", "drags:\t"),
        typed("drags: ", "drags:\xa0"),
        typed("    vortices: 10000", "    <<: {vortices: 10000, drags: 5}"),
        CLEAN + "    direction: Average\n    step: auto\n    temperature: -0.0\n    shortcuts: yes\n",
        "\ufeff" + CLEAN.replace("\n", " \t \r\n"),
        CLEAN.encode("utf-16"),
        ("# étude\n" + CLEAN).encode("cp1252"),
        json.dumps(yaml.safe_load(CLEAN)),
    ],
    ids=range(16),
)
def test_a_harmless_form_names_the_same_runs(text, plan, shards):
    assert len(plan(text).studies[0].runs) == 1
    assert shards(text) == shards(CLEAN)


def test_equal_numbers_are_one_run(plan):
    (study,) = plan(typed("[0.1]", "[1, 1.0, 1e-5, 0.00001]")).studies
    assert [planned.run.drag for planned in study.runs] == [1, 1e-5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (typed("vortices:", "vortice:"), ["sweeps.depinning.vortice:", "Did you mean vortices?"]),
        (typed("drags:", "drag:"), ["sweeps.depinning.drag:", "Did you mean drags?"]),
        (typed("sweeps:", "sweep:"), ["sweep:", "Did you mean sweeps?"]),
        (typed("pins: 200", "pin: 200"), ["pinscapes.wells.pin:", "Did you mean pins?"]),
        (typed("[wells]", "[well]"), ["sweeps.depinning.pinscapes:", "not defined", "Did you mean wells?"]),
        (typed("gaussian", "gausian"), ["pinscapes.wells:", "Did you mean gaussian?"]),
        (typed("attractive", "atractive"), ["pinscapes.wells.sign:", "Did you mean attractive?"]),
        (CLEAN + "    figures: mobilty\n", ["sweeps.depinning.figures:", "Did you mean mobility?"]),
        (CLEAN + "figures: {mobility: {widht: 3}}\n", ["figures.mobility.widht:", "Did you mean width?"]),
        (CLEAN + "fits: {power_law: [0.5, 0.1]}\n", ["fits.power_law:", "the lower first"]),
        (typed("[0.1]", "[0,1]"), ["line 7", "sweeps.depinning.drags:", "decimal comma", "0.1"]),
        (typed("[0.1]", "[1,5, 2]"), ["decimal comma", "1.5"]),
        (CLEAN + "    temperature: [0,05]\n", ["decimal comma", "0.05"]),
        (typed("[0.1]", "0,1"), ["sweeps.depinning.drags:", "with a point"]),
        (typed("pins: 200", "sigma_over_lp: 1,5"), ["pinscapes.wells:", "with a point"]),
        (typed("10000\n", "10,000\n"), ["vortices:", "without commas"]),
        (typed("[0.1]", "[-0.1]"), ["sweeps.depinning.drags:", "above 0"]),
        (typed("[0.1]", "[.nan]"), ["sweeps.depinning.drags:", "finite"]),
        (typed("[0.1]", "[true]"), ["sweeps.depinning.drags:", "must be a number"]),
        (typed("[0.1]", "[1e-9]"), ["sweeps.depinning:", "drag 1e-09 is below"]),
        (typed("[0.1]", "[]"), ["sweeps.depinning:", "drags is empty"]),
        (typed("[100000.0]", "[0]"), ["sweeps.depinning.periods:", "above 0"]),
        (typed("10000\n", "2.5\n"), ["sweeps.depinning.vortices:", "whole number"]),
        (CLEAN + "    drags: [1]\n", ["line 10", "sweeps.depinning.drags:", "given twice"]),
        (CLEAN + "    drag_periods: 10\n", ["one of periods, drag_periods and schedule"]),
        (typed("periods: [100000.0]", "schedule: [{hold: 1, duration: 2}]"), ["schedule:", "{hold: 1000}"]),
        (typed("periods: [100000.0]", "schedule: [{hodl: 1}]"), ["schedule.hodl:", "Did you mean hold?"]),
        (typed("    drags", "\tdrags"), ["line 7", "Indent with spaces"]),
        (typed("depinning", "a/b"), ["sweeps.a/b:", "Rename it"]),
        (typed("depinning", "../x"), ["Rename it"]),
        (typed("depinning", "$(date)"), ["Rename it"]),
        (CLEAN + "  Depinning: {pinscapes: wells, drags: 1, periods: 1}\n", ["only in case"]),
        (CLEAN + "results: 'a{b}'\n", ["results:", "Snakemake would expand"]),
        ("", ["must hold keys"]),
        (b"\x00\x01\x02", ["not a YAML config"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_mistake_is_named_in_a_few_lines(text, words, plan):
    with pytest.raises(InputError) as refusal:
        plan(text)
    message = str(refusal.value)
    assert all(word in message for word in words), message
    assert len(message.splitlines()) <= 2


@pytest.mark.parametrize(
    ("text", "limit", "unit"),
    [
        (typed("10000\n", "1e12\n"), "core_hours", "core hours"),
        (typed("[100000.0]", "[1e15]"), "core_hours", "core hours"),
        (typed("[100000.0]", "[1e300]"), "core_hours", "core hours"),
        (typed("pins: 200", "pins: 1e10"), "memory_gb", "GB of memory"),
        (typed("pins: 200", "realisations: 1e9"), "runs", "runs"),
    ],
    ids=["vortices", "period", "absurd period", "pins", "realisations"],
)
def test_a_mistyped_size_is_refused_with_its_cost(text, limit, unit, plan):
    with pytest.raises(InputError, match=rf"about [\d.e+]+ {unit}.*the limit is \d+.*limits: {{{limit}: "):
        plan(text)


@pytest.mark.parametrize("limit", ["core_hours", "memory_gb", "disk_gb"])
def test_the_limit_that_a_refusal_offers_is_enough(limit, plan):
    offered = f"limits: {{{limit}: 1e-6}}"
    for _ in range(4):  # a larger job may come after the first that is refused
        try:
            assert plan(CLEAN + offered).studies
            assert "1e-6" not in offered
            return
        except InputError as refusal:
            offered = str(refusal).split("`")[1]
    pytest.fail(f"still refused with {offered}")


def test_layers_merge_drop_and_replace(project, config, monkeypatch):
    project.configure(config)
    project.configure("sweeps: {still: null, depinning: {drags: 3}}", "change.yaml")
    project.configure("pinscapes: {wells: {kind: periodic}}", "kind.yaml")
    project.configure("inherit: false\nseed: 7", "alone.yaml")
    monkeypatch.chdir(project.folder)

    def loaded(name, replace=False):
        return load_config(config_files([project.folder / name], replace))

    changed = loaded("change.yaml")
    assert list(changed.sweeps) == ["depinning"]
    assert (changed.sweeps["depinning"].drags, changed.sweeps["depinning"].periods) == ([3], [2000])
    assert loaded("kind.yaml").pinscapes["wells"].kind == "periodic"
    assert (loaded("alone.yaml").seed, loaded("alone.yaml").sweeps) == (7, {})
    assert loaded("kind.yaml", replace=True).sweeps == {}


def test_nested_values_on_the_command_line_are_typed_and_merged(project, config, tables):
    change = "sweeps={depinning: {vortices: 20, shortcuts: false, drags: 1}, still: null}"
    project.configure(config).snakemake(tables[0], "--config", change, "pinscapes={wells: {realisations: 1}}")
    rows = project.table("mobility")[["study", "vortices", "shortcuts", "drag", "period", "pins"]]
    assert rows.drop_duplicates().to_numpy().tolist() == [["depinning", 20, False, 1, 2000, 200]]


def test_snakemake_refuses_a_mistake_before_any_job_and_with_no_traceback(project):
    done = (
        project.configure(CLEAN)
        .configure("seed: 1\nseed: 2\n", "twice.yaml")
        .snakemake("--configfile", "twice.yaml", check=False)
    )
    assert done.returncode == 1
    assert "line 2: seed: this key is given twice" in done.stdout.splitlines()[-1]
    assert "Traceback" not in done.stdout and "Snakefile" not in done.stdout
    assert not project.results.exists()


def test_plan_lists_each_run_with_its_cost(finished, monkeypatch, capsys):
    monkeypatch.chdir(finished.folder)
    assert main(["plan", "--config", "sweeps={depinning: {drags: [1, 0.5]}}"]) == 0
    lines = {line.split("  ", 2)[line.startswith(" ")]: line for line in capsys.readouterr().out.splitlines()}
    assert lines["wells, R = 1, T = 2000, N = 256, 2 realisations"].endswith("MB  done")
    assert lines["wells, R = 0.5, T = 2000, N = 256, 2 realisations"].endswith("MB")
    assert {"sweeps.depinning: 2 runs", "relaxations.settle: 1 run", "total"} <= set(lines)
    assert main(["plan", "--config", "sed=1"]) == 1
    assert "Did you mean seed?" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["README.md", "schema.json"])
def test_the_generated_files_match_the_models(name):
    current = (CONFIGS / name).read_text(encoding="utf-8") == generated_files()[name]
    assert current, "Run: python -m vortexpin.campaign.reference"


def test_the_schema_accepts_the_shipped_configs_and_catches_mistakes():
    class AsEditorsRead(yaml.SafeLoader):
        """YAML 1.2, in which 1e5 is a number."""

    AsEditorsRead.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"[\d.]+e[-+]?\d+$"), None)
    schema = json.loads(generated_files()["schema.json"])
    validator = jsonschema.Draft202012Validator(schema)
    for path in CONFIGS.rglob("*.yaml"):
        validator.validate(yaml.load(path.read_text(encoding="utf-8"), AsEditorsRead))
    assert validator.is_valid(yaml.safe_load(typed("[0.1]", "0.1")))
    for mistake in typed("vortices", "vortice"), typed("[0.1]", "[-1]"), typed("pins: 200", "pins: 0"):
        assert not validator.is_valid(yaml.safe_load(mistake))
    assert min(map(len, schema["properties"])) > 1  # Snakemake's --config refuses a one-letter key
