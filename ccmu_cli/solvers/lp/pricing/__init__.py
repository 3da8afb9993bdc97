"""Guesses the LP's prices, and picks the few edges that a solver need see.

A program comes in. Estimated prices and sets of edges go out, and a poor guess costs only time.
Read `price_estimate.py` first, then `working_set.py`.
"""
