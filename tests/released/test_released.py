"""The two promises: what was written against a release keeps working, and what it stored still opens.

The releases themselves wrote the data files here. Add to them at a release, and never renew them.
"""

import json
from pathlib import Path
from pkgutil import resolve_name
from runpy import run_path

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp

HERE = Path(__file__).parent
SURFACES = {path.stem: json.loads(path.read_bytes()) for path in sorted(HERE.glob("surfaces/*.json"))}
STORED = {
    f"{path.parent.name}/{name}": held
    for path in sorted(HERE.glob("*/contents.json"))
    for name, held in json.loads(path.read_bytes()).items()
}
RULES = """
all campaign claims collect crust_units extract_mobility extract_relaxation figure fit master_equation paper
pinned_state pinscape record_paths report_page scans settling simulate_relaxation simulate_sweep slow_limit
slow_limit_tables zone_laws
count_captures find_glitches glitch_fit glitch_recurrence interaction_findings join_vela line_findings
line_shapes line_table line_zones master_equation_no_box measure_lines measure_order pilot record_movie
simulate_lines stage tabulate_lines
"""
surface, stored = run_path(HERE / "surface.py"), run_path(HERE / "stored.py")


@pytest.fixture(params=SURFACES)
def released(request):
    return SURFACES[request.param]


def assert_takes_every_old_call(old, new, name):
    now = {parameter: (kind, default) for parameter, kind, default in new}
    for parameter, kind, default in old:
        assert now.pop(parameter)[0] == kind, f"{name}: {parameter}"
        assert default is None or [parameter, kind, default] in new, f"{name}: the default of {parameter}"
    positional = [parameter for parameter, kind, _ in old if kind.startswith("POSITIONAL")]
    assert [parameter for parameter, _, _ in new[: len(positional)]] == positional, name
    assert all(default is not None or kind.startswith("VAR") for kind, default in now.values()), name


def test_every_name_is_still_exported(released):
    assert {name.partition(":")[2] for name in released["names"] if name.startswith("vortexpin:")} <= {
        *vp.__all__
    }


def test_every_function_class_and_method_takes_what_it_took(released):
    for name, members in released["names"].items():
        now = surface["described"](resolve_name(name))
        for member, old in members.items():
            assert_takes_every_old_call(old, now[member], f"{name} {member}")


def test_what_functions_return_keeps_its_members():
    for returned, members in SURFACES["480a815"]["returned"].items():
        now = surface["members"](returned)
        for member, old in members.items():
            assert_takes_every_old_call(old, now[member], f"{returned} {member}")


def test_runs_take_the_options_that_they_took():
    options = "seed temperature direction accuracy shortcuts step method threads progress max_core_hours"
    assert set(options.split()) <= set(resolve_name("vortexpin.api:Options").__annotations__)


def test_every_flag_is_kept_and_no_new_one_is_required(released):
    for command, flags in released["flags"].items():
        now = surface["flags"](command)
        for flag, old in flags.items():
            assert set(old["choices"]) <= set(now[flag]["choices"]) or not now[flag]["choices"], flag
            assert now.pop(flag)["required"] <= old["required"], flag
        assert not [flag for flag in now if now[flag]["required"]]


def test_every_config_key_keeps_its_default(released):
    now = surface["config_keys"]()
    for key, default in released["config"].items():
        assert default == "required" and key in now or now[key] == default, key
    sections = {key.rpartition(".")[0] for key in released["config"]}
    added = {key: default for key, default in now.items() if key not in released["config"]}
    assert not [key for key in added if added[key] == "required" and key.rpartition(".")[0] in sections]


def test_every_rule_is_kept(project):
    listing = project.configure((HERE / "format_1/config.yaml").read_text()).snakemake("--list-rules").stdout
    assert set(RULES.split()) <= {line.split()[0] for line in listing.splitlines() if line.strip()}


def test_the_quick_campaign_makes_every_file_column_and_unit(quick_results, assert_keeps_files):
    assert_keeps_files("quick", quick_results)


def test_the_quick_campaign_gives_the_same_numbers(quick_project):
    """Paths are chaotic, so another kind of CPU gives other digits. They then differ as two samples do."""
    for (name, column), old in pd.read_csv(HERE / "quick_numbers.csv").groupby(["table", "column"]):
        table = quick_project.table(name)
        # Studies that the quick campaign has gained come last in the tables, but its new drag does not.
        now = (table.query("drag == 0.1") if name == "settling" else table)[column].to_numpy()[old.row]
        deviation = (now - old.value) / np.hypot(np.sqrt(2) * old.error, 1e-3)
        assert np.isfinite(deviation).all() and np.abs(deviation).max() < 4, (name, column)
        assert len(old) < 10 or np.sqrt(np.mean(deviation**2)) < 1.2, (name, column)


@pytest.mark.filterwarnings("ignore::vortexpin.ValidityWarning")
@pytest.mark.parametrize("name", STORED)
def test_a_stored_file_opens_whole(name):
    now, old = stored["contents"](HERE / name), dict(STORED[name])
    if "numbers" in old:
        np.testing.assert_allclose(now.pop("numbers"), old.pop("numbers"), rtol=1e-6, atol=1e-30)
    assert now == old
