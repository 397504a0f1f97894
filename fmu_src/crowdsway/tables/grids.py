"""Cells from delimited text or a workbook, before any meaning is given to them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from crowdsway import limits
from crowdsway.errors import InputError
from crowdsway.tables.numbers import Cell, decimal_mark
from crowdsway.tables.text import decode, read_bytes

Row = tuple[int, list[Cell]]
"""A row's number in its file, and its cells up to the last that is not empty."""


@dataclass(frozen=True)
class Grid:
    """One sheet or text file. `mark` is its decimal mark, if anything in it shows which."""

    source: str
    rows: list[Row]
    mark: str | None


def read_grids(path: Path) -> list[Grid]:
    """Every sheet of a workbook, or the one grid of a text file."""
    data = read_bytes(path, limits.TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted workbook; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, path)
    return [_delimited(decode(data, path), path)]


class _Budget:
    """Counts a file's cells, empty ones too, against the limit."""

    def __init__(self, path: Path) -> None:
        self.path, self.left = path, limits.TABLE_CELLS

    def spend(self, cells: int) -> None:
        self.left -= cells
        if self.left < 0:
            raise InputError(f"{self.path}: more than the limit of {limits.TABLE_CELLS} cells")


def _grid(source: str, rows: Iterable[Row], usual_mark: str | None) -> Grid:
    kept = []
    for number, cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept.append((number, cells))
    # Titles often hold dates and version numbers, so the evidence is taken from the end.
    mark = decimal_mark(cell for _, cells in reversed(kept) for cell in cells)
    return Grid(source, kept, mark or usual_mark)


def _delimited(text: str, path: Path) -> Grid:
    declared = re.match(r'"?sep=(.)"?\n', text)
    delimiter = declared[1] if declared else _delimiter(text)
    _Budget(path).spend(text.count("\n") + text.count(delimiter or "\0"))
    rows = _split(text, delimiter, path) if delimiter else _split_on_spaces(text, _Budget(path))
    body = (row for row in rows if not (declared and row[0] == 1))
    return _grid(str(path), body, None if delimiter == ";" else ".")


def _delimiter(text: str) -> str | None:
    """A comma may be a decimal mark, so any other delimiter on most lines of numbers wins."""
    sample = re.sub(r'"[^"\n]*"', "0", text[:200_000]).split("\n")
    lines = [line.strip() for line in sample if re.search("[0-9]", line) and line[0] != "#"]
    for delimiter in "\t;|,":
        if sum(delimiter in line for line in lines) >= len(lines) / 2:
            return delimiter
    return "," if any("," in line for line in lines[-1:]) else None


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    number = 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            number = reader.line_num
            yield number, [cell.strip() for cell in cells]
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}: row {number + 1}: not a delimited table: {error}") from error


def _split_on_spaces(text: str, budget: _Budget) -> Iterator[Row]:
    for number, line in enumerate(io.StringIO(text), start=1):
        wide = re.search(r"\S\s{2,}\S", line) and re.search("[A-Za-z]{2}", line)
        cells: list[Cell] = [*re.split(r"\s{2,}" if wide else r"\s+", line.strip())]
        budget.spend(len(cells))
        yield number, cells


def _workbook(data: bytes, path: Path) -> list[Grid]:
    import openpyxl

    budget = _Budget(path)

    def rows(values: Iterable[tuple[object, ...]]) -> Iterator[Row]:
        for number, cells in enumerate(values, start=1):
            budget.spend(1 + len(cells))
            yield number, [_cell(cell) for cell in cells]

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.TABLE_BYTES:
                size = limits.TABLE_BYTES >> 20
                raise InputError(f"{path}: the workbook unpacks past the limit of {size} MiB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            grids = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                source = f"{path}, sheet {sheet.title!r}"
                grids.append(_grid(source, rows(sheet.iter_rows(values_only=True)), None))
            return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(f"{path}: not a readable xlsx workbook: {error}") from error


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
