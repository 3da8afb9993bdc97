"""ccmu against general solvers. Each cell is seconds, then peak megabytes."""

from __future__ import annotations

from pathlib import Path
from statistics import geometric_mean

from benchmarks import published
from benchmarks.contest import INTEGER_PEERS, LP_PEERS, contest
from benchmarks.families import FAMILIES
from benchmarks.process import print_header, print_row
from ccmu_cli.instance.loader import load_mapping


def _race(title: str, edges: int, names: list[str], cap: float, gap: float | None) -> None:
    peers = LP_PEERS if gap is None else INTEGER_PEERS
    print_header(title, "Family", "ccmu", *peers, "Ratio")
    for name in names:
        problem = load_mapping(FAMILIES[name](edges).inline(), Path())
        print_row(name, *contest(problem, None, peers, cap, gap).cells)


def lp(cap: float = 20) -> None:
    _race("The LP, 100,000 edges", 10**5, list(FAMILIES), cap, None)


def whole(cap: float = 10) -> None:
    _race("To the default gap, 100,000 edges", 10**5, list(FAMILIES), cap, 1e-4)


def million(cap: float = 100) -> None:
    _race("The LP, a million edges", 10**6, ["skewed 50%", "skewed 90%"], cap, None)


def movielens(cap: float = 5) -> None:
    data, ratios = published.data_folder(), []
    print_header(
        "MovieLens, to a proven optimum",
        "Costs",
        "Top",
        "Threshold",
        "ccmu",
        *INTEGER_PEERS,
        "Ratio",
    )
    for name, costs in (("paper", published.PAPER_COSTS), ("x²", published.SQUARE_COSTS)):
        for case in published.MOVIELENS:
            held = contest(
                published.movielens(data, case.top, costs), case.threshold, INTEGER_PEERS, cap, 0
            )
            ratios.append(held.ratio)
            print_row(name, case.top, case.threshold, *held.cells)
    print(
        f"\nGeometric mean {geometric_mean(ratios):.1f}×, "
        f"from {min(ratios):.1f}× to {max(ratios):.0f}×."
    )


def wpi(cap: float = 60) -> None:
    data = published.data_folder()
    print_header("WPI, to the default gap", "Groups", "Threshold", "ccmu", "HiGHS", "Ratio")
    for structure, threshold in published.WPI:
        print_row(
            structure,
            threshold,
            *contest(published.wpi(data, structure), threshold, ["HiGHS"], cap, 1e-4).cells,
        )
