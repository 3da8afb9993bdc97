"""What a result means for the people in it, in their own words.

A Problem and a Result come in. Counts and sentences go out, and the terminal, the page and the
workbook share them. Read `report.py` first.
"""
