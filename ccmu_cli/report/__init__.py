"""Shows results: terminal text, JSON, CSV, xlsx and HTML.

A Problem and a result come in, and text or bytes go out. Read `formats.py` first: it picks the
writer for each file extension.
"""
