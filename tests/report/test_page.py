"""The page, the claims' table and the figures, as a campaign leaves them."""

import re
from html.parser import HTMLParser

import pytest

from vortexpin.campaign.report_page import findings_html, render
from vortexpin.core.tables import read_table
from vortexpin.plotting.exhibits import Exhibit, Exhibits, value_with_error
from vortexpin.plotting.style import Inputs
from vortexpin.studies.paper import findings
from vortexpin.studies.paper.claims import CLAIMS, verdict_table
from vortexpin.studies.paper.evidence import Evidence
from vortexpin.studies.paper.plan import SCAN_TABLES
from vortexpin.studies.registry import FIGURES
from vortexpin.studies.sweeps.figures.curves import draw_sigmoid


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]


def test_the_report_is_whole_and_offline(quick_results, quick_figures):
    source = (quick_results / "report.html").read_text(encoding="utf-8")
    page = Page(source)
    assert set(re.findall(r"figures/(\w+)\.pdf", page.text)) >= quick_figures
    assert set(page.values("alt")) >= {FIGURES[name].title for name in quick_figures}
    assert all(source.startswith("data:image/png;base64,iVBOR") for source in page.values("src"))
    assert {link for link in page.values("href") if link != "data:,"} <= {
        f"#{name}" for name in page.values("id")
    }
    assert not re.search(r"<script|url\(|@import", source)
    assert all(claim.statement in page.text for claim in CLAIMS)
    assert re.search(r"vortexpin \d.*numba \d", page.text)
    assert "seed: 2020" in page.text


def test_the_quick_campaign_shows_the_papers_picture_and_says_what_it_leaves(quick_results):
    claims = read_table(quick_results / "tables/claims.parquet")
    assert list(claims.columns[:5]) == ["claim", "published", "measured", "error", "verdict"]
    assert len(claims) == len(CLAIMS)
    verdicts = claims.set_index("key").verdict
    assert set(verdicts[["periodic_onset", "periodic_free", "loop_shrinks", "smooth_crossover"]]) == {
        "reproduced"
    }
    assert set(claims.verdict[claims.lacks_runs]) == {"undecided"}
    assert claims.detail[claims.lacks_runs].str.contains("(?i)needs").all()
    text = " ".join(Page((quick_results / "report.html").read_text(encoding="utf-8")).text.split())
    assert "runs to test 8 of the 28 claims" in text and "The other 20 need the full campaign" in text


def test_the_report_numbers_each_of_the_papers_figures(quick_results):
    text = Page((quick_results / "report.html").read_text(encoding="utf-8")).text
    assert sorted(map(int, re.findall(r"corresponds to Fig. (\d+) of", text))) == list(range(1, 12))


def test_every_scan_has_a_table(quick_results):
    assert all(len(read_table(quick_results / f"tables/scans/{name}.parquet")) for name in SCAN_TABLES)


def test_each_figure_is_shown_once(quick_results):
    shown = re.findall(
        '<figure id="figure-(.+?)"', (quick_results / "report.html").read_text(encoding="utf-8")
    )
    assert sorted(shown) == sorted(path.stem for path in (quick_results / "figures").glob("*.png"))


@pytest.mark.parametrize(("study", "says_so"), [("depinning", True), ("boxes", False)])
def test_the_sigmoid_of_one_box_says_what_its_errors_leave_out(study, says_so, quick_project):
    tables = {name: quick_project.table(name) for name in ("mobility", "fits")}
    tables = {name: rows[(rows.study == study) & (rows.kind == "gaussian")] for name, rows in tables.items()}
    (axes,) = draw_sigmoid(Inputs(tables), gamma1_drag=0.1, gamma1_part="whole").axes
    assert any("scatter between boxes" in text.get_text() for text in axes.texts) == says_so


def test_a_users_text_stays_text():
    nasty = '<script>alert("&")</script>{{ 7 * 7 }}'
    figures = Exhibits([Exhibit("Your studies", nasty, nasty, nasty, bytes(24))])
    claims = findings_html(f"{findings.__name__}:findings", verdict_table(Evidence({})), figures)
    page = Page(
        render(
            [{"anchor": "a", "title": "b", "html": claims}],
            figures,
            [{"study": nasty}],
            nasty,
            {},
        )
    )
    assert "script" not in [tag for tag, _ in page.tags]
    assert page.text.count(nasty) == 5
    assert page.values("alt") == [nasty]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (2.5312, 0.041, "2.53 ± 0.04"),
        (-0.1234, 0.012, "−0.123 ± 0.012"),
        (91.2, 3.4, "91 ± 3"),
        (float("nan"), 0, "–"),
    ],
)
def test_values_are_rounded_to_their_error(value, error, text):
    assert value_with_error(value, error) == text
