"""The paper's MovieLens table, beside ours."""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

from benchmarks import published
from benchmarks.process import CCMU, measure, print_header, print_row


def _imported(folder: str, top: int, costs: dict[str, str]) -> Path:
    path, source = Path(folder, "movielens.json"), published.data_folder() / "ml-100k"
    flags = ["--platform-cost", costs["platform"], "--group-cost", costs["group"]]
    if measure(*CCMU, "import", "movielens", source, "--top", top, *flags, "-o", path).code:
        sys.exit(f"{source} does not hold MovieLens 100K.")
    return path


def paper() -> None:
    beaten = 0
    print_header(
        "Each cell is the paper's figure, then ours",
        "Top",
        "Threshold",
        "Naive greedy",
        "Ratio greedy",
        "LP",
        "Rounded LP",
        "Optimum",
    )
    with tempfile.TemporaryDirectory() as folder:
        for case in published.MOVIELENS:
            run = (
                _imported(folder, case.top, published.PAPER_COSTS),
                "--threshold",
                case.threshold,
                "--json",
            )
            ours = [row["cost"] for row in json.loads(measure(*CCMU, "bench", *run).output)["rows"]]
            best = json.loads(measure(*CCMU, "solve", *run, "--gap", 0).output)["cost"]
            theirs = case.paper_naive, case.paper_greedy, case.lp, case.paper_rounded
            beaten += best < min(case.paper_greedy, case.paper_rounded)
            print_row(
                case.top,
                case.threshold,
                *(f"{a:g} / {b:g}" for a, b in zip(theirs, ours[:4], strict=True)),
                best,
            )
    print(
        "\nThe optimum is below the paper's best answer in "
        f"{beaten} of {len(published.MOVIELENS)} cases."
    )


def overhead() -> None:
    """A whole solve with --gap 0, over ccmu validate on the same file."""
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for costs in (published.PAPER_COSTS, published.SQUARE_COSTS):
            for case in published.MOVIELENS:
                path = _imported(folder, case.top, costs)
                solve = measure(
                    *CCMU, "solve", path, "--threshold", case.threshold, "--gap", 0, "--json"
                )
                if json.loads(solve.output)["status"] != "optimal":
                    sys.exit(f"{case} is not proven optimal.")
                ratios.append(solve.seconds / measure(*CCMU, "validate", path).seconds)
    print(
        f"\nMovieLens: solve takes {min(ratios):.2f}× to {max(ratios):.2f}× the time of validate."
    )
