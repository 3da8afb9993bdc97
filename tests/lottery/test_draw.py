"""The command, its outputs, and the recount of its tickets, chances and draw."""

import csv
import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

import ccmu_cli
from ccmu_cli.model.errors import InternalError
from ccmu_cli.tasks.lottery.task import Lottery, LotteryReport

FROZEN = Path(__file__).parent.parent / "frozen"
ONE_SEAT = {
    "assign": "most",
    "threshold": "max",
    "items": [{"id": name, "groups": ["all"]} for name in ("007", "<b>bo</b>", "cy", "di")],
    "platforms": [{"id": "kiln", "capacity": 1}],
    "edges": [[name, "kiln", 1] for name in ("007", "<b>bo</b>", "cy", "di")],
}


def test_the_seed_draws_by_the_published_rule_and_changes_no_chance():
    problem = ccmu_cli.load(ONE_SEAT)
    results = {seed: ccmu_cli.lottery(problem, seed=seed) for seed in ("4 1 6", "żółć", 7, "")}
    first = results[7]
    assert [entry.chance for entry in first.chances] == pytest.approx([0.25] * 4)
    assert (first.lowest_expected, first.lowest_bound) == pytest.approx((0.25, 0.25), rel=1e-3)
    for seed, result in results.items():
        assert (result.tickets, result.chances) == (first.tickets, first.chances)
        point = int(hashlib.sha256(str(seed).encode()).hexdigest()[:12], 16) / 16**12
        assert (result.drawn, result.seed_text) == (int(4 * point), str(seed))
        assert [(p.item, p.platform) for p in result.assignment] == first.tickets[
            result.drawn
        ].pairs
    assert len({result.drawn for result in results.values()}) > 1


def test_every_output_gives_the_chances_and_the_result_is_an_ordinary_one(ccmu, write):
    file = write("seat.json", ONE_SEAT)
    outputs = ("-o", "r.json", "-o", "r.csv", "-o", "r.html", "-o", "r.xlsx", "--people", "p.csv")
    run = ccmu("lottery", file, "--seed", "<i>", *outputs)
    assert "chance of a place is 25%" in run.out
    for name, column in (("r.csv", "chance_of_a_place"), ("p.csv", "Chance of a place")):
        rows = csv.DictReader(Path(name).read_text().splitlines())
        assert [float(row[column]) for row in rows] == [0.25] * 4
    page = Path("r.html").read_text()
    assert (page.count('<td class="n">25%</td><td><div'), "<b>bo" in page) == (5, False)
    assert "<i>" not in page
    letters = ccmu("explain", file, "--solution", "r.json", "--all", "--json").json["letters"]
    assert ["place was 25%: kiln 25%." in one["paragraph"] for one in letters] == [True] * 4
    for kept in ("r.json", "r.csv"):
        assert ccmu("validate", file, "--solution", kept).code == 0
        assert ccmu("solve", file, "--keep", kept, "--json").json["revision"]["moves"] == []
    assert "tickets" not in ccmu("solve", file, "--json").json


def test_a_cap_names_what_it_sets_aside(ccmu, write, tiny):
    file = write("tiny.json", tiny | {"assign": "any"})
    run = ccmu("lottery", file, "--max-chance", 0.5, "-o", "r.json")
    assert "sets aside the costs and the threshold of 11" in " ".join(run.err.split())
    result = json.loads(Path("r.json").read_text())
    assert (result["expected_utility"], len(result["warnings"])) == (pytest.approx(8.25), 1)
    assert ccmu("validate", file, "--solution", "r.json").code == 0
    assert ccmu("lottery", file, "--max-chance", 0.5, "--strict").code == 2
    assert [ccmu("lottery", file, "--max-chance", p).code for p in (0, 50, "nan")] == [2] * 3


def test_capped_letters_give_the_draw_as_the_reason(ccmu, write):
    scores = {"ana": 3, "bo": 2, "cy": 1}
    edges = [[name, "kiln", score] for name, score in scores.items()]
    file = write("seat.json", ONE_SEAT | {"items": list(scores), "edges": edges})
    drawn = ccmu("lottery", file, "--max-chance", 0.5, "-o", "r.json", "--json").json
    loser = 1 - list(scores).index(drawn["assignment"][0]["item"])
    letters = ccmu("explain", file, "--solution", "r.json", "--all", "--json").json["letters"]
    assert "You had a chance of kiln, but the draw" in letters[loser]["paragraph"]
    assert "You had no chance of kiln" in letters[2]["paragraph"]
    assert letters[loser]["losses"] == letters[2]["losses"] == {"kiln": "draw"}
    notes = ccmu("explain", file, "--solution", "r.json", "--item", "bo", "--json").json["notes"]
    assert ["kiln 50%" in notes[0], "--max-chance" in notes[1]] == [True, True]


