"""Says why an instance has no assignment, and what would give it one.

An infeasible Problem comes in. Sentences in the user's names, and changes to the rules, go out.
Read `local_causes.py` first.
"""
