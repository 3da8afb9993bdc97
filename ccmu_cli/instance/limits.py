"""The most that ccmu reads. docs/format.md states each limit."""

MEBIBYTE = 2**20

TABLE_BYTES = 2048 * MEBIBYTE
DOCUMENT_BYTES = 512 * MEBIBYTE
WORKBOOK_BYTES = 512 * MEBIBYTE
"""A workbook's size once unzipped."""
TABLE_CELLS = 200_000_000
WORKBOOK_CELLS = 20_000_000
NESTING = 32
ALIAS_VALUES = 1_000_000
"""Values that YAML aliases may add to a document."""
FORMULA_CHARACTERS = 2000
EDGES = 50_000_000
PLATFORM_GROUP_PAIRS = 50_000_000
ERRORS_OF_A_KIND = 20
