"""What the commands print.

A result comes in, and lines for a terminal go out. Read `result.py` first; `console.py` has
the tables and paragraphs that the others use.
"""
