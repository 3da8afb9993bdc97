"""A result on one screen."""

from __future__ import annotations

from ccmu_cli.model.phrases import counted, number, percent
from ccmu_cli.model.problem import Problem
from ccmu_cli.model.result import Result
from ccmu_cli.report import verdicts
from ccmu_cli.report.statistics import Statistics
from ccmu_cli.report.terminal.console import Terminal

_PLATFORMS, _MOVES, _BAR = 10, 8, 10


def show_result(terminal: Terminal, problem: Problem, result: Result) -> None:
    terminal.say((problem.name, "bold"), f" ({result.method}, {result.seconds:.2f} s)")
    terminal.headline(result.status, *verdicts.verdict(result))
    if result.cost is None or result.utility is None:
        terminal.reasons(result.reasons, result.loosening)
        return
    statistics = Statistics(problem, result)
    everyone = statistics.everyone()
    first, second, later = everyone.choices
    most = (
        "" if result.max_utility is None else f", most within reach {number(result.max_utility, 8)}"
    )
    terminal.facts(
        [
            ("Cost", verdicts.cost_in_parts(result.cost, result.load_cost, result.group_cost)),
            ("Bound", verdicts.proof(result)),
            (
                "Utility",
                f"{number(result.utility, 8)} (threshold {number(result.threshold or 0, 8)}{most})",
            ),
            (
                "Placed",
                f"{everyone.placed:,} of {everyone.size:,}: first choice {first:,}, "
                f"second {second:,}, later {later:,}",
            ),
            ("Changes", verdicts.changes(result.revision) if result.revision else None),
        ]
    )
    if 0 < (share := result.threshold or 0) < 1 <= result.utility and result.max_utility is None:
        terminal.say(f"The threshold is a total. For a share of the most, write {percent(share)}.")
    if statistics.left_out:
        terminal.say(
            f"{counted(statistics.left_out, 'item')} left out, though not ruled out. "
            "To place all, set 'assign: all'."
        )
    if result.revision and (moves := result.revision.moves):
        rows = [
            (move.item, move.old or "(no place)", move.new or "(no place)")
            for move in moves[:_MOVES]
        ]
        terminal.table(("Moved", "From", "To"), rows, left=(0, 1, 2))
        terminal.rest(len(moves) - _MOVES, "moves")
    else:
        _show_platforms(terminal, statistics)


def _show_platforms(terminal: Terminal, statistics: Statistics) -> None:
    problem, loads = statistics.problem, statistics.loads
    shown = statistics.fullest(_PLATFORMS)
    if not shown:
        return
    block = "#" if terminal.options.ascii_only else "█"
    labels = _short_labels(problem.groups)
    rows = []
    for platform in shown:
        load, capacity = int(loads[platform]), statistics.capacity(platform)
        mix = sorted(statistics.mix(platform).items(), key=lambda pair: -pair[1])
        rows.append(
            (
                problem.platforms[platform],
                f"{load:,}" if capacity is None else f"{load:,}/{capacity:,}",
                block * -(-_BAR * load // max(int(loads.max()), 1)),
                ", ".join(f"{labels[group]}: {count:,}" for group, count in mix[:20]),
            )
        )
    terminal.table(
        ("Platform", "Load", "", "Groups" if problem.groups else ""), rows, left=(0, 2, 3)
    )
    if len(shown) < len(loads):
        rest = sorted(loads.tolist())[: -len(shown)]
        span = " to ".join(dict.fromkeys((f"{rest[0]:,}", f"{rest[-1]:,}")))
        terminal.say(
            (
                f"... and {counted(len(rest), 'more platform')} with loads of {span}. "
                "See -o report.html.",
                "dim",
            )
        )


def _short_labels(groups: tuple[str, ...]) -> tuple[str, ...]:
    """`Female` for `Gender=Female`, where that leaves no doubt."""
    short = tuple(group.partition("=")[2] or group for group in groups)
    return short if len(set(short)) == len(short) and not any(map(str.isdigit, short)) else groups
