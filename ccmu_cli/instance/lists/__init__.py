"""Reads the long lists of an instance, inline or from tables: items, platforms and edges.

The keys of the instance come in, and numbered ids and arrays go out. Read `roster.py` first.
`edge_layouts.py` has each way that a table can hold preferences.
"""
