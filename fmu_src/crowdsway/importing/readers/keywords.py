"""The keywords of an Abaqus or CalculiX input file, each with its options and data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from crowdsway.errors import InputError
from crowdsway.importing.readers.includes import lines_with_includes
from crowdsway.importing.readers.parameters import define

_INCLUDE = re.compile(r"(?i)\s*\*INCLUDE\s*,\s*INPUT\s*=\s*([^,]+)")


@dataclass
class Keyword:
    """Names and options are in upper case and without spaces."""

    where: str
    name: str
    options: dict[str, str]
    lines: list[str] = field(default_factory=list)

    def rows(self) -> list[list[str]]:
        """Each data line's fields."""
        return [[item.strip() for item in line.rstrip(", \t").split(",")] for line in self.lines]

    def numbers(self) -> list[list[float]]:
        """The same as numbers, with 0 for a blank. Raises `ValueError` at any other text."""
        rows = [[float(item.upper().replace("D", "E") or 0) for item in row] for row in self.rows()]
        if not all(abs(value) < 1e15 for row in rows for value in row):
            raise ValueError("a number is out of range")
        return rows


def read_keywords(path: Path, read: list[Path]) -> Iterator[Keyword]:
    """In order, with included files in their place and parameters filled in."""
    parameters: dict[str, float] = {}
    keyword, heading = Keyword(str(path), "", {}), ""
    for source, number, raw in lines_with_includes(path, _INCLUDE, read):
        line = raw.strip()
        if not line or line.startswith("**"):
            continue
        if "<" in line:
            line = re.sub(r"<(\w+)>", lambda name: str(parameters.get(name[1], name[0])), line)
        continues = heading.endswith(",") and not keyword.lines and "=" in line
        if line.startswith("*"):
            yield keyword
            keyword, heading = Keyword(f"{source}: line {number}", "", {}), line[1:]
        elif keyword.name == "PARAMETER":
            define(line, parameters)
            continue
        elif continues:
            heading += line
        else:
            keyword.lines.append(line)
            continue
        keyword.name, *items = heading.upper().replace(" ", "").replace('"', "").split(",")
        keyword.options = {item.partition("=")[0]: item.partition("=")[2] for item in items}
        if keyword.name in ("NODE", "ELEMENT") and "INPUT" in keyword.options:
            raise InputError(f"{keyword.where}: INPUT= is not read here; use *INCLUDE")
    yield keyword
