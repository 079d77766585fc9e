"""The study of interacting vortices, as a user runs it."""

import numpy as np
import pytest

import vortexpin as vp
from vortexpin.campaign.config import CampaignConfig

pytestmark = pytest.mark.slow

CONFIG = """
inherit: false
pinscapes:
  pins: {kind: lattice, spacing: 10, pins: 400, jitter: 0.2, realisations: 2}
sweeps:
  box:
    pinscapes: pins
    model: {kind: Interacting, strength: 1e1}
    vortices: 20
    drags: 1
    periods: [100, 1e3]
    cycles: 0.5
    bins: 20
    figures: collective_pinning
spin_downs:
  disc:
    pinscapes: pins
    model: {kind: interacting, strength: 25}
    vortices: 40
    radius: 95
    drags: 0.5
    rates: 2e-5
    duration: 8000
    accuracy: 1e-2
    transient: 0
    figures: [spin_down, glitch_statistics]
"""


def test_the_study_gives_the_verbs_numbers_and_a_report(project, assert_keeps_files):
    assert "glitches of disc" in project.configure(CONFIG).pending()
    project.run_here()
    boxes = [vp.lattice_pinscape("square", spacing=10, pins=400, jitter=0.2, realisation=k) for k in range(2)]
    curve = vp.sweep(boxes, model=vp.Interacting(10), vortices=20, drag=1, period=100, cycles=0.5, bins=20)
    stored = project.table("mobility").query("period == 100 and strength == 10")
    np.testing.assert_allclose(stored[["gamma2", "gamma2_err"]], curve[["gamma2", "gamma2_err"]], atol=1e-9)
    disc = {"vortices": 40, "radius": 95, "drag": 0.5, "rate": 2e-5, "duration": 8000, "accuracy": 1e-2}
    glitches = vp.spin_down(boxes[0], model=vp.Interacting(25), **disc).glitches
    np.testing.assert_allclose(
        project.table("glitches").query("realisation == 0")[glitches.columns], glitches
    )
    assert set(project.table("glitch_fits").law) == {"power law", "log-normal", "exponential"}
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert all(f'id="interactions-{topic}"' in page for topic in ("rate", "sizes", "laws"))
    assert "far from a star" in page
    assert_keeps_files("interactions", project.results)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"model": "rigid"}, "a disc needs the model"),
        ({"model": {"kind": "interacting", "strength": -1}}, "strength"),
        ({"direction": 30}, "no `direction`"),
        ({"pinscapes": "pin"}, "Did you mean pins"),
    ],
)
def test_a_bad_disc_is_refused(change, words):
    disc = {"pinscapes": "pins", "model": {"kind": "interacting", "strength": 1}, "radius": 9, "drags": 1}
    config = {
        "pinscapes": {"pins": {"kind": "flat"}},
        "spin_downs": {"a": disc | {"rates": 0, "duration": 1} | change},
    }
    with pytest.raises(ValueError, match=words):
        CampaignConfig.model_validate(config)
