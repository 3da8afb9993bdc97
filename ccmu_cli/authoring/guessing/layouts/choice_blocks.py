"""Finds the columns that name choices, and sorts them into questions.

Choice columns draw on one vocabulary, and rarely repeat a name within a row.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ccmu_cli.authoring.guessing.layouts.answers import Answers, answers_in
from ccmu_cli.authoring.guessing.layouts.reading import Evidence, listed_in
from ccmu_cli.authoring.guessing.scales.cells import holds_scale_words
from ccmu_cli.authoring.guessing.sheets.lexicon import noun_in, numbered, rank_in, says
from ccmu_cli.authoring.guessing.sheets.sheet import Field, Sheet, share

_WIDEST = 400


@dataclass
class Block:
    """The columns of one question, from the best down. An inner list is a tie."""

    ranks: list[list[Answers]]
    is_ordered: bool
    """Whether the headings give the order."""
    evidence: Evidence = field(default_factory=dict)
    vetoes: list[Answers] = field(default_factory=list)

    @property
    def members(self) -> list[Answers]:
        return [answers for tie in self.ranks for answers in tie]

    @property
    def vocabulary(self) -> set[str]:
        return set().union(*(answers.vocabulary for answers in self.members))

    @property
    def rows(self) -> list[list[str]]:
        cells = zip(*(answers.rows for answers in self.members), strict=True)
        return [[name for names in row for name in names] for row in cells]

    @property
    def strength(self) -> float:
        return sum(self.evidence.values())


def position_of(one: Field) -> tuple[str, int] | None:
    """The question that a heading belongs to, and which choice it asks for."""
    text = one.heading
    if one.says("part_of_name") and one.says("name") and not one.says("choice"):
        return None
    if bracket := re.fullmatch(r"(.*)\[(.*)\]", text, re.S):
        found = numbered(bracket[2]) if rank_in(bracket[2]) or bracket[2].isdigit() else None
        return (f"{bracket[1]} {found[0]}", found[1]) if found else numbered(bracket[1])
    found = numbered(text)
    if found and len(numbers := re.findall(r"(\w+?)[ _]*(\d+)", text)) == 1:
        # Session 2 is another question, not a second choice.
        word, digits = numbers[0]
        if (
            int(digits) == found[1]
            and says(word, "session")
            and not re.search(r"\d(st|nd|rd|th)", text)
        ):
            return None
    return found


def _may_name_choices(one: Field, people: list[Field]) -> bool:
    if (
        not one.filled
        or one.is_stamp
        or (one.kind == "number" and not one.is_whole and not one.says("choice"))
    ):
        return False
    if one.says("comment") and one.is_prose and len(" ".join(one.texts[:9]).split()) > 0:
        return False
    if holds_scale_words(one) and not (
        one.says("choice") and position_of(one) and len(one.texts) > 6
    ):
        return False
    if (
        one.says("name", "contact")
        and not one.says("choice", "rank", "option")
        and not position_of(one)
    ):
        return False
    return one.kind == "number" or not any(
        other.number < one.number and share(one.names, other.names) > 0.6 and len(one.names) > 1
        for other in people
    )


def find_blocks(sheet: Sheet, others: Sequence[Sheet]) -> list[Block]:
    """The strongest first."""
    if sum(one.kind != "number" for one in sheet.fields[: 2 * _WIDEST]) > _WIDEST:
        return []
    fields = sheet.fields[:_WIDEST]
    people = [
        one
        for one in fields[:6]
        if one.kind != "number"
        and len(one.texts) >= 0.9 * sheet.rows
        and not position_of(one)
        and not one.says("choice")
        and (
            one.says("name", "contact")
            or noun_in(one.heading, "people")
            or (one is fields[0] and sheet.rows > 7)
        )
    ]
    candidates = [
        answers_in(one, others)
        for one in fields
        if one not in people and _may_name_choices(one, people)
    ]
    texts = [one for one in candidates if one.field.kind != "number" or one.separator]
    clusters = _clusters(texts) + _number_runs(
        [one for one in candidates if one not in texts], sheet
    )
    blocks = [block for cluster in clusters for block in _questions(cluster, sheet)]
    for block in blocks:
        block.evidence = _evidence(block, sheet, others)
    return sorted((block for block in blocks if block.strength > 0), key=lambda b: -b.strength)


def _clusters(candidates: list[Answers]) -> list[list[Answers]]:
    clusters: list[Block] = []
    for answers in sorted(candidates, key=lambda one: -len(one.vocabulary)):
        joined = [block for block in clusters if _belongs(answers, block)]
        members = [answers, *(member for block in joined for member in block.members)]
        clusters = [block for block in clusters if block not in joined]
        clusters.append(Block([members], False))
    return [sorted(block.members, key=lambda one: one.field.number) for block in clusters]


def _belongs(answers: Answers, block: Block) -> bool:
    if share(answers.vocabulary, block.vocabulary) >= 0.4:
        return True
    own, shares_some = position_of(answers.field), bool(answers.vocabulary & block.vocabulary)
    for member in block.members:
        other = position_of(member.field)
        is_asked = all(one.field.says("choice", "option", "rank") for one in (answers, member))
        if own and other and own[0] == other[0] and (shares_some or is_asked):
            return True
        if (
            shares_some
            and not answers.field.parts
            and abs(answers.field.number - member.field.number) == 1
        ):
            return True
    return False


def _number_runs(candidates: list[Answers], sheet: Sheet) -> list[list[Answers]]:
    """Small numbers are in every column, so only headings can join such columns."""
    runs = defaultdict(list)
    for answers in candidates:
        one = answers.field
        if found := position_of(one):
            runs["choice" if one.says("choice") else found[0]].append(answers)
        elif not one.parts and one is not sheet.fields[0]:
            runs[""].append(answers)
        elif one.says("choice"):
            runs[one.ref].append(answers)
    return list(runs.values())


def _questions(cluster: list[Answers], sheet: Sheet) -> list[Block]:
    """Splits the columns that share a vocabulary where the numbering starts again."""
    places = {one: found for one in cluster if (found := position_of(one.field))}
    plain = [places[one][1] for one in places if not one.field.says("ban")]
    vetoes = [
        one
        for one in cluster
        if one.field.says("ban")
        and len(cluster) > 1
        and (one not in places or places[one][1] in plain)
    ]
    cluster = [one for one in cluster if one not in vetoes] or cluster
    places = {one: found for one, found in places.items() if one in cluster}
    if len(places) == 1 and not any(one.field.says("choice") for one in places):
        places = {}
    if not places:
        cluster = [one for one in cluster if not one.field.says("outcome")]
        asked = [
            one
            for one in cluster
            if one.field.says("choice", "rank", "tick") or not one.field.parts
        ]
        cluster = (
            asked
            if asked
            and len(cluster) - len(asked) < len(asked) + (len(cluster) == 2)
            and not all(one.field.says("when", "session") for one in cluster)
            else cluster
        )
        if len(cluster) > 1 and all(one.field.says("when", "session") for one in cluster):
            return [Block([[one]], True) for one in cluster]
        is_ordered = all(not one.field.parts or one.field.says("choice", "rank") for one in cluster)
        return [Block([[one] for one in cluster], is_ordered, vetoes=vetoes)] if cluster else []

    first = min(places, key=lambda one: places[one][1])
    for one in cluster:
        is_before = one.field.number == first.field.number - 1 and one.field.says("choice")
        if (
            one not in places
            and is_before
            and not one.field.says("outcome")
            and (places[first][1] > 1 or re.search(r"\.1$", first.field.heading))
        ):
            places[one] = places[first][0], 0
        elif one not in places and not one.field.parts and one.field.number > first.field.number:
            places[one] = places[first][0], 1000 + one.field.number
    groups: dict[object, list[Answers]] = defaultdict(list)
    numbers = [found[1] for found in places.values()]
    seen: list[int] = []
    for one in sorted(places, key=lambda one: one.field.number):
        stem, number = places[one]
        if len(set(numbers)) == len(numbers):
            groups[0].append(one)
        else:
            groups[stem if len(set(places.values())) == len(places) else seen.count(number)].append(
                one
            )
            seen.append(number)
    blocks: list[Block] = []
    for group in groups.values():
        # Three points come before two.
        way = (
            -1
            if all(one.field.says("score") and not one.field.says("choice") for one in group)
            else 1
        )
        ranks = [[one] for one in sorted(group, key=lambda one: way * places[one][1])]
        blocks.append(Block(ranks, True, vetoes=[] if blocks else vetoes))
    return blocks


def _evidence(block: Block, sheet: Sheet, others: Sequence[Sheet]) -> Evidence:
    fields, rows = [one.field for one in block.members], block.rows
    names = sum(map(len, rows))
    if not names:
        return {}
    is_list = any(one.separator for one in block.members)
    is_asked = any(one.says("choice", "rank", "tick") for one in fields)
    is_offered = any(
        one.says("option", "session") or noun_in(one.heading, "places", "hosts") for one in fields
    )
    is_listed = listed_in(block.vocabulary, others) is not None
    distinct = sum(len(set(row)) for row in rows) / names
    is_numbered = len(fields) > 1 and all(map(position_of, fields))
    if distinct < (0.55 if is_asked and is_numbered else 0.75):
        return {}
    evidence: Evidence = {
        "the columns share their names": 3 * (len(fields) > 1 and len(block.vocabulary) < names),
        "the cells are lists of names that recur": 3 * is_list,
        "the headings are numbered": 2 * is_numbered,
        "the headings ask for choices": 2 * is_asked or is_offered * (len(fields) > 1 or is_list),
        "another table lists the names": 3
        * is_listed
        * (len(fields) > 1 or is_list or is_asked or is_offered),
        "the headings describe the person": -3
        * all(
            one.says("group", "mix", "measure", "partner", "comment")
            and not one.says("choice", "rank")
            for one in fields
        ),
    }
    if all(one.kind == "number" for one in fields) and not is_list:
        if distinct < 0.85 or (len(fields) == 1 and not is_listed):
            return {}
        if not (is_numbered and any(one.says("choice", "rank") for one in fields)):
            # Under Project 1 and Project 2, numbers are ranks, unless they run past the columns.
            top = max(float(one.numbers[one.numbers > 0].max(initial=0)) for one in fields)
            runs_past = (
                top > len(fields) + 1 and distinct > 0.97 and len(rows) > 5 and len(fields) > 1
            )
            is_dense = len(block.vocabulary) > 0.5 * top and len(fields) < 8
            if not (is_listed and (runs_past or not is_offered)) and not (runs_past and is_dense):
                return {}
            evidence["numbers may be scores"] = -2 if is_listed else -3
    return evidence
