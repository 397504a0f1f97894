"""Mode shapes from a table whose first column is the position along the deck."""

from pathlib import Path

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.errors import InputError
from crowdsway.tables.table import Column, Table, read_tables
from crowdsway.tables.units import LENGTHS


def read_shape(path: Path, name: str) -> tuple[Floats, Floats]:
    """Positions (m, unless the heading gives a unit) and values of the column called `name`."""
    tables = read_tables(path)
    found = [
        (table, column)
        for table in tables
        for column in [
            table.find(name) or next((c for c in table.columns if c.heading == name), None)
        ]
        if column
    ]
    if not found:
        names = ", ".join(repr(column.heading) for table in tables for column in table.columns)
        raise InputError(f"{path}: no column is called {name!r}; found {names[:300]}")
    if len(found) > 1:
        raise InputError(f"{path}: {len(found)} tables have a column {name!r}; keep one")
    table, column = found[0]
    first = _position_column(table)
    if column == first:
        raise InputError(f"{path}: {name!r} is the first column, which must hold the positions")
    positions, values = sorted_shape(table, first, column)
    return positions * (table.scale(first, LENGTHS) or 1.0), values


def _position_column(table: Table) -> Column:
    """The first column that holds anything, passing over an unnamed row counter."""
    counter = [[str(start + row) for row in range(len(table.rows))] for start in (0, 1)]
    for column in table.columns:
        texts = table.texts(column)
        if any(texts) and (column.heading or texts not in counter):
            return column
    return table.columns[0]


def sorted_shape(table: Table, position: Column, column: Column) -> tuple[Floats, Floats]:
    """One value a position, in order of position."""
    positions, values = table.numbers(position), table.numbers(column)
    unique, first, inverse = np.unique(positions, return_index=True, return_inverse=True)
    clashes = np.flatnonzero(values != values[first][inverse])
    if clashes.size:
        raise InputError(
            f"{table.source}: row {table.rows[clashes[0]][0]}: position "
            f"{positions[clashes[0]]:g} appears twice with different values of {column.heading!r}"
        )
    return unique, values[first]
