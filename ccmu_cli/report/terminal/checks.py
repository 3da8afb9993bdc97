"""The findings of validate, explain and bench, in the terminal."""

from __future__ import annotations

from itertools import groupby

from ccmu_cli.checks.audit import Audit
from ccmu_cli.checks.explanation import Explanation, ItemStory
from ccmu_cli.model.overview import Bench, Overview, Validation
from ccmu_cli.model.phrases import counted, listing, number, percent, signed
from ccmu_cli.report import verdicts
from ccmu_cli.report.terminal.console import STYLES, Terminal

_SOURCES = {"flag": "--threshold", "result": "the result", "file": "the instance file"}
_METHODS = {
    "greedy-naive": "naive greedy",
    "greedy-ratio": "ratio greedy",
    "lp-bound": "LP bound",
    "lp": "rounded LP",
    "auto": "ccmu solve",
}
_STRUCTURES = {
    "none": "",
    "disjoint": ", disjoint",
    "laminar": ", laminar (nested)",
    "overlapping": ", overlapping",
}
_MOST_OPTIONS = _MOST_COUNTS = 20


def show_validation(terminal: Terminal, validation: Validation) -> None:
    for overview in validation.files:
        _show_overview(terminal, overview)


def _show_overview(terminal: Terminal, overview: Overview) -> None:
    word = {"valid": "Valid", "infeasible": "Well formed, but infeasible"}.get(
        overview.status, "Invalid"
    )
    terminal.headline(overview.status, word, str(overview.file))
    if overview.structure is None:
        return
    sizes = (
        ("item", overview.items),
        ("platform", overview.platforms),
        ("edge", overview.edges),
        ("pool", overview.pools or None),
    )
    most, threshold = overview.max_utility, overview.threshold
    terminal.facts(
        [
            ("Size", ", ".join(counted(size, noun) for noun, size in sizes if size is not None)),
            ("Groups", f"{overview.groups or 'none'}{_STRUCTURES[overview.structure]}"),
            ("Utility", None if most is None else f"at most {number(most, 12)} within the rules"),
            ("Threshold", None if threshold is None else number(threshold, 12)),
        ]
    )
    terminal.reasons(overview.reasons, overview.loosening)


def show_audit(terminal: Terminal, audit: Audit) -> None:
    if audit.status == "feasible":
        terminal.headline("valid", "Feasible", "The assignment meets every rule.")
    else:
        terminal.headline(
            audit.status, "Rejected", "The solution breaks a rule, or claims what is not so."
        )
        terminal.reasons(audit.reasons)
    cost = (
        "not finite"
        if audit.cost is None
        else verdicts.cost_in_parts(audit.cost, audit.load_cost, audit.group_cost)
    )
    terminal.facts([("Cost", cost), ("Utility", _utility(audit))])
    for claim in audit.claims:
        if claim.verdict != "false":
            style = STYLES["valid" if claim.verdict == "verified" else "unknown"]
            terminal.say((f"{claim.verdict.capitalize()}: ", style), claim.message)


def _utility(judged: Audit | Explanation) -> str:
    if judged.threshold is None or judged.threshold_source is None:
        return f"{number(judged.utility)} (no threshold)"
    return (
        f"{number(judged.utility)} (threshold {number(judged.threshold)}, "
        f"from {_SOURCES[judged.threshold_source]})"
    )


def show_explanation(terminal: Terminal, explanation: Explanation) -> None:
    terminal.facts(
        [
            ("Cost", None if explanation.cost is None else number(explanation.cost)),
            ("Utility", _utility(explanation)),
        ]
    )
    if explanation.item is not None:
        _show_story(terminal, explanation.item)
        return
    rows = [
        (
            f"pool {count.pool}"
            if count.platform is None
            else " at ".join(filter(None, (count.group, count.platform))),
            f"{count.count:,}",
            number(count.cost, 6),
            *(
                "" if change is None else signed(change)
                for change in (count.one_more, count.one_fewer)
            ),
            ", ".join(count.binding),
        )
        for count in explanation.counts[:_MOST_COUNTS]
    ]
    if rows:
        terminal.table(
            ("Where", "Count", "Cost", "One more", "One fewer", "Binding rule"), rows, left=(0, 5)
        )
        terminal.rest(len(explanation.counts) - _MOST_COUNTS, "counts")
    if explanation.platform is None:
        terminal.say(
            f"{'These rules bind' if rows else 'No hard limit binds'}. "
            "Ask about one --item or --platform for more."
        )


def _show_story(terminal: Terminal, story: ItemStory) -> None:
    places = listing(
        [f"{platform} (utility {number(utility)})" for platform, utility in story.places.items()]
    )
    groups = f" ({', '.join(story.groups)})" if story.groups else ""
    terminal.line()
    terminal.say(
        (story.item, "bold"), f"{groups} {f'is at {places}' if places else 'has no place'}."
    )
    if not story.options:
        terminal.say("It has no better platform to go to.")
    for option in story.options[:_MOST_OPTIONS]:
        terminal.line()
        terminal.say((option.platform, "bold"), f" (utility {number(option.utility)})")
        terminal.say(option.message, indent=2)
    terminal.rest(len(story.options) - _MOST_OPTIONS, "platforms")


def show_bench(terminal: Terminal, bench: Bench) -> None:
    for (file, threshold), rows in groupby(bench.rows, lambda row: (row.file, row.threshold)):
        terminal.say(
            (str(file), "bold"), "" if threshold is None else f", threshold {number(threshold)}"
        )
        terminal.table(
            ("Method", "Status", "Cost", "Utility", "Gap to LP", "Seconds"),
            (
                (
                    _METHODS[row.method],
                    {"valid": "", "invalid": "groups cross"}.get(row.status, row.status),
                    *(
                        "" if value is None else number(value, 8)
                        for value in (row.cost, row.utility)
                    ),
                    "" if row.lp_gap is None else percent(row.lp_gap),
                    "" if row.seconds is None else f"{row.seconds:.3f}",
                )
                for row in rows
            ),
            left=(0, 1),
        )
        terminal.line()
    terminal.reasons(bench.reasons)
