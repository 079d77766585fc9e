"""Each trap is listed once, wherever the edges of the box or the window lie."""

import numpy as np
import pytest

import vortexpin as vp


@pytest.mark.parametrize("spacing", [2, 3.3, 5, 7, 20])
@pytest.mark.parametrize("lattice", ["square", "triangular"])
def test_a_lattice_of_wells_has_a_trap_for_each_pin(lattice, spacing):
    scape = vp.lattice_pinscape(lattice, spacing=spacing, pins=64)
    sites = round(np.prod(scape.box) / spacing**2 / (1 if lattice == "square" else 3**0.5 / 2))
    for lag, direction in [(0, 0), (0.01, 0), (0.01, 90), (0.01, 180), (0.01, 45)]:
        traps = vp.find_traps(scape, lag, direction)
        assert len(traps) == sites
        assert (traps >= 0).all() and (traps < scape.box).all()


@pytest.mark.parametrize(("lattice", "each"), [("square", 1), ("triangular", 2)])
def test_a_lattice_of_bumps_has_a_trap_in_each_hollow(lattice, each):
    assert len(vp.find_traps(vp.lattice_pinscape(lattice, pins=16, sign="repulsive"))) == 16 * each


def test_windows_that_tile_the_plane_share_no_trap_and_drop_none():
    scape = vp.lattice_pinscape("square", pins=64)
    assert len(vp.find_traps(scape)) == 64
    corners = [(x, y) for x in (-40, -15, 0, 25, 4e5) for y in (-15, 0, 25)]
    assert {len(vp.find_traps(scape, window=(x, x + 15, y, y + 15))) for x, y in corners} == {9}


def test_a_grids_trap_on_the_corner_counts_once():
    wave = -np.cos(np.arange(48) * np.pi / 8)
    traps = vp.find_traps(vp.pinscape_from_grid(np.add.outer(wave, wave), box=(21, 30)))
    assert sorted(traps.round(4).tolist()) == [[x, y] for x in (0, 7, 14) for y in (0, 10, 20)]


def test_a_trap_is_found_until_just_before_its_fold():
    scape = vp.pinscape_from_pins([[10.0, 10.0]], box=20)
    fold = np.exp(-0.5)
    assert [len(vp.find_traps(scape, 0.97 * fold, angle)) for angle in range(0, 360, 20)] == [1] * 18
    assert not len(vp.find_traps(scape, 1.02 * fold))


def test_rounding_makes_no_traps_where_there_are_no_pins():
    with pytest.warns(vp.ValidityWarning, match="flat to the rounding"):
        assert not len(vp.find_traps(vp.lattice_pinscape(spacing=20, pins=16, sign="repulsive")))
    scape, window = vp.boxless_pinscape(sigma_over_lp=0.05), (0, 200, 0, 200)
    assert len(vp.find_traps(scape, window=window)) == pytest.approx(len(scape.pins_in(window)), abs=2)
