"""The command line: one thin Click module for each command.

Arguments come in, and output and an exit code go out. Read `main.py` first. Heavy modules are
imported inside each command, so that --help is quick.
"""
