"""Writes an outcome to files, in the format that each extension names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ccmu_cli.api.checking import as_result
from ccmu_cli.api.explaining import price_of_fairness
from ccmu_cli.api.loading import Instance, PathLike, load
from ccmu_cli.api.running import TIME_LIMIT
from ccmu_cli.api.seats import best_seat
from ccmu_cli.checks.audit import Audit
from ccmu_cli.files.atomic_write import check_outputs, write_files
from ccmu_cli.model.errors import Fault, InvalidInputError
from ccmu_cli.model.explanation import Explanation
from ccmu_cli.model.frontier import Frontier
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report import formats, records
from ccmu_cli.report.summary.report import Report

_TABLES, _OUTCOMES = tuple(formats.TABLE_WRITERS), tuple(formats.RESULT_WRITERS)
_FOR_READING = (".html", ".xlsx")


def write(
    instance: Instance,
    outcome: Result | Audit | Frontier | Explanation,
    *outputs: PathLike,
    people: PathLike | None = None,
    waiting: PathLike | None = None,
    public: bool = False,
    time_limit: float = TIME_LIMIT,
) -> list[Path]:
    """Writes the same files as `-o`, `--people` and `--waiting`, and returns those written.

    Tables are skipped when there is no assignment. HTML and xlsx may spend a tenth of
    `time_limit` on a second solve, to report what the balance cost. With `public`, the files hold
    only names and places.
    """
    problem, paths = load(instance), list(map(Path, outputs))
    edits = outcome.edits if isinstance(outcome, Audit) else []
    if isinstance(outcome, Audit) and _is_for(problem, outcome):
        outcome = as_result(problem, outcome)
    table = None if people is None else Path(people)
    if table is not None and not isinstance(outcome, Result):
        raise InvalidInputError(Fault("'people' needs a result.", "Give what solve returned."))
    lists = None if waiting is None else Path(waiting)
    if lists is not None and not isinstance(outcome, Result):
        raise InvalidInputError(Fault("'waiting' needs a result.", "Give what solve returned."))
    if public and not isinstance(outcome, Result):
        raise InvalidInputError(Fault("'public' needs a result.", "Give what solve returned."))
    if isinstance(outcome, Audit) or not _is_for(problem, outcome):
        message = "The outcome was made for another instance."
        raise InvalidInputError(Fault(message, "Give the instance that was solved.", problem.file))
    if isinstance(outcome, Explanation):
        check_outputs(paths, explanation_formats(bool(outcome.letters)), problem.inputs)
    else:
        check_names(
            paths, table, problem.inputs, has_pairs=isinstance(outcome, Result), waiting=lists
        )
    if not isinstance(outcome, Result):
        return write_outcome(problem, outcome, paths)
    comparison = seat = None
    if public:
        check_public(paths, table, lists)
    elif is_for_reading(paths):
        comparison = price_of_fairness(problem, outcome, time_limit, not has_page(paths), None)
        seat = best_seat(problem, outcome, time_limit, not has_page(paths), None)
    report = Report(problem, outcome, comparison, seat, edits=edits)
    return write_outcome(problem, report, paths, table, public=public, waiting=lists)


def to_arrow(result: Result) -> Any:
    """The pairs as a `pyarrow.Table`, with the columns item, platform and utility."""
    pairs = [(pair.item, pair.platform, pair.utility) for pair in result.assignment]
    return records.to_arrow([("item", "platform", "utility"), *pairs])


def write_outcome(
    problem: Problem,
    outcome: Report | Frontier | Explanation,
    outputs: Sequence[Path],
    people: Path | None = None,
    *,
    public: bool = False,
    waiting: Path | None = None,
) -> list[Path]:
    """Skips the tables if there is no assignment, so that an empty one replaces no good one."""
    contents: Mapping[Path, bytes | None]
    suffixes = {path: path.suffix.lower() for path in outputs}
    if isinstance(outcome, Frontier):
        contents = {p: formats.render_frontier(problem, outcome, s) for p, s in suffixes.items()}
    elif isinstance(outcome, Explanation):
        contents = {p: formats.render_explanation(problem, outcome, s) for p, s in suffixes.items()}
    else:
        render = formats.render_public if public else formats.render
        render_people = formats.render_public_people if public else formats.render_people
        contents = {p: render(outcome, formats.result_format(p)) for p in outputs}
        if people is not None:
            contents = {**contents, people: render_people(outcome, people.suffix.lower())}
        if waiting is not None:
            lists = formats.render_waiting(outcome, waiting.suffix.lower())
            contents = {**contents, waiting: lists}
    write_files(ready := {path: data for path, data in contents.items() if data is not None})
    return list(ready)


def check_names(
    outputs: Sequence[Path],
    people: Path | None,
    inputs: Sequence[Path],
    has_pairs: bool = True,
    waiting: Path | None = None,
) -> None:
    check_outputs(outputs, _OUTCOMES if has_pairs else formats.FRONTIER_FORMATS, inputs)
    named_by = {path.resolve(): "-o" for path in outputs}
    for flag, table in (("--people", people), ("--waiting", waiting)):
        if table is None:
            continue
        try:
            check_outputs([table], _TABLES, inputs)
        except InvalidInputError as error:
            raise InvalidInputError(replace(error.errors[0], place=flag)) from None
        if (first := named_by.setdefault(table.resolve(), flag)) != flag:
            message = f"{first} names this file too."
            raise InvalidInputError(Fault(message, "Choose another name.", str(table), place=flag))


def check_public(outputs: Sequence[Path], people: Path | None, waiting: Path | None = None) -> None:
    """Refuses an output that has no form with only names and places. Call it before the solve."""
    if waiting is not None:
        message = "A waiting list cannot be made public, since it shows choices and merit."
        fix = "Write it in a run without --public."
        raise InvalidInputError(Fault(message, fix, str(waiting), place="--public"))
    if not outputs and people is None:
        fix = "Add -o list.html, -o list.xlsx or --people list.csv."
        raise InvalidInputError(Fault("There is no file to make public.", fix, place="--public"))
    for path in outputs:
        # Other endings are for `check_names` to refuse.
        is_known = path.name.lower().endswith(_OUTCOMES)
        if is_known and not formats.can_be_public(formats.result_format(path)):
            message = "This file cannot be made public, since it holds the scores."
            fix = "Write it in a run without --public."
            raise InvalidInputError(Fault(message, fix, str(path), place="--public"))


def explanation_formats(has_letters: bool) -> tuple[str, ...]:
    return (".json", *(_TABLES if has_letters else ()))


def is_for_reading(outputs: Sequence[Path]) -> bool:
    return any(path.suffix.lower() in _FOR_READING for path in outputs)


def has_page(outputs: Sequence[Path]) -> bool:
    return any(path.suffix.lower() == ".html" for path in outputs)


def _is_for(problem: Problem, outcome: Result | Audit | Frontier | Explanation) -> bool:
    if isinstance(outcome, Explanation):
        return tuple(letter.item for letter in outcome.letters) in ((), problem.items)
    return outcome.fingerprint == problem.fingerprint
