"""Each limit refuses its input, in a process with little memory and processor time."""

import subprocess
import sys
import zipfile

import openpyxl
import pytest

from ccmu_cli.files import limits

resource = pytest.importorskip("resource")

SMALL = "items: [a]\nplatforms: [p]\nedges: [[a, p, 1]]\n"


def sparse(path, size):
    with path.open("wb") as stream:
        stream.truncate(size + 1)


def long_document(folder):
    sparse(folder / "a.yaml", limits.DOCUMENT_BYTES)


def long_table(folder):
    sparse(folder / "b.csv", limits.TABLE_BYTES)
    return "edges: {file: b.csv}"


def ragged_table(folder):
    (folder / "b.csv").write_text("item,platform,utility\n" + "," * 20_000 + "\n" + "a\n" * 20_000)
    return "edges: {file: b.csv}"


def swelling_workbook(folder):
    with (
        zipfile.ZipFile(folder / "b.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("sheet.xml", "w") as part,
    ):
        for _ in range(limits.WORKBOOK_BYTES // 2**20 + 1):
            part.write(bytes(2**20))
    return "edges: {file: b.xlsx}"


def sprawling_workbook(folder):
    book = openpyxl.Workbook()
    book.active.append(["item", "platform", "utility"])
    book.active["XFD1048576"] = 1
    book.save(folder / "b.xlsx")
    return "edges: {file: b.xlsx}"


def many(count):
    return str([f"n{k}" for k in range(count)])


INPUTS = {
    "document size": (long_document, "512 MiB"),
    "table size": (long_table, "2,048 MiB"),
    "table cells": (ragged_table, "200,000,000 cells"),
    "workbook size": (swelling_workbook, "unzips to more"),
    "workbook cells": (sprawling_workbook, "20,000,000 cells"),
    "yaml nesting": (lambda _: "items: " + "[" * 100_000, "nested more than 32"),
    "json nesting": (lambda _: '{"items": ' + "[" * 100_000, "nested more than 32"),
    "aliases": (
        lambda _: (
            "a0: &a0 [x]\n"
            + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(12))
        ),
        "Aliases expand",
    ),
    "formula length": (
        lambda _: SMALL + "costs: {platform: " + "x+" * 9999 + "x}",
        "2,000 characters",
    ),
    "formula nesting": (
        lambda _: SMALL + "costs: {platform: " + "(" * 900 + "x" + ")" * 900 + "}",
        "nested more than 32",
    ),
    "edges": (
        lambda _: f"items: {many(8000)}\nplatforms: {many(8000)}\nedges: []\ndefault_utility: 0",
        "50,000,000",
    ),
    "platforms times groups": (
        lambda _: f"items: [{{id: a, groups: {many(8000)}}}]\nplatforms: {many(8000)}\nedges: []",
        "50,000,000",
    ),
}


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("limit", INPUTS)
def test_input_past_a_limit_is_refused(tmp_path, limit):
    make, words = INPUTS[limit]
    if text := make(tmp_path):
        (tmp_path / "a.yaml").write_text(text)
    command = [sys.executable, "-m", "ccmu_cli", "validate", tmp_path / "a.yaml"]
    run = subprocess.run(
        command, capture_output=True, text=True, preexec_fn=cap, timeout=120, check=False
    )
    assert run.returncode == 2
    assert words in run.stderr
