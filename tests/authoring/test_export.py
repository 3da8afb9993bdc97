"""An export is the same instance, in one file."""

import json
import random

import pytest
import yaml

import ccmu_cli

ODD_NAMES = [
    "no",
    "007",
    "1.10",
    "~",
    " a",
    "a: b",
    "x #y",
    "\x85\x7f\u2028",
    "é'\"\\",
    "😀",
    "2030-01-05",
]


def some_instance(rng):
    """Every inline key, each now and then."""

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.5}

    items, (p, q, r) = rng.sample(ODD_NAMES, 4), rng.sample(ODD_NAMES, 3)
    takes = [0, 2, {"min": 1}, {"max": 2}, {"min": 1, "max": 1}]
    utilities = [0, 1, -2.5, 1e-7, 3e22, 1 / 3]
    places = rng.choice([[p, q, r], [p, q, f"{r} 1", f"{r} 2"]])
    pairs = [[item, place] for item in items for place in places if rng.random() < 0.6]
    first = {"id": items[0], "groups": ["g", "h"], "numbers": {"n": rng.choice(utilities)}}
    rules = [
        {"platform": r, "cost": [0, 1, 3, "inf"]},
        {"group": "g*", "min": 1, "or_none": True},
        {"tag": "t", "max": "1 + platforms"},
        {"sum": "n", "min": -0.5, "cost": "abs(x)"},
        {"excess": "n", "cost": "x^2", "or_none": False},
    ]
    return {
        "items": [
            first,
            *({"id": i, **some(groups="g", takes=rng.choice(takes))} for i in items[1:]),
        ],
        "platforms": [
            {"id": p, "capacity": 3, "tags": "t", **some(min="capacity/2", or_none=True)},
            {"id": q, **some(copies=rng.randrange(3), tags=["t", "u"], capacity=0)},
            {"id": r, "copies": 2},
        ],
        "edges": [[*pair, rng.choice(utilities)] for pair in pairs],
        "assign": rng.choice(["all", "most"]),
    } | some(
        threshold=rng.choice(["95%", "max", 2.5]),
        words={"item": "pupil"},
        unconfirmed=["Is 1 best?"],
        takes=rng.choice(takes),
        default_utility=rng.choice(utilities),
        without_edges="anywhere",
        floor=rng.choice(["max", 0, 1e-7]),
        profile="generous",
        costs=some(platform="x^2", group="max(0, 1 - x)"),
        rules=rng.sample(rules, 3),
        pinned=[pair for pair in pairs if pair[1] == p][:1],
        forbidden=[[item, rng.choice([*places, r])] for item in items[1:]],
        pools=[{"id": "null", "platforms": [p, r], "capacity": 2}],
        together=[items[:2]],
        apart=[items[1:]],
        item_rules=[{"tag": "t", "max": 1}, {"item": items[0], "platforms": [r], "min": 1}],
    )


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_any_instance_keeps_its_fingerprint_and_all_else(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    for seed in range(25):
        instance = some_instance(random.Random(f"{suffix} {seed}"))
        document = ccmu_cli.export(instance, path)
        before, after = ccmu_cli.load(instance), ccmu_cli.load(path)
        for key in ("fingerprint", "threshold", "words"):
            assert getattr(before, key) == getattr(after, key), seed
        assert before.edges.listed.tolist() == after.edges.listed.tolist()
        assert document.get("unconfirmed") == instance.get("unconfirmed")
        parse = json.loads if suffix == "json" else lambda text: yaml.load(text, yaml.SafeLoader)
        assert parse(path.read_text("utf-8")) == document == ccmu_cli.export(path)


def test_the_command_shows_what_was_read(ccmu, write, tmp_path):
    write("t.csv", "who,Team,Lab\nana,2,no\nbo,,1.5\n")
    keys = "threshold: max\nplatforms: [{id: Team, copies: 2}, Lab]\nwithout_edges: anywhere\n"
    write("a.yaml", keys + "edges: {file: t.csv, layout: matrix, values: {no: forbidden}}")
    run = ccmu("export", "a.yaml", "-o", "b.yaml")
    assert "2 items, 3 platforms, 3 listed pairs, 1 banned pair." in run.out
    assert yaml.safe_load((tmp_path / "b.yaml").read_text()) == {
        "version": 1,
        "name": "a",
        "threshold": "max",
        "without_edges": "anywhere",
        "items": ["ana", "bo"],
        "platforms": [{"id": "Lab"}, {"id": "Team", "copies": 2}],
        "edges": [["ana", "Lab", 0], ["ana", "Team", 2], ["bo", "Lab", 1.5]],
        "forbidden": [["ana", "Lab"]],
    }
    assert "would replace an input" in ccmu("export", "a.yaml", "-o", "a.yaml").err


def test_an_import_escapes_what_yaml_refuses(ccmu, write):
    names = "# ALTERNATIVE NAME 1: a\x7f\x9fb\n# ALTERNATIVE NAME 2: c\n"
    write("v.soc", f"# DATA TYPE: soc\n# NUMBER ALTERNATIVES: 2\n{names}1: 1,2\n")
    assert ccmu("import", "preflib", "v.soc", "-o", "a.yaml").code == 0
    assert "a\x7f\x9fb" in ccmu_cli.load("a.yaml").platforms
