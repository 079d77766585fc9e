import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable

from vortexpin.core.errors import InputError
from vortexpin.pinscapes.tables.grid import pinscape_from_grid

BOX = (12.0, 8.0)
POINTS = np.random.default_rng(0).uniform((0, 0), BOX, (200, 2))


def phi(x, y):
    return np.sin(2 * np.pi * (x / BOX[0] + y / BOX[1])) + np.cos(2 * np.pi * x / BOX[0])


def points(start=0.0, endpoint=False):
    x = start + np.linspace(0, BOX[0], 36 + endpoint, endpoint=endpoint)
    y = start + np.linspace(0, BOX[1], 20 + endpoint, endpoint=endpoint)
    x, y = (part.ravel() for part in np.meshgrid(x, y, indexing="ij"))
    return pd.DataFrame({"x": x, "y": y, "phi": phi(x, y)})


def blocks(frame):
    return "\n".join(
        rows.to_csv(sep=" ", header=False, index=False, float_format="%g") for _, rows in frame.groupby("x")
    )


def assert_is_phi(source, box=None, **options):
    scape = pinscape_from_grid(source, box, **options)
    assert scape.box == pytest.approx(BOX, rel=1e-5)
    np.testing.assert_allclose(scape.potential(POINTS), phi(*POINTS.T), atol=2e-4)


TEXTS = {
    "gnuplot": blocks(points()),
    "forces too": blocks(points().assign(fx=1.0, fy=2.0)),
    "named": "# x y V fx\n" + blocks(points().assign(fx=1.0)),
    "both edges": blocks(points(endpoint=True)),
    "centred": blocks(points(start=-4.1)),
    "shuffled": points().sample(frac=1, random_state=0)[["phi", "y", "x"]].to_csv(),
    "any name": points().rename(columns={"phi": "height"}).to_csv(sep=";", decimal=",", index=False),
    "with axes": points(0.5).pivot(index="y", columns="x", values="phi")[::-1].rename_axis(None).to_csv(),
    "pivoted": points(0.5).pivot(index="y", columns="x", values="phi").to_csv(),
}


@pytest.mark.parametrize("name", TEXTS)
def test_a_file_with_coordinates_gives_its_potential_and_its_box(tmp_path, name):
    (tmp_path / "phi.dat").write_text(TEXTS[name])
    assert_is_phi(tmp_path / "phi.dat")
    assert_is_phi(tmp_path / "phi.dat", BOX)


def test_a_file_without_numbers_is_refused(tmp_path):
    (tmp_path / "phi.dat").write_text("a b\n")
    with pytest.raises(InputError, match="no column x"):
        pinscape_from_grid(tmp_path / "phi.dat", BOX)


def test_tables_arrays_and_units(tmp_path):
    frame = points()
    matrix = frame.pivot(index="y", columns="x", values="phi")
    np.savez(tmp_path / "phi.npz", x=matrix.columns, y=matrix.index, phi=matrix)
    frame.to_parquet(tmp_path / "phi.parquet")
    for source in (frame, frame.to_numpy(), matrix, matrix.T, *tmp_path.iterdir()):
        assert_is_phi(source)
    assert_is_phi(frame.assign(x=frame.x * 3, y=frame.y * 2.5).round({"x": 0, "y": 0}), BOX)  # indices
    assert_is_phi(frame.set_axis(["a", "b", "c"], axis=1), columns={"x": "a", "y": "b", "phi": "c"})
    table = QTable.from_pandas(frame * [2, 2, 1000], units={"x": u.nm, "y": u.nm, "phi": u.keV})
    assert_is_phi(table, units={"length": "2 nm", "potential": "1 MeV"})
    assert_is_phi(matrix.to_numpy() * 1000 * u.keV, BOX, units={"potential": "1 MeV"})
    np.savetxt(tmp_path / "phi.txt", matrix, header="units: keV")
    for source in (table, matrix.to_numpy() * u.keV, tmp_path / "phi.txt"):
        with pytest.raises(InputError, match="is in (nm|keV)"):
            pinscape_from_grid(source, BOX)


@pytest.mark.parametrize(
    ("frame", "box", "message"),
    [
        (points().drop(5), None, "719 points, but its 36 values of x and 20 of y need 720"),
        (pd.concat([points(), points()[:1]]), None, "repeats an earlier point"),
        (points().assign(x=points().x ** 2), None, "values of x are not 4 or more even steps"),
        (points(), 12, "that of .* is 12 × 8"),
        (points()[["x", "y", "x", "y", "phi"]].set_axis([*"xyabc"], axis=1), None, "may be a coordinate"),
    ],
)
def test_a_bad_list_is_refused_for_its_own_fault(tmp_path, frame, box, message):
    (tmp_path / "phi.dat").write_text(blocks(frame))
    with pytest.raises(InputError, match=message):
        pinscape_from_grid(tmp_path / "phi.dat", box)
