"""What an infeasible instance is told."""

import pytest

import ccmu_cli as ccmu


def complete(items, platforms, **settings):
    return {
        "items": items,
        "platforms": platforms,
        "edges": [],
        "default_utility": 1,
        "threshold": 0,
    } | settings


def test_too_few_seats_names_the_items_and_the_platforms():
    crowded = [[f"s{k}", platform, 1] for k in range(8) for platform in ("lab", "field")]
    result = ccmu.solve(
        {
            "items": [f"s{k}" for k in range(12)],
            "platforms": [
                {"id": "lab", "capacity": 3},
                {"id": "field", "capacity": 3},
                {"id": "hall", "capacity": 20},
            ],
            "edges": crowded
            + [[f"s{k}", platform, 1] for k in range(8, 12) for platform in ("hall", "lab")],
            "assign": "all",
            "threshold": 0,
        }
    )
    (reason,) = result.reasons
    assert reason.startswith("The shortfall is 2 places. 8 items (s")
    assert reason.endswith("can only go to 2 platforms (field and lab), which have 6 seats.")
    assert sum(change.new - change.old for change in result.loosening) == 2


def test_the_whole_shortfall_comes_first_and_then_a_part_of_it():
    students = [f"s{k:02}" for k in range(43)]
    classes = [{"id": f"c{k}", "capacity": 4} for k in range(7)]
    edges = [[name, f"c{k}", 1] for name in students[:40] for k in range(5)]
    edges += [[name, f"c{k}", 1] for name in students[40:] for k in (5, 6)]
    classes[5]["capacity"] = classes[6]["capacity"] = 2
    words = {"item": "student", "platform": "class"}
    instance = {"items": students, "platforms": classes, "edges": edges, "words": words}
    result = ccmu.solve(instance | {"assign": "all", "takes": 2, "threshold": 0})
    whole, part = result.reasons
    assert whole.startswith("The shortfall is 62 places. 43 students (s00, ")
    assert "need 86 places and can only go to 7 classes" in whole
    assert whole.endswith("which have 24 seats.")
    assert part.startswith("For example, 3 students (s40, s41 and s42) need 6 places")
    assert sum(change.new - change.old for change in result.loosening) == 62
    assert max(change.new for change in result.loosening) == 16


def test_a_sample_of_the_edges_gives_the_same_shortfall(monkeypatch, forked):
    monkeypatch.setattr("ccmu_cli.solvers.sizes.WHOLE_MAX_FLOW_EDGES", 0)
    # The first 50 items reach 20 platforms, and the others all 40.
    edges = [[f"s{k}", f"p{p}", 1] for k in range(70) for p in range(20 if k < 50 else 40)]
    platforms = [{"id": f"p{p}", "capacity": 2} for p in range(40)]
    instance = {"items": [f"s{k}" for k in range(70)], "platforms": platforms, "edges": edges}
    result = ccmu.solve(instance | {"assign": "all", "threshold": 71})
    assert result.reasons[0].startswith("The shortfall is 10 places. 50 items (")
    changes = [(change.rule, change.old, change.new) for change in result.loosening]
    assert changes == [("capacity", 2, 3)] * 10 + [("threshold", 71, 70)]


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (
            complete(
                list("abc"),
                [{"id": "p", "capacity": 1}, "q"],
                takes={"min": 2, "max": 3},
            ),
            ["The shortfall is 2 places. The min of 'takes' must place 3 items", "only 4"],
        ),
        (
            complete(list("abc"), ["p", "q"], rules=[{"min": 2}]),
            ["adds up to 4", "only 3 items (a, b and c)"],
        ),
        (
            complete(
                [{"id": k, "groups": ["G"]} for k in range(8)],
                list(range(10)),
                costs={"group": "-log(x)"},
            ),
            ["-log(x) needs", "group G at", "only 8 items", "-log(1+x)"],
        ),
        (
            complete(["a"], [{"id": "p", "capacity": 0}], pinned=[["a", "p"]]),
            ["1 pinned item", "capacity of p is 0"],
        ),
        (
            complete(["a"], ["p"], pinned=[["a", "p"]], forbidden=[["a", "p"]]),
            ["both pinned to p and forbidden"],
        ),
        (
            complete(["a"], ["p", "q"], pinned=[["a", "p"], ["a", "q"]]),
            ["a is pinned to 2 platforms"],
        ),
        (
            complete(["a"], ["p"], assign="all", forbidden=[["a", "p"]]),
            ["must place a", "no allowed edge"],
        ),
        (complete(["a"], ["p"], assign="all", takes=2), ["give a 2 platforms"]),
        (
            complete(list("abc"), ["p"], rules=[{"min": 2, "max": 1}]),
            ["minimum of 2", "maximum is 1"],
        ),
        (
            complete(
                [{"id": "a", "groups": ["G"]}],
                ["p"],
                forbidden=[["a", "p"]],
                rules=[{"group": "G", "min": 1}],
            ),
            ["Group G at p has a minimum of 1", "number 0"],
        ),
        (
            complete(
                list("abc"),
                ["p", "q"],
                assign="all",
                pools=[{"id": "lee", "platforms": ["p", "q"], "capacity": 2}],
            ),
            ["3 items", "room for only 2", "pool lee"],
        ),
    ],
)
def test_the_cause_is_named(instance, words):
    result = ccmu.solve(instance)
    assert result.status == "infeasible"
    assert [word for word in words if word not in " ".join(result.reasons)] == []
    assert result.loosening


def test_a_limit_that_follows_the_capacity_is_held_when_that_is_raised():
    instance = complete(
        list("abc"), [{"id": "p", "capacity": 2}], assign="all", rules=[{"min": "0.5*capacity"}]
    )
    changes = [(change.rule, change.old, change.new) for change in ccmu.solve(instance).loosening]
    assert changes == [("capacity", 2, 3), ("min", 1, 1)]
