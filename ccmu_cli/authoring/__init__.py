"""Everything that writes an instance file: init, the importers, the generator, the samples.

Tables or public data sets come in, and the text of an instance goes out. Read `draft.py` first,
or `guessing/` for init.
"""
