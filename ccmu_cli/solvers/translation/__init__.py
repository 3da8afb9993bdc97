"""From a Problem to the integer program, and from the program's answers back.

A Problem comes in, and a `Translation` goes out. Read `translate.py` first.
"""
