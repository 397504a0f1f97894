"""Rows of numbers in a solver's printed output."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.errors import InputError

_TOUCHING = re.compile(r"(?<=[0-9.])-(?=[0-9]*\.)")
_BARE_EXPONENT = re.compile(r"(?<=[0-9])([-+][0-9]{3})(?![0-9.])")


@dataclass(frozen=True)
class Listing:
    """A file's text, which can name a line of itself in an error."""

    path: Path
    text: str

    def error(self, position: int, cause: str) -> InputError:
        """At the line of a position in the text."""
        return InputError(f"{self.path}: line {self.text.count(chr(10), 0, position) + 1}: {cause}")

    def number(self, text: str, position: int) -> float:
        """One finite number, in any of Fortran's spellings."""
        values = _values(text)
        if values is None or values.size != 1:
            raise self.error(position, f"{text.strip()[:30]!r} is not a number")
        return float(values[0])

    def table(self, rows: list[str], columns: int, position: int) -> Floats:
        """Rows that come after `position`, each of so many numbers. The numbers may touch."""
        values = _values(" ".join(rows))
        if values is not None and values.size == columns * len(rows):
            return values.reshape(-1, columns)
        for row in rows:
            values = _values(row)
            if values is None or values.size != columns:
                at = max(position, self.text.find(row[-20:], position))
                raise self.error(at, f"expected {columns} numbers; got {row.strip()[:90]!r}")
        raise self.error(position, f"expected rows of {columns} numbers")

    def numbered(self, rows: list[str], columns: int, position: int) -> tuple[Integers, Floats]:
        """The same for rows that start with a node's number, which is given apart."""
        table = self.table(rows, 1 + columns, position)
        if np.any(table[:, 0] % 1) or np.abs(table[:, 0]).max(initial=0) > 1e15:
            raise self.error(position, "a row below does not start with a node's number")
        return table[:, 0].astype(np.int64), table[:, 1:]


def spaced(title: str) -> str:
    """The pattern of a title that is printed with a space after each letter."""
    return " +".join(letter for letter in title if letter != " ")


def _values(text: str) -> Floats | None:
    if "_" in text or not text.isascii():
        return None
    for attempt in range(2):
        if attempt:
            text = _BARE_EXPONENT.sub(r"E\1", _TOUCHING.sub(" -", text.upper().replace("D", "E")))
        try:
            values = np.array(text.split(), dtype=np.float64)
        except ValueError:
            continue
        return values if np.isfinite(values).all() else None
    return None
