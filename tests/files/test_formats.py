"""Parquet, JSON records, gzip, frames and arrays give what the same table gives as CSV."""

import gzip
import io
import json
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import ccmu_cli as ccmu
from ccmu_cli.files import limits

EDGES = {"item": [1, 1, 2, 3], "platform": ["a", "b", "a", "b"], "utility": [0.7, 2.0, 0.1, -3.0]}
TABLE = pa.table(EDGES)
RECORDS = TABLE.to_pylist()
CSV = b"item,platform,utility\n1,a,0.7\n1,b,2\n2,a,0.1\n3,b,-3\n"
LISTS = {"items": [3, 1, 2], "platforms": ["b", "a"]}
ARRAY = np.array([[-3, np.nan], [2, 0.7], [np.nan, 0.1]])


def parquet(table, **options):
    pq.write_table(table, content := io.BytesIO(), **options)
    return content.getvalue()


FILES = {
    "e.csv.gz": gzip.compress(CSV),
    "e.parquet": parquet(TABLE),
    "groups.parquet": parquet(TABLE, row_group_size=1),
    "e.jsonl": "\r\n\r\n".join(map(json.dumps, RECORDS)).encode(),
    "e.jsonl.gz": gzip.compress("\n".join(map(json.dumps, RECORDS)).encode()),
    "e.json": json.dumps(RECORDS, indent=1).encode(),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def fingerprint(edges, **keys):
    return ccmu.load({"edges": edges, **keys}).fingerprint


def inline():
    return fingerprint(list(zip(*EDGES.values(), strict=True)), **LISTS)


def refusal(edges, **keys):
    with pytest.raises(ccmu.InvalidInputError) as caught:
        fingerprint(edges, **keys)
    return caught.value.errors[0]


class Stream:
    def __arrow_c_stream__(self, requested_schema=None):
        return TABLE.__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize("name", FILES)
def test_every_format_has_the_same_fingerprint(name):
    assert fingerprint({"file": name}) == inline()


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("item", pa.array([1.0, 1.0, 2.0, 3.0])),
        ("item", pa.array([1, 1, 2, 3], pa.uint8()).dictionary_encode()),
        ("item", pa.array(map(Decimal, "1123"))),
        ("platform", pa.array([" a", "b", "a", "b"], pa.string_view())),
        ("platform", pa.DictionaryArray.from_arrays([2, 0, 2, 0], ["b", "unused", "a"])),
        ("platform", pa.chunked_array([["a"], [], ["b", "a", "b"]], pa.string())),
        ("utility", pa.array(EDGES["utility"], pa.float32())),
        ("utility", pa.array([9, *EDGES["utility"]])[1:]),
        ("utility", pa.array(map(Decimal, ["0.70", "2", "0.1", "-3"]))),
        ("utility", pa.array([700, 2000, 100, -3000], pa.duration("ms"))),
    ],
)
def test_every_type_of_column_has_the_same_fingerprint(name, cells):
    assert fingerprint(pa.table(EDGES | {name: cells})) == inline()


def test_any_arrow_stream_is_a_table_alone_or_with_keys():
    assert fingerprint(Stream()) == fingerprint([{"data": Stream(), "decimal": ","}]) == inline()


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(library):
    assert fingerprint(pytest.importorskip(library).DataFrame(EDGES)) == inline()


def test_a_pandas_index_holds_ids_unless_it_only_counts_rows():
    frame = pytest.importorskip("pandas").DataFrame(EDGES)
    grid = frame.pivot(index="item", columns="platform", values="utility")
    assert fingerprint(frame.iloc[[2, 0, 3, 1]]) == fingerprint(frame.set_index("item")) == inline()
    for matrix in (grid, grid.rename_axis(None), grid.rename(index=str).rename_axis(None)):
        assert fingerprint({"data": matrix, "layout": "matrix"}) == inline()
    assert "cannot be read" in refusal(frame.assign(item=[1, "x", 2, 3])).message


def test_long_integer_ids_stay_exact_beside_nulls():
    table = pa.table({"item": [2**62 + 1, None], "platform": ["a", None], "utility": [1, np.nan]})
    assert ccmu.load({"edges": table}).items == (str(2**62 + 1),)


@pytest.mark.parametrize(
    ("cell", "words"), [(None, "missing"), (np.nan, "missing"), (np.inf, "finite")]
)
def test_a_utility_that_is_no_number_is_placed(cell, words):
    fault = refusal(pa.table(EDGES | {"utility": [1, cell, 1, 1]}))
    assert (fault.file, fault.line, fault.place) == ("<edges>", 3, "column utility")
    assert words in fault.message


