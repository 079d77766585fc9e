"""A run is identified by what determines its numbers, and by nothing else."""

import json
from pathlib import Path

import pytest

from vortexpin.campaign.loading import load_config
from vortexpin.campaign.rules import Campaign, RuleDirectives
from vortexpin.core.errors import InputError
from vortexpin.core.workflow_files import CONFIGS

pytestmark = pytest.mark.slow


def depinning(**changes):
    return {"sweeps": {"depinning": changes}}


def wells(**changes):
    return {"pinscapes": {"wells": changes}}


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        wells(seed=2),
        wells(pins=201),
        wells(sign="repulsive"),
        wells(sigma_over_lp=0.5),
        wells(points_per_sigma=5),
        *(
            depinning(**{key: value})
            for key, value in {
                "seed": 2,
                "periods": 2001,
                "vortices": 257,
                "peak_lag": 4,
                "cycles": 0.5,
                "bins": 21,
                "step": 0.05,
                "accuracy": 1e-4,
                "shortcuts": False,
                "method": "published",
                "temperature": 0.1,
                "direction": 0,
            }.items()
        ),
    ],
    ids=str,
)
def test_what_changes_the_numbers_names_new_runs(change, config, shards):
    del config["sweeps"]["still"], config["relaxations"]
    assert not shards(config) & shards(config, change)


def test_names_order_and_figures_name_no_new_run(config, shards):
    before = shards(config)
    config["pinscapes"]["dips"] = config["pinscapes"].pop("wells")
    study = config["sweeps"].pop("depinning") | {"pinscapes": "dips", "drags": [0.1, 1], "figures": []}
    config["sweeps"] |= {"renamed": study, "sharing": study | {"drags": 1}}
    after = shards(config, {"fits": {"power_law": [0.01, 0.3]}})
    assert {Path(path).name for path in after} == {Path(path).name for path in before}


def test_a_pinscapes_file_counts_by_its_content(config, shards):
    del config["sweeps"]["still"], config["relaxations"]

    def runs_on(name, text):
        Path(name).write_text(text)
        config["pinscapes"]["wells"] = {"kind": "pins", "file": name, "box": 10}
        return shards(config)

    first = runs_on("pins.csv", "x,y\n1,1\n5,5\n")
    assert runs_on("moved.csv", "x,y\n1,1\n5,5\n") == first
    assert not runs_on("pins.csv", "x,y\n1,1\n5,6\n") & first


def test_shards_cover_a_run_once_and_keep_what_is_on_disk(config, plan):
    def cut(seconds, realisations=3):
        change = {"sharding": {"seconds": seconds}} | wells(realisations=realisations)
        shards = plan(config, change | depinning(periods=1e7, vortices=1e4)).studies[0].runs[0].shards
        units = [
            (part["realisation"], group)
            for shard in shards
            for part in shard.settings["parts"]
            for group in range(*part["groups"])
        ]
        assert units == [(k, group) for k in range(realisations) for group in range(64)]
        return [Path(shard.outputs["record"]) for shard in shards]

    fine = cut(10)
    assert len(cut(1e6)) == 3 < 9 < len(fine)  # long realisations never share a job
    fine[0].parent.mkdir(parents=True)
    for path in fine[1::4]:
        path.touch()
    assert cut(10) == fine  # a job on a cluster plans again, when other shards have finished
    assert set(fine[1::4]) < set(cut(1e6))
    assert set(fine) < set(cut(10, realisations=4))


def test_resources_follow_the_cost_and_grow_on_a_retry(config, plan):
    campaign = plan(config, depinning(drags=1, periods=[1e3, 3e9]) | wells(pins=640_000))
    shards = [planned.shards[0] for planned in campaign.studies[0].runs]
    short, long = (shard.wildcards for shard in shards)
    rule = RuleDirectives(campaign, shards[0].stage, {}, "python")
    small = campaign.studies[1].runs[0].shards[0].wildcards
    minutes, memory = rule.resources["runtime"], rule.resources["mem_mb"]
    assert rule.priority(long) > rule.priority(short)
    assert minutes(long, 2) > minutes(long, 1) > minutes(short, 1)
    assert memory(short, 2) > memory(short, 1) > memory(small, 1)
    assert rule.threads(long, 1) > rule.threads(short, 1) == 1 < rule.threads(short, 2)
    assert (rule.group(short), rule.group(long)) == ("short", None)


