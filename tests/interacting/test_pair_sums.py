"""The fast sums against the twin, and the twin against exact energies."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vortexpin as vp
from vortexpin.models.interacting.disc_engine import DiscMeshSum
from vortexpin.models.interacting.sums import direct, twin
from vortexpin.models.interacting.sums.mesh import MeshSum

FORCE_ERROR = 1e-4  # rms, over g√(πn): the force of one neighbour
SOME = slice(0, 60)
CROWDS = [((100.0, 100.0), None), ((130.0, 47.0), None), ((90.0, 100.0), 12.0), ((100.0, 100.0), 0.4)]


def scattered(count, box, seed=0):
    return np.random.default_rng(seed).random((count, 2)) * box @ [1, 1j]


def summed(pair_sum, z):
    found = np.zeros((3, len(z)))
    pair_sum.forces(z.real.copy(), z.imag.copy(), found, len(z))
    return found[0] + 1j * found[1]


def rms(values):
    return np.sqrt(np.mean(np.abs(values) ** 2))


@pytest.mark.parametrize("make, count", [(direct.in_box, 61), (MeshSum, 61), (MeshSum, 1003)])
@pytest.mark.parametrize("box, screening", CROWDS)
def test_a_boxs_forces_are_the_twins_and_sum_to_nothing(make, count, box, screening):
    z = scattered(count, box) + 3 * box[0] - 2j * box[1]
    found, neighbour = summed(make(count, box, screening), z), np.sqrt(np.pi * count / np.prod(box))
    assert rms(found[SOME] - twin.box_forces(z, box, screening, SOME)) < FORCE_ERROR * neighbour
    assert abs(found.mean()) < 1e-5 * neighbour


@pytest.mark.parametrize("make, count", [(direct.in_disc, 203), (DiscMeshSum, 1501)])
def test_a_discs_forces_are_the_twins_out_to_the_wall(make, count):
    depth, turn = np.random.default_rng(1).random((2, count))
    z = 49.7 * np.sqrt(np.append(depth[1:], 0)) * np.exp(2j * np.pi * turn)
    assert rms(summed(make(count, 50.0), z) - twin.disc_forces(z, 50.0)) < FORCE_ERROR * np.sqrt(count) / 50


def test_threads_change_no_force():
    z, pair_sum = scattered(13_000, (500.0, 400.0)), MeshSum(13_000, (500.0, 400.0), None)
    alone = summed(pair_sum, z)
    with ThreadPoolExecutor(3) as pair_sum.pool:
        pair_sum.threads = 3
        np.testing.assert_allclose(summed(pair_sum, z), alone, atol=1e-6)


def test_threads_change_no_mobility_among_pins():
    scape, side = vp.gaussian_pinscape(), np.arange(90) / 90
    start = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2) * scape.box
    run = {"model": vp.Interacting(0.1), "drag": 1, "schedule": vp.Ramp(2, 2), "bins": 2, "start": start}
    alone, shared = (vp.drive(scape, **run, threads=threads)["gamma2"] for threads in (1, 2))
    np.testing.assert_allclose(shared, alone, atol=1e-5)


@pytest.mark.parametrize("box, screening", CROWDS)
def test_the_energy_changes_as_the_twins(box, screening):
    states, mesh = (scattered(80, box, 1), scattered(80, box, 2)), MeshSum(80, box, screening)
    fast = [mesh.energy(z.real.copy(), z.imag.copy()) for z in states]
    assert np.diff(fast) == pytest.approx(
        np.diff([twin.box_energy(z, box, screening) for z in states]), abs=2e-3
    )


def test_the_lattices_have_their_exact_energies():
    """Lengths are in the radius of a disc that holds one vortex."""

    def lattice(columns, rows, height, stagger):
        spacing = np.sqrt(np.pi / height)
        column, row = np.meshgrid(np.arange(columns), np.arange(rows))
        z = spacing * (column + stagger * (row % 2) + 1j * height * row).ravel()
        return twin.box_energy(z, (columns * spacing, rows * spacing * height), None) / z.size

    assert lattice(3, 4, np.sqrt(3) / 2, 0.5) == pytest.approx(-0.374376, abs=1e-6)
    assert lattice(3, 5, 1, 0) == pytest.approx(-0.369084, abs=1e-6)
