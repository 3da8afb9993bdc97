"""Classes split into teams or projects, against HiGHS and CP-SAT.

python -m benchmarks.teams [NAME]... [SEED]... runs only some. A name is a family, such as
ranked-300, or the start of several, such as ranked. ccmu's times are of the command as typed.
"""

from __future__ import annotations

import csv
import json
import math
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.cohorts import CLASSES, Instance
from benchmarks.process import CCMU, measure, print_header, print_row

SEEDS = (1, 2, 3)
_TEAM_CAP, _GRADED_CAP, _RANKED_CAP = 5, 10, 60
"""The peers' seconds."""
_GRADED_LIMIT, _RANKED_LIMIT = 2, 6
"""ccmu's seconds."""
_MOST_PEER_EDGES = 50_000
"""On more, a peer is still in its presolve when its few seconds are over."""
_NO_ANSWER = "no answer"

Case = tuple[str, int]


@dataclass(frozen=True)
class Run:
    result: dict[str, Any]
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        unproven = "" if self.result["status"] == "optimal" else ", unproven"
        return f"{self.result['seconds']:.2f} / {self.seconds:.1f} ({self.megabytes:.0f}){unproven}"


def teams(names: Sequence[str] = (), seeds: Sequence[int] = ()) -> None:
    cases = _cases("teams", names, seeds)
    if cases:
        print_header(
            "Teams: seconds to the proof / of the whole command (MB), and the peers' costs after "
            f"{_TEAM_CAP} s",
            *("Family", "Seed", "Optimum", "Listed teams", "`copies`", "`init`, then `solve`"),
            *("HiGHS", "CP-SAT"),
        )
    for case in cases:
        instance = CLASSES[case[0]](case[1])
        platforms = instance["platforms"]
        declared = instance | {"platforms": [platforms[0] | {"copies": len(platforms)}]}
        listed, copies = _solve(instance), _solve(declared)
        if not math.isclose(cost := listed.result["cost"], copies.result["cost"]):
            sys.exit(f"{case} costs {cost} as listed, and {copies.result['cost']} with copies.")
        peers = ["not run"] * 2
        if len(platforms) * len(instance["items"]) <= _MOST_PEER_EDGES:
            peers = [
                _cost_cell(_peer(name, case, _TEAM_CAP), listed.result["bound"])
                for name in ("HiGHS", "CP-SAT")
            ]
        print_row(*case, f"{cost:.2f}", listed, copies, _from_class_list(instance), *peers)


def graded(names: Sequence[str] = (), seeds: Sequence[int] = ()) -> None:
    cases = _cases("graded", names, seeds)
    if cases:
        print_header(
            "Span of the teams' mean GPAs / largest difference in a major's count; ccmu has "
            f"{_GRADED_LIMIT} s and the peers {_GRADED_CAP} s",
            *("Family", "Seed", "ccmu", "Its seconds", "HiGHS", "CP-SAT"),
        )
    for case in cases:
        instance = CLASSES[case[0]](case[1])
        result = _solve(instance, "--time-limit", _GRADED_LIMIT).result
        ours = {pair["item"]: pair["platform"] for pair in result["assignment"]}
        peers = [_peer(name, case, _GRADED_CAP) for name in ("HiGHS", "CP-SAT")]
        cells = [_evenness(instance, peer["teams"]) if peer else _NO_ANSWER for peer in peers]
        print_row(*case, _evenness(instance, ours), f"{result['seconds']:.2f}", *cells)


def ranked(names: Sequence[str] = (), seeds: Sequence[int] = ()) -> None:
    cases = _cases("ranked", names, seeds)
    if cases:
        print_header(
            f"Ranked choices: ccmu's cost after {_RANKED_LIMIT} s, and HiGHS's after "
            f"{_RANKED_CAP} s",
            *("Family", "Seed", "ccmu", "Its bound", "HiGHS"),
        )
    # HiGHS searches on one core, so two run at once.
    with ThreadPoolExecutor(2) as pool:
        by_highs = list(pool.map(lambda case: _peer("HiGHS", case, _RANKED_CAP), cases))
    for case, highs in zip(cases, by_highs, strict=True):
        result = _solve(CLASSES[case[0]](case[1]), "--time-limit", _RANKED_LIMIT).result
        cost, bound = result["cost"], result["bound"]
        print_row(*case, f"{cost:.2f}", f"{bound:.2f}", _cost_cell(highs, bound))


