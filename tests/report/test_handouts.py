"""Rooms on the rosters, a column for each session, and sentences that must not mislead."""

import io

import openpyxl

import ccmu_cli
from ccmu_cli.report.verdicts import verdict
from ccmu_cli.report.workbook import OutputSheet, to_xlsx

CLUBS = "Club,Day,Room,capacity\nYoga,Mon,Gym,2\nArt,Fri,12,2\n"
BASE = {"items": ["ana", "bo"], "default_utility": 1, "assign": "most", "threshold": "max"}


def said(run):
    return " ".join(run.out.split())


def test_rosters_have_rooms_and_sessions_keep_the_tables_order(ccmu, write, tmp_path):
    write("clubs.csv", CLUBS)
    week = BASE | {
        "items": [{"id": "ana", "takes": 2}],
        "platforms": {"file": "clubs.csv", "id": "Club", "tags": ["Day"]},
        "item_rules": [{"tag": "Day=*", "max": 1}],
    }
    assert ccmu("solve", write("a.yaml", week), "-o", "r.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.active.title == "overview"
    assert list(book["rosters"].values) == [
        ("Platform", "No.", "Item", "Day", "Room", "capacity"),
        ("Art", 1, "ana", "Fri", "12", 2),
        ("Yoga", 1, "ana", "Mon", "Gym", 2),
    ]
    assert [row[-2:] for row in book["people"].values] == [("Day=Mon", "Day=Fri"), ("Yoga", "Art")]


def test_the_summary_names_what_keeps_someone_out(ccmu, write):
    full = BASE | {"platforms": [{"id": "Kiln", "capacity": 1}]}
    assert "open to them is full: Kiln." in said(ccmu("solve", write("a.yaml", full)))
    apart = BASE | {"platforms": ["Kiln"], "apart": [["ana", "bo"]]}
    text = said(ccmu("solve", write("b.yaml", apart)))
    assert "There is room at Kiln" in text
    assert "apart" in text.partition("would break a rule:")[2][:100]


def test_one_place_of_three_and_every_balanced_attribute(ccmu, write, tmp_path):
    groups = [f"{column}=Y" for column in "ABCDE"]
    data = BASE | {
        "items": [{"id": "ana", "takes": 3, "groups": groups}],
        "platforms": [{"id": name, "capacity": int(name == "a")} for name in "abc"],
        "costs": {"group": "x^2"},
    }
    text = said(ccmu("solve", write("a.yaml", data), "-o", "r.html"))
    assert "has only 1 platform, of up to 3." in text
    assert "1 A=Y; 1 B=Y" in text
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count('class="legend"') == 5


def test_a_gap_in_wishes_is_not_called_balance():
    result = ccmu_cli.Result(status="feasible", gap=0.1, wish_cost=-3)
    assert "the cost of who is with whom is within 10%" in verdict(result)[1]


def test_a_row_of_prose_is_as_tall_as_its_lines():
    rows = [("Result", "a"), ("Mix", "word " * 30 + "\nmore")]
    book = to_xlsx({"overview": OutputSheet(rows, has_prose=True)})
    heights = openpyxl.load_workbook(io.BytesIO(book)).active.row_dimensions
    assert heights[2].height == 3 * heights[1].height


def test_the_public_page_has_a_column_for_each_session(ccmu, root, tmp_path):
    ccmu("solve", root / "sample_instances/course-clashes.yaml", "--public", "-o", "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "<th>Student</th><th>Monday 9</th><th>Tuesday 14</th><th>Friday 11</th></tr>" in page
