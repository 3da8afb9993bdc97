"""Judges an assignment with no solver.

A Problem and chosen pairs come in. Costs, broken rules and verdicts on a result's claims go
out. Read `checker.py` first: every answer passes it before it is written.
"""
