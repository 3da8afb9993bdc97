"""The LP relaxation, and its rounding.

A program comes in. A fractional optimum, the prices that prove its bound, and a rounded
assignment go out. Read `relaxation.py` first.
"""
