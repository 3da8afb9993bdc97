"""What several commands have in common: flags, messages, writing outputs and exit codes.

Read `solve_and_write.py` first.
"""
