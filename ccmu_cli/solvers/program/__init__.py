"""The integer program that every solver works on: arrays, with no names.

Programs, prices and the bounds that prices give go out.
Read `integer_program.py` first, then `prices.py`.
"""
