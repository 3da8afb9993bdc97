"""Scores each remaining column of the people and the options for every role that it could have."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import Any, cast

from ccmu_cli.authoring.init.command import role_flags
from ccmu_cli.authoring.init.interview import Interview
from ccmu_cli.authoring.init.layouts.person_names import people_by_name
from ccmu_cli.authoring.init.layouts.sides import Sides
from ccmu_cli.authoring.init.propose.features import Clues
from ccmu_cli.authoring.init.propose.links import option_table, propose_needs
from ccmu_cli.authoring.init.propose.lists import balanced_in
from ccmu_cli.authoring.init.propose.weights import weights
from ccmu_cli.authoring.init.reading import Reading, TableRoles
from ccmu_cli.authoring.init.roles import PREFERENCES, VALUES, Role
from ccmu_cli.authoring.init.sheets.sheet import Field, headings

_SURE, _LIKELY, _POSSIBLE = 3, 2, 1
_ONE_A_TABLE = ("seats", "min", "copies", "session", "takes")
_NEVER_GUESSED = ("choice", "together", "within", "needs-all", "merit", "merit-rank")
_HARD_RULES: dict[Role, Role] = {"friend": "together", "avoid": "apart"}
_MEANINGS = {
    "seats": "the seats",
    "min": "the minimum",
    "takes": "how many options each gets",
    "pinned": "what each must get",
    "forbidden": "what each must not get",
}
_OFFERED: tuple[Role, ...] = ("takes", "forbidden", "pinned")
_MOST_COLUMNS = 100


def propose_facts(reading: Reading, sides: Sides, interview: Interview) -> None:
    people = [table for table in reading.rosters + reading.preferences if table.lists_people]
    for table in people + [
        table for table in reading.preferences if table.lists_pairs and not people
    ]:
        table.give(
            "group", [one for one in balanced_in(table.sheet, interview) if one not in table.roles]
        )
    home = reading.people
    scorers = [_Scorer("person", table, reading, sides, interview) for table in people]
    if options := option_table(reading):
        scorers.insert(0, _Scorer("option", options, reading, sides, interview))
    for scorer in scorers:
        scorer.give_likely_roles(skipped=("group",))
    if home:
        propose_needs(reading, home, interview)
    for scorer in scorers:
        scorer.doubt_possible_roles()
        if scorer.table is home and not interview.request.balance:
            scorer.give_groups()


class _Scorer:
    def __init__(
        self, side: str, table: TableRoles, reading: Reading, sides: Sides, interview: Interview
    ) -> None:
        self.table, self.interview = table, interview
        self.roles: dict[Role, dict[str, Any]] = cast(Any, weights()[side])
        people = cache(partial(people_by_name, reading, sides.people.texts))
        self.clues = {
            one: Clues(one, table, sides, interview.request, bool(reading.preferences), people)
            for one in table.free[:_MOST_COLUMNS]
        }

    def scores(self, role: Role) -> dict[Field, float]:
        """Of the free columns that have all that the role needs."""
        features = {name: weight for name, weight in self.roles[role].items() if name != "needs"}
        return {
            one: sum(weight * clues.holds(name) for name, weight in features.items())
            for one, clues in self.clues.items()
            if one not in self.table.roles and all(map(clues.holds, self.roles[role]["needs"]))
        }

    def give_likely_roles(self, skipped: tuple[Role, ...]) -> None:
        for role in self.roles:
            is_single = role in _ONE_A_TABLE
            if role in (*skipped, *_NEVER_GUESSED) or (is_single and self.table.has(role)):
                continue
            scores = {one: score for one, score in self.scores(role).items() if score >= _LIKELY}
            ranked = sorted(scores, key=scores.__getitem__, reverse=True)
            for one in ranked[:1] if is_single else scores:
                self.table.roles[one] = self._settled(role, one, scores[one])
            if is_single and ranked[1:]:
                self._doubt_rivals(role, ranked[0], ranked[1:], scores)

    def _settled(self, role: Role, one: Field, score: float) -> Role:
        """The role, once any answer about it is applied or a doubt is raised."""
        interview, sheet = self.interview, self.table.sheet
        if role in _HARD_RULES:
            answer = interview.answer("partners")
            if one.says("firm") and not answer:
                text = f"In {sheet}, {one} is read as a wish, which may go unmet. For a hard rule"
                interview.doubt_role(text, role_flags(_HARD_RULES[role], sheet, [one]))
            return _HARD_RULES[role] if answer == "yes" else "ignore" if answer else role
        text = f"In {sheet}, {one} is read as {_MEANINGS.get(role, role)}"
        if role in ("seats", "takes") and (score < _SURE or interview.answer(role)):
            cause = ". No heading says which column gives the seats" * (role == "seats")
            options = {"yes": "that is right", "no": "that is wrong"}
            return role if interview.ask(role, f"{text}{cause}.", options) == "yes" else "ignore"
        if score < _SURE or role in ("pinned", "forbidden"):
            interview.doubt_role(f"{text}. If it is not", role_flags("ignore", sheet, [one]))
        return role

    def _doubt_rivals(
        self, role: Role, best: Field, rivals: list[Field], scores: dict[Field, float]
    ) -> None:
        if rivals := [one for one in rivals if scores[one] > _SURE or scores[one] == scores[best]]:
            sheet = self.table.sheet
            text = f"In {sheet}, {best} has the role {role}, and {headings(rivals)} is not used"
            if role == "seats" and all(one.says("when", "session") for one in [best, *rivals]):
                flags = role_flags(role, sheet, [best, *rivals])
                text += f". If each is for its own question of the form, give {flags}"
            self.interview.doubt_role(
                f"{text}. To use that instead", role_flags(role, sheet, rivals[:1])
            )
            self.table.give("ignore", rivals)

    def give_groups(self) -> None:
        self.table.give(
            "group", [one for one, score in self.scores("group").items() if score >= _SURE][:8]
        )

    def doubt_possible_roles(self) -> None:
        """A column that could hold a wish or a rule is left out, and the doubt names its role."""
        sheet, best = self.table.sheet, dict[Field, tuple[float, Role]]()
        for role in self.roles:
            is_taken = role == "group" or (
                role in (*_ONE_A_TABLE, "within") and self.table.has(role)
            )
            for one, score in ({} if is_taken else self.scores(role)).items():
                if score >= _POSSIBLE and score > best.get(one, (0, role))[0]:
                    best[one] = score, role
        suspects = defaultdict(list)
        for one, (_, role) in best.items():
            suspects[role].append(one)
        for role, columns in suspects.items():
            text = (
                f"In {sheet}, {headings(columns, 4)} could hold a wish or a rule that is not used. "
                f"{' '.join(self._offers(role, columns))} If not"
            )
            self.interview.doubt_role(text, role_flags("ignore", sheet, columns))
            self.table.give("ignore", columns)

    def _offers(self, role: Role, columns: list[Field]) -> Iterator[str]:
        """Says what each flag would mean, since the cells of a wish and of a ban look alike."""
        sheet = self.table.sheet
        if role in ("merit", "merit-rank") and self.table.lists_people:
            yield from self._merit_offers(columns)
            return
        if role == "together" and not any(one.kind == "number" for one in columns):
            wish: Role = "avoid" if columns[0].says("apart", "ban") else "friend"
            yield f"For a wish, give {role_flags(wish, sheet, columns)}."
            yield f"For a hard rule, give {role_flags(_HARD_RULES[wish], sheet, columns)}."
            return
        if role not in ("choice", "forbidden", "pinned") or not self.table.lists_people:
            yield f"If it does, give its role, as in {role_flags(role, sheet, columns)}."
            return
        others = [
            other
            for other in _OFFERED
            if self.scores(other).keys() >= set(columns)
            and not (other in _ONE_A_TABLE and self.table.has(other))
        ]
        for other in others:
            yield f"If it says {_MEANINGS[other]}, give {role_flags(other, sheet, columns)}."
        if self.table.layout or not others:
            yield f"If it holds preferences, give {self._as_more_preferences(columns)}."

    def _merit_offers(self, columns: list[Field]) -> Iterator[str]:
        """Both directions, since a priority of 1 may be the first or the last."""
        for one in columns:
            highest = "the highest goes" if one.kind == "number" else f"{one} says who goes"
            yield f"If {highest} first, give {role_flags('merit', self.table.sheet, [one])}."
            if one.kind == "number":
                yield f"If 1 does, give {role_flags('merit-rank', self.table.sheet, [one])}."

    def _as_more_preferences(self, columns: list[Field]) -> str:
        """Flags that keep the preferences in use, and put no stray column ahead of them."""
        used = self.table.columns(*PREFERENCES)
        role: Role = self.table.roles[used[0]] if used else "choice"
        if role in VALUES and any(self.clues[one].holds("names options") for one in columns):
            role, used = "choice", []
        first = min((one.number for one in used), default=0)
        whole = sorted(used + columns, key=lambda one: (one.number < first, one.number))
        return role_flags(role, self.table.sheet, whole)
