"""What the first screen says."""

import re

import pytest

from ccmu_cli.model.result import Priority, Result
from ccmu_cli.report.verdicts import verdict

WORDS = {"item": "person", "platform": "class"}
SOLVERS_WORDS = re.compile(r"\b(items?|platforms?|edges?|cost|utility|bound|LP|gap)\b", re.I)


@pytest.fixture
def summary(ccmu, write):
    """The lines down to the verdict, unwrapped."""

    def solve(instance, *flags):
        run = ccmu("solve", write("a.yaml", {"words": WORDS} | instance).name, *flags)
        assert run.code == 0, run.err
        top = re.split(r"^(?:Optimal|Feasible)\.", run.out, flags=re.M)[0]
        assert max(map(len, top.splitlines())) <= 80
        assert not SOLVERS_WORDS.search(top)
        return " ".join(top.split())

    return solve


@pytest.fixture
def divided():
    """Women want art and men want bio. Two swaps even both out."""
    items = [{"id": f"{g}{k}", "groups": [f"Gender={g}"]} for g in "FM" for k in range(4)]
    wishes = {"F": (("art", 100), ("bio", 99)), "M": (("bio", 100), ("art", 99))}
    return {
        "items": items,
        "platforms": [{"id": name, "capacity": 4} for name in ("art", "bio")],
        "edges": [[item["id"], *wish] for item in items for wish in wishes[item["id"][0]]],
        "assign": "all",
        "costs": {"group": "x^2"},
    }


def test_the_price_of_a_balance(summary, divided):
    text = summary(divided | {"threshold": "90%"})
    assert "All 8 people have a place. 1st choice 4 50%" in text
    assert "Both classes are full, with 4 people each." in text
    assert "For balance, 4 people moved down. In return, 2 classes instead of 0 are less" in text
    assert "are less than one person off the overall mix of Gender." in text
    assert "Those who moved down: 2 F and 2 M." in text


def test_what_a_little_would_buy(summary, divided):
    text = summary(divided | {"threshold": "max"})
    assert "Furthest off is art, with 0 M of 4, where about 2 would match." in text
    assert "If 4 people moved down, 2 classes instead of 0 would be" in text
    flags = re.search("ccmu solve a.yaml (--threshold .+%)", text)[1].split()
    assert "Every class is within one person of the overall mix of Gender" in summary(
        divided, *flags
    )


def test_a_class_that_is_exactly_one_person_off_is_not_counted_as_even(summary, divided):
    text = summary(divided | {"threshold": 798})
    assert "Gender: every class is off the overall mix by one person or more." in text
    assert "with 1 M of 4, where about 2 would match." in text


def test_with_no_time_to_compare_the_command_is_still_given(summary, divided, monkeypatch):
    monkeypatch.setattr("ccmu_cli.api.explaining._QUICK_EDGES", 0)
    assert "a little would buy: ccmu solve a.yaml --thr" in summary(divided | {"threshold": "max"})
    assert "The total score is 4 below the 800" in summary(divided | {"threshold": "90%"})


def test_no_second_solve_is_made_for_a_program(ccmu, write, divided, monkeypatch):
    monkeypatch.setattr("ccmu_cli.commands.shared.solve_and_write.price_of_fairness", None)
    path = write("a.yaml", divided | {"threshold": "90%"})
    assert [ccmu("solve", path, flag, "-o", "r.csv").code for flag in ("-q", "--json")] == [0, 0]


def test_only_a_real_choice_is_a_first_choice(summary):
    text = summary(
        {
            "items": ["ann", "bo", "cy", "di", "ed"],
            "platforms": [{"id": "art", "capacity": 1}, "bio"],
            "edges": [["ann", "art", 3], ["bo", "art", 2], ["di", "art", 0], ["di", "bio", 0]],
            "default_utility": 0,
            "forbidden": [["ed", "art"], ["ed", "bio"]],
            "assign": "most",
            "threshold": "max",
            "unconfirmed": ["3 is taken as the best."],
        }
    )
    assert re.findall(r"(1st choice|not listed|did not choose|no place) (\d) ", text) == [
        ("1st choice", "1"),
        ("not listed", "1"),
        ("did not choose", "2"),
        ("no place", "1"),
    ]
    assert "1 person has a place that they did not list: bo." in text
    assert "No class is open to ed." in text
    assert "Unconfirmed: 3 is taken as the best." in text


