"""Wishes from tables, their errors, and their search. `test_mixed_rules.py` enumerates them."""

import math

import pytest

import ccmu_cli as ccmu
from benchmarks.friends import Year
from ccmu_cli.solvers.translation.translate import translate
from ccmu_cli.solvers.wishes.walk import Walk

BASE = {"items": ["ana", "bo", "cy"], "platforms": ["p", "q"], "default_utility": 0}


def test_a_table_gives_one_wish_an_item_and_can_keep_only_the_mutual(write):
    file = str(write("w.csv", "who,friend\nana,bo\nana,cy\nbo,ana\ncy,cy\n"))
    table = {"file": file, "item": "who", "others": "friend", "cost": "-x"}
    for mutual, of_ana in ((False, ["cy", "bo"]), (True, ["bo"])):
        named = {"bo": ["ana"], "ana": of_ana}
        inline = [{"item": item, "others": o, "cost": "-x"} for item, o in named.items()]
        read = ccmu.load(BASE | {"wishes": table | {"mutual": mutual}})
        assert read.fingerprint == ccmu.load(BASE | {"wishes": inline}).fingerprint


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "sets nothing"),
        ({"min": 2, "max": 1}, "above the max"),
        ({"cost": "-x^2"}, "not convex"),
        ({"cost": "-log(x)"}, "no finite value at x = 0"),
        ({"cost": "x/capacity"}, "uses capacity"),
        ({"others": ["boo"], "min": 1}, "'boo'"),
    ],
)
def test_a_faulty_wish_is_refused(keys, message):
    with pytest.raises(ccmu.InvalidInputError, match=message):
        ccmu.load(BASE | {"wishes": [{"item": "ana", "others": ["bo", "cy"]} | keys]})


def test_the_search_finds_everyone_a_friend_and_keeps_the_other_rules():
    instance = Year.made_up(48, 4).instance()
    instance |= {
        "together": [["c0", "c25"]],
        "apart": [["c2", "c4"]],
        "pinned": [["c7", "class 1"]],
    }
    for number, item in enumerate(instance["items"]):
        item["numbers"] = {"needs": int(number < 12)}
    instance["rules"].append({"sum": "needs", "max": 5})
    program = translate(ccmu.load(instance), 0).program
    chosen = program.wishes.with_true_flags(Walk(program).run(None, 600, -math.inf, math.inf))
    assert program.allows(chosen)
    assert program.cost_of(chosen) < -70
