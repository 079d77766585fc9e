import ast
import gzip
import logging
import re

import astropy.units as u
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy.table import QTable, Table

from vortexpin.config.kinds.from_file import PinList
from vortexpin.core.errors import InputError
from vortexpin.pinscapes.tables.pin_list import pinscape_from_pins, read_pins

XY = [[3.5, 4.25], [12.25, 8.5]]
ROWS = "3.5 4.25\n12.25 8.5\n"
DUMP = (
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n{}\n-0.5 0.5\nITEM: ATOMS {}\n"
)
FRAME = DUMP.format("0 20\n0 10", "id type x y\n1 1 3.5 4.25\n2 1 12.25 8.5")
DATA = (
    "LAMMPS data file\n\n2 atoms\n1 atom types\n0 20 xlo xhi\n0 10 ylo yhi\n-1 1 zlo zhi\n\nMasses\n\n1 1\n\n"
)
XYZ = "2\n{}\nC 3.5 4.25 0\nC 12.25 8.5 0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "pins").write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / "pins"

    return save


def places(source, box=36, **options):
    pins = read_pins(source, box, **options)
    return np.column_stack([pins.x, pins.y]).round(9).tolist()


def remedy(error, which=0):
    """The keyword that a message suggests, as a user would paste it."""
    name, value = re.findall(r"(columns|units)=(\{.*?\}|\[.*?\](?=[,.]))", str(error.value))[which]
    return {name: ast.literal_eval(value)}


@pytest.mark.parametrize(
    "text",
    [
        "\tx\ty\tnote\n0\t3.5\t4.25\t\n1\t12.25\t8.5\t\n",
        "x y\n" + ROWS + "Measured by hand in 2019\n",
        " x y note\n0 3.5 4.25 \n1 12.25 8.5 \n",
        "note\tx\ty\n\t3.5\t4.25\nb\t12.25\t8.5\n",
        "       x     y\n0   3.50  4.25\n1  12.25  8.50\n",
        '"x" "y"\n"1" 3.5 4.25\n"2" 12.25 8.5\n',
        "Sample B\nSites:\n" + ROWS,
        "Sample B\n" + ROWS,
        "The x and y of each pin\n" + ROWS,
        "# x and y of the pins\n" + ROWS,
        "Crystal box\nSites (x, y):\n" + ROWS,
        "Run 7 of 12\n2\n" + ROWS,
        "# Columns: y x\n4.25 3.5\n8.5 12.25\n",
        "# 1:y 2:x\n4.25 3.5\n8.5 12.25\n",
        "% x y\n" + ROWS + "#5 5\n",
        'note,x,y\n"two\nlines, # too",3.5,4.25\npin #2,12.25,8.5 # edge, 1\n',
        "id,x,y\n#1,3.5,4.25\n#2,12.25,8.5\n",
        "id,x,y\n1,3.5,4.25\n#7,1,1\n2,12.25,8.5\n",
        "sep=;\nX_pos;Y_pos\n3,5;4,25\n12,25;8,5\n",
        "| x | y |\n|:--|--:|\n| 3.5 | 4.25 |\n| 12.25 | 8.5 |\n",
        "x [sigma] y [sigma]\n" + ROWS,
        "xc yc\n" + ROWS,
        "xx yy\n" + ROWS,
        'x y note\n3.5 4.25 "\n12.25 8.5 a\n',
        'x y note\n3.5 4.25 "\n12.25 8.5 "\n',
        "x & y \\\\\n3.5 & 4.25 \\\\ 12.25 & 8.5 \\\\\n",
        "   y note     x\n---- ---- -----\n4.25        3.5\n 8.5  a b 12.25\n",
        "\\begin{tabular}{c@{}c} y & x \\\\\n4.25 & 3.5 \\\\ 8.5 & 12.25\n\\end{tabular}\n",
        "& \\multicolumn{2}{c}{At} \\\\ \\hline\nid & y & $x$ \\\\\na & 4.25 &\n3.5 \\\\\nb & 8.5 & 12.25\n",
        '[{"x": 3.5, "y": 4.25}, {"x": 12.25, "y": 8.5}]',
        gzip.compress(ROWS.encode(), mtime=0),
        XYZ.format("a frame"),
        XYZ.format(""),
    ],
)
def test_files_as_people_keep_them(saved, text):
    assert places(saved(text)) == XY


