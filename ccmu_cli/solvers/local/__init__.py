"""Good assignments by local search, and the bounds that counting gives. No LP is solved here.

A program, prices and a start come in. Assignments and bounds go out. Read `soft_counters.py`
first, then `swaps.py`.
"""
