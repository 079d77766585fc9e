import numpy as np
import pandas as pd
import pytest

from vortexpin.core.errors import InputError
from vortexpin.core.user_files.headings import Field, WantedColumns
from vortexpin.core.user_files.table import open_sheet, wanted_columns
from vortexpin.core.user_files.text import read_lines
from vortexpin.pinscapes.files.matrix import read_matrix
from vortexpin.pinscapes.tables.pin_list import read_pins

CLEAN = "x,y,strength\n1.25,2.5,-1\n10.125,20,-0.002\n"
VALUES = [[1.25, 2.5, -1], [10.125, 20, -0.002]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def saved(tmp_path, content):
    path = tmp_path / "table.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read_user_matrix(path):
    return read_matrix(str(path), read_lines(path)).values


def read(path, max_rows=100, text=False, may_be_empty=False):
    x, y = Field("x", required=True, text=text), Field("y", required=True)
    wanted = WantedColumns([x, y, Field("strength", may_be_empty=may_be_empty)])
    return wanted_columns(open_sheet(path, wanted, max_rows), wanted)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace(";", "\t"),
        GERMAN.replace(";", "   "),
        "x;y;strength\n1,25;2,5;-1\n1.0125e1;20;-2.0e-3\n",
        CLEAN.replace(",", " | "),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n,,,\r\n").encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("Größe 50 µm,,\n\n" + CLEAN.upper()).encode("cp1252"),
        "Pins at x and y with strength\n# x, y, strength\n" + CLEAN + "# the end\n",
        CLEAN.replace("-", "\u2212"),
        '"x","y","strength"\n"1,25","2,5","-1"\n"10,125","20","-0,002"\n',
        "# x y strength\n 1.25D0 2.5 -1 # deep\n10.125\t20 -2d-3\n",
        "# x,y,strength\n1.25 2.5 -1\n10.125 20 -2e-3\n",
        ",Strength ,note,y,x\n0,-1,a,2.5,1.25\n1,-0.002,b,20,10.125",
        "x,y,strength\n1.25,2.5,-1\nx,y,strength\n10.125,20,-0.002\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(saved(tmp_path, content)).to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\nx,y\n1,2\n3,nan\n", "row 5, column y: 'nan' is not a finite"),
        ("x,y\n1,2\n#DIV/0!,4\n", "row 3, column x: '#DIV/0!'"),
        ("x,y\n1,2\n3,\n", "row 3, column y: an empty cell"),
        ("x,y\n1,5,2,5\n", "row 2: 4 fields under 2"),
        ("x y strength\n1 2\n", "row 2: 2 fields under 3"),
        ("x\ty\n1,050\t2\n", "row 2.*decimals or thousands"),
        ("x;y\n1,5;1.050\n", "'1.050'.*decimals or thousands"),
        ("x;y\n1.5;1,050\n", "'1,050'.*decimals or thousands"),
        ("x,y,strenght\n1,2,3\n", "no column strength, but has 'strenght'"),
        ("x,y,strength [MeV]\n1,2,3\n", "in 'MeV', but must be a plain number"),
        ("x,z\n1,2\n", "no column y"),
        ("x,y,X\n1,2,3\n", "more than one column named x"),
        ("name,x,y\na,1,2\nTotal,1,2\n", "row 3: 'Total' begins a summary"),
        ("x,y\n", "no rows"),
        ("\n", "is empty"),
        (b"PK\x03\x04\x00\x00", "Save it as CSV"),
        (b"PAR1 cut short", "damaged Parquet"),
        ("x,y\n" + "1,2\n" * 11, "11 rows, and the limit is 10"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, content), max_rows=10)


def test_bare_numbers_are_accepted_only_where_the_columns_are_plain(tmp_path):
    assert read_pins(saved(tmp_path, "1.5 2\n3 4\n"), 9).y.tolist() == [2, 4]
    for content in ("0 1 2\n1 3 4\n", "r phi\n1 2\n"):
        with pytest.raises(InputError, match="no column x"):
            read_pins(saved(tmp_path, content), 9)


def test_text_and_missing_values_where_they_are_allowed(tmp_path):
    table = read(saved(tmp_path, "x,y,strength\ninner 1.5,2,\nouter,3,4\n"), text=True, may_be_empty=True)
    assert table.x.tolist() == ["inner 1.5", "outer"]
    np.testing.assert_array_equal(table.strength, [np.nan, 4])


def test_parquet(tmp_path):
    path = tmp_path / "pins.parquet"
    pd.DataFrame(VALUES, columns=["X", "y", "Strength"]).astype({"y": str}).to_parquet(path)
    assert read(path).to_numpy().tolist() == VALUES
    pd.DataFrame({"x": [1, None], "y": [1, 2]}).to_parquet(path)
    with pytest.raises(InputError, match="row 2, column x: nan"):
        read(path)


def test_a_matrix_reads_the_same_however_it_was_saved(tmp_path):
    matrix = np.random.default_rng(0).normal(size=(5, 6)).round(4)
    frame = pd.DataFrame(matrix)
    bare = frame.to_csv(header=False, index=False)
    for content in (
        bare,
        bare.replace(",", ", "),
        "Potential of run 7\n# in units of Phi\n" + bare.replace(",", "  "),
        frame.to_csv(),
        frame.to_csv(index=False, sep=";", decimal=","),
        frame.to_csv(header=False, index=False, sep=" ", decimal=",").encode("utf-16"),
    ):
        np.testing.assert_array_equal(read_user_matrix(saved(tmp_path, content)), matrix)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 oops 3\n4 5 6\n", "row 1, column 2: 'oops'"),
        ("1 2 3\n\n4 5\n", "row 3: 2 values"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_user_matrix(saved(tmp_path, content))
