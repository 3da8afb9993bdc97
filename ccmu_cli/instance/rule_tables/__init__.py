"""Reads the rules that come from tables: pins, bans, eligibility, sets, pools and rule rows.

The items, the platforms and the keys that name tables come in. Marked edges, and entries like
the inline ones, go out. Read `pins_and_bans.py` and `entries.py` first.
"""
