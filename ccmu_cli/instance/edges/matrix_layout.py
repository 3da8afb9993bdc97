"""A table with a row for each item and a column for each platform, or the other way round."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ccmu_cli.files.tables.column import Column, encode, folded
from ccmu_cli.files.tables.ids import refuse_repeated_ids
from ccmu_cli.files.tables.number_cells import NumberCells, coded_numbers
from ccmu_cli.files.tables.patterns import filled_in
from ccmu_cli.files.tables.table import Table, column_number
from ccmu_cli.instance.edges.names import Naming
from ccmu_cli.instance.edges.pairs import Pairs, Side
from ccmu_cli.instance.edges.utilities import NO_PAIR, read_utilities
from ccmu_cli.instance.source import Source
from ccmu_cli.instance.table_schema import UNLISTED, EdgeTable
from ccmu_cli.model.arrays import Ints, offsets
from ccmu_cli.model.errors import InvalidInputError
from ccmu_cli.model.phrases import column_letters, quoted
from ccmu_cli.model.plurals import plural


def read_matrix(
    source: Source, table: Table, spec: EdgeTable, ids: Column, own: list[int], across: Naming
) -> Pairs:
    """Reads each row as an item. `own` holds the positions of the id columns."""
    if spec.columns:
        named = list(_named_columns(table, spec, own))
    else:
        named = [(k, heading) for k, heading in enumerate(table.headings) if k not in own]
    if not named:
        fix = f"Put the {plural(across.noun)} across the top, one to a column."
        raise InvalidInputError(table.at_header("The matrix has one column.", fix))
    for position in (k for k, name in named if not name):
        number = table.column_numbers[position]
        message = f"There is no heading over column {column_letters(number)}."
        fix = f"Name its {across.noun}, or add 'skip_columns: [column {number}]'."
        raise InvalidInputError(table.at_header(message, fix))
    names = Column(*encode([name for _, name in named]), lambda _: table.at_header, in_table=True)
    if not spec.columns:
        refuse_repeated_ids(across.noun, names, names.codes, source.faults)
    names, kept = across.matched(source, names)
    columns = [table.column(named[k][0]) for k in kept.tolist()]
    cells, row, which = _stack(columns, len(ids), spec.empty != UNLISTED)
    banned = table.matches_any(spec.forbidden_where)[row] if spec.forbidden_where else None
    utility = read_utilities(source, table, cells, spec, banned)
    pairs = Pairs(Side(ids, row), Side(names, which), utility, cells.at, banned, "best")
    is_pair = utility != NO_PAIR
    return pairs if is_pair.all() else pairs.take(np.flatnonzero(is_pair))


def _named_columns(table: Table, spec: EdgeTable, own: list[int]) -> Iterator[tuple[int, str]]:
    """The position of each column that `columns` selects, and the name that it stands for."""
    # In a form's export, a grid's columns have headings like `Question [name]`.
    bracketed = defaultdict(list)
    for position, heading in enumerate(map(folded, table.headings)):
        for start in range(len(heading)) if heading.endswith("]") else ():
            if heading[start] == "[":
                bracketed[heading[start:]].append(position)
    given = spec.columns if isinstance(spec.columns, dict) else dict.fromkeys(spec.columns, "")
    for heading, name in given.items():
        found = table.positions(heading)
        if not found and (fits := table.like(heading)):
            for position, parts in fits.items():
                if position not in own:
                    yield position, filled_in(name or "*", parts)
            continue
        if not found:
            found = bracketed.get(folded(f"[{heading}]")) or [table.position(heading)]
        elif len({table.headings[position].casefold() for position in found}) < len(found):
            found = [table.position(heading)]
        elif column_number(heading) and column_number(table.headings[found[0]]) is None:
            name = name or table.headings[found[0]] or heading
        if set(found) & set(own):
            message = f"The column {quoted(heading)} holds the ids of the rows."
            raise InvalidInputError(table.at_header(message, "Remove it from 'columns'."))
        yield from ((position, name or heading) for position in found)


def _merged(lists: list[Sequence[str]]) -> tuple[Sequence[str], Ints]:
    """The distinct values of all the lists, and the code of each. Numbers stay numbers."""
    numeric = [values for values in lists if isinstance(values, NumberCells)]
    if numeric and len(numeric) == len(lists):
        numbers = [np.append(one.stored, [np.nan] * one.ends_empty) for one in numeric]
        return coded_numbers(np.concatenate(numbers))
    return encode(list(chain.from_iterable(lists)))


def _stack(columns: list[Column], rows: int, with_empty: bool) -> tuple[Column, Ints, Ints]:
    """The cells of several columns as one, with the row and the column of each."""
    values, recoded = _merged([column.values for column in columns])
    shifts = offsets(np.array([len(column.values) for column in columns], dtype=np.int64))
    codes = np.empty((len(columns), rows), dtype=np.int64)
    for k, column in enumerate(columns):
        codes[k] = recoded[shifts[k] + column.codes]
    blank = values.index("") if "" in values and not with_empty else -1
    row, which = np.nonzero(np.not_equal(codes.T, blank))
    cells = Column(values, codes[which, row], lambda k: columns[which[k]].at(int(row[k])), True)
    return cells, row, which
