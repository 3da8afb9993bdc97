"""The sizes at which one method gives way to another, each with its reason.

They affect speed and the gap at a time limit, never whether an answer or a proof is right. They
stand apart from `search/plan.py` because the LP and the flows read them too.
"""

# The search

ONE_SUBPROBLEM_EDGES = 300
"""The first subproblem has this many edges. A smaller program needs no help before SCIP."""
QUICK_SUBPROBLEM_EDGES = 5000
"""Up to this size, where counters nest, a subproblem improves a poor answer sooner than trades."""
WHOLE_TIED_EDGES = 2000
"""Up to this size, a program with partners is searched whole. A larger one is annealed first."""
MANY_FRACTIONAL_EDGES = 100
"""With more in the LP's solution, and crossing counters, local search does better than SCIP."""
RECOMBINED_EDGES = 400
"""SCIP recombines assignments that differ in up to so many edges. At 700 it takes a second."""
LONG_SEARCH_NODES = 1000
"""In a shorter search by SCIP, cutting planes take more time than they save."""
MANY_POOL_LIMITS = 100
"""With more limits on groups in pools, flows are tried before the LP, which is then slow."""
QUICK_LP_EDGES = 5000
"""Up to this size, a roster's result gets the LP's bound even where its proof needs none."""
UTILITY_PROOF_EDGES = 1000
"""Up to this size, the most utility at the least cost is proven unasked. It can take as long as
the proof of the cost."""
FIXED_COUNT_EDGES = 3000
"""With more free edges and crossing counters, more utility at the same counts is hard to find."""
PRICED_SUM_EDGES, PLACES_A_PRICED_SUM = 5000, 3
"""Sums are priced and rounded past this many edges, and this many places for each sum."""
PLACES_A_BALANCED_SUM = 40
"""The same where counters cross, or an excess has a cost. With 20 places for each sum, trades and
annealing give ranked-2000 with a GPA a cost that is a fifth to a third lower."""
MANY_SHARED_COUNTS = 3000
"""So many rows of `apart` are priced like sums. Without that, 10,000 students of whom half are in
such pairs have a gap of 23% after ten seconds, and not 1% after four."""
LONG_REPAIR_EDGES = 30_000
"""Past this, longer repairs of that rounding gain more than trades and SCIP, in less memory."""

# Rosters and local search

ROSTER_SHARE = 0.7
"""In a roster, this share of all pairs are edges, and this share of the edges are ties."""
LARGE_ROSTER_EDGES = 600_000
"""A larger roster has too many patterns to list."""
ROSTER_EDGES_A_ROUND = 1000
"""The LP of a larger roster is slower, so trades get one more round for each so many edges."""
MOST_PATTERN_TYPES = 600
"""Each type of item is a row of the LP over patterns, which is slow with more."""
MOST_PLATFORM_TABLE = 2_000_000
"""Comparing platforms takes a table of edges by counters. A larger one takes too much memory."""
MOST_SUM_ROWS = 50_000
"""The bound on a sum tries every load of every platform, and is skipped if they are more."""
MOST_WISH_TABLE = 50_000_000
"""The search for wishes keeps a table of items by counters. A larger one takes too much memory."""
FEW_COUNTER_EDGES = 30
"""Random trades seldom hit a counter with so few edges, so they aim at it when it is broken."""

# The LP

WHOLE_LP_EDGES = 1500
"""Up to this size, solving the whole LP is quicker than estimating its prices first."""
WHOLE_FLOW_EDGES = 4000
"""The same, for an LP that is a single min-cost flow."""
TIED_EDGES, TIED_EDGES_A_ROW = 1500, 2.0
"""A working set past both is full of ties, which stall the simplex method. Flows solve it."""
MOST_SIMPLEX_ROWS = 8000
"""With more rows, flows are quicker than the simplex method even without ties."""
LARGE_EDGES = 300_000
"""Past this, pricing every edge once more takes longer than solving a wider working set."""
SAMPLED_EDGES = 50_000
"""A larger program's first prices come from a sample of its items, which is nearly as good."""
FEW_UNDECIDED_EDGES = 15_000
"""The estimate of prices never stops as good enough while it leaves many more edges in doubt."""
DENSE_EDGES, DENSE_THINNING, DENSE_CELL_QUOTA = 50_000, 4, 150
"""A shortlist is used past this many edges, if it is this many times smaller and lists at most so
many for a cell: fuller cells are easy to price. Conferences take half as long again without it."""
LEAST_SAMPLED_TIES = 8000
"""With more tied edges, the working set holds a sample. Without that, `tight` takes twice
as long at a million edges."""
MOST_SECANTS = 40
"""A sum with no more possible values than this gets its exact cost at once, and no tangents."""

# Flows

MOST_LIMITS_AN_ITEM = 12
"""With more limits on each item, few of them bind, and the LP adds only those."""
PRIMAL_DUAL_ARCS = 12_000
"""Larger networks are solved by the primal-dual method, which starts from the estimated prices.
Without it a million edges can take over twice as long. On fewer arcs its imports cost too much."""
WHOLE_MAX_FLOW_EDGES = 20_000
"""A larger maximum flow starts on a sample of the edges. Without that, conferences take from a
third longer to twice as long."""

MEETING_FLAGS = 20_000
"""Up to so many flags, the exact rows of `meetings` are searched."""
