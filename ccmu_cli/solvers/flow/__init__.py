"""Network flows, for programs whose counters nest.

A program or a subproblem comes in, and a whole assignment with its prices goes out. Read
`min_cost_flow.py` first.
"""
