"""`--public`: files for handing out.

Every writer here is given a `PublicList` and nothing else, so what a report gains later cannot
reach these files.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ccmu_cli.model.phrases import capitalised
from ccmu_cli.model.problem import Problem, Words
from ccmu_cli.report import records
from ccmu_cli.report.people import own_table, session_columns, unused_heading
from ccmu_cli.report.spreadsheets import to_csv
from ccmu_cli.report.summary.report import NAME_HEADING, Report
from ccmu_cli.report.summary.wording import title_of
from ccmu_cli.report.workbook import OutputSheet, Rows, to_xlsx


@dataclass(frozen=True)
class Person:
    id: str
    names: list[str]
    """The cells of the columns that hold names."""
    places: list[str]
    sessions: list[str | None]

    @property
    def label(self) -> str:
        others = [name for name in self.names if name.casefold() not in self.id.casefold()]
        return " ".join([self.id, *others])


@dataclass(frozen=True)
class PublicList:
    """People are in the order of their ids, since the user's own order may be by ability."""

    title: str
    words: Words
    id_heading: str
    name_headings: list[str]
    session_headings: list[str]
    people: list[Person]
    rosters: dict[str, list[str]]
    """The labels of the people at each platform that has any."""

    @property
    def is_by_session(self) -> bool:
        """Whether the columns for the sessions show every place."""
        has_all = all(set(person.places) <= set(person.sessions) for person in self.people)
        return has_all and bool(self.session_headings)


def public_list(report: Report) -> PublicList:
    problem, statistics = report.problem, report.statistics
    id_heading, names = name_columns(problem)
    sessions = session_columns(report)
    people = [
        Person(name, [c[item] for c in names.values()], [], [c[item] for c in sessions.values()])
        for item, name in enumerate(problem.items)
    ]
    rosters: dict[str, list[str]] = {}
    pairs = zip(statistics.platform.tolist(), statistics.item.tolist(), strict=True)
    for platform, item in sorted(pairs):
        people[item].places.append(problem.platforms[platform])
        rosters.setdefault(problem.platforms[platform], []).append(people[item].label)
    return PublicList(
        title_of(problem), problem.words, id_heading, list(names), list(sessions), people, rosters
    )


def name_columns(problem: Problem) -> tuple[str, dict[str, list[str]]]:
    """The heading of the ids, and each other column of names with a cell for each item."""
    id_heading, names = None, {}
    headings, columns, items = own_table(problem)
    row_of = {item: row for row, item in enumerate(items)}
    rows = [row_of.get(item) for item in range(len(problem.items))]
    # A title may be Mr or Ms.
    private = ["title", *problem.numbers, *(group.partition("=")[0] for group in problem.groups)]
    private = [heading.strip().casefold() for heading in private]
    for heading, column in zip(headings, columns, strict=True):
        cells = ["" if row is None else str(column[row] or "").strip() for row in rows]
        if tuple(cells) == problem.items:
            id_heading = id_heading or heading
        elif NAME_HEADING.fullmatch(heading.strip()) and heading.strip().casefold() not in private:
            names[heading] = cells
    return id_heading or capitalised(problem.words.item), names


def people_rows(public: PublicList) -> Iterator[Sequence[Any]]:
    headings = [public.id_heading, *public.name_headings, f"Assigned {public.words.platform}"]
    taken: set[str] = set()
    yield [unused_heading(heading, taken) for heading in (*headings, *public.session_headings)]
    for person in public.people:
        cells = (person.id, *person.names, "; ".join(person.places), *person.sessions)
        yield [cell or None for cell in cells]


def _pair_rows(public: PublicList) -> Rows:
    pairs = [(person.id, place) for person in public.people for place in person.places]
    return [("item", "platform"), *pairs]


def _roster_rows(public: PublicList) -> Iterator[Sequence[Any]]:
    yield capitalised(public.words.platform), "No.", capitalised(public.words.item)
    for platform, members in public.rosters.items():
        for number, member in enumerate(members, 1):
            yield platform if number == 1 else None, number, member


def _workbook(public: PublicList) -> bytes:
    words, unplaced = public.words, [(p.id,) for p in public.people if not p.places]
    overview = [
        ("Result", public.title),
        (f"By {words.item}", "See the sheet 'people'."),
        (f"By {words.platform}", "See the sheet 'rosters'."),
    ]
    return to_xlsx(
        {
            "assignment": OutputSheet(_pair_rows(public)),
            "unassigned": OutputSheet([("item",), *unplaced]),
            "people": OutputSheet(people_rows(public)),
            "rosters": OutputSheet(_roster_rows(public), has_blocks=True),
            "overview": OutputSheet(overview, has_prose=True, is_active=True),
        }
    )


def _page(public: PublicList) -> bytes:
    from ccmu_cli.report.html import environment

    return environment().get_template("public.html").render(public=public).encode()


PUBLIC_WRITERS: dict[str, Callable[[PublicList], bytes]] = {
    ".html": _page,
    ".xlsx": _workbook,
    ".csv": lambda public: to_csv(_pair_rows(public)),
    ".parquet": lambda public: records.to_parquet(_pair_rows(public)),
    ".jsonl": lambda public: records.to_json_lines(_pair_rows(public)),
}