@pytest.mark.parametrize("change", [wells(sigma_over_lp=1e-3, pins=1), depinning(temperature=1e12)], ids=str)
def test_the_cost_guard_sees_what_shortens_the_step(change, config, plan):
    config["limits"] = {"core_hours": 0.01}
    config["sweeps"]["depinning"]["periods"] = 2e5
    plan(config)
    with pytest.raises(InputError, match="core hours"):
        plan(config, change)


def test_a_renamed_setting_of_snakemake_stops_nothing(config, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("config").mkdir()
    Path("config/config.yaml").write_text(json.dumps(config))
    campaign = Campaign(object(), {"seed": 7})
    campaign.start()
    assert (campaign.plan.config.seed, list(campaign.plan.config.sweeps)) == (7, ["depinning", "still"])
    assert not Campaign(object(), {"inherit": False}).plan.studies


def test_results_may_start_from_the_home_folder(config, plan, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert f"{tmp_path}/out/report.html" in plan(config, {"results": "~/out/"}).targets["all"]
    with pytest.raises(InputError, match="no such home folder"):
        plan(config, {"results": "~nobody-here/out"})


def test_the_default_config_is_the_published_study_at_full_size(plan):
    campaign = plan((CONFIGS / "config.yaml").read_text(encoding="utf-8"))
    runs = {
        (getattr(scape, "sign", scape.kind), getattr(scape, "pins", None), run.drag, run.vortices)
        + tuple(getattr(run.schedule, name, None) for name in ("period", "cycles", "lag"))
        for study in campaign.studies
        for scape, run in ((campaign.config.pinscapes[each.pinscape], each.run) for each in study.runs)
    }
    scapes = periodic, *gaussian = ("periodic", None), ("attractive", 40_000), ("repulsive", 40_000)
    drags = 1, 0.1, 0.01, 0.001
    assert runs >= {
        *(
            (*scape, drag, 10_000, None, None, lag)
            for scape in scapes
            for drag in drags[1:]
            for lag in (1, 0.5, 0.25)
        ),
        *((*periodic, 0.01, 1000, period, 1, None) for period in (1e3, 1e4, 1e5)),
        *((*scape, drag, 10_000, 1e5, 0.25, None) for scape in gaussian for drag in drags),
        *((*periodic, drag, 10_000, 2e4, 0.25, None) for drag in drags),
        *((*scape, drag, 10_000, 1e6, 0.25, None) for scape in scapes for drag in drags[:2]),
    }
    assert max(task.memory_mb for task in campaign.all_tasks()) < 1000


def test_paper_needs_only_the_published_runs(project):
    text = (CONFIGS / "config.yaml").read_text(encoding="utf-8")
    jobs = project.configure(text).pending("paper")
    runs = {job.partition(" (groups")[0] for job in jobs if job.startswith("simulate")}
    assert len(runs) == 27 + 3 + 8 + 4 + 6
    assert sum(job.startswith("figure") for job in jobs) == 11
    assert [job for job in jobs if job.startswith("table")] == [
        f"table paper/{name}" for name in ("fits", "loops", "mobility", "relaxation")
    ]
    assert not [job for job in jobs if "trap" in job or "report" in job or "claims" in job]


def test_the_quick_campaign_keeps_to_its_own_folder(quick_project):
    assert [path.name for path in (quick_project.folder / "results").iterdir()] == ["quick"]
    assert load_config([CONFIGS / "config.yaml", CONFIGS / "quick.yaml"]) == load_config(
        [CONFIGS / "quick.yaml"]
    )


def test_a_thousand_runs_are_planned(project, config):
    config["pinscapes"]["wells"]["realisations"] = 1
    config["sweeps"]["depinning"] |= {
        "drags": [k / 40 for k in range(1, 41)],
        "periods": list(range(1000, 1025)),
    }
    output = project.configure(config).snakemake("--dry-run")
    assert output.stdout.count(": simulate wells") == 1000


@pytest.mark.parametrize(("flags", "limited"), [((), False), (("--max-jobs-per-timespan", "5/1s"), True)])
def test_snakemake_polls_only_for_a_rate_limit_that_the_user_set(project, flags, limited):
    ending = 'onsuccess:\n    print("limited:", workflow.scheduler.job_rate_limiter is not None)\n'
    project.configure("seed: 1").configure(f"include: {str(project.snakefile)!r}\n{ending}", "Snakefile")
    project.snakefile = "Snakefile"
    assert f"limited: {limited}" in project.snakemake("results/tables/loops.parquet", *flags).stdout
