"""Reads the items and the platforms of an instance: inline, from tables, or from its edges.

The keys of the instance come in, and numbered ids and arrays go out. Read `items.py` first.
"""
