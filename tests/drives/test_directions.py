import numpy as np
import pytest

import vortexpin as vp

QUIET = {"threads": 1, "progress": False}


def hold(scape, lag, direction, drag=0.3):
    schedule = [vp.Ramp(lag, 200), vp.Hold(3000)]
    return vp.holds(scape, drag=drag, schedule=schedule, vortices=64, direction=direction, **QUIET).iloc[0]


def test_a_free_vortex_has_the_hall_angle_of_its_drag():
    flat = vp.pinscape_from_grid(np.zeros((8, 8)), box=8)
    for lag in (1, -1):
        assert hold(flat, lag, direction=25).hall_angle == pytest.approx(np.degrees(np.arctan(0.3)), abs=1e-3)


@pytest.mark.parametrize(("lattice", "axis"), [("square", 0), ("square", 90), ("triangular", 60)])
def test_a_lattice_locks_the_motion_to_its_rows_and_a_large_lag_frees_it(lattice, axis):
    scape = vp.lattice_pinscape(lattice, pins=4)
    for direction in axis + np.array([14.0, 20.0]):
        assert direction - hold(scape, 1.8, direction).hall_angle == pytest.approx(axis, abs=0.1)
    free = axis + 26 - np.degrees(np.arctan(0.3))
    assert axis + 26 - hold(scape, 20, axis + 26).hall_angle == pytest.approx(free, abs=0.3)


def test_paths_start_in_traps_and_end_in_those_of_the_last_lag():
    scape = vp.gaussian_pinscape(pins=200)
    paths = vp.paths(scape, drag=1, schedule=[vp.Ramp(0.8, 200), vp.Hold(2000)], direction=30)
    for points, lag in ((paths.groupby("vortex").first(), 0), (paths.groupby("vortex").last(), 0.8)):
        traps = vp.find_traps(scape, lag, 30)
        gaps = np.linalg.norm(points[["x", "y"]].to_numpy()[:, None] % scape.box - traps, axis=-1)
        assert gaps.min(axis=1).max() < 1e-3
