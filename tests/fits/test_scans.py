"""The scans pair the right runs, and the pinned state's comparison measures what it says."""

import numpy as np
import pandas as pd
import pytest

from vortexpin.core.tables import read_tables, write_table
from vortexpin.pinscapes.tables.gaussian import gaussian_pinscape
from vortexpin.studies.paper import scans
from vortexpin.studies.paper.settling import compare_settling

RUN = {"pinscape": "a", "kind": "gaussian", "drag": 0.1, "period": 1e4, "vortices": 1000, "method": "spline"}
RUN |= {"accuracy": 1e-3, "points_per_sigma": 3.0, "half_point_err": 0.03}


def landmarks(*runs):
    rows = pd.DataFrame([RUN | {"run": str(index)} | run for index, run in enumerate(runs)])
    return {"landmarks": rows.reindex(columns=read_tables([], "landmarks").columns)}


def test_collapse_compares_runs_of_one_drag_period():
    table = scans.collapse(
        landmarks(
            {"half_point": 2.0},
            {"drag": 1e-5, "period": 1e8, "half_point": 1.9},
            {"period": 1e5, "half_point": 2.6},
        )
    ).set_index("run")
    assert table["shift"].to_dict() == pytest.approx({"0": 0.1, "1": 0, "2": 0})
    assert table.shift_err.to_dict() == pytest.approx({"0": 0.03 * np.sqrt(2), "1": 0, "2": 0})


def test_convergence_varies_one_setting_at_a_time():
    table = scans.convergence(
        landmarks(
            {"half_point": 2.0},
            {"step": 0.2, "half_point": 2.3},
            {"step": 0.1, "half_point": 2.1},
            {"pinscape": "fine", "points_per_sigma": 8.0, "half_point": 2.05},
            {"drag": 1.0, "vortices": 64, "half_point": 3.0},
        )
    )
    assert table.set_index(["setting", "value"])["shift"].to_dict() == pytest.approx(
        {("step", 0.1): 0, ("step", 0.2): 0.2, ("points_per_sigma", 8): 0, ("points_per_sigma", 3): -0.05}
    )


def test_the_published_method_meets_our_largest_run_in_the_same_box():
    table = scans.published_numerics(
        landmarks(
            {"method": "published", "half_point": 2.1},
            {"vortices": 5000, "half_point": 2.0},
            {"half_point": 2.2},
            {"pinscape": "b", "vortices": 9000, "half_point": 3.0},
        )
    )
    assert list(table.reference_run) == ["1"]
    assert table["shift"][0] == pytest.approx(0.1)


@pytest.mark.parametrize("name", scans.SCANS)
def test_a_scan_without_runs_has_an_empty_table(name, tmp_path):
    table = scans.SCANS[name]({kind: read_tables([], kind) for kind in ("landmarks", "boxes", "loops")})
    write_table(table, tmp_path / "scan.parquet", name, {})
    assert table.empty
    assert {"run", "drag"} < set(table)


def test_settling_tells_the_same_drag_from_another():
    table = compare_settling(gaussian_pinscape("attractive", 300), [1, 1.01, 0.1], 512, seed=1)
    same, near, far = table.same_trap
    assert same == 1
    assert table.potential_change[0] == 0
    assert near > 0.97 > far
    assert table.same_trap_err[2] == pytest.approx(np.sqrt(far * (1 - far) / 511))
