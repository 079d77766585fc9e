import numpy as np
import pandas as pd
import pytest

from vortexpin.core.errors import InputError
from vortexpin.pinscapes.tables.pin_list import pinscape_from_pins

PINS = pd.DataFrame(
    {"x": [0.3, 12.0, 19.5], "y": [14.8, 7.0, 3.0], "strength": [-2, 1, -1], "width": [1, 2, 0.5]}
)
BOX = (20.0, 15.0)
POINTS = np.random.default_rng(0).uniform((0, 0), BOX, (2000, 2))


def direct_force(pins):
    force = np.zeros_like(POINTS)
    for pin in pins.itertuples():
        for image in np.ndindex(3, 3):
            z = POINTS - (pin.x, pin.y) + (np.array(image) - 1) * BOX
            force += (
                pin.strength * z / pin.width**2 * np.exp(-(z**2).sum(1, keepdims=True) / (2 * pin.width**2))
            )
    return force


def test_the_force_is_the_sum_over_pins_and_their_images():
    np.testing.assert_allclose(pinscape_from_pins(PINS, BOX).force(POINTS), direct_force(PINS), atol=2e-3)


def test_pins_attract_with_unit_strength_and_width_by_default(tmp_path):
    np.savetxt(tmp_path / "pins.txt", PINS[["x", "y"]])
    force = pinscape_from_pins(tmp_path / "pins.txt", BOX).force(POINTS)
    np.testing.assert_allclose(force, direct_force(PINS.assign(strength=-1, width=1)), atol=2e-3)


def test_every_format_gives_the_same_pinscape(tmp_path):
    PINS.to_csv(tmp_path / "a.csv", sep=";", decimal=",", encoding="utf-16")
    PINS.to_parquet(tmp_path / "b.parquet")
    np.savetxt(tmp_path / "c.txt", PINS, header="X Y Strength Width")
    for name in ("a.csv", "b.parquet", "c.txt"):
        scape = pinscape_from_pins(tmp_path / name, BOX)
        np.testing.assert_array_equal(scape.coefficients, pinscape_from_pins(PINS, BOX).coefficients)


@pytest.mark.parametrize(
    ("rows", "box", "message"),
    [
        ("1,2,-1,1\n-3,4,-1,1", 10, "row 3, column x: -3 is outside the box.*from -3 to 1"),
        ("1,12,-1,1", (20, 10), "row 2, column y: 12 is outside the box, which runs from 0 to 10"),
        ("0,2,-1,1\n10,2,-1,1", 10, "row 3, column x: 10 repeats the pin at 0"),
        ("1,2,NaN,1", 10, "row 2, column strength: 'NaN'"),
        ("1,2,1e40,1", 10, "row 2, column strength: 1e.40 is beyond"),
        ("1,2,-1,0", 10, "row 2, column width: 0 must be above 0"),
        ("1,2,-1,30", 10, "wider than the box"),
        ("1,2,-1,1e-4", 10, "grid points, above the limit"),
        ("1,2,-1,2e-3\n3,4,-1,9\n5,6,-1,9\n7,8,-1,9", 10, "Widen the narrowest"),
        ("1,2,-1,1", (1, 2, 3), "one side, or the two sides"),
        ("1,2,-1,1", -5, "box must be above 0"),
    ],
)
def test_bad_pins_are_refused_with_the_cause(tmp_path, rows, box, message):
    (tmp_path / "pins.csv").write_text("x,y,strength,width\n" + rows)
    with pytest.raises(InputError, match=message):
        pinscape_from_pins(tmp_path / "pins.csv", box)
