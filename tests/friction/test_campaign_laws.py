import numpy as np
import pytest

import vortexpin as vp
from vortexpin.campaign.config import CampaignConfig
from vortexpin.campaign.plan import plan_campaign
from vortexpin.core.tables import read_table
from vortexpin.plotting import style
from vortexpin.studies.job import Job
from vortexpin.studies.laws import stages as laws
from vortexpin.studies.laws.figures import draw_zone_laws
from vortexpin.studies.laws.plan import CRUST, ZONE_LAWS

TABLE = """\
zone;baryon_density_fm3;free_neutron_density_fm3;wigner_seitz_radius_fm;pinning_energy_beta3_mev;drag
../$top^$;0,02;0,018;28;2,5;0,002
deep;0,05;0,04;20;0,7;0,003
"""


def planned(tmp_path, table=TABLE, **choices):
    (tmp_path / "zones.csv").write_text(table)
    section = {"pinscapes": "periodic", "estimates": "energy", "crust": tmp_path / "zones.csv"} | choices
    return plan_campaign(CampaignConfig.model_validate({"results": str(tmp_path), "laws": section}))


def test_the_quick_campaign_writes_a_law_for_each_zone(quick_results):
    table = read_table(quick_results / "tables" / "laws.parquet")
    assert set(table["zone"]) == {zone.name for zone in vp.read_crust()}
    for (zone, estimate), rows in table.groupby(["zone", "estimate"]):
        law = vp.FrictionLaw.load(quick_results / "laws" / f"attractive_zone{zone}_{estimate}.ecsv")
        assert law.scales.v0 == vp.crust_zone(zone).scales(estimate).v0
        assert np.allclose(-law.magnus(rows["lag"])[1], rows["friction2"], rtol=1e-6, atol=0)
    assert (quick_results / "figures" / "zone_laws.pdf").exists()


def test_a_users_zone_names_stay_text_in_paths_and_in_the_figure(tmp_path):
    campaign = planned(tmp_path, format="csv")
    (task,) = campaign.tasks[ZONE_LAWS].values()
    laws.zone_laws(Job("", dict(task.settings), {}, task.outputs | {"table": [task.outputs["table"]]}))
    files = sorted((tmp_path / "laws").iterdir())
    assert [vp.FrictionLaw.load(path).origin["zone"] for path in files] == ["../$top^$", "deep"]
    figure = draw_zone_laws(style.Inputs({"laws": read_table(task.outputs["table"])}))
    figure.draw_without_rendering()
    assert figure.legends[0].get_texts()[0].get_text() == r"zone ../\$top^\$"


def test_an_edited_crust_table_redoes_its_stages(tmp_path):
    before, after = planned(tmp_path), planned(tmp_path, TABLE.replace("2,5", "2,6"))
    for stage in (CRUST, ZONE_LAWS):
        assert before.tasks[stage][""].identity != after.tasks[stage][""].identity


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"timescale": "1"}, "timescale has no unit"),
        ({"timescale": "1e20 yr", "pinscapes": "attractive"}, "Shorten the timescale"),
        ({"estimates": "force"}, "no value of force_per_length"),
        ({"table": TABLE.replace("deep", "..-$top^$")}, "share the file name"),
        ({"table": TABLE.replace("0,003", "")}, "deep has no drag"),
    ],
)
def test_what_would_stop_a_job_is_refused_in_the_plan(tmp_path, choices, message):
    with pytest.raises(vp.InputError, match=f"^laws.*{message}"):
        planned(tmp_path, **choices)
