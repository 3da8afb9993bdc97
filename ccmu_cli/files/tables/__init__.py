"""Reads a text file or a workbook as named columns of text.

Bytes and a few options come in, and a `Table` goes out. Read `reader.py` first.
"""
