"""The names that a column's cells hold: one each, or a list."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

from ccmu_cli.authoring.init.sheets.lexicon import is_blank, is_error, numbered
from ccmu_cli.authoring.init.sheets.sheet import Field, Sheet, keys_of, listed_in, share
from ccmu_cli.files.tables.column import loose_key

_SEPARATORS = (";", "\n", "|", ">", ",", "、", "，", "；", "┋", "→", "/", " - ", "+", " ")
_PLACE_IN_LIST = re.compile(r"^(\d+) ?[.):-] ?(?=\D)")


def is_answer(text: str) -> bool:
    """A form may number its choices, and `99: None` with them."""
    return not is_blank(re.sub(r"^\d+ ?[:：.)-] ?(?=\w)", "", text)) and not is_error(text)


def unwrapped(text: str) -> str:
    """Without the brackets and quotes of a list that a program printed."""
    return re.sub(r"""^[\[{]?\s*['"]?|['"]?\s*[\]}]?$""", "", text)


@dataclass(frozen=True, eq=False)
class Answers:
    field: Field
    separator: str | None = None
    whole: Sequence[str] = ()
    """Names that hold the separator."""

    def split(self, text: str) -> list[str]:
        if self.separator is None or text in self.whole:
            return [text] if text else []
        for name in self.whole:
            text = text.replace(name, name.replace(self.separator, "\0"))
        parts = (part.strip().replace("\0", self.separator) for part in text.split(self.separator))
        return list(filter(None, parts))

    @cached_property
    def is_wrapped(self) -> bool:
        return all(re.fullmatch(r"[\[{].*[\]}]", text, re.S) for text in self.field.texts[:50])

    @cached_property
    def is_numbered(self) -> bool:
        """As in `1. Kiln, 2. Loom`."""
        lists = [self.split(text) for text in self.field.texts[:50] if is_answer(text)]
        return max(map(len, lists), default=0) > 1 and all(
            (match := _PLACE_IN_LIST.match(part)) and match[1] == str(k + 1)
            for parts in lists
            for k, part in enumerate(parts)
        )

    def name_of(self, part: str) -> str:
        if self.is_numbered:
            return _PLACE_IN_LIST.sub("", part)
        return unwrapped(part) if self.is_wrapped else part

    @cached_property
    def rows(self) -> list[list[str]]:
        """The names in each of the first rows, as the loader compares them."""
        known = {
            text: [
                loose_key(name) for name in map(self.name_of, self.split(text)) if is_answer(name)
            ]
            for text in set(self.field.cells)
        }
        return [known[text] for text in self.field.cells]

    @cached_property
    def vocabulary(self) -> set[str]:
        return {name for row in self.rows for name in row}

    @cached_property
    def parts(self) -> list[str]:
        """Every part of every row, once."""
        return list(dict.fromkeys(part for text in self.field.texts for part in self.split(text)))


def names_by_row(members: Sequence[Answers]) -> list[list[str]]:
    cells = zip(*(one.rows for one in members), strict=True)
    return [[name for names in row for name in names] for row in cells]


def pairs_in_order(lists: Sequence[Sequence[str]]) -> list[tuple[str, str]]:
    return [pair for names in lists[:300] for pair in combinations(names[:20], 2)]


def order_varies(lists: Sequence[Sequence[str]]) -> bool:
    before = set(pairs_in_order(lists))
    return any((b, a) in before for a, b in before if a != b)


def answers_in(one: Field, others: Sequence[Sheet], is_alone: bool = False) -> Answers:
    """Finds the separator of any lists. `is_alone` says that no other column has choices."""
    texts = [text for text in dict.fromkeys(one.cells[:300]) if is_answer(text)]
    if texts and all(re.fullmatch(r"(\{[^{}]*\}\s*){2,}", text) for text in texts):
        # Moodle exports the gaps of a drag-and-drop question as `{Kiln} {Loom} {}`.
        return Answers(one, "}")
    present = [mark for mark in _SEPARATORS if any(mark in text for text in texts)]
    if (
        not present
        or (one.kind == "number" and not (is_alone or one.says("choice")))
        or listed_in(texts, others)
    ):
        return Answers(one)
    for mark in present:
        plain = Answers(one, mark)
        lists = [list(map(plain.name_of, plain.split(text))) for text in texts]
        names = {name for parts in lists for name in parts}
        is_code = all(len(name) < 4 or re.search(r"\d", name) for name in names)
        if mark not in ";\n|>,、，；┋→" and not is_code and not listed_in(names, others):
            continue
        is_listed = listed_in(names, others) and max(map(len, lists)) > 1
        is_usual = 2 * sum(len(parts) > 1 for parts in lists) > len(lists)
        if (
            is_listed
            or (is_usual and _asks_for_several(one, names))
            or _names_move(lists, is_alone or one.says("choice", "rank", "tick", "score"))
        ):
            return Answers(one, mark, _whole_names(plain, others))
    return Answers(one)


def best_split(one: Field, names: set[str], separators: str = ";,|\n/& ") -> Answers:
    """With the separator, if any, under which the most parts are among the names."""
    marks = [mark for mark in separators if any(mark in text for text in one.texts[:200])]
    splits = [Answers(one, mark) for mark in (None, *marks)]
    return max(splits, key=lambda split: share(split.vocabulary, names))


def split_alike(own: Field, other: Field) -> tuple[Answers, Answers]:
    """Two columns that hold labels of one kind, each alone or in a list."""
    left = best_split(own, keys_of(part for text in other.texts for part in re.split("[,;]", text)))
    return left, best_split(other, left.vocabulary)


def _asks_for_several(one: Field, names: set[str]) -> bool:
    """The heading says so, or the parts are all codes such as `Mon_9`."""
    are_codes = all(re.fullmatch(r"[^\W\d]+[ -]?\d[\d:]*", name) for name in names)
    is_asked = one.says("rank", "choices") or (are_codes and one.says("choice", "tick"))
    return is_asked and not numbered(one.heading) and not one.says("comment")


def _names_move(lists: list[list[str]], is_asked: bool) -> bool:
    """In a list a name turns up in different places. In `Smith, Jo` or `Mon, 9:00` it does not."""
    places = defaultdict(set)
    for parts in lists:
        for position, name in enumerate(parts):
            places[loose_key(name)].add(position if len(parts) > 1 else -1)
    moving = sum(len(found) > 1 for found in places.values())
    is_long = sum(len(parts) > 2 for parts in lists) > len(lists) / 2
    return moving >= max(0.25 * len(places), 2 - is_asked) or (is_asked and is_long and moving > 0)


def _whole_names(answers: Answers, others: Sequence[Sheet]) -> list[str]:
    """Those that another table lists, or whose parts never come apart."""
    mark, texts = answers.separator or "", answers.field.texts[:2000]
    everything = "\0".join(texts)
    listed = [
        name
        for other in others
        for one in other.all_fields[:10]
        for name in one.texts[:2000]
        if mark in name and name in everything and one.is_unique
    ]
    if listed or mark != "," or answers.is_wrapped:
        return sorted(listed, key=len, reverse=True)
    lists = [text.split(mark) for text in texts]
    counts = Counter(part.strip() for parts in lists for part in parts)
    pairs = Counter((a.strip(), b) for parts in lists for a, b in pairwise(parts))
    follows = {
        a: b
        for (a, b), n in pairs.items()
        if a.count("(") > a.count(")") or (n == counts[a] == counts[b.strip()] and n >= 4)
    }
    names = []
    for name in sorted(set(follows) - {b.strip() for b in follows.values()}):
        last = name
        while last in follows and len(name) < 300:
            name, last = f"{name}{mark}{follows[last]}", follows[last].strip()
        names.append(name)
    return sorted(names, key=len, reverse=True)