@pytest.mark.parametrize(
    "text",
    [
        FRAME,
        DUMP.format("-10 10\n5 15", "id xs ys zs\n1 0.175 0.425 0.5\n2 0.6125 0.85 0.5"),
        DUMP.format("-10 10\n5 15", "yu xu\n19.25 -26.5\n13.5 2.25"),
        DATA
        + "Atoms # full\n\n1 1 1 0 3.5 4.25 0 0 0 0\n2 1 1 0 12.25 8.5 0 0 0 0\n\nVelocities\n\n1 0 0 0\n",
        DATA + "Atoms\n\n1 1 3.5 4.25 0\n2 1 12.25 8.5 0\n",
        XYZ.format('Lattice="20 0 0 0 10 0 0 0 1" Properties=species:S:1:pos:R:3'),
        "# box: 20 10\n" + ROWS,
    ],
)
@pytest.mark.filterwarnings("ignore:.*'q' are ignored")
def test_the_box_comes_from_the_file(saved, text):
    assert places(saved(text), None) == XY
    assert read_pins(saved(text)).box == (20, 10)


def test_arrays_and_tables():
    frame = pd.DataFrame(XY, columns=["x", "y"])
    tables = [Table.from_pandas(frame), pa.table(frame), frame.to_records(), frame.to_dict("list")]
    for source in [np.array(XY), XY, pd.DataFrame(XY), frame.set_index("x"), *tables]:
        assert places(source) == XY
    assert pinscape_from_pins(np.array(XY), np.float32(20)).parameters["file"] is None


@pytest.mark.parametrize("header", ["x,y,amplitude,sigma", "# Columns: x y strength width", "X;Y;Φ0;σ"])
def test_other_names_of_strength_and_width(saved, header):
    pins = read_pins(saved(f"{header}\n3.5 4.25 2 1.5\n"), 36)
    assert (pins.strength[0], pins.width[0]) == (2, 1.5)


@pytest.mark.parametrize("heading", ["depth", "U0", "pinning energy", "strenght"])
def test_a_doubtful_heading_is_refused_and_both_remedies_work(saved, heading):
    path = saved(f"x,y,{heading}\n3.5,4.25,2\n")
    with pytest.raises(InputError, match="no column strength") as error:
        read_pins(path, 36)
    assert [read_pins(path, 36, **remedy(error, which)).strength[0] for which in (0, 1)] == [2, -1]


def test_it_says_what_it_read_and_warns_of_numbers_that_it_left(saved, caplog):
    with caplog.at_level(logging.INFO), pytest.warns(UserWarning, match="'charge' are ignored"):
        read_pins(saved("x,y,amp,charge,note\n3.5,4.25,2,7,a\n"), 36)
    assert "1 rows; used x, y, strength from 'amp'; ignored charge, note; width is 1" in caplog.text


def test_bare_columns_are_named_in_order(saved):
    path = saved("3.5 4.25 2\n12.25 8.5 3\n1 1 4\n")
    with pytest.raises(InputError, match="3 columns of bare numbers") as error:
        read_pins(path, 36)
    assert read_pins(path, 36, **remedy(error)).strength.tolist() == [2, 3, 4]
    config = PinList.model_validate({"kind": "pins", "file": path, "box": 36, "columns": ["y", "id", "x"]})
    assert config.build(0, 0).potential([[2, 3.5]]) < -0.9


def in_nm(folder):
    table = QTable({"x": [7, 24.5] * u.nm, "y": [0.0085, 0.017] * u.um})
    frame = table.to_pandas()
    frame.attrs["units"] = {"x": "nm", "y": "um"}
    fields = [
        pa.field(name, pa.float64(), metadata={"unit": unit}) for name, unit in frame.attrs["units"].items()
    ]
    for name in ("a.ecsv", "a.fits", "a.parquet", "a.vot"):
        table.write(folder / name, format="votable" if name == "a.vot" else None)
    frame.to_parquet(folder / "b.parquet")
    pq.write_table(pa.table(frame.to_dict("list"), pa.schema(fields)), folder / "c.parquet")
    headers = ["x [nm],y [µm]", "x_nm,y_um", "x (nm),y/um", "x,y\nnm,um", "x,y\n[nm],[um]", "x,y\n# nm,um"]
    headers += ["# units: nm um\nx,y", "# x: nm, y: um\nx,y", "# x [nm] y [um]"]
    for number, header in enumerate(headers):
        (folder / f"{number}.csv").write_text(f"{header}\n7,0.0085\n24.5,0.017\n", encoding="utf-8")
    return [table, Table(table), frame, dict(table), 2 * np.array(XY) * u.nm, *sorted(folder.iterdir())]


def test_a_unit_is_converted_or_refused_wherever_it_is_stated(tmp_path):
    for source in in_nm(tmp_path):
        assert places(source, 72 * u.nm, units={"length": "2 nm"}) == XY, source
        with pytest.raises(InputError, match="is in nm") as error:
            read_pins(source, 36)
        assert places(source, **remedy(error)) == (2 * np.array(XY)).tolist()