def _cases(kind: str, names: Sequence[str], seeds: Sequence[int]) -> list[Case]:
    return [
        (name, seed)
        for name in CLASSES
        if name.startswith(kind) and (not names or name in names or kind in names)
        for seed in seeds or SEEDS
    ]


def _solve(instance: Instance, *options: object) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "class.json")).write_text(json.dumps(instance))
        return _solve_file(path, *options)


def _solve_file(path: Path, *options: object) -> Run:
    measured = measure(*CCMU, "solve", path, "--json", *options)
    if measured.code:
        sys.exit(f"ccmu solve ended with exit code {measured.code}.")
    return Run(json.loads(measured.output), measured.seconds, measured.megabytes)


def _from_class_list(instance: Instance) -> Run:
    """The time is of `solve` alone."""
    rows = [
        {"Student": item["id"]}
        | {f"Trait {k + 1}": f"kind {group[3:]}" for k, group in enumerate(item["groups"])}
        for item in instance["items"]
    ]
    options = [word for heading in list(rows[0])[1:] for word in ("--balance", heading)]
    options += ["--team-size", instance["platforms"][0]["capacity"]]
    with tempfile.TemporaryDirectory() as folder:
        table, path = Path(folder, "class.csv"), Path(folder, "class.yaml")
        with table.open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
        if code := measure(*CCMU, "init", table, "-o", path, "--json", *options).code:
            sys.exit(f"ccmu init ended with exit code {code}.")
        return _solve_file(path)


def _peer(name: str, case: Case, cap: float) -> dict[str, Any] | None:
    """A peer may overrun its own time limit, so its process is ended soon after."""
    measured = measure(
        sys.executable, "-m", "benchmarks.team_peers", name, *case, cap, cap=cap + 15
    )
    if measured.code > 0:
        sys.exit(f"{name} failed with exit code {measured.code}.")
    return None if measured.code else json.loads(measured.output.splitlines()[-1])


def _cost_cell(peer: dict[str, Any] | None, bound: float) -> str:
    if peer is None:
        return _NO_ANSWER
    if peer["cost"] < bound - 1e-6:
        sys.exit(f"A peer's answer costs {peer['cost']}, below ccmu's bound of {bound}.")
    return f"{peer['cost']:.2f}" + f", proven in {peer['seconds']:.1f} s" * peer["is_proven"]


def _evenness(instance: Instance, team_of: dict[str, Any]) -> str:
    """A difference of 1 is as even as counting allows."""
    grades, groups = defaultdict(list), defaultdict(Counter)
    for item in instance["items"]:
        grades[team_of[item["id"]]].append(item["numbers"]["gpa"])
        for group in item["groups"]:
            groups[group][team_of[item["id"]]] += 1
    if 1 in groups.pop("women").values():
        sys.exit("A woman is alone in her team.")
    means = [mean(values) for values in grades.values()]
    counts = [[major[team] for team in grades] for major in groups.values()]
    return f"{max(means) - min(means):.3f} / {max(max(row) - min(row) for row in counts)}"


if __name__ == "__main__":
    parts = teams, graded, ranked
    chosen = [word for word in sys.argv[1:] if not word.isdigit()]
    known = [*(part.__name__ for part in parts), *CLASSES]
    if unknown := set(chosen) - set(known):
        sys.exit(f"There is no family {min(unknown)}. The names are: {' '.join(known)}.")
    for part in parts:
        part(chosen, [int(word) for word in sys.argv[1:] if word.isdigit()])
