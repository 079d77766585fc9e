"""Ladders of holds, and what is read from them, where the answers are known."""

import numpy as np
import pandas as pd
import pytest

import vortexpin as vp
from vortexpin.analysis.lines import ladders
from vortexpin.analysis.lines.creep import Barriers, ColdCurve, fit_barriers, warmed
from vortexpin.analysis.lines.ladders import Bench
from vortexpin.analysis.lines.thresholds import gap_verdict, own_thresholds, steady_motion, thresholds
from vortexpin.pinscapes.nuclei.order import as_random, pinning_shares


def rows_of(test, line, lags, threshold):
    return pd.DataFrame({"test": test, "line": line, "lag": lags, "moves": np.array(lags) > threshold})


def test_each_threshold_lies_between_the_two_holds_that_bracket_it():
    holds = pd.concat(
        [
            rows_of("stops", 0, [9, 4, 1], 2),
            rows_of("spreads", 0, [1, 4, 9], 5),
            rows_of("starts", 0, [1, 4, 9, 16], 10),
            rows_of("stops", 1, [9, 4], 5),
            rows_of("spreads", 1, [4], 0),
            rows_of("starts", 1, [4, 9], 5),
        ]
    )
    own = own_thresholds(holds)
    assert own.to_numpy().tolist() == [[2, 6, 12, True], [6, 4, 6, False]]
    assert thresholds(holds)["gap"] == pytest.approx(np.log(2) / 2)
    assert steady_motion(holds.assign(u1=1.0, gamma1=1.0, gamma2=1.0, slope=1.0)).lag.tolist() == [9]


@pytest.mark.parametrize(
    ("gap", "error", "verdict"), [(0.3, 0.05, "survives"), (0.03, 0.02, "closes"), (0.03, 0.05, "undecided")]
)
def test_the_rule_for_a_loop(gap, error, verdict):
    assert gap_verdict(gap, error) == verdict


def test_a_ladder_finds_the_threshold_of_a_row_of_nuclei():
    """A line along a row of nuclei, one each 0.6 ℓ, holds up to their largest force."""
    nuclei = vp.bcc_nuclei(density=40 / 12**3, side=12, orientation=(0, 0, 1))
    bench = Bench(nuclei, vp.Line(2.4, 0.3), 1.0)
    own = own_thresholds(ladders.spreading(bench, 2, 0.8, 400, 0.99, 0))
    np.testing.assert_allclose(own.starts, np.exp(-0.5) / 0.6, rtol=0.03)


def test_an_interrupted_ladder_resumes_to_the_same_rows(tmp_path):
    def measured(**options):
        return ladders.stopping(
            Bench(vp.random_nuclei(), vp.Line(32, 0.5), 1.0, **options), 2, 0.5, 500, 0.95
        )

    def interrupt(words):
        if words.startswith("hold 3"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        measured(folder=tmp_path, report=interrupt)
    said = []
    pd.testing.assert_frame_equal(measured(folder=tmp_path, report=said.append), measured(), check_exact=True)
    assert said[0].startswith("hold 3")


def test_the_fit_of_creep_returns_the_barriers_that_were_put_in():
    true, cold = Barriers(1.3, 1.2, 2.0, np.inf, 0.24), ColdCurve(np.array([0.24, 0.4]), np.array([0.2, 0.8]))
    shares, temperatures = (each.ravel() for each in np.meshgrid(np.geomspace(1e-3, 0.4, 6), [0.1, 0.3]))
    lags = warmed(cold.lag_at(shares), shares, true.fall(shares, temperatures), 0.24)
    found = fit_barriers(pd.DataFrame({"share": shares, "temperature": temperatures, "lag": lags}), cold)
    assert found[:3] == pytest.approx(true[:3], rel=1e-4)
    assert found.at_lag(lags[0]) == pytest.approx(0.1 * (2 + np.log(1000)), rel=2e-3)


@pytest.mark.parametrize(("jitter", "vacancies"), [(0.3, 0), (0, 0.1), (0.1, 0.3)])
def test_a_lattices_share_is_its_mean_square_force_over_that_of_random_nuclei(jitter, vacancies):
    nuclei = vp.bcc_nuclei(density=0.2, side=3, jitter=jitter, vacancies=vacancies)
    points = np.random.default_rng(0).random((1500, 3)) * [1e8, 1e8, 0]
    forces = nuclei.force(points, thickness=20)
    share = sum(pinning_shares(3, jitter, vacancies))
    assert (forces**2).sum(axis=1).mean() / (np.pi * 0.2 / 20) == pytest.approx(share, rel=0.12)
    assert as_random(nuclei.parameters) == ("repulsive" if vacancies else "attractive", 0.2 * share)
