"""Parquet files describe themselves, appear whole or not at all, and are named when they are unfit."""

import json
import re
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import vortexpin as vp
from vortexpin.core import tables as table_files
from vortexpin.core.columns import STUDY_TABLES
from vortexpin.core.errors import InputError
from vortexpin.core.tables import read_table, read_tables, table_writer, to_arrow, write_table
from vortexpin.core.workflow_files import CONFIGS

pytestmark = pytest.mark.slow

FRAME = pd.DataFrame({"lag": np.linspace(0, 1, 5000), "gamma2_err": np.linspace(2, 3, 5000)})


def test_a_table_comes_back_with_its_metadata(tmp_path):
    write_table(FRAME, tmp_path / "t.parquet", "mobility", {"drag": 0.1})
    table = read_table(tmp_path / "t.parquet", "mobility")
    pd.testing.assert_frame_equal(table, FRAME)
    assert table.attrs == {
        "format_version": 1,
        "package_version": vp.__version__,
        "kind": "mobility",
        "parameters": {"drag": 0.1},
        "units": {"lag": "v0", "gamma2_err": "1"},
    }


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path, piece = tmp_path / "t.parquet", to_arrow(FRAME)
    write_table(FRAME[:3], path, "mobility", {})
    with pytest.raises(KeyboardInterrupt), table_writer(path, piece.schema, "mobility", {}) as writer:
        writer.append(piece)
        writer.flush()
        raise KeyboardInterrupt
    assert len(read_table(path)) == 3
    assert list(tmp_path.iterdir()) == [path]


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 4] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "is damaged"),
        (lambda path: path.write_bytes(b""), "is damaged"),
        (lambda path: path.write_text("lag,gamma2\n1,2\n"), "is not a Parquet file"),
        (flip_a_bit, "is damaged"),
        (FRAME.to_parquet, "was not written by vortexpin"),
        (lambda path: write_table(FRAME, path, "loops", {}), "holds a loops table"),
    ],
    ids=["cut short", "empty", "text", "one bit", "foreign", "another kind"],
)
def test_an_unfit_file_is_named_with_the_remedy(spoil, words, tmp_path):
    path = tmp_path / "t.parquet"
    write_table(FRAME, path, "mobility", {})
    spoil(path)
    with pytest.raises(InputError, match=f"{re.escape(str(path))}.*{words}.*Delete it"):
        read_table(path, "mobility")


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(table_files, "FORMAT_VERSION", 2)
        write_table(FRAME, tmp_path / "t.parquet", "mobility", {})
    with pytest.raises(InputError, match=r"t\.parquet has format version 2.*only up to 1. Upgrade"):
        read_table(tmp_path / "t.parquet")


def test_infinity_is_written_as_json_and_nan_as_nan(tmp_path):
    path, parameters = tmp_path / "t.parquet", {"sigma_over_lp": np.inf, "lags": [1, -np.inf]}
    write_table(pd.DataFrame({"lag": [1, np.nan]}), path, "mobility", parameters)
    stored = pq.read_table(path)
    json.loads(stored.schema.metadata[b"vortexpin"], parse_constant=pytest.fail)
    assert stored["lag"].null_count == 0 and np.isnan(stored["lag"][1].as_py())
    assert read_table(path).attrs["parameters"] == parameters
    as_released = json.dumps({"format_version": 1, "parameters": parameters})
    pq.write_table(stored.replace_schema_metadata({"vortexpin": as_released}), path)
    assert read_table(path).attrs["parameters"] == parameters


def test_every_file_of_the_quick_campaign_describes_itself(quick_results):
    paths = list(quick_results.rglob("*.parquet"))
    assert len(paths) > 50
    for path in paths:
        schema = pq.read_schema(path)
        metadata = json.loads(schema.metadata[b"vortexpin"])
        assert (metadata["format_version"], metadata["package_version"]) == (1, vp.__version__)
        assert metadata["parameters"], path
        assert {field.name for field in schema if field.type == "double"} <= set(metadata["units"])


@pytest.mark.parametrize("name", STUDY_TABLES)
def test_a_table_has_its_columns_with_or_without_rows(name, quick_project):
    full, empty = quick_project.table(name), read_tables([], name)
    pd.testing.assert_series_equal(full.dtypes[: empty.shape[1]], empty.dtypes)
    pages = "".join(page.read_text(encoding="utf-8") for page in (CONFIGS.parent / "docs").glob("*.md"))
    assert [column for column in empty if f"`{column.removesuffix('_err')}`" not in pages] == []


def test_collecting_needs_no_more_memory_for_ten_times_the_rows(project):
    values = np.random.default_rng(0).random((20_000, 12))
    study = pd.DataFrame(values, columns=STUDY_TABLES["mobility"][2:14])
    write_table(study, project.folder / "study.parquet", "mobility", {})
    script = (
        "import sys, pyarrow; from vortexpin.studies.runs.tables import Job, collect;"
        "inputs = {'tables': ['study.parquet'] * int(sys.argv[1])};"
        "collect(Job('', {'kind': 'mobility', 'parameters': {}}, inputs, {'table': ['all.parquet']}));"
        "print(pyarrow.default_memory_pool().max_memory())"
    )
    few, many = (int(project.run(sys.executable, "-c", script, count).stdout) for count in (6, 60))
    assert pq.read_metadata(project.folder / "all.parquet").num_rows == 60 * 20_000
    assert many < 1.5 * few
