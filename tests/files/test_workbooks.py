"""Workbooks as programs save them: xlsx, ods and xls."""

import io
import re
import struct
import zipfile
from pathlib import Path

import pytest

import ccmu_cli
from ccmu_cli.files.faults import Faults
from ccmu_cli.files.tables.options import TableOptions
from ccmu_cli.files.tables.reader import parse_table
from tests.files.test_tables import INLINE, workbook

SAVED = Path(__file__).parent / "workbooks"


def read(key, name, **keys):
    others = {} if key == "edges" else {"items": ["a"], "platforms": ["p"], "default_utility": 0}
    return others | {key: {"file": str(SAVED / name), **keys}}


@pytest.mark.parametrize(
    ("key", "name", "place"),
    [
        ("edges", "formulas-saved-as-zero.xlsx", "column utility"),
        ("platforms", "prefixed-formula.xlsx", "column capacity"),
    ],
)
def test_a_formula_that_was_never_computed_is_refused(key, name, place):
    with pytest.raises(ccmu_cli.InvalidInputError, match=f":2, .*{place}: A formula has no saved"):
        ccmu_cli.load(read(key, name))


def test_such_a_formula_does_no_harm_in_a_column_that_is_not_used():
    edges = ccmu_cli.export(read("edges", "formulas-saved-as-zero.xlsx", utility="grade"))["edges"]
    assert [utility for *_, utility in edges] == [1, 5, 4, 1]


def test_a_failed_lookup_is_no_group():
    problem = ccmu_cli.load(read("items", "failed-lookups.xlsx", groups="Gender"))
    assert problem.groups == ("Gender=F", "Gender=M")
    assert "#N/A in row 4 and #N/A in row 5" in str(problem.warnings[0])


@pytest.mark.parametrize("keys", [{}, {"decimal": ","}])
def test_a_numeric_cell_has_no_locale(keys):
    problem = ccmu_cli.load(read("edges", "number-beside-comma-text.xlsx", **keys))
    assert problem.edges.utility.tolist() == [2.5, 1.125, 3]


@pytest.mark.parametrize(("name", "seats"), [("prefixed-merge", [1, 1]), ("nearly-55", [55])])
def test_capacities_are_those_that_a_spreadsheet_shows(name, seats):
    assert ccmu_cli.load(read("platforms", f"{name}.xlsx")).capacity.tolist() == seats


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_escapes_are_undone_once():
    archive = zipfile.ZipFile(SAVED / "failed-lookups.xlsx")
    parts = {name: archive.read(name) for name in archive.namelist()}
    escaped = "a_x005F_x000A_b_x000A_c"
    strings = "xl/sharedStrings.xml"
    parts[strings] = parts[strings].replace(b">ana<", f">{escaped}<".encode())
    for data in (zipped(parts), workbook(one=f"id\n{escaped}")):
        assert parse_table(data, "t", TableOptions(), ["id"], Faults())["id"][0] == "a_x000A_b\nc"


def cell(value, more=""):
    kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
    text = f"<text:p>{value}</text:p>"
    return f'<table:table-cell office:value-type="{kind}" {more}>{text}</table:table-cell>'


def row(*cells, repeats=1):
    cells = [c if str(c).startswith("<") else cell(c) for c in cells]
    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    return f"{start}{''.join(cells)}</table:table-row>"


def gap(count):
    return f'<table:table-cell table:number-columns-repeated="{count}"/>'


def ods(*rows):
    body = f'<table:table table:name="Bids">{"".join(rows)}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


HEAD = row("item", "platform", "utility")
ODS = ods(
    row(gap(16384), repeats=2),
    HEAD,
    row("Zoë", "lab", 2.5, gap(16381)),
    row(cell(1, 'table:number-rows-spanned="2"'), "lab", 1),
    row("<table:covered-table-cell/>", "field", 0),
    row("007", "field", -3),
    row(gap(16384), repeats=1048569),
)
XLS = (SAVED / "bids.xls").read_bytes()


@pytest.mark.parametrize("data", [ODS, XLS], ids=["ods", "xls"])
def test_ods_and_xls_are_told_by_their_content(write, data):
    problem = ccmu_cli.load({"items": INLINE["items"], "edges": {"file": str(write("t", data))}})
    assert problem.fingerprint == ccmu_cli.load(INLINE).fingerprint


def far_cell(data):
    """Moves the failed cell to the last row and column that a record can name."""
    return data.replace(
        struct.pack("<4H", 0x205, 8, 1, 2), struct.pack("<4H", 0x205, 8, 65535, 65535)
    )


FAILED = cell("#REF!", 'office:string-value="" calcext:value-type="error"')
FAULTS = {
    "t:2, sheet Failed, column field: '#N/A'": (XLS, {"sheet": "Failed", "layout": "matrix"}),
    "t:2, sheet Bids, column utility: '#REF!'": (ods(HEAD, row("a", "p", FAILED)), {}),
    "no saved value": (ods(HEAD, row("a", "p", '<table:table-cell table:formula="of:=1"/>')), {}),
    "not a readable xls workbook": (XLS[:700], {}),
    "not a readable xlsx or ods workbook": (ods("<table:table-row>"), {}),
    "a cell lies past the last column": (far_cell(XLS), {}),
    "spans more than the limit": (ods(HEAD, row("a", "p", 1, repeats=10**12)), {}),
    "limit of 20,000,000 cells": (ods(HEAD, row(gap(10**9), 1)), {}),
    "limit of 512 MiB": (ods(HEAD, row(cell('<text:s text:c="999999999"/>'))), {}),
    "more than the limit of 512": (ods(HEAD, row("a" * 1000, repeats=10**6)), {}),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_faulty_or_swelling_workbook_is_refused(write, words):
    data, keys = FAULTS[words]
    with pytest.raises(ccmu_cli.InvalidInputError, match=re.escape(words)):
        ccmu_cli.load({"edges": {"file": str(write("t", data)), **keys}})
