"""--public: only names and places reach the files."""

import csv
import zipfile

import openpyxl
import pyarrow.parquet as pq
import pytest

import ccmu_cli

PUPILS = """\
Code,Surname,Title,Needs,Reading,Remark
p3,<Oak>,Madam,dyslexia,731.25,asthma
p1,Elm,Master,gifted,642.75,
p2,=Ash,Madam,dyslexia,553.125,
"""
SECRETS = [
    *("Madam", "Needs", "dyslexia", "gifted", "Reading", "731.25", "642.75", "553.125", "asthma"),
    *("918.5", "827.5", "choice", "1st", "utility", "score", "wish", "friend", "Cellar"),
    "chance",
]
FILES = ("a.html", "a.xlsx", "a.csv", "a.jsonl", "a.parquet")


@pytest.fixture
def school(write):
    write("pupils.csv", PUPILS)
    scores = {"Kiln": 918.5, "Loom": 827.5, "Cellar": 736.5}
    return write(
        "school.yaml",
        {
            "items": {
                "file": "pupils.csv",
                "id": "Code",
                "groups": ["Needs"],
                "numbers": ["Reading"],
            },
            "platforms": [{"id": name, "capacity": 2} for name in scores],
            "edges": [[p, *pair] for p in ("p1", "p2", "p3") for pair in scores.items()],
            "wishes": [{"item": "p1", "others": ["p3"], "cost": "-x"}],
            "threshold": "max",
        },
    )


def content(path):
    if path.suffix == ".parquet":
        return f"{path.read_bytes()} {pq.read_table(path).to_pylist()}"
    if path.suffix != ".xlsx":
        return path.read_text(encoding="utf-8")
    with zipfile.ZipFile(path) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def secrets_in(*paths):
    return {word for path in paths for word in SECRETS if word in content(path)}


@pytest.mark.parametrize("command", ["solve", "lottery", "validate"])
def test_no_secret_is_in_the_bytes_of_a_public_file(ccmu, write, school, tmp_path, command):
    flags = [*(word for name in FILES for word in ("-o", name)), "--people", "p.csv"]
    if command == "validate":
        flags += ["--solution", write("l.csv", "item,platform\np1,Kiln\np2,Loom\np3,Kiln\n")]
    paths = [tmp_path / name for name in (*FILES, "p.csv")]
    assert ccmu(command, school, *flags).code == 0
    assert set(SECRETS) - secrets_in(*paths) <= (set() if command == "lottery" else {"chance"})
    assert ccmu(command, school, *flags, "--public").code == 0
    assert secrets_in(*paths) == set()
    assert list(csv.reader(content(tmp_path / "p.csv").splitlines())) == [
        ["Code", "Surname", "Assigned platform"],
        ["p1", "Elm", "Kiln"],
        ["p2", "'=Ash", "Loom"],
        ["p3", "<Oak>", "Kiln"],
    ]
    assert "<li>p3 &lt;Oak&gt;</li>" in content(tmp_path / "a.html")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active.title == "overview"
    assert ccmu("validate", school, "--solution", "a.xlsx").code == 0


def test_a_batch_and_the_api_are_public_too(ccmu, school, tmp_path):
    other = tmp_path / "other.yaml"
    other.write_bytes((tmp_path / "school.yaml").read_bytes())
    assert ccmu("solve", school, other, "-o", "{name}.html", "--public").code == 0
    paths = ccmu_cli.write(
        other, ccmu_cli.solve(other), tmp_path / "b.html", people=tmp_path / "b.xlsx", public=True
    )
    assert len(paths) == 2
    assert secrets_in(tmp_path / "school.html", tmp_path / "other.html", *paths) == set()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-o", "a.html", "-o", "r.json"], "r.json"),
        ([], "no file"),
        (["--waiting", "w.csv"], "w.csv"),
    ],
)
def test_what_cannot_be_public_is_refused(ccmu, school, tmp_path, flags, cause):
    run = ccmu("solve", school, "--public", *flags)
    assert run.code == 2
    assert cause in run.err
    assert not [*tmp_path.glob("*.html"), *tmp_path.glob("*.json")]
