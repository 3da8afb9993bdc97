"""What explain says that a better place would lose, against enumeration."""

import random

import pytest
from pytest import approx

import ccmu_cli
from ccmu_cli.model.result import Pair
from tests.oracle import pairs_of, seeds
from tests.rule_oracle import RuleOracle, mixed_instance


def ranked_instance(seed):
    """A form with few seats: a flow, where chains are long and most losses need no solve."""
    draw = random.Random(f"ranked {seed}")
    names, platforms = [f"i{k}" for k in range(6)], [f"p{k}" for k in range(4)]
    instance = {
        "items": [{"id": name, "groups": [draw.choice("ab")]} for name in names],
        "platforms": [{"id": p, "capacity": draw.choice([1, 2, 2, 3])} for p in platforms],
        "edges": [
            [name, p, utility]
            for name in names
            for p, utility in zip(
                draw.sample(platforms, 3), (3, 2, draw.randint(0, 1)), strict=True
            )
        ],
        "assign": "most",
        "threshold": draw.choice(["max", "90%", "70%"]),
        "costs": {"group": draw.choice(["0", "x^2", "(x - 1.3)^2"])},
    }
    return instance | draw.choice([{}, {"floor": "max"}, {"profile": "generous"}])


def topics_instance(seed):
    """Topics with alike teams that may close, and no costs: the copies are merged."""
    draw, instance = random.Random(f"topics {seed}"), ranked_instance(seed)
    teams = {"copies": 2, "min": 2, "capacity": draw.choice([2, 3]), "or_none": True}
    instance["platforms"][0] |= draw.choice([teams, {"copies": 2, "capacity": 1}])
    instance["platforms"][1] |= {"min": 2, "capacity": 2, "or_none": True}
    return instance | {"costs": {"group": "0"}}


class Judge:
    def __init__(self, instance, now, threshold, old=None):
        self.oracle = oracle = RuleOracle(instance)
        self.threshold, self.old = threshold, old
        self.aims = {pairs: self._aims(cost, u, pairs) for cost, u, pairs in oracle.allowed()}
        self.now = self.aims[now]

    def _aims(self, cost, utility, pairs):
        """Named values, of which more is better. Missing the threshold ends the list."""
        instance, values = self.oracle.instance, self.oracle.steps(pairs)
        names = ["most"] * len(self.oracle.platforms) * (instance.get("assign") == "most")
        names += ["floor"] * 2 * (instance.get("floor") == "max") + ["profile"] * len(values)
        aims = list(zip(names, values, strict=False))
        if self.threshold is not None and utility < self.threshold - 1e-9:
            return [*aims, ("threshold", 0), ("utility", utility)]
        moves = 0
        for item in self.oracle.items if self.old is not None else ():
            old, new = ({p for i, p in side if i == item} for side in (self.old, pairs))
            moves += max(len(old - new), len(new - old))
        later = ("moves", -moves), ("cost", -round(cost, 8)), ("utility", round(float(utility), 9))
        return [*aims, ("threshold", 1), *later]

    def loss(self, aims):
        if aims is None:
            return "rule"
        for (name, value), (_, now) in zip(aims, self.now, strict=False):
            if value != now:
                return name if value < now else "nothing"
        return "tie"

    def best(self, pair):
        return max((aims for pairs, aims in self.aims.items() if pair in pairs), default=None)


def solvable(make, seed):
    candidates = (make(f"{seed}.{k}") for k in range(100))
    return next(instance for instance in candidates if RuleOracle(instance).feasible())


def check(instance, solution, now, threshold, old=None):
    problem, judge = ccmu_cli.load(instance), Judge(instance, now, threshold, old)
    for letter in ccmu_cli.explain(problem, solution, everyone=True, threshold=threshold).letters:
        assert letter.proven
        for platform, loss in letter.losses.items():
            truth = judge.loss(judge.best((letter.item, platform)))
            assert loss == truth or (loss, truth) == ("tie", "nothing")
        if not letter.losses:
            continue
        story = ccmu_cli.explain(problem, solution, item=letter.item, threshold=threshold).item
        assert set(letter.losses) <= {option.platform for option in story.options}
        for option in story.options:
            best, pinned = judge.best(pair := (letter.item, option.platform)), option.pinned
            assert (pinned.loss, pinned.proven) == (judge.loss(best), True)
            if best is None:
                continue
            assert (pinned.moves[0].item, pinned.moves[0].new) == pair
            moved = now - {(move.item, move.old) for move in pinned.moves}
            moved |= {(move.item, move.new) for move in pinned.moves if move.new}
            assert judge.loss(judge.aims[moved]) == pinned.loss
            oracle = judge.oracle
            assert pinned.cost_change == approx(oracle.cost(moved) - oracle.cost(now), abs=1e-7)
            if pinned.loss != "nothing":
                told, least = (
                    [
                        value
                        for name, value in aims
                        if name == pinned.loss.replace("threshold", "utility")
                    ]
                    for aims in (judge.aims[moved], best)
                )
                assert told == least


def pooled_instance(seed):
    return mixed_instance(f"{seed} pools", most_assignments=1000)


@pytest.mark.parametrize(
    "make", [mixed_instance, pooled_instance, ranked_instance, topics_instance]
)
@pytest.mark.parametrize("seed", seeds(3))
def test_each_loss_is_the_least(make, seed):
    result = ccmu_cli.solve(instance := solvable(make, seed), gap=0)
    check(instance, result, pairs_of(result), result.threshold)


@pytest.mark.parametrize("seed", seeds(2))
def test_an_assignment_that_is_not_the_best(seed):
    instance = solvable(ranked_instance, seed)
    _, utility, pairs = random.Random(seed).choice(RuleOracle(instance).settled())
    check(instance, sorted(pairs), pairs, float(utility) - seed % 3)


@pytest.mark.parametrize("seed", seeds(4))
def test_a_revised_result_counts_its_moves(seed):
    instance = solvable(ranked_instance, seed)
    old = random.Random(seed).choice(RuleOracle(instance).settled())[2]
    kept = ccmu_cli.solve(instance).model_copy(
        update={
            "assignment": [Pair(item, platform, 0) for item, platform in old],
            "unassigned": [item["id"] for item in instance["items"]],
        }
    )
    result = ccmu_cli.solve(instance, gap=0, keep=kept)
    check(instance, result, pairs_of(result), result.threshold, old)


@pytest.mark.parametrize("seed", seeds(2))
def test_each_loss_is_the_least_under_meetings(seed):
    instance = solvable(lambda name: mixed_instance(f"{name} meetings", None, 200), seed)
    result = ccmu_cli.solve(instance, gap=0)
    check(instance, result, pairs_of(result), result.threshold)
