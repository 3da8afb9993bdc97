"""Cost formulas and lists of values.

The text of a cost comes in, and its checked value at every count goes out. Read `formula.py`
first.
"""
