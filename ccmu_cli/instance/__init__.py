"""Turns an instance file and the tables that it names into a frozen Problem.

Documents and tables come in. A Problem, or a list of errors, goes out. Read `loader.py` first;
`schema.py` has every key.
"""
