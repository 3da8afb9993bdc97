"""Each key of a table gives the right instance, or a message that names the cause."""

import copy
import json
import os
import random
import re
from pathlib import Path

import jsonschema
import pytest

import ccmu_cli
from ccmu_cli.files.tables import delimited
from tests.instance.table_cases import BY_PLACE, CASES, FORM, M, R, edges, form


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load_case(case):
        for name, text in case.files.items():
            Path(name).write_text(text, "utf-8")
        return ccmu_cli.load(case.instance)

    return load_case


@pytest.mark.parametrize("name", CASES)
def test_a_table_equals_its_inline_form(load, monkeypatch, name):
    case = CASES[name]
    problem, right = load(case), ccmu_cli.load(case.inline())
    assert ccmu_cli.export(case.instance)["edges"] == ccmu_cli.export(case.inline())["edges"]
    assert problem.fingerprint == right.fingerprint
    assert ccmu_cli.load(ccmu_cli.export(case.instance)).fingerprint == right.fingerprint
    warnings = [str(fault) for fault in problem.warnings if "cannot be placed" not in fault.message]
    assert re.search(case.warns, "\n".join(warnings)) if case.warns else not warnings
    monkeypatch.setattr(delimited, "BULK_CHARACTERS", 0)
    assert load(case).fingerprint == right.fingerprint


