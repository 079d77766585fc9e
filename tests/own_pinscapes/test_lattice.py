import numpy as np
import pytest

from vortexpin.core.errors import InputError
from vortexpin.pinscapes.tables.lattice import lattice_pinscape
from vortexpin.pinscapes.traps import find_traps

POINTS = np.random.default_rng(0).uniform(0, 1000, (40_000, 2))
CELLS = {"square": [[1, 0], [0, 1]], "triangular": [[1, 0], [0.5, 0.75**0.5]]}


@pytest.mark.parametrize("lattice", CELLS)
def test_a_crystal_repeats_with_its_lattice_across_the_edge_of_the_box(lattice):
    scape = lattice_pinscape(lattice, pins=30, spacing=4.3)
    for shift in 4.3 * np.array(CELLS[lattice]):
        np.testing.assert_allclose(scape.force(POINTS + shift), scape.force(POINTS), atol=1e-2)


@pytest.mark.parametrize("lattice", CELLS)
@pytest.mark.parametrize(("jitter", "vacancies"), [(0, 0), (0.1, 0), (0, 0.3), (0.2, 0.3), (5, 0)])
def test_the_mean_square_force_follows_the_structure_factor(lattice, jitter, vacancies):
    """Bragg peaks with their Debye-Waller factor, and a diffuse part that tends to the glass's v0²."""
    spacing, filled = 4, 1 - vacancies
    cell = spacing * np.array(CELLS[lattice])
    peaks = 2 * np.pi * (np.array([*np.ndindex(9, 9)]) - 4) @ np.linalg.inv(cell).T
    squares, blur = (peaks**2).sum(axis=1), 1 + (jitter * spacing) ** 2
    bragg = 4 * np.pi / np.linalg.det(cell) * np.sum(squares * np.exp(-squares * blur))
    exact = filled**2 * bragg + filled - filled**2 / blur**2
    scape = lattice_pinscape(lattice, spacing=spacing, pins=4096, jitter=jitter, vacancies=vacancies)
    assert np.mean(scape.force(POINTS) ** 2) * 2 == pytest.approx(exact, rel=0.05)


def test_vacancies_remove_their_share_of_traps_and_the_seed_picks_which():
    def traps(**options):
        scape = lattice_pinscape(pins=100, spacing=6, vacancies=0.2, **options)
        found = find_traps(scape, window=(-3, 57, -3, 57))
        return {tuple(site) for site in np.round(found[scape.potential(found) < -1] / 6)}

    assert len(traps()) == 80
    assert traps() == traps(jitter=0.02) != traps(seed=1)
    assert traps() != traps(realisation=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lattice": "cubic"}, "square, triangular"),
        ({"vacancies": 10}, "below 1"),
        ({"spacing": 0.01}, "spacing is in σ"),
        ({"pins": 1e12}, "above the limit"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        lattice_pinscape(**options)
