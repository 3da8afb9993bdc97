"""Small random instances, and their answers by enumeration.

Nothing here uses ccmu: an instance is a plain dict, and each cost is Python of its own.
"""

import itertools
import math
import os
import random
from collections import Counter
from fractions import Fraction

# More seeds make a longer run: CCMU_SEEDS=20 make test
SEEDS = int(os.environ.get("CCMU_SEEDS", "1"))

COSTS = {
    "0": lambda x: 0,
    "x^2": lambda x: x * x,
    "x^2 + 3*x + 1": lambda x: x * x + 3 * x + 1,
    "0.1*x": lambda x: 0.1 * x,
    "-2*x": lambda x: -2 * x,
    "(x - 1.3)^2": lambda x: (x - 1.3) ** 2,
    "3*max(0, 1 - x)": lambda x: 3 * max(0, 1 - x),
    "max(0, x - 1)": lambda x: max(0, x - 1),
    "abs(x - 2)": lambda x: abs(x - 2),
    "-log(1 + x)": lambda x: -math.log(1 + x),
    "exp(x)": math.exp,
    "x*log(x)": lambda x: x * math.log(x) if x else 0,
    "-log(x)": lambda x: -math.log(x) if x else math.inf,
}
UTILITIES = {
    "whole": lambda draw: draw.randint(1, 9),
    "ties": lambda draw: draw.randint(0, 2),
    "decimal": lambda draw: draw.randint(0, 30) / 10,
    "signed": lambda draw: draw.randint(-20, 30) / 4,
    "real": lambda draw: draw.random(),
}
GROUPINGS = {
    "disjoint": [[], ["a"], ["a"], ["b"], ["c"]],
    "nested": [["a"], ["a", "b"], ["a", "b", "c"], ["a", "d"], ["e"]],
    "overlapping": [["a", "b"], ["b", "c"], ["c", "a"], ["a"], ["b", "d"], ["d", "c"]],
}


def seeds(count):
    return range(count * SEEDS)


def random_instance(seed, grouping=None, rules=False, equal=False):
    draw = random.Random(f"{seed} {grouping} {rules} {equal}")
    grouping = grouping or draw.choice(list(GROUPINGS))
    platforms = [f"p{k}" for k in range(draw.randint(1, 3))]
    items = [
        {"id": f"i{k}", "groups": draw.choice(GROUPINGS[grouping])}
        for k in range(draw.randint(2, 5 if rules else 6))
    ]
    groups = sorted({group for item in items for group in item["groups"]})
    same = draw.choice([1, 2, 0.3, 0, -1])
    utility = (lambda _: same) if equal else UTILITIES[draw.choice(list(UTILITIES))]
    edges = [
        [item["id"], p, utility(draw)] for item in items for p in platforms if draw.random() < 0.8
    ]
    finite = [cost for cost in COSTS if cost != "-log(x)" or draw.random() < 0.4]
    instance = {
        "items": items,
        "platforms": [{"id": p} for p in platforms],
        "edges": edges,
        "costs": {"platform": draw.choice(finite), "group": draw.choice(finite)},
        "rules": [
            _target(draw, platforms, groups) | {"cost": draw.choice(finite)}
            for _ in range(draw.randint(0, 2))
        ],
    }
    if rules:
        _add_rules(draw, instance, platforms, groups, crossing=grouping == "overlapping")
    best = [max((u for i, _, u in edges if i == item["id"]), default=0) for item in items]
    instance["threshold"] = round(draw.uniform(-0.1, 1.05) * sum(best), draw.choice([0, 1, 3]))
    return instance


def _target(draw, platforms, groups):
    group = {"group": draw.choice(groups)} if groups and draw.random() < 0.6 else {}
    return group | ({"platform": draw.choice(platforms)} if draw.random() < 0.7 else {})


