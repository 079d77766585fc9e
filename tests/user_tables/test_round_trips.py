"""Whatever pandas, numpy and astropy write is read back equal, or refused. Damage raises only InputError."""

import os
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table

from vortexpin.core.errors import InputError
from vortexpin.crust.zones import SHIPPED_TABLE, read_crust
from vortexpin.pinscapes.tables.grid import read_grid
from vortexpin.pinscapes.tables.pin_list import read_pins

TRIALS = int(os.environ.get("VORTEXPIN_FUZZ_TRIALS", "400"))
TEXTS = [
    "",
    "",
    "a",
    "#1",
    "see #3, Donati",
    'a "b"',
    "x y",
    "1,5",
    "7",
    "a;b",
    "two\nlines",
    "% 5",
    "é|",
    "nm",
]
ASTROPY = "basic csv tab ecsv commented_header fixed_width fixed_width_two_line rst latex aastex ipac mrt"

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


def pick(random, options):
    return options[random.integers(len(options))]


def random_pins(random):
    rows, digits = random.integers(1, 7), pick(random, [0, 1, 3, 6])
    bounds = {"x": (1, 2000), "y": (1, 2000), "strength": (-5, 5), "width": (1, 3)}
    names = ["x", "y", *(name for name in ("strength", "width") if random.random() < 0.4)]
    pins = pd.DataFrame({name: random.uniform(*bounds[name], rows).round(digits) for name in names})
    frame = pins.astype(int) if digits == 0 and random.random() < 0.5 else pins.copy()
    others = {
        "note": [pick(random, TEXTS) for _ in range(rows)],
        "blank": np.nan,
        "id": np.arange(rows),
        "my count": np.where(random.random(rows) < 0.5, np.nan, 4),
    }
    frame = frame.assign(**{name: values for name, values in others.items() if random.random() < 0.3})
    return pins, frame[random.permutation(frame.columns)]


def write(random, frame, path):
    """Returns what the file would need to be told, if it has no names."""
    kind = pick(random, ["csv"] * 5 + ["astropy"] * 3 + ["numpy"] * 2 + ["other"])
    if kind == "csv":
        separator, header = pick(random, ",;\t| "), random.random() < 0.9
        frame.to_csv(
            path,
            sep=separator,
            header=header,
            index=header and random.random() < 0.5,
            decimal=pick(random, "..,"),
            quoting=pick(random, [0, 0, 1, 2]),
            na_rep=pick(random, ["", "", "NaN"]),
            encoding=pick(random, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
            lineterminator=pick(random, ["\n", "\r\n"]),
        )
        return None if header else list(frame)
    if kind == "astropy":
        # Some of these formats cannot hold a line break, and astropy does not escape LaTeX.
        style = pick(random, ASTROPY.split())
        plain = frame.replace({"two\nlines": "b"} | ({"% 5": "c"} if "tex" in style else {}))
        if style in ("ipac", "mrt"):  # its MRT misplaces the columns after an empty one
            plain = plain.rename(columns={"my count": "count"}).dropna(axis=1, how="all")
        Table.from_pandas(plain).write(path, format=f"ascii.{style}", overwrite=True)
    elif kind == "numpy":
        numbers = frame.select_dtypes("number").rename(columns={"my count": "count"})
        header, comments = pick(random, [" ", ",", "\t"]).join(numbers), pick(random, ["# ", "", "#", "% "])
        style = {"fmt": pick(random, ["%.18e", "%.12g", "%14.6f"]), "delimiter": pick(random, " ,\t;")}
        np.savetxt(path, numbers, header=header, comments=comments, **style)
    else:
        pick(random, [frame.to_parquet, frame.to_feather, frame.to_json, frame.to_string])(path)
    return None


def test_what_libraries_write_is_read_back_equal_or_refused(tmp_path):
    path, read = tmp_path / "pins", 0
    for seed in range(TRIALS):
        random = np.random.default_rng(seed)
        pins, frame = random_pins(random)
        try:
            with warnings.catch_warnings(action="ignore"):
                columns = write(random, frame, path)
        except (ValueError, TypeError):  # the library cannot write this table so
            continue
        try:
            found = read_pins(path, 2001, columns)
        except InputError:
            continue
        for name, default in {"x": None, "y": None, "strength": -1, "width": 1}.items():
            expected = pins.get(name, default)
            np.testing.assert_allclose(getattr(found, name), expected, 1e-9, err_msg=f"seed {seed}")
        assert len(found.x) == len(pins), seed
        read += 1
    assert read > 0.9 * TRIALS  # refusing everything must not pass


def test_damage_raises_nothing_but_an_input_error(tmp_path):
    path, wave = tmp_path / "file", np.cos(np.arange(8) * np.pi / 4)
    grid = "".join(f"{i} {j} {wave[i] + wave[j]:.4f}\n" for i in range(8) for j in range(8))
    matrix = pd.DataFrame(wave + wave[:, None]).round(4).to_csv()
    dump = "ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS\n0 9\n0 9\n0 1\nITEM: ATOMS id xs ys\n1 0.5 0.5\n"
    xyz = '1\nLattice="9 0 0 0 9 0 0 0 1" Properties=species:S:1:pos:R:3\nC 1 2 0\n'
    samples = [(read_grid, grid), (read_grid, matrix), (read_pins, dump), (read_pins, xyz)]
    samples += [(read_crust, SHIPPED_TABLE.read_text("utf-8"))]
    pieces = [*b'#",;\t \n|&[]()\\{0-', b"1e999", b"nan", b"\xff", b" [nm]", b"\\\\"]
    for seed in range(TRIALS):
        random = np.random.default_rng(seed)
        reader, text = pick(random, samples)
        path.write_text(text)
        if random.random() < 0.4:
            reader, frame = lambda path: read_pins(path, 2001), random_pins(random)[1]
            with warnings.catch_warnings(action="ignore"), suppress(ValueError, TypeError):
                write(random, frame, path)
        content = path.read_bytes()
        for _ in range(random.integers(1, 4)):
            at, piece = random.integers(len(content) + 1), pick(random, pieces)
            piece = bytes([piece]) if isinstance(piece, int) else piece
            content = content[:at] + piece + content[at + pick(random, [0, 1, 5, 10**6]) :]
        path.write_bytes(content)
        with suppress(InputError):
            reader(path)
