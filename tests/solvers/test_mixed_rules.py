"""Every rule, mixed with the others, against enumeration."""

import pytest
from pytest import approx

import ccmu_cli as ccmu
from ccmu_cli.solvers import sizes
from tests.advice import followed
from tests.oracle import pairs_of, seeds
from tests.rule_oracle import RuleOracle, mixed_instance


def near(value):
    return approx(float(value), rel=1e-8, abs=1e-8)


def assert_sound(instance, result, feasible):
    costs = {pairs: cost for cost, _, pairs in feasible}
    assert result.cost == near(costs[pairs_of(result)])
    assert result.bound <= min(costs.values()) + 1e-8
    audit = ccmu.check(instance, result)
    assert audit.reasons == []
    # Strict ranks are proven with no LP.
    if result.lp_bound is not None or not instance.get("stable"):
        assert result.lp_bound <= result.bound
        assert audit.lp_bound == near(result.lp_bound)


def with_pools(count):
    return [f"{seed} pools" for seed in seeds(count)]


def with_meetings(count):
    return [f"{seed} meetings" for seed in seeds(count)]


def with_wishes(count):
    return [f"{seed} wishes" for seed in seeds(count)]


def with_stability(count):
    return [f"{seed} stable" for seed in seeds(count)]


def number_of(seed):
    return int(str(seed).split()[0])


HARD_SEEDS = {697, 938, 1454, 2412, 2737, 2900}
"""Costs and utilities of 0, where rounding shows; and a tie in cost across pools."""


@pytest.mark.parametrize(
    "seed",
    [
        *sorted(HARD_SEEDS.union(seeds(80))),
        *with_pools(20),
        *with_wishes(15),
        *with_stability(25),
        *with_meetings(12),
    ],
)
def test_solve_agrees_with_enumeration(seed):
    instance = mixed_instance(seed)
    oracle = RuleOracle(instance)
    result, feasible = ccmu.solve(instance, gap=0, seed=number_of(seed)), oracle.feasible()
    if not feasible:
        assert result.status == "infeasible"
        assert result.reasons
        assert result.loosening
        assert RuleOracle(followed(instance, result.loosening)).feasible()
        return
    least = min(cost for cost, _, _ in feasible)
    assert (result.status, result.cost) == ("optimal", near(least))
    assert_sound(instance, result, feasible)
    if instance.get("floor") == "max" and (floor := oracle.floor(pairs_of(result))) is not None:
        assert result.floor == near(floor)
    assert result.utility == near(max(u for cost, u, _ in feasible if cost == near(least)))
    assert result.utility_proven


@pytest.mark.parametrize(
    "seed",
    [10**6 + seed for seed in seeds(10)] + with_pools(4) + with_wishes(3) + with_meetings(2),
)
def test_the_paths_for_large_instances_agree_with_enumeration(seed, forked, monkeypatch):
    monkeypatch.setattr(sizes, "ONE_SUBPROBLEM_EDGES", 2)
    test_solve_agrees_with_enumeration(seed)


def test_merged_copies_never_hold_a_load_that_cannot_be_dealt_out():
    """Two copies hold 3, 4, 6, 7 or 8. All five want them."""
    instance = {
        "items": list("abcde"),
        "platforms": [{"id": "t", "copies": 2, "min": 3, "capacity": 4, "or_none": True}, "rest"],
        "edges": [[item, "t", 2] for item in "abcde"],
        "default_utility": 1,
    }
    assert ccmu.solve(instance, threshold="max").utility == 9


@pytest.mark.parametrize("move_cost", [None, 0.75])
@pytest.mark.parametrize(
    "seed", [*seeds(16), *with_pools(4), *with_wishes(3), *with_stability(2), *with_meetings(2)]
)
def test_keeping_moves_as_few_as_enumeration(seed, move_cost):
    instance = mixed_instance(f"keep {seed}")
    oracle = RuleOracle(instance)
    old = set(sorted(oracle.utilities)[number_of(seed) % 2 :: 3])

    def moves(pairs):
        gained, lost = [item for item, _ in pairs - old], [item for item, _ in old - pairs]
        return sum(max(gained.count(item), lost.count(item)) for item in dict(old))

    options = [(moves(pairs), cost) for cost, _, pairs in oracle.feasible()]
    result = ccmu.solve(instance, keep=old, move_cost=move_cost, gap=0)
    assert result.status == ("optimal" if options else "infeasible")
    if options and move_cost is None:
        assert (moves(pairs_of(result)), result.cost) == tuple(map(near, min(options)))
    elif options:
        paid = result.cost + move_cost * moves(pairs_of(result))
        assert paid == near(min(cost + move_cost * count for count, cost in options))


