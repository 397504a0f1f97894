"""Numbers as spreadsheets and Fortran programs spell them."""

import math
import re
from collections.abc import Iterable

Cell = str | float

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[0-9][0-9.,]*|[.,][0-9]+)"
    r"(?:[eEdD](?P<power>[-+]?[0-9]{1,4})|(?<=[0-9]{4})(?P<bare>[-+][0-9]{3}))?\s?(?P<percent>%?)"
)
_SPACED_GROUP = re.compile(r"(?<=[0-9])[ '’\u00a0\u202f](?=[0-9]{3}(?![0-9]))")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ".,"}


def _match(text: str) -> re.Match[str] | None:
    if len(text) > 64:
        return None
    return _NUMBER.fullmatch(text) or _NUMBER.fullmatch(
        _SPACED_GROUP.sub("", text.replace("−", "-").removeprefix("'"))
    )


def is_number(cell: Cell) -> bool:
    """Whether a cell looks like a number under either decimal mark."""
    return isinstance(cell, float) or _match(cell) is not None


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark shown by the first number that leaves no doubt, as 0,89 does and 362,000 not."""
    for cell in cells:
        match = _match(cell) if isinstance(cell, str) else None
        if match and (match["power"] or not _EITHER.fullmatch(match["digits"])):
            marks = re.findall("[.,]", match["digits"])
            if marks and marks.count(marks[-1]) == 1:
                return marks[-1]
    return None


def to_number(cell: Cell, mark: str | None) -> float:
    """A cell's finite value, or a `ValueError` with the cause."""
    value = cell if isinstance(cell, float) else _parse(cell, mark)
    if not math.isfinite(value):
        raise ValueError(f"{cell!r} is not a finite number")
    return value


def _parse(text: str, mark: str | None) -> float:
    match = _match(text)
    if not match:
        raise ValueError(f"{text[:40]!r} is not a number" if text else "the value is missing")
    if mark is None and _EITHER.fullmatch(match["digits"]):
        raise ValueError(
            f"{text!r} is ambiguous: its mark may be decimal or separate thousands. "
            "Drop the thousands separator or add a fourth decimal"
        )
    mark = mark or "."
    separator = "," if mark == "." else "."
    whole, _, fraction = match["digits"].partition(mark)
    if _GROUPED[separator].fullmatch(whole):
        whole = whole.replace(separator, "")
    if not (whole + fraction).isdigit():
        raise ValueError(f"{text!r} does not use the file's decimal mark, {mark!r}")
    power = int(match["power"] or match["bare"] or 0) - 2 * len(match["percent"])
    return float(f"{match['sign']}{whole}.{fraction}e{power}")
