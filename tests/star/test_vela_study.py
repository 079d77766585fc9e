from pathlib import Path

import pytest

import vortexpin as vp
from vortexpin.campaign.loading import load_config
from vortexpin.campaign.plan import plan_campaign
from vortexpin.core.tables import read_table
from vortexpin.star import recurrence

pytestmark = pytest.mark.slow

CONFIG = Path(__file__).parents[2] / "config" / "vela.yaml"


def planned(**vela):
    return plan_campaign(load_config([CONFIG], {"vela": vela}))


def test_velas_glitch_from_the_shipped_data_to_the_report(tmp_path, monkeypatch, make, assert_keeps_files):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("vortexpin.inference.fit.SAMPLES", 200)
    # A rough posterior serves here. tests/inference holds the sampler to exact evidences.
    monkeypatch.setattr("vortexpin.inference.sampling._MOST_ROUNDS", 1)
    monkeypatch.setattr("vortexpin.inference.sampling._MOST_REPEATS", 0)
    plan = planned(laws="Rigid", live_points="2.5e1", bin="10 s", cycles=5)
    make(plan, "report.html")
    make(plan, "tables/vela_recurrence.parquet")

    fit = read_table("results/vela/tables/vela_evidence.parquet").iloc[0]
    assert fit["glitch_size"] == pytest.approx(1.4398e-6, rel=0.01)  # the ATNF catalogue's
    stars = read_table("results/vela/tables/vela_recurrence.parquet").set_index(["pinning", "trigger"])
    # Glitches give back what the superfluid holds, less what creep takes between them.
    share = vp.Star.from_crust("linear", spin="11 Hz", spin_down=0).shares[:5].sum()
    assert 0.1 * share < stars["activity"]["fitted", "imposed"] < share
    assert stars["glitches"]["fitted", "by itself"] == 0
    page = Path("results/vela/report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 4 and "Palfreyman" in page and "undecided: depends on the zones" in page
    assert_keeps_files("vela", "results/vela")


@pytest.mark.filterwarnings("ignore::vortexpin.ValidityWarning")
def test_a_history_in_pieces_is_the_whole_one(looped_law):
    zone = vp.StarZone(looped_law, 0.016)
    star = vp.Star([zone], spin="11.186 Hz", spin_down="1.5666e-11 Hz/s")
    span = 3.5 * star.filling_time()
    pieces, whole = recurrence.by_itself(star.copy(), span), star.spin_up().evolve(f"{span} s")
    for name in ("time", "size", "waiting_time"):  # only the whole history loses its spin, by 1% in all
        tolerance = 0.02 if name == "size" else 1e-4
        assert list(pieces.glitches[name][1:]) == pytest.approx(list(whole.glitches[name][1:]), rel=tolerance)
    assert pieces.activity == pytest.approx(whole.activity, rel=1e-4)
    assert whole.activity == pytest.approx(0.016, rel=0.2)  # lines do not creep, so they give back all


def test_the_workflow_has_a_rule_for_each_task(project):
    labels = project.pending("--configfile", CONFIG)
    assert {task.label for task in planned().needed_tasks()} <= set(labels)
    assert sum("the glitch under" in label for label in labels) == 5


def test_a_change_redoes_only_what_it_affects():
    def redone(**vela):
        before = {task.identity for task in planned().all_tasks()}
        return {
            task.stage.function.split(":")[1]
            for task in planned(**vela).all_tasks()
            if task.identity not in before
        }

    assert "recur" in redone(cycles=50) and "fit" not in redone(cycles=50)
    assert {"fit", "recur"} <= redone(entrainment=-1)


@pytest.mark.parametrize(
    ("vela", "message"),
    [
        ({"laws": ["rigd"]}, "Did you mean rigid"),
        ({"live_points": "1e9"}, "10000 or less"),
        ({"waiting_time": 3}, "has no unit"),
        ({"waiting_time": "3 s"}, "characteristic age"),
        ({"epoch": 57000}, "an epoch on its own clock"),
        ({"residuals": "absent.csv"}, "there is no file"),
    ],
)
def test_a_bad_config_is_refused_before_any_job(vela, message):
    with pytest.raises(vp.InputError, match=message):
        planned(**vela)
