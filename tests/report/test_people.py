"""--people, and the workbook's sheets for handing out."""

import csv

import openpyxl
import pytest

FORM = """\
Name,=Year,Mark,First,Second
Zoe,2,3.5,Kiln,Loom
=ada,1,,Kiln,Loom
007,1,4,Kiln,
Max,02,2.25,,
"""


@pytest.fixture
def form(write):
    write("form.csv", FORM)
    edges = [["Zoe", "Kiln", 2], ["Zoe", "Loom", 1], ["=ada", "Kiln", 5], ["007", "Kiln", 1]]
    return write(
        "a.yaml",
        {
            "words": {"item": "=pupil", "platform": "@course"},
            "items": {"file": "form.csv", "id": "Name"},
            "platforms": [{"id": "Kiln", "capacity": 1}, "Loom"],
            "edges": edges,
            "forbidden": [["Max", "Kiln"], ["=ada", "Loom"]],
            "default_utility": 0,
            "assign": "all",
            "threshold": "max",
        },
    )


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def test_the_users_own_table_comes_back_in_its_order(ccmu, form, tmp_path):
    assert ccmu("solve", form, "--people", "p.csv", "-o", "r.csv").code == 0
    assert read_csv(tmp_path / "p.csv") == [
        ["Name", "'=Year", "Mark", "First", "Second", "Assigned @course", "Assigned choice"],
        ["Zoe", "2", "3.5", "Kiln", "Loom", "Loom", "2"],
        ["'=ada", "1", "", "Kiln", "Loom", "Kiln", "1"],
        ["007", "1", "4", "Kiln", "", "Loom", "not listed"],
        ["Max", "02", "2.25", "", "", "Loom", "did not choose"],
    ]
    assert read_csv(tmp_path / "r.csv")[0] == ["item", "platform", "utility"]


def test_the_workbook_has_people_and_rosters_and_no_formula(ccmu, form, tmp_path):
    assert ccmu("solve", form, "--people", "p.xlsx", "-o", "r.xlsx").code == 0
    book, alone = (openpyxl.load_workbook(tmp_path / name) for name in ("r.xlsx", "p.xlsx"))
    assert list(book["people"].values) == list(alone["people"].values)
    assert list(book["people"].values)[3] == ("007", "1", 4, "Kiln", None, "Loom", "not listed")
    assert list(book["rosters"].values) == [
        ("@course", "No.", "=pupil"),
        ("Kiln", 1, "=ada"),
        ("Loom", 1, "007"),
        (None, 2, "Max"),
        (None, 3, "Zoe"),
    ]
    assert dict(book["overview"].values)["Placed"] == "All 4 =pupils have a place."
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_inline_items_with_several_places(ccmu, write, tiny, tmp_path):
    tiny["items"][0] |= {"takes": 2, "numbers": {"gpa": 3.5}}
    ccmu("solve", write("a.yaml", tiny | {"threshold": "max"}), "--people", "p.csv")
    assert read_csv(tmp_path / "p.csv")[:3] == [
        ["Item", "Groups", "gpa", "Assigned platform", "Assigned choice"],
        ["ana", "women", "3.5", "lab; field", "1; 2"],
        ["bo", "men", "", "field", "1"],
    ]


def test_no_roster_is_split_over_two_pages(ccmu, write, tmp_path):
    edges = [[f"i{k}", f"p{k // 30}", 1] for k in range(90)]
    lists = {"items": [edge[0] for edge in edges], "platforms": ["p0", "p1", "p2"]}
    ccmu("solve", write("a.json", lists | {"edges": edges, "threshold": "max"}), "-o", "r.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["rosters"]
    assert [sheet.cell(after.id + 1, 1).value for after in sheet.row_breaks.brk] == ["p1", "p2"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["form.csv"], "replace an input"),
        (["p.json"], "names no format"),
        (["p.csv", "-o", "p.csv"], "-o names this file too"),
    ],
)
def test_a_bad_name_is_refused(ccmu, form, tmp_path, flags, words):
    run = ccmu("solve", form, "--people", *flags)
    assert (run.code, words in run.err, "--people" in run.err) == (2, True, True)
    assert (tmp_path / "form.csv").read_text() == FORM
