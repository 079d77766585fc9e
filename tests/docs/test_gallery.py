"""The gallery follows the registry of figures, and the images follow results."""

import re

import pytest
from PIL import Image

from manual import gallery, images
from manual.pages import IMAGES, PAGES, text_of
from vortexpin.studies.registry import FIGURES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def sources():
    return gallery.sources()


def test_the_gallery_is_current_and_has_every_figure(sources):
    page = text_of("docs/gallery.md")
    assert page == gallery.markdown(sources), "Run: ./run python -m manual.images"
    assert sorted(re.findall(r"^`(\w+)`: ", page, re.MULTILINE)) == sorted(FIGURES)


def test_a_figure_that_no_campaign_draws_is_named(monkeypatch):
    monkeypatch.setattr(gallery, "CAMPAIGNS", gallery.CAMPAIGNS[-1:])
    with pytest.raises(LookupError, match="No campaign draws .*sigmoid"):
        gallery.sources()


def test_images_are_shrunk_from_results_and_what_is_lacking_is_named(sources, tmp_path):
    figures = tmp_path / "results/figures"
    figures.mkdir(parents=True)
    Image.new("RGB", (1020, 600), "red").save(figures / "sigmoid.png", dpi=(300, 300))
    notes = "\n".join(images.keep_figures(sources, tmp_path, tmp_path))
    assert Image.open(tmp_path / "sigmoid.png").size == (510, 300)
    assert "sigmoid" not in notes and re.search("line_drag.*Run: .*config/lines.yaml", notes)


def test_each_kept_image_is_shown_and_small():
    text = "".join(map(text_of, PAGES))
    assert [image.name for image in IMAGES.iterdir() if f"images/{image.name}" not in text] == []
    assert [image.name for image in IMAGES.iterdir() if image.stat().st_size > 150_000] == []
