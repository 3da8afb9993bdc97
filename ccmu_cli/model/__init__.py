"""The types that every other package shares. It imports none of them.

`problem.py` is an instance once it has been read, and `result.py` is the answer. Read those two
first.
"""