def test_a_long_column_of_nearly_distinct_scores():
    scores = np.random.default_rng(0).random(25_000)
    scores[[5, 21_000]], scores[7] = scores[0], np.nan
    table = pa.table({"item": range(25_000), "platform": ["a"] * 25_000, "utility": scores})
    problem = ccmu.load({"edges": {"data": table, "empty": 0}})
    assert (problem.edges.utility == np.nan_to_num(scores)).all()


def test_booleans_filter_and_lists_split():
    picks = pa.table({"item": ["x", "y"], "platform": [["a", "b"], ["c"]], "in": [True, False]})
    keys = {"data": picks, "score": 1, "where": {"in": True}}
    assert ccmu.load({"edges": keys | {"separator": ";"}}).platforms == ("a", "b")
    assert "holds lists" in refusal(keys).message
    assert "separator in it" in refusal(keys | {"separator": "a"}).message


def test_other_keys_take_frames():
    pairs = pa.table({"item": [1], "platform": ["b"]})
    lists = {key: pa.table({"id": ids}) for key, ids in LISTS.items()}
    assert fingerprint(TABLE, forbidden=pairs, pinned=[[2, "a"]], **lists) == fingerprint(
        TABLE, forbidden=[[1, "b"]], pinned=[[2, "a"]]
    )


def test_an_array_follows_the_order_of_the_lists():
    coded = pa.table({"id": pa.DictionaryArray.from_arrays([1, 0], ["a", "b"])})
    assert fingerprint(ARRAY, **LISTS) == fingerprint(ARRAY.astype("f4"), **LISTS) == inline()
    assert fingerprint({"data": -ARRAY, "weight": -1}, **LISTS | {"platforms": coded}) == inline()
    assert fingerprint(np.ma.masked_equal(np.nan_to_num(ARRAY), 0), **LISTS) == inline()
    assert "shape is (2, 3)" in refusal(ARRAY.T, **LISTS).message
    assert "needs 'items'" in refusal(ARRAY).message
    assert "no meaning" in refusal({"data": ARRAY, "transpose": True}, **LISTS).message
    assert refusal(np.where(ARRAY == 2, np.inf, ARRAY), **LISTS).place == "edges[1][0]"


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_short_is_named_as_damaged(name, folder):
    for size in (len(FILES[name]) - 1, 20):
        (folder / name).write_bytes(FILES[name][:size])
        assert "damaged" in refusal({"file": name}).message


def test_a_record_is_placed_on_its_own_line(folder):
    (folder / "e.jsonl").write_bytes(FILES["e.jsonl"].replace(b"0.1", b'"high"'))
    assert refusal({"file": "e.jsonl"}).line == 5


@pytest.mark.parametrize(
    ("content", "name"),
    [(b"ARROW1\0\0", "Feather"), (b"SQLite format 3\0", "SQLite"), (b"\xfd7zXZ\0", "xz")],
)
def test_a_format_that_is_not_read_is_named(content, name, folder):
    (folder / "e.csv").write_bytes(content)
    assert name in refusal({"file": "e.csv"}).message


def test_limits_are_on_the_unpacked_size(folder, monkeypatch):
    (folder / "big.gz").write_bytes(gzip.compress(CSV * 1000))
    monkeypatch.setattr(limits, "TABLE_BYTES", 5000)
    assert "Unpacked" in refusal({"file": "big.gz"}).message
    monkeypatch.setattr(limits, "TABLE_CELLS", 11)
    for edges in ({"file": "e.parquet"}, {"file": "e.jsonl"}, TABLE):
        assert "limit of 11 cells" in refusal(edges).message


def test_pairs_are_written_and_read_back():
    problem = ccmu.load({"edges": TABLE})
    result = ccmu.solve(problem, threshold="max")
    ccmu.write(problem, result, "out.parquet", "out.jsonl")
    table = ccmu.to_arrow(result)
    assert table.to_pydict() == {"item": ["1", "2"], "platform": ["b", "a"], "utility": [2, 0.1]}
    assert pq.read_table("out.parquet") == table
    for solution in ("out.parquet", "out.jsonl", table):
        assert ccmu.check(problem, solution, threshold=2.1).status == "feasible"


@pytest.mark.parametrize("name", ["e.parquet", "e.jsonl.gz", "e.json"])
def test_init_reads_them_as_it_reads_csv(name, folder):
    (folder / "e.csv").write_bytes(CSV)
    ccmu.init(["e.csv"], "csv.yaml")
    ccmu.init([name], "other.yaml")
    assert ccmu.load("other.yaml").fingerprint == ccmu.load("csv.yaml").fingerprint


def test_a_lazy_frame_is_told_to_collect():
    lazy = pytest.importorskip("polars").LazyFrame({"item": ["a"], "platform": ["p"]})
    for edges in (lazy, [lazy], {"data": lazy}):
        with pytest.raises(ccmu.InvalidInputError, match=r"\.collect\(\)"):
            ccmu.load({"edges": edges})
