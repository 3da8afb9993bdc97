"""Turns bytes into documents and tables, and writes files safely. It knows no instance keys.

Paths come in. Decoded text, parsed YAML or JSON, and columns of cells go out. Read
`yaml_json.py` for documents, and `tables/reader.py` for CSV files and workbooks.
"""