def test_a_unit_over_unknown_headings_is_kept_when_the_user_names_the_columns(saved):
    with pytest.raises(InputError, match="is in nm"):
        read_pins(saved("first [nm] second\n" + ROWS), 36, ["x", "y"])


@pytest.mark.parametrize("header", ["x y\n", "# x y\n"])
def test_files_joined_end_to_end_keep_every_row(saved, header):
    assert places(saved(header + ROWS + header + ROWS * 40)) == XY * 41


def test_a_dump_is_rescaled_with_its_box(saved):
    assert read_pins(saved(FRAME), units={"length": 2}).box == (10, 5)
    assert read_pins(saved("ITEM: UNITS\nmetal\n" + FRAME), units={"length": "0.05 nm"}).box == pytest.approx(
        (40, 20)
    )


@pytest.mark.parametrize(
    ("text", "box", "message"),
    [
        ("2 36\n" + ROWS, 36, "row 1: '2 36' may be a pin, or the count"),
        ("2 36.0\n3 4\n12 8\n", 36, "may be a pin"),
        ("36 36\n" + ROWS, 36, "may be a pin"),
        ("2 36 36\n" + ROWS, 36, "row 1.*count or a size"),
        ("3\n" + ROWS, 36, "'3' seems to count the rows, but 2 follow"),
        ("1.5 oops\n" + ROWS, 36, "row 1.*not a row of 2 numbers"),
        (",4.5\n1,2\n", 36, "row 1.*not a row of 2 numbers"),
        ("x y strength\n1 2 -1\n3 4 -1\n1O 2O -1\n", 36, "row 4, column x: '1O'"),
        ("x y strength\n1 2 -1\n3 4 -1\nlO ll -l\n", 36, "row 4, column x: 'lO'"),
        ("x,y,strength\n1,2,-1\n3,4,-1\n1O 2O -1\n", 36, "row 4, column x"),
        ("x y\n1 2\n- -\n3 4\n", 36, "row 3, column x: '-'"),
        ("x y\n--- ---\n1.25 2\n1 2 3\n", 36, "row 4: 3 fields"),
        ("x & y \\\\\n1 & 2 \\\\\n3 4 \\\\\n", 36, "row 3, column x: '3 4'"),
        ("ix iy strength\n1 2 -1\n3 4 -1\n", 36, "no column x"),
        ("xc [nm] yc [nm]\n" + ROWS, 36, "is in nm"),
        ("- 11.1\n" + ROWS, 36, "row 1.*not a row of 2 numbers"),
        (ROWS + "# x y\n" + ROWS, 36, "row 1: data stand above the header"),
        ("# x y\n" + ROWS + "# y x\n" + ROWS, 36, "row 4: the columns change their order"),
        (ROWS + "1O 2O\n", 36, "row 3, column x: '1O'"),
        ("# r phi\n" + ROWS, 36, "no column x"),
        ("Sites (y, x):\n" + ROWS, 36, "puts y before x"),
        ("\tx\ty\tnote\n0\t\t4.25\t5\n", 36, "row 2, column x: an empty cell"),
        ("x,y,width\n1,2 # was 3,4\n", 36, "row 2, column y"),
        ("name,x,y\na,1,2\n#b,3,4\n", 36, "a name or a comment"),
        ("x,y,amp,amplitude\n1,2,3,4\n", 36, "more than one column"),
        ("x [nm],y [nm]\n[um],[um]\n1,2\n", 36, "is in nm"),
        (ROWS, None, "does not state its box"),
        (FRAME, 36, "that of .* is 20 × 10"),
        (FRAME * 2, None, "2 frames"),
        (FRAME[:-14], None, "announces 2 atoms, but has 1"),
        (DUMP.format("0 20 3\n0 10 0", "x y\n1 1\n2 2").replace("pp pp pp", "xy xz yz"), None, "tilted"),
        (DUMP.format("0 20\n0 10", "x y z\n1 1 0\n2 2 0.3"), None, "not flat"),
        (DATA + "Atoms\n\n1 1 1 3.5 4.25 0\n2 1 1 12.25 8.5 0\n", None, "need their style"),
        (XYZ.format("a") * 2, 36, "several frames"),
    ],
)
def test_what_has_two_readings_is_refused(saved, text, box, message):
    with pytest.raises(InputError, match=message):
        read_pins(saved(text), box)


def test_imagejs_results_have_a_space_over_their_row_numbers(saved):
    with pytest.warns(UserWarning, match="'Area' are ignored"):
        assert places(saved(" \tArea\tX\tY\n1\t9\t3.5\t4.25\n")) == XY[:1]


def test_a_masked_pin_is_not_read():
    table = Table(np.array(XY), names=["x", "y"], masked=True)
    table["y"].mask[1] = True
    with pytest.raises(InputError, match="column y: nan"):
        read_pins(table, 36)
