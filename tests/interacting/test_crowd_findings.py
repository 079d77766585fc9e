"""The report's verdicts on interactions, from tables whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from vortexpin.analysis.crowds.trends import TOO_NARROW, decades_moved
from vortexpin.studies.interactions.findings import _control, _discs
from vortexpin.studies.interactions.measuring import _fits


def verdicts_on_discs(*moved):
    """One disc for each array of vortices moved. Each has a wider range of sizes than the one before."""
    random, glitches, fits = np.random.default_rng(0), [], []
    for run, counts in enumerate(moved):
        sizes, waits = random.lognormal(0, 1 + run, len(counts)), random.exponential(1, len(counts))
        glitches.append(pd.DataFrame({"size": sizes, "waiting_time": waits, "moved": counts, "run": run}))
        fits.append(_fits(glitches[-1]).assign(run=run))
    table = pd.concat(glitches).assign(study="a", strength=1, steady=True)
    rows = _discs(table.assign(pinscape=table.run.astype(str)), pd.concat(fits))
    return {(case[0], quantity): verdict for _, case, quantity, _, _, verdict in rows}


@pytest.mark.slow
def test_sizes_are_undecided_unless_the_glitches_span_two_decades():
    few, many = np.tile([1, 2, 3, 9], 50), np.tile([1, 3, 30, 100], 50)
    found = verdicts_on_discs(many, many, few)
    assert found["1", "width"] == "broader" and found["1", "sizes, all"].startswith("log-normal")
    assert found["2", "width"] == found["2", "sizes, all"] == found["2", "sizes, tail"] == TOO_NARROW
    assert "exponential" in found["2", "waiting times, all"]
    assert verdicts_on_discs(few, many)["1", "width"] == TOO_NARROW
    assert decades_moved(np.append(few, 1000)) == pytest.approx(np.log10(9))  # one avalanche is not enough


def test_a_fall_of_the_half_point_is_set_against_the_same_flow_in_the_densest_box():
    runs = pd.DataFrame(
        {
            "pinscape": ["dense", "dense", "dense", "middle", "middle", "sparse", "sparse"],
            "vortex_density": [0.16, 0.16, 0.16, 0.04, 0.04, 0.01, 0.01],
            "strength": [0, 0.1, 5, 0, 0.2, 0, 0.4],
            "half_point": [2.5, 2.1, 1.0, 2.6, 2.25, 2.7, 2.65],
        },
        index=list("abcdefg"),
    ).assign(half_point_err=0.03, screening=np.nan, period=1e4)
    rows = pd.DataFrame(_control(runs), columns=["topic", "case", "quantity", "value", "error", "verdict"])
    falls = rows[rows.quantity == "fall of the half point"]
    assert rows.value[rows.quantity == "neighbour's flow"].tolist() == [0.04] * 3
    assert falls.value.tolist() == pytest.approx([0.4, 0.35, 0.05])
    assert falls.error.tolist() == pytest.approx([0.03 * 2**0.5] * 3)
    assert falls.verdict.tolist() == ["", "undecided", "smaller than in the densest box"]
    assert not list(_control(runs[runs.strength > 0]))
