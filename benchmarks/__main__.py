"""python -m benchmarks [NAME]... prints Markdown tables. With no name, it runs them all."""

import os
import sys

from benchmarks import (
    conferences,
    first_answers,
    formats,
    friends,
    growth,
    item_rules,
    lotteries,
    markets,
    paper,
    races,
    rounds,
    rule_growth,
    rules,
    searches,
    servers,
    shapes,
    teams,
    ties,
)

GENERATED = [
    races.lp,
    races.whole,
    races.million,
    rules.closing,
    rules.floors,
    item_rules.item_rules,
    rule_growth.rule_growth,
    first_answers.first_answers,
    conferences.conferences,
    markets.markets,
    servers.placement,
    servers.sums,
    shapes.shapes,
    growth.scale,
    growth.reading,
    formats.parquet,
    formats.rounds,
    growth.stopping,
    growth.startup,
    growth.batch,
    searches.gaps,
    searches.engines,
    teams.teams,
    teams.graded,
    teams.ranked,
    rounds.partners,
    friends.friends,
    lotteries.panels,
    lotteries.lotteries,
]
PUBLIC = [races.movielens, races.wpi, ties.ties, paper.overhead, paper.paper]

by_name = {benchmark.__name__: benchmark for benchmark in GENERATED + PUBLIC}
if unknown := set(sys.argv[1:]) - by_name.keys():
    sys.exit(f"There is no benchmark {min(unknown)}. The names are: {' '.join(by_name)}.")
everything = GENERATED + (PUBLIC if os.environ.get("CCMU_DATA") else [])
for benchmark in [by_name[name] for name in sys.argv[1:]] or everything:
    benchmark()
