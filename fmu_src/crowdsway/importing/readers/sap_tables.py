"""The titled tables of SAP2000 and CSiBridge, from a workbook, a CSV file or a text model."""

import re
from collections.abc import Container
from dataclasses import replace
from pathlib import Path

from crowdsway import limits
from crowdsway.errors import InputError
from crowdsway.tables.grids import Grid, Row
from crowdsway.tables.numbers import Cell, decimal_mark
from crowdsway.tables.table import Column, Table, headed, name_key
from crowdsway.tables.units import is_unit, unit_key

Titled = list[tuple[str, Table]]
"""Tables, each after its title in lower case and without spaces or punctuation."""

_TITLE = re.compile(r'(?im)^[ \t]*TABLE:[ \t]*"([^"\n]*)"')
_PAIR = re.compile(r'([^\s=]+)=("[^"\n]*"|\S*)')
_LENGTHS = {"xorr", "y", "z", "globalx", "globaly", "globalz", "u1", "u2", "u3"}


def titled_tables(grid: Grid, wanted: Container[str]) -> tuple[Titled, Grid] | None:
    """The wanted tables, and the rows before the first title; None if the grid has no title."""
    starts = [k for k, (_, cells) in enumerate(grid.rows) if _title(cells) is not None]
    if not starts:
        return None
    tables = []
    for start, end in zip(starts, [*starts[1:], len(grid.rows)], strict=True):
        title = _title(grid.rows[start][1]) or ""
        if title in wanted and (table := _table(grid, grid.rows[start + 1 : end])):
            tables.append((title, table))
    return tables, replace(grid, rows=grid.rows[: starts[0]])


def is_text_model(text: str) -> bool:
    """Whether this is a `.s2k` or `.$2k` file, with rows of `key=value`."""
    title = _TITLE.search(text)
    return bool(title and "=" in text[title.end() : title.end() + 400])


def text_tables(text: str, path: Path, wanted: Container[str]) -> Titled:
    """The wanted tables of a text model, whose units are named once for all."""
    if "END TABLE DATA" not in text[-2000:].upper():
        raise InputError(f"{path}: there is no END TABLE DATA: the file is cut short")
    if text.count("=") > limits.TABLE_CELLS:
        raise InputError(f"{path}: more than the limit of {limits.TABLE_CELLS} cells")
    stated = re.search(r'(?i)CurrUnits="(\w+), *(\w+)', text)
    force, length = map(unit_key, stated.groups()) if stated else ("", "")
    parts, tables, line = _TITLE.split(text), [], 1
    line += parts[0].count("\n")
    for title, body in zip(map(name_key, parts[1::2]), parts[2::2], strict=True):
        if title in wanted:
            tables.append((title, _keyed_table(body, line, str(path), force, length)))
        line += body.count("\n")
    return tables


def _title(cells: list[Cell]) -> str | None:
    first = next(cell for cell in cells if cell != "")
    if not (isinstance(first, str) and first[:6].upper() == "TABLE:"):
        return None
    return name_key("".join(map(str, cells))).removeprefix("table")


def _table(grid: Grid, rows: list[Row]) -> Table | None:
    rows = [row for row in rows if sum(cell != "" for cell in row[1]) > 1]
    rows = [row for row in rows if not str(row[1][0]).startswith(("#", "//"))]
    if not rows:
        return None
    heading = [rows[0][1]]
    if len(rows) > 1 and any(name_key(str(cell)) == "text" for cell in rows[1][1]):
        units = [cell if cell == "" or is_unit(str(cell)) else f"[{cell}]" for cell in rows[1][1]]
        columns, heading = headed([rows[0][1], units]), [rows[0][1], rows[1][1]]
    else:
        columns = headed(heading)
    return Table(grid.source, grid.mark, columns, [row for row in rows if row[1] not in heading])


def _keyed_table(body: str, first_line: int, source: str, force: str, length: str) -> Table:
    keys: dict[str, int] = {}
    rows: list[Row] = []
    continued = False
    for number, line in enumerate(body.split("\n"), first_line):
        pairs = _PAIR.findall(line)
        if pairs and not continued:
            rows.append((number, []))
        for key, value in pairs:
            cells, place = rows[-1][1], keys.setdefault(key, len(keys))
            if place > 200:
                raise InputError(f"{source}: line {number}: more than the limit of 200 fields")
            cells += [""] * (place + 1 - len(cells))
            cells[place] = value.strip('"')
        continued = bool(rows) and line.rstrip().endswith(" _")
    units = dict.fromkeys(_LENGTHS, length) | {"modalmass": f"{force}{length}s2" * bool(force)}
    columns = [Column(k, key, key, units.get(name_key(key), "")) for key, k in keys.items()]
    mark = decimal_mark(cell for _, cells in rows for cell in cells)
    # SAP2000 writes no thousands separator, so a comma in a number is always its decimal mark.
    commas = any(
        "," in str(cell) for _, cells in rows for cell in cells[1:] if str(cell)[-1:].isdigit()
    )
    return Table(source, mark or ("," if commas else "."), columns, rows)
