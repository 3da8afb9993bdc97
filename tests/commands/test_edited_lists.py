"""validate --solution on lists that were edited by hand."""

from pathlib import Path

import openpyxl
import pytest

import ccmu_cli

SWAP = {"Ann": "Loom", "Bo": "Kiln"}


@pytest.fixture
def solved(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("form.csv", "First,Last\nAnn,Ash\nBo,Birch\n")
    edges = [["Ann Ash", "Kiln", 2], ["Ann Ash", "Loom", 1], ["Bo Birch", "Kiln", 1]]
    instance = {
        "items": {"file": "form.csv", "id": ["First", "Last"]},
        "platforms": [{"id": "Kiln", "capacity": 1}, {"id": "Loom", "capacity": 1}],
        "edges": [*edges, ["Bo Birch", "Loom", 2]],
        "threshold": "max",
    }
    write("a.yaml", instance)
    ccmu_cli.write("a.yaml", ccmu_cli.solve("a.yaml"), "book.xlsx", people="list.csv")


def edit(file, places):
    if file.endswith(".csv"):
        header, *rows = (line.split(",") for line in Path(file).read_text().splitlines())
        rows = [[*row[:2], places.get(row[0], row[2]), *row[3:]] for row in reversed(rows)]
        Path(file).write_text("\n".join(map(",".join, [header, *rows])))
        return
    book = openpyxl.load_workbook(file)
    for row in book["people"].iter_rows(min_row=2):
        row[2].value = places.get(row[0].value, row[2].value)
    book.save(file)


@pytest.mark.parametrize("file", ["list.csv", "book.xlsx"])
def test_a_swap_gets_its_reports_and_an_overfull_list_names_people(solved, ccmu, file):
    edit(file, SWAP)
    run = ccmu("validate", "a.yaml", "--solution", file, "-o", "r.html", "--people", "new.csv")
    assert run.code == 0
    assert "Ann Ash: from Kiln (1st choice) to Loom (2nd choice)." in run.out
    assert "Ann Ash: from Kiln (1st choice) to Loom (2nd choice)." in Path("r.html").read_text()
    assert all(one.lost for one in ccmu_cli.check("a.yaml", file).edits)
    assert "Ann,Ash,Loom,2" in Path("new.csv").read_text()
    assert ccmu_cli.explain("a.yaml", file).utility == 2

    edit(file, {"Ann": "Kiln"})
    run = ccmu("validate", "a.yaml", "--solution", file, "-o", "bad.html")
    assert run.code == 3
    assert "over its capacity of 1. It holds Ann Ash and Bo Birch." in run.out
    assert not Path("bad.html").exists()


def test_the_edited_sheets_count_unless_they_disagree(solved):
    edit("book.xlsx", SWAP)
    book = openpyxl.load_workbook("book.xlsx")
    book["rosters"]["C2"], book["rosters"]["C3"] = "Bo Birch", "Ann Ash"
    book.save("book.xlsx")
    assert ccmu_cli.check("a.yaml", "book.xlsx").utility == 2
    edit("book.xlsx", {"Ann": None})
    with pytest.raises(ccmu_cli.InvalidInputError, match=r"xlsx:3.*Ann Ash has Loom in sheet ros"):
        ccmu_cli.check("a.yaml", "book.xlsx")


def test_a_workbook_that_libreoffice_sorted_edited_and_saved(root):
    folder = root / "tests/cases/edited"
    audit = ccmu_cli.check(folder / "clubs.yaml", folder / "swapped-in-libreoffice.xlsx")
    assert (audit.status, audit.warnings) == ("feasible", [])
    assert [(one.item, *one.new) for one in audit.edits] == [("007", "2.10"), ("2024-03-01", "01")]


def numbered(*platforms):
    edges = [["007", name, 9 - k] for k, name in enumerate(platforms)]
    edges.append(["008", platforms[0], 0])
    return {"items": ["007", "008"], "platforms": list(platforms), "edges": edges, "threshold": 0}


def test_ids_that_look_like_numbers_are_formatted_as_text(tmp_path):
    instance = numbered("1.10", "2") | {"threshold": "max"}
    ccmu_cli.write(instance, ccmu_cli.solve(instance), people=tmp_path / "list.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "list.xlsx").active
    assert [cell.number_format for cell in sheet[2]] == ["@", "@", "General"]
    assert sheet.column_dimensions["B"].number_format == "@"


@pytest.mark.parametrize(
    ("platform", "cell"),
    [
        ("1.10", "1.1"),
        ("9:30", "09:30:00 AM"),
        ("13:00", "1:00 PM"),
        ("Kiln", "kiln"),
        ("2025-01-05", "5.1.2025"),
        ("2025-01-05", "1/5/25"),
    ],
)
def test_a_respelled_id_is_matched_with_a_warning(write, platform, cell):
    audit = ccmu_cli.check(
        numbered(platform, "1:00"), write("l.csv", f"Item,Assigned platform\n7,{cell}\n")
    )
    assert list(audit.pairs) == [("007", platform)]
    assert [one.message for one in audit.warnings] == [
        f"'{cell}' is read as '{platform}'.",
        "'7' is read as '007'.",
    ]


def test_a_date_that_fits_two_ids_is_refused(write):
    file = write("l.csv", "Item,Assigned platform\n007,5/1/2025\n")
    with pytest.raises(ccmu_cli.InvalidInputError, match="any of '2025-01-05' and '2025-05-01'"):
        ccmu_cli.check(numbered("2025-01-05", "2025-05-01"), file)


def test_a_merged_id_and_a_deleted_row_are_pointed_out(write):
    file = write("l.csv", "Item,Assigned platform,Assigned choice\n007,1.1,1\n")
    audit = ccmu_cli.check(numbered("1.10", "1.1"), file)
    assert audit.warnings[0].message == "Everyone at '1.10' is now at '1.1'."
    assert audit.notes == ["The list has no row, and so no place, for 008."]


@pytest.mark.parametrize("rows", ["Kiln,1,a\n,2,b\n,2,c", ",2,b\nKiln,1,a\nLoom,1,c"])
def test_a_roster_that_lost_its_order_is_refused(write, rows):
    instance = {"items": ["a", "b", "c"], "platforms": ["Kiln", "Loom"], "default_utility": 1}
    with pytest.raises(ccmu_cli.InvalidInputError, match="sorted or deleted"):
        ccmu_cli.check(instance, write("l.csv", f"Platform,No.,Item\n{rows}\n"))


@pytest.mark.parametrize("cells", ["Loom,1,Kiln", "Kiln,1,Loom"])
def test_either_column_of_a_session_may_be_edited(write, cells):
    instance = {
        "items": ["a"],
        "platforms": [{"id": name, "tags": ["Monday"]} for name in ("Kiln", "Loom")],
        "edges": [["a", "Kiln", 2], ["a", "Loom", 1]],
    }
    file = write("l.csv", f"Item,Assigned platform,Assigned choice,Monday\na,{cells}\n")
    assert list(ccmu_cli.check(instance, file).pairs) == [("a", "Loom")]