def test_the_floor_and_closed_places(summary):
    text = summary(
        {
            "items": ["ann", "bo", "eve"],
            "platforms": ["art", {"id": "bio", "min": 3, "or_none": True}],
            "edges": [["ann", "art", 2], ["ann", "bio", 3], ["bo", "art", 3], ["eve", "art", 1]],
            "assign": "all",
            "floor": "max",
            "threshold": "max",
        }
    )
    assert "Nobody has a score below 2, except 1 person with no better option: eve." in text
    assert "1 class is closed: bio." in text


def test_a_team_split(summary):
    marks = {"a": 1, "b": 2, "c": 3, "d": 5}
    text = summary(
        {
            "items": [{"id": name, "numbers": {"mark": mark}} for name, mark in marks.items()],
            "platforms": [{"id": "Team", "copies": 2, "capacity": 2}],
            "default_utility": 0,
            "assign": "all",
            "apart": [["a", "b"]],
            "rules": [{"excess": "mark", "cost": "x^2"}],
        }
    )
    assert "choice" not in text
    assert "The average mark runs from 2.5 to 3 by class; overall it is 2.75." in text
    assert "1 set apart" in text


def test_a_column_with_several_values_in_a_cell(summary):
    tracks = {"a": "xy", "b": "x", "c": "y", "d": "xy"}
    text = summary(
        {
            "items": [{"id": i, "groups": [f"Track={t}" for t in ts]} for i, ts in tracks.items()],
            "platforms": [{"id": name, "capacity": 2} for name in "pq"],
            "edges": [[i, p, u] for i in tracks for p, u in (("p", 2), ("q", 1))],
            "threshold": "max",
        }
    )
    assert text.count("1st choice by Track") == 1
    assert "the overall mix of Track x and Track y." in text


def test_several_places_each(summary):
    scores = {"ann": (3, 2, 1), "bo": (1, 2, 6)}
    edges = [[i, p, u] for i, own in scores.items() for p, u in zip("xyz", own, strict=True)]
    lists = {"items": list(scores), "platforms": list("xyz"), "edges": edges}
    text = summary(lists | {"takes": 2, "threshold": "max"})
    assert "Both people have 2 classes each. Of the 4 pairs: 1st choice 2 50%" in text
    assert "1 person has the lowest total score, 5 (the median is 6.5): ann." in text


def test_who_has_too_few_places_and_who_asked_for_few(summary):
    scores = {"ann": (3, 2, 1), "bo": (3, 2, 1), "cy": (0, 0, 1)}
    text = summary(
        {
            "items": ["ann", "bo", {"id": "cy", "takes": 1}],
            "platforms": [{"id": p, "capacity": c} for p, c in (("x", 2), ("y", 1), ("z", 1))],
            "edges": [[i, p, u] for i in scores for p, u in zip("xyz", scores[i], strict=True)],
            "forbidden": [["bo", "y"], ["bo", "z"]],
            "takes": 2,
            "assign": "most",
            "threshold": "max",
        }
    )
    assert "Too few 1 person has fewer than the 2 classes wanted: bo." in text
    assert "Nobody: all have the best that was open to them." in text


def test_an_unproven_step_is_named():
    steps = [
        Priority(step="most", values=[3], proven=True),
        Priority(step="floor", values=[1], proven=False),
    ]
    result = Result(status="feasible", gap=0, priorities=steps, stopped="memory")
    assert verdict(result)[1] == (
        "Every rule is met. It is not proven that the worst off cannot do better. Memory ran out."
    )
