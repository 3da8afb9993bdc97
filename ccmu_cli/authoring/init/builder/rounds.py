"""Repeats the teams for each round of --rounds, and pins the rounds that are already over."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from ccmu_cli.authoring.init.builder.plan import Plan
from ccmu_cli.authoring.init.layouts.answers import is_answer
from ccmu_cli.authoring.init.reading import TableRoles
from ccmu_cli.authoring.init.request import Request, refusal
from ccmu_cli.authoring.init.roles import Role
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, headings
from ccmu_cli.authoring.init.told import columns_named
from ccmu_cli.files.tables.column import loose_key
from ccmu_cli.model.phrases import counted

_HEADING = re.compile(
    r"(?:(?:team|group)\W*)?(?:round|week|session|rotation|sprint|term|project|lab|day)[\W_]*"
    r"(\d{1,3})(?:\W*(?:team|group|table))?",
    re.I,
)
_MOST_ROUNDS = 100
_BALANCE_WEIGHT = 100
"""An uneven team costs far more than a swap can save in repeats."""


def guess_earlier_rounds(
    sheet: Sheet, told: dict[Field, Role], request: Request
) -> dict[Field, Role]:
    """With --rounds, and no column told to be a round, the headings say which are."""
    if not (request.rounds and request.wants_teams) or "round" in told.values():
        return {}
    balanced = [one for text in request.balance for one in columns_named(sheet, text)]
    return {
        one: "round"
        for one in sheet.all_fields
        if one not in told and one not in balanced
        if _HEADING.fullmatch(one.heading.strip()) and one.filled and not one.is_unique
    }


def take_earlier_rounds(plan: Plan) -> list[Field]:
    table, request = plan.reading.people, plan.request
    if request.rounds not in (None, 1) and not request.wants_teams:
        raise refusal("--rounds plans teams.", "Give --teams or --team-size as well.")
    return plan.take(table, "round") if table and request.wants_teams else []


def add_rounds(plan: Plan, earlier: list[Field]) -> None:
    """Runs last, on the instance for one round."""
    count, table = plan.request.rounds or 1, plan.reading.people
    if count == 1 and not earlier:
        return
    assert table is not None
    _refuse_what_rounds_cannot_hold(plan, count, earlier)
    numbers = [int(found[1]) for one in earlier if (found := _HEADING.fullmatch(one.heading))]
    first = max([len(earlier), *numbers]) + 1
    rounds = [f"Round {first + k}" for k in range(count)]
    plan.keys["platforms"] = [
        team | {"id": _in_round(name, team["id"]), "tags": [name]}
        for name in rounds
        for team in plan.keys["platforms"]
    ]
    plan.remark("platforms", f"They are formed for {counted(count, 'round')}, from {rounds[0]}.")
    if edges := plan.keys.get("edges"):
        homes = edges["rename"].items()
        plan.keys["edges"] = [
            edges | {"rename": {home: _in_round(name, team) for home, team in homes}}
            for name in rounds
        ]
        plan.put("combine", "best", "Each table opens one round's teams.")
    for rule in [rule for rule in plan.keys.get("rules", []) if "platform" in rule]:
        plan.keys["rules"].remove(rule)
        plan.keys["rules"] += [
            rule | {"platform": _in_round(name, rule["platform"])} for name in rounds
        ]
    takes = {"min": count, "max": count + len(earlier)} if earlier else count
    plan.put("takes", takes, f"Each {plan.noun('item')} has one team in each round.")
    if earlier:
        plan.put(
            "item_rules", [{"tag": "Round *", "min": 1, "max": 1}], "Only the new rounds are open."
        )
        _pin_earlier_rounds(plan, table, earlier)
    if cost := plan.keys.get("costs", {}).get("group"):
        plan.keys["costs"]["group"] = f"{_BALANCE_WEIGHT}*{cost}"
    remark = "As few partners as possible are repeated."
    plan.put("meetings", {"cost": "max(0, x - 1)"}, remark)


def _refuse_what_rounds_cannot_hold(plan: Plan, count: int, earlier: list[Field]) -> None:
    if count > _MOST_ROUNDS:
        raise refusal(f"--rounds takes up to {_MOST_ROUNDS}.", "Plan fewer rounds at a time.")
    if "pinned" in plan.keys or "forbidden" in plan.keys:
        message = "A pin or a ban names a team, and does not say in which round."
        raise refusal(message, "Leave out that column with --ignore, or give it the role round.")
    if earlier and "edges" in plan.keys:
        message = f"Earlier rounds, such as {earlier[0]}, cannot be given with the role within."
        raise refusal(message, "Leave them out with --ignore, or plan each section by itself.")


def _in_round(name: str, team: str) -> str:
    return f"{name} {'team' if team == 'Team' else team}"


def _pin_earlier_rounds(plan: Plan, table: TableRoles, earlier: list[Field]) -> None:
    """Each earlier team is a platform that its pinned members fill."""
    ids, pins = table.ids("item"), []
    for one in earlier:
        spelt = {loose_key(text): text for text in reversed(one.texts)}
        cells = dict(zip(ids.column.texts(), one.column.texts(), strict=True))
        pins += [
            [who, f"{one.ref}: {spelt[loose_key(cell)]}"]
            for who, cell in cells.items()
            if who and who not in ids.nameless and is_answer(cell)
        ]
    sizes = Counter(team for _, team in pins)
    teams: list[dict[str, Any]] = [{"id": team, "capacity": size} for team, size in sizes.items()]
    plan.keys["platforms"] += teams
    plan.put("pinned", pins, f"The teams of {headings(earlier)} are over, and are copied here.")
    plan.remark("pinned", "If someone leaves, run init again.")
