"""Every command on an instance that has all the side rules, in the user's own words."""

import pytest

WISHES = {
    "Ada": {"Chess": 5, "Drama": 4, "Art": 3},
    "Bo": {"Drama": 5, "Chess": 3, "Art": 1},
    "Cy": {"Golf": 5, "Chess": 4, "Art": 2},
    "Di": {"Art": 5, "Drama": 4, "Chess": 1},
}
CLUBS = {
    "words": {"item": "pupil", "platform": "club"},
    "items": [{"id": name, "numbers": {"fee": k, "age": k * k}} for k, name in enumerate(WISHES)],
    "platforms": [
        {"id": "Chess", "copies": 2, "capacity": 2, "tags": ["am"]},
        {"id": "Drama", "tags": ["am"]},
        {"id": "Golf", "min": 3, "or_none": True},
        {"id": "Art", "capacity": 3},
    ],
    "edges": [[name, *wish] for name, wishes in WISHES.items() for wish in wishes.items()],
    "takes": {"min": 1, "max": 2},
    "assign": "most",
    "floor": "max",
    "threshold": "80%",
    "together": [["Ada", "Bo"]],
    "apart": [["Cy", "Di"]],
    "rules": [{"sum": "fee", "max": 4}, {"excess": "age", "cost": "x^2"}],
    "item_rules": [{"tag": "am", "max": 1}],
}


@pytest.fixture
def clubs(write):
    return write("a.yaml", CLUBS)


def test_validate_names_the_rules_and_what_a_list_breaks(ccmu, clubs, write):
    out = ccmu("validate", clubs).out
    assert "4 pupils, 5 clubs" in out
    assert "or_none, copies, floor, together, apart, item_rules" in out
    pairs = "Ada,Chess 1\nAda,Chess 2\nBo,Drama\nCy,Art\nDi,Art\nCy,Golf\nAdda,Art\n"
    run = ccmu("validate", clubs, "--solution", write("s.csv", f"item,platform\n{pairs}"))
    assert run.code == 3
    for words in (
        "only one of these copies",
        "2 places with the tag am",
        "Ada and Bo must be together",
        "Cy and Di are at Art, and must be apart",
        "the sum of fee is 5, over its maximum of 4",
        "club Golf has 1, under its minimum of 3",
        "'Adda' is not one of the pupils. Did you mean 'Ada'?",
    ):
        assert words in run.out


def test_a_method_refuses_a_rule_by_name(ccmu, clubs):
    assert "'together', 'apart'" in ccmu("greedy", clubs).err
    out = ccmu("bench", clubs).out
    assert (out.count("refused"), "'together', 'apart'" in out) == (3, True)


def test_the_frontier_agrees_with_solves_and_a_kept_result_stays(ccmu, clubs):
    frontier = ccmu("frontier", clubs, "--json").json
    for point in frontier["points"]:
        solved = ccmu("solve", clubs, "--threshold", point["utility"], "--json", "-o", "r.json")
        assert solved.json["cost"] == pytest.approx(point["cost"])
    costs = [point["cost"] for point in frontier["points"]]
    assert frontier["error"] <= costs[-1] - costs[0] + 1e-6
    assert ccmu("solve", clubs, "--keep", "r.json", "--json").json["revision"]["moves"] == []
    run = ccmu("explain", clubs, "--solution", "r.json", "--platform", "Chess")
    assert (run.code, "such as 'Chess 1'" in run.err) == (2, True)