@pytest.mark.parametrize("seed", [*seeds(9), *with_pools(1), *with_wishes(1), *with_stability(1)])
def test_a_limit_on_moves_agrees_with_enumeration(seed):
    instance = mixed_instance(f"limit {seed}")
    oracle = RuleOracle(instance)
    old = set(sorted(oracle.utilities)[number_of(seed) % 2 :: 3])

    def moves(pairs):
        gained, lost = [item for item, _ in pairs - old], [item for item, _ in old - pairs]
        return sum(max(gained.count(item), lost.count(item)) for item in dict(old))

    allowed = list(oracle.allowed())
    early = RuleOracle(
        {k: v for k, v in instance.items() if k != "profile" and (k, v) != ("floor", "max")}
    )
    forced = min((moves(pairs) for _, _, pairs in early.settled()), default=0)
    number = max(forced + number_of(seed) % 3 - 1, 0)
    for given, limit in (("least", forced), (number, number)):
        within = [entry for entry in allowed if moves(entry[2]) <= limit]
        oracle.allowed = within.copy
        options = [(moves(pairs), cost) for cost, _, pairs in oracle.feasible()]
        result = ccmu.solve(instance, keep=old, max_moves=given, gap=0)
        assert result.status == ("optimal" if options else "infeasible")
        if options:
            assert (moves(pairs_of(result)), result.cost) == tuple(map(near, min(options)))
            assert result.revision.max_moves == limit
            assert ccmu.check(instance, result).reasons == []
            letters = ccmu.explain(instance, result, everyone=True).letters
            assert all("nothing" not in letter.losses.values() for letter in letters)
            possible = {pair for _, _, pairs in allowed for pair in pairs}
            for letter in letters:
                for platform, loss in letter.losses.items():
                    is_possible = (letter.item, platform) in possible
                    assert loss == "merit" or (loss != "rule") == is_possible


@pytest.mark.parametrize(
    "seed", [*seeds(12), *with_pools(3), *with_wishes(3), *with_stability(2), *with_meetings(2)]
)
def test_the_frontier_keeps_every_rule_and_step(seed):
    instance = mixed_instance(f"frontier {seed}")
    left, frontier = RuleOracle(instance).settled(), ccmu.frontier(instance)
    assert (frontier.status == "infeasible") == (not left)
    if left:
        assert frontier.points[0].cost == approx(min(left)[0], rel=2e-4, abs=1e-8)
        assert frontier.points[-1].utility == near(max(utility for _, utility, _ in left))
    for point in frontier.points:
        least = min(cost for cost, utility, _ in left if utility >= point.utility - 1e-9)
        assert point.cost == approx(least, rel=2e-4, abs=1e-8)


@pytest.mark.parametrize("seed", [*seeds(36), *with_pools(10), *with_stability(2)])
def test_the_other_methods_honour_the_steps_or_refuse_by_name(seed):
    plain = ["most", "floor", "profile", "range", "without_edges", "copies"]
    is_plain = isinstance(seed, int) and seed % 4
    instance = mixed_instance(seed, [plain[seed % 6], plain[seed // 6 % 6]] if is_plain else None)
    feasible = RuleOracle(instance).feasible()
    for method in (ccmu.greedy, lambda given: ccmu.solve(given, method="lp")):
        try:
            result = method(instance)
        except ccmu.InvalidInputError as error:
            named = [key for key in ccmu.load(instance).side_rules if f"'{key}'" in str(error)]
            assert named or "groups that nest" in str(error)  # noqa: PT017
            continue
        if result.has_assignment:
            assert_sound(instance, result, feasible)
        elif result.status == "infeasible":
            assert not feasible
        else:
            assert method is ccmu.greedy