def _add_rules(draw, instance, platforms, groups, crossing):
    pairs = [edge[:2] for edge in instance["edges"]]
    for platform in instance["platforms"]:
        if draw.random() < 0.4:
            platform["capacity"] = draw.randint(0, 4)
    for item in instance["items"]:
        if draw.random() < 0.2:
            item["takes"] = draw.choice([0, 2, 2])
    for _ in range(draw.randint(0, 2)):
        instance["rules"].append(
            _target(draw, platforms, groups)
            | draw.choice([{"min": 1}, {"min": 2}, {"max": 1}, {"max": 2}, {"max": 1}])
        )
    instance["assign"] = "all" if draw.random() < 0.25 else "any"
    for key in ("pinned", "forbidden"):
        instance[key] = draw.sample(pairs, min(len(pairs), draw.choice([0, 0, 1, 2])))
    if draw.random() < 0.4:
        members = [platforms[:2], platforms[-2:] if crossing else platforms]
        instance["pools"] = [
            {"id": f"pool{k}", "platforms": p, "capacity": draw.randint(1, 4)}
            for k, p in enumerate(members)
        ]


class Oracle:
    def __init__(self, instance):
        self.instance = instance
        self.groups = {item["id"]: item["groups"] for item in instance["items"]}
        banned = set(map(tuple, instance.get("forbidden", [])))
        self.utilities = {(i, p): u for i, p, u in instance["edges"] if (i, p) not in banned}
        self.settings = {}
        for platform in instance["platforms"]:
            for group in [None, *{g for groups in self.groups.values() for g in groups}]:
                self.settings[platform["id"], group] = self._setting(platform, group)

    def _setting(self, platform, group):
        setting = {
            "cost": self.instance["costs"]["group" if group else "platform"],
            "min": 0,
            "max": math.inf,
        }
        for rule in self.instance["rules"]:
            if (
                rule.get("group") == group
                and rule.get("platform", platform["id"]) == platform["id"]
            ):
                setting |= rule
        reaches = any(p == platform["id"] and group in self.groups[i] for i, p in self.utilities)
        if group and not reaches and COSTS[setting["cost"]](0) == math.inf:
            setting["cost"] = "0"
        return (
            COSTS[setting["cost"]],
            setting["min"],
            min(setting["max"], platform.get("capacity", math.inf)),
        )

    def counts(self, pairs):
        return Counter((p, group) for i, p in pairs for group in [None, *self.groups[i]])

    def cost(self, pairs):
        """Infinite where a rule on counts is broken."""
        counts = self.counts(pairs)
        for pool in self.instance.get("pools", []):
            if sum(counts[p, None] for p in pool["platforms"]) > pool["capacity"]:
                return math.inf
        return sum(
            cost(counts[key]) if low <= counts[key] <= high else math.inf
            for key, (cost, low, high) in self.settings.items()
        )

    def utility(self, pairs):
        return sum(Fraction(str(self.utilities[pair])) for pair in pairs)

    def allowed(self):
        """The cost, utility and pairs of every assignment that keeps the hard rules."""
        choices = []
        for item in self.instance["items"]:
            own = [pair for pair in self.utilities if pair[0] == item["id"]]
            pins = {
                tuple(pair) for pair in self.instance.get("pinned", []) if pair[0] == item["id"]
            }
            takes = item.get("takes", 1)
            sizes = [takes] if self.instance.get("assign") == "all" else range(takes + 1)
            choices.append(
                [c for size in sizes for c in itertools.combinations(own, size) if pins <= set(c)]
            )
        assignments = (
            frozenset(itertools.chain(*choice)) for choice in itertools.product(*choices)
        )
        return [
            (cost, self.utility(pairs), pairs)
            for pairs in assignments
            if (cost := self.cost(pairs)) < math.inf
        ]

    def feasible(self):
        threshold = Fraction(str(self.instance["threshold"]))
        return [entry for entry in self.allowed() if entry[1] >= threshold - Fraction(1, 10**13)]

    def optimum(self):
        return min((cost for cost, _, _ in self.feasible()), default=None)


def pairs_of(result):
    return frozenset((pair.item, pair.platform) for pair in result.assignment)
