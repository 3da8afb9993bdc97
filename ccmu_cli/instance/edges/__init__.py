"""Reads the listed pairs of an instance, inline or from tables, and makes them its edges.

The key `edges` comes in, and `Edges` go out. Read `pairs.py` first, then `tables.py`, which
hands each table to its layout. `join.py` matches the names and applies pins and bans.
"""
