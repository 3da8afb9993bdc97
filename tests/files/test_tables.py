"""Tables as people save them."""

import io
import unicodedata

import openpyxl
import pytest

import ccmu_cli
from ccmu_cli.files.tables import delimited

PEOPLE = "id,Gender,Major\nZoë,Female,CS\n1,Male,CS\n007,Female,\n"
BIDS = "item,platform,utility\nZoë,lab,2.5\n1,lab,1\n1,field,0\n007,field,-3\n"
INLINE = {
    "items": [
        {"id": "Zoë", "groups": ["Gender=Female", "Gender/Major=Female/CS"]},
        {"id": "1", "groups": ["Gender=Male", "Gender/Major=Male/CS"]},
        {"id": "007", "groups": ["Gender=Female"]},
    ],
    "platforms": ["lab", "field"],
    "edges": [["Zoë", "lab", 2.5], ["1", "lab", 1], ["1", "field", 0], ["007", "field", -3]],
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(
                [
                    float(cell) if cell in ("1", "2.5", "0", "-3") else cell or None
                    for cell in line.split(",")
                ]
            )
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.fixture
def load(write):
    def load_tables(people=PEOPLE, bids=BIDS, **edges):
        write("people.csv", people)
        write("bids.csv", bids)
        items = {"file": "people.csv", "groups": ["Gender", ["Gender", "Major"]]}
        return ccmu_cli.load(
            write("a.yaml", {"items": items, "edges": {"file": "bids.csv", **edges}})
        )

    return load_tables


SAVINGS = {
    "clean": lambda text: text,
    "bom": lambda text: text.encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "fenced": lambda text: f"```csv\n{text}```\n",
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: "Spring term, final\n\n" + text,
    "empty rows and columns": lambda text: text.replace("\n", ",,\n,,,,\n") + "\n\n",
    "loud headers": lambda text: text.replace(
        head := text.split("\n")[0], head.upper().replace(",", " , ")
    ),
    "padded cells": lambda text: text.replace(",", " ,\xa0"),
    "quoted": lambda text: "\n".join(
        '"' + line.replace(",", '","') + '"' for line in text.splitlines()
    ),
    "float ids": lambda text: text.replace("\n1,", "\n1.0,"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "workbook": lambda text: workbook(notes="Read me", data="A title\n" + text),
}


@pytest.mark.parametrize("bulk", [False, True])
@pytest.mark.parametrize("table", ["people", "bids"])
@pytest.mark.parametrize("saving", SAVINGS)
def test_any_saving_is_the_inline_instance(load, monkeypatch, saving, table, bulk):
    if bulk:
        monkeypatch.setattr(delimited, "BULK_CHARACTERS", 0)
    saved = SAVINGS[saving]({"people": PEOPLE, "bids": BIDS}[table])
    assert load(**{table: saved}).fingerprint == ccmu_cli.load(INLINE).fingerprint


@pytest.mark.parametrize(
    ("bids", "edges"),
    [
        (",lab,field\nZoë,2.5,\n1.0,1,0\n007,,-3\n", {"layout": "matrix"}),
        (
            "note,who,lab,field\nhi,Zoë,2.5,\n,1,1,0\n,007,,-3\n",
            {"layout": "matrix", "item": "who", "columns": ["lab", "field"]},
        ),
        (
            "item,a,b,c,d\nZoë,lab,,,\n1,,lab,field,\n007,,,,field\n",
            {"layout": "ranked", "choices": list("abcd"), "scores": [2.5, 1, 0, -3]},
        ),
        (BIDS.replace("2.5", "Yes ").replace(",0\n", ",no\n"), {"values": {"yes": 2.5, "no": 0}}),
    ],
)
def test_any_layout_is_the_inline_instance(load, bids, edges):
    assert load(bids=bids, **edges).fingerprint == ccmu_cli.load(INLINE).fingerprint


def test_a_conflict_is_forbidden(load):
    problem = load(bids=BIDS.replace("2.5", "conflict"), values={"conflict": "forbidden"})
    assert "forbidden" in ccmu_cli.check(problem, [("Zoë", "lab")]).reasons[0]


def test_labels_that_differ_by_case_are_one_group_with_a_warning(load):
    problem = load(PEOPLE.replace("007,Female", "007,female "))
    assert problem.fingerprint == ccmu_cli.load(INLINE).fingerprint
    assert "'Female' and 'female' are read as one group" in str(problem.warnings[0])


RANKED = {"layout": "ranked", "choices": ["a", "b"]}


@pytest.mark.parametrize("bulk", [False, True])
@pytest.mark.parametrize(
    ("tables", "pattern"),
    [
        ({"people": PEOPLE + "Zoë,Female,CS\n"}, r"people.csv:5.*'Zoë' is repeated from row 2"),
        ({"people": PEOPLE + ",Female,CS\n"}, r"people.csv:5.*id is missing"),
        (
            {"people": PEOPLE.replace("Major", "Gender")},
            r"people.csv:1.*'Gender' is repeated, in columns B and C",
        ),
        (
            {"people": PEOPLE.replace("Gender", "Gendre")},
            r"no column 'Gender'. Did you mean 'Gendre'",
        ),
        ({"people": ""}, "table is empty"),
        (
            {"bids": BIDS + "Zoe,field,1\n"},
            r"bids.csv:6, column item: 'Zoe' is not one of the items",
        ),
        ({"bids": BIDS + "Zoë,field,2,5\n"}, r"bids.csv:6.*more cells than the header"),
        ({"bids": BIDS + "Zoë,field,\n"}, r"bids.csv:6.*utility is missing"),
        ({"bids": BIDS + "Zoë,field,#N/A\n"}, r"bids.csv:6.*not a finite number"),
        ({"bids": BIDS + '"Zoë,field,1\n'}, r"bids.csv:6.*cannot be read"),
        (
            {"bids": BIDS.replace(",", ";").replace("2.5", "1.250")},
            r"bids.csv:2.*decimal mark or a thousands",
        ),
        (
            {"bids": "item,a,b\n1,lab,\n1,field,\n", "repeats": "refuse", **RANKED},
            r"bids.csv:3.*'1' is repeated from row 2",
        ),
        ({"bids": BIDS + '"Zoë" B,field,1\n'}, r"bids.csv:6.*quotes round the whole cell"),
        ({"bids": workbook(one=BIDS, two=BIDS)}, "could be on sheets 'one' and 'two'"),
        ({"bids": workbook(one=BIDS), "sheet": "onne"}, "Did you mean 'one'"),
        (
            {"bids": workbook(one=BIDS.replace("2.5", "=1+1"))},
            "bids.csv:2, sheet one, column utility: A formula has no saved value",
        ),
        ({"bids": workbook(one=BIDS)[:900]}, "not a readable xlsx"),
    ],
)
def test_a_faulty_table_is_named_by_row(load, monkeypatch, tables, pattern, bulk):
    if bulk:
        monkeypatch.setattr(delimited, "BULK_CHARACTERS", 0)
    with pytest.raises(ccmu_cli.InvalidInputError, match=pattern):
        load(**tables)


def test_a_choice_that_names_no_platform_is_named_by_row(write):
    write("form.csv", "item,a,b\nana,lab,field\nbo,lab,feild\n")
    with pytest.raises(
        ccmu_cli.InvalidInputError, match=r"form.csv:3, column b: 'feild'.*Did you mean 'field'"
    ):
        ccmu_cli.load(
            write(
                "a.yaml", {"platforms": ["lab", "field"], "edges": {"file": "form.csv", **RANKED}}
            )
        )


def test_takes_capacities_and_a_named_code_page(write):
    write("people.csv", "id;n\nМария;2\n".encode("cp1251"))
    write("rooms.csv", "id,Capacity\np,1\nq,0\nr,1\ns,1\n")
    items = {"file": "people.csv", "takes": "n", "encoding": "cp1251"}
    instance = {
        "items": items,
        "platforms": {"file": "rooms.csv"},
        "edges": [["Мария", "q", 9], ["Мария", "s", 0]],
        "default_utility": 1,
    }
    result = ccmu_cli.solve(write("a.yaml", instance), threshold="max")
    assert [(pair.item, pair.platform) for pair in result.assignment] == [
        ("Мария", "p"),
        ("Мария", "r"),
    ]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Bo,1,2\nbo.,2,1", "b.csv:3, column who: 'Bo' and 'bo.' are read as two items"),
        ("Bo,1,2\nTotal,1,2", "b.csv:3, column who: 'Total' is read as one of the items"),
    ],
)
def test_a_doubtful_name_is_warned_about(write, rows, words):
    write("b.csv", f"who,lab,field\n{rows}\n")
    problem = ccmu_cli.load(write("a.yaml", {"edges": {"file": "b.csv", "layout": "matrix"}}))
    assert words in str(problem.warnings[0])
