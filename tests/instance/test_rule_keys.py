"""The keys for rules beyond counts: their mistakes, their limits and the fingerprint."""

import pytest

import ccmu_cli as ccmu

BASE = {
    "items": [{"id": "ana", "groups": ["women"], "numbers": {"credits": 2}}, "bo", "cy"],
    "platforms": [{"id": "lab", "tags": ["morning"]}, "field"],
    "edges": [["ana", "lab", 2], ["bo", "lab", 1], ["bo", "field", 3]],
    "assign": "most",
}


def lab(**keys):
    return {"platforms": [BASE["platforms"][0] | keys, "field"]}


def names(count):
    return [f"n{k}" for k in range(count)]


CHANGES = [
    {},
    {"assign": "all"},
    {"floor": "max"},
    {"floor": 2},
    {"profile": "generous"},
    {"profile": "rank-maximal"},
    {"without_edges": "anywhere"},
    {"takes": {"min": 1, "max": 1}},
    {"takes": {"min": 1, "max": 2}},
    {"together": [["ana", "bo"]]},
    {"apart": [["ana", "bo"]]},
    {"rules": [{"sum": "credits", "max": 1}]},
    {"rules": [{"excess": "credits", "max": 1}]},
    {"rules": [{"tag": "morning", "max": 1}]},
    {"item_rules": [{"tag": "morning", "max": 0}]},
    {"item_rules": [{"group": "women", "tag": "morning", "max": 0}]},
    lab(min=2),
    lab(min=2, or_none=True),
    lab(copies=2),
]


def test_each_rule_changes_the_fingerprint():
    assert len({ccmu.load(BASE | change).fingerprint for change in CHANGES}) == len(CHANGES)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({}, {"words": {"item": "student"}, "unconfirmed": ["A guess."], "without_edges": "out"}),
        ({"apart": [["ana", "bo"], ["bo", "cy"]]}, {"apart": [["cy", "bo"], ["bo", "ana"]]}),
        (lab(min=2), {"rules": [{"platform": "lab", "min": 2}]}),
    ],
)
def test_the_fingerprint_ignores_how_a_thing_is_said(one, other):
    assert ccmu.load(BASE | one).fingerprint == ccmu.load(BASE | other).fingerprint


CROWD = {"items": names(200), "edges": [], "default_utility": 0} | lab(copies=6000)
MISTAKES = [
    ({"together": [["ana", "boo"]]}, "Did you mean 'bo'"),
    ({"apart": [["ana", "ana"]]}, "ana"),
    ({"rules": [{"sum": "credit", "max": 1}]}, "Did you mean 'credits'"),
    ({"rules": [{"sum": "credits", "group": "women", "max": 1}]}, "group"),
    ({"rules": [{"sum": "credits", "cost": "-x^2"}]}, "convex"),
    ({"rules": [{"tag": "mornin", "max": 1}]}, "Did you mean 'morning'"),
    ({"item_rules": [{"platforms": ["lab", "feild"], "max": 1}]}, "Did you mean 'field'"),
    ({"takes": {"min": 2, "max": 1}}, "above the max"),
    ({"takes": [1, 2]}, "{min: 1, max: 2}"),
    ({"floor": "max", "assign": "any"}, "assign: all"),
    ({"floor": "highest"}, "not a floor"),
    (lab(copies=2) | {"pinned": [["ana", "lab"]]}, "lab 1"),
    (lab(copies=10**9), "1,000,000"),
    ({"items": [{"id": "ana", "numbers": dict.fromkeys(names(101), 1)}, "bo"]}, "limit of 100"),
    (lab(tags=names(10_001)) | {"item_rules": [{"tag": "n*", "max": 1}]}, "10,000"),
    (
        {
            "platforms": names(101),
            "edges": [["ana", name, k] for k, name in enumerate(names(101))],
            "profile": "generous",
        },
        "limit of 100",
    ),
    *(
        (CROWD | {key: entries}, "100,000,000")
        for key, entries in [
            ("together", [names(200 - k) for k in range(150)]),
            ("apart", [names(200 - k) for k in range(150)]),
            ("item_rules", [{"max": 1}] * 100),
        ]
    ),
]


@pytest.mark.parametrize(("change", "words"), MISTAKES, ids=[words for _, words in MISTAKES])
def test_a_mistake_is_refused_with_its_cause(change, words):
    with pytest.raises(ccmu.InvalidInputError) as refusal:
        ccmu.load(BASE | change)
    assert words in str(refusal.value)