def test_the_published_schema_accepts_every_key(root):
    schema = json.loads((root / "schemas/instance.schema.json").read_text("utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    assert [name for name, case in CASES.items() if not validator.is_valid(case.instance)] == []


REFUSALS = {
    "t:2, column P: '0' is no rank": edges(f"{M}, ranks: true", "x,P|a,0", ""),
    "Rank '3' has no score": edges(f"{M}, ranks: true, scores: [2, 1]", "x,P|a,3", ""),
    "no column 'utility'": edges("", "item,platform,Score|a,P,3", ""),
    "t:2, column C.*skip_columns: .column 3": edges(M, "x,P,|a,1,note", ""),
    "no heading over column B": edges(M, "x,,P|a,1,2", ""),
    "'P' is repeated, in columns B and C": edges(f"{M}, columns: P", "x,P,P|a,1,2", ""),
    "'P' is repeated from": edges(M, "x,P,P|a,1,2", ""),
    "no column 'Noet'. Did you mean 'Note'": edges(
        f"{M}, skip_columns: Noet", "x,P,Note|a,1,2", ""
    ),
    "Row 9 has no headings": edges(f"{M}, header: 9", "x,P|a,1", ""),
    "no column 'column 3'": edges(f"header: none, {BY_PLACE}", "a,P", ""),
    "t:3, column C: 'x' is not a finite": edges(
        "transpose: true", "item,a,b|platform,P,P|utility,1,x", ""
    ),
    "t:2, column u: '#N/A' is a failed formula": edges(f"{R}, choices: u", "item,u|a,#N/A", ""),
    "'ranks' has no meaning in the ranked": edges(f"{R}, ranks: true", "", ""),
    "'ticked' needs a separator": edges(f"{R}, ticked: true", "", ""),
    "web page": edges("", "<html><table>", ""),
    "'kiln' is not one of the classes": edges(
        M, "x,kiln|a,1", "", beside="platforms: [Kiln, KILN], words: {platform: class}"
    ),
    "f:2, column Pal: 'z' is not one of the items": form(
        "together: {others: Pal}", f=FORM.replace("1,b", "1,z")
    ),
    "p:3, column capacity: '2' differs from an earlier row for 'P'": form(
        "platforms: {file: p, repeats: copies}", p="id,capacity|P,1|P,2|Q,1"
    ),
    "p:2, column o: 'maybe' is neither": form(
        "platforms: {file: p, or_none: o}", p="id,o|P,maybe|Q,"
    ),
    "i:2, column Lo: The min of 3 is above the max of 2": form(
        "items: {file: i, takes: {min: Lo, max: Hi}}", i="id,Lo,Hi|a,3,2|b,,|c,,"
    ),
    "x:3, column max: .*not a count": form("rules: {file: x}", x="platform,max|P,1|Q,1.5"),
    "x:2, column platform: 'Z' matches no platform": form("rules: {file: x}", x="platform,max|Z,1"),
    "rules.each.mxa: 'mxa' is not a key": form("rules: {file: x, each: {mxa: 1}}", x="min|1"),
    "x:3.*sets again what row 2": form("rules: {file: x}", x="Project,max|P,1|Q,2"),
    "x:1: The rules set nothing": form("rules: {file: x}", x="platform,Quota|P,1"),
    "eligible: This reads a column of the platforms": form("eligible: {item: Year, platform: Y}"),
    "together.sheet: 'sheet' needs a 'file'": form("together: {others: Pal, sheet: a}"),
}


@pytest.mark.parametrize("pattern", REFUSALS)
def test_a_refusal_names_the_place_and_the_cause(load, pattern):
    with pytest.raises(ccmu_cli.InvalidInputError, match=pattern):
        load(REFUSALS[pattern])


def test_the_table_of_people_keeps_every_row_and_column(load):
    people = load(
        edges(
            f"{M}, item: who, skip_columns: Done, where: {{Done: x}}",
            "who,Done,P|b,x,1|c,,1|a,x,2||b,x,3",
            "",
        )
    ).people
    assert people.headings == ["who", "Done", "P"]
    assert [people.cells[2][0][code] for code in people.cells[2][1]] == ["1", "1", "2", "3"]
    assert people.item.tolist() == [-1, -1, 0, 1]


@pytest.mark.parametrize("null", ["null", "~", ".nan", "NaN"])
def test_a_null_in_a_list_of_groups_is_warned_about(write, null):
    text = f"items:\n- a\n- {{id: b, groups: [g, {null}]}}\nplatforms: [p]\ndefault_utility: 0"
    problem = ccmu_cli.load(write("a.yaml", text))
    assert null in problem.groups
    assert f"a.yaml:3, items[1].groups: '{null}' is read as the name" in str(problem.warnings[0])


def test_a_solution_in_a_code_page_is_warned_about_once(write):
    instance = {"items": ["Zoë"], "platforms": ["p"], "edges": [["Zoë", "p", 1]], "threshold": 0}
    audit = ccmu_cli.check(instance, write("s.csv", "item,platform\nZoë,p\n".encode("cp1252")))
    assert (audit.reasons, len(audit.warnings)) == ([], 1)


CELLS = [
    "",
    "",
    "a",
    "A",
    "P",
    "Q",
    "0",
    "1",
    "-1",
    "2.5",
    "1e99",
    "#N/A",
    "*",
    '"',
    ";",
    "P;Q",
    "x",
]


def mappings(value):
    if isinstance(value, dict):
        yield value
    for inner in value.values() if isinstance(value, dict) else value:
        if isinstance(inner, dict | list):
            yield from mappings(inner)


def damaged(rng, text):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(rng.randrange(3)):
        row, move = rng.choice(rows) if rows else [], rng.random()
        if move < 0.6 and row:
            row[rng.randrange(len(row))] = rng.choice(CELLS)
        elif move < 0.8:
            rows.append(list(row))
        else:
            rows = rows[: rng.randrange(len(rows) + 1)]
    return "".join(",".join(row) + "\n" for row in rows)


def test_any_table_and_keys_are_read_or_refused(load):
    """What is read must also export to the same instance."""
    cases = list(CASES.values())
    keys = [pair for case in cases for each in mappings(case.instance) for pair in each.items()]
    read, seeds = 0, 400 * int(os.environ.get("CCMU_SEEDS", "1"))
    for seed in range(seeds):
        rng = random.Random(seed)
        case, other = copy.deepcopy(rng.sample(cases, 2))
        if rng.random() < 0.4:
            case.instance, case.files = other.instance | case.instance, other.files | case.files
        target = rng.choice(list(mappings(case.instance)))
        if rng.random() < 0.5:
            target.update([copy.deepcopy(rng.choice(keys))])
        elif target and rng.random() < 0.3:
            del target[rng.choice(list(target))]
        case.files = {name: damaged(rng, text) for name, text in case.files.items()}
        try:
            problem = load(case)
        except ccmu_cli.InvalidInputError as error:
            faults = error.errors
        else:
            faults, read = problem.warnings, read + 1
            exported = ccmu_cli.export(case.instance)
            assert ccmu_cli.load(exported).fingerprint == problem.fingerprint, seed
        assert all(fault.message and fault.fix for fault in faults), seed
    assert read > seeds / 10