def test_a_public_list_has_no_chances(ccmu, write):
    file = write("seat.json", ONE_SEAT)
    assert ccmu("lottery", file, "--public", "-o", "r.csv", "-o", "r.html").code == 0
    assert Path("r.csv").read_text(encoding="utf-8-sig").split()[0] == "item,platform"
    assert "25%" not in Path("r.html").read_text()
    for refused in (["-o", "r.json"], ["-o", "r.csv", "--waiting", "w.csv"]):
        assert ccmu("lottery", file, "--public", *refused).code == 2


def test_the_seed_orders_the_waiting_list_that_the_letters_give(ccmu, write):
    items = [f"p{k}" for k in range(9)]
    file = write("seat.json", ONE_SEAT | {"items": items, "edges": [[i, "kiln", 1] for i in items]})
    orders = []
    for seed in ("a", "b"):
        ccmu("lottery", file, "--seed", seed, "-o", "r.json", "--waiting", "w.csv")
        rows = csv.DictReader(Path("w.csv").read_text(encoding="utf-8-sig").splitlines())
        orders.append({row["item"]: int(row["position"]) for row in rows})
    letters = ccmu("explain", file, "--solution", "r.json", "--all", "--json").json["letters"]
    assert {one["item"]: one["waiting"]["kiln"] for one in letters if one["waiting"]} == orders[1]
    first, second = ([item for item in a if item in b] for a, b in (orders, orders[::-1]))
    assert first != second


def test_full_places_get_no_advice_to_place_more(ccmu, write):
    out = ccmu("lottery", write("seat.json", ONE_SEAT | {"assign": "any"})).out
    assert ("No seat is left." in out, "To place more" in out) == (True, False)


def other_ticket(result):
    return result["tickets"][result["drawn"] - 1]


def swap_chances(result):
    result["tickets"][0]["chance"] += 0.01
    result["tickets"][1]["chance"] -= 0.01


def draw_another(result):
    result["assignment"] = other_ticket(result)["pairs"]
    result["drawn"] = (result["drawn"] - 1) % len(result["tickets"])


FORGERIES = {
    "add up to": lambda r: r["tickets"].pop(r["drawn"] - 1),
    "must be above 0": lambda r: other_ticket(r).update(chance=-0.1),
    "over its capacity": lambda r: other_ticket(r).update(pairs=[["ana", "lab"], ["bo", "lab"]]),
    "no such edge": lambda r: other_ticket(r)["pairs"].append(["zed", "lab"]),
    "below the threshold": lambda r: other_ticket(r)["pairs"].pop(),
    "its tickets give": swap_chances,
    "a chance of 0 at": lambda r: r["chances"].pop(),
    "a lowest expected utility": lambda r: r.update(lowest_expected=1),
    "is below the lowest": lambda r: r.update(lowest_bound=0),
    "above the cap": lambda r: r.update(max_chance=0.1),
    "'drawn' names": lambda r: r.update(drawn=99),
    "is not the ticket": lambda r: r.update(assignment=other_ticket(r)["pairs"]),
    "draws ticket": draw_another,
}


@pytest.mark.parametrize("cause", [None, *FORGERIES])
def test_a_forged_lottery_is_caught_with_no_solver(ccmu, write, monkeypatch, cause):
    monkeypatch.setattr("ccmu_cli.api.running.supervise", None)
    result = json.loads((FROZEN / "lottery-result.json").read_text())
    if cause:
        FORGERIES[cause](result)
    run = ccmu("validate", FROZEN / "lottery.yaml", "--solution", write("r.json", result), "--json")
    if cause:
        assert (run.code, cause in " ".join(run.json["reasons"])) == (3, True), run.out
    else:
        verified = {
            claim["subject"] for claim in run.json["claims"] if claim["verdict"] == "verified"
        }
        assert (run.code, verified >= {"tickets", "chances", "drawn"}) == (0, True)


@pytest.mark.parametrize("tickets", [[(0.999, [0]), (0.001, [1, 2])], [(0.5, [0]), (0.4, [1])]])
def test_a_wrong_lottery_is_never_written(tickets):
    task = Lottery(ccmu_cli.load(ONE_SEAT), 1, threshold=None, gap=0)
    report = LotteryReport(tickets=[(chance, np.array(edges)) for chance, edges in tickets])
    with pytest.raises(InternalError, match="The checker rejects"):
        task.outcome(report, 0)
