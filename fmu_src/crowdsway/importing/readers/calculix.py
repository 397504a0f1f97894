"""CalculiX's .frd results, in text form."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from crowdsway import limits
from crowdsway.errors import InputError
from crowdsway.importing.export import Export, Vector, add_vector
from crowdsway.tables.text import decode, read_bytes

# Numbers touch, and some Windows builds write a third digit in the exponent.
_REAL = r" *(-?[0-9]\.[0-9]+[EeDd][-+][0-9]{2,3}?)"
_VECTOR = re.compile(_REAL * 3 + r"(?:[ -].*)?")

Lines = Iterator[tuple[int, str]]


def read_frd(path: Path, export: Export) -> None:
    """Add the nodes and the modes of a *FREQUENCY step."""
    data = read_bytes(path, limits.TABLE_BYTES)
    if re.search(rb"(?m)^    2C.{67}[23]", data[:100_000]):
        raise InputError(f"{path}: a binary .frd; ask for *NODE FILE instead of *NODE OUTPUT")
    lines = enumerate(decode(data, path).split("\n"), start=1)
    header: dict[str, str] = {}
    for number, line in lines:
        where = f"{path}: line {number}"
        if line.startswith("    2C"):
            _read_block(lines, _node_width(line), export.nodes, path)
        elif line.startswith(("    1PGM", "    1PMODE")):
            name, _, value = line[6:].partition(" ")
            header[name] = value.strip()
        elif line.startswith("  100C"):
            # Mode shapes carry a mode number and analysis type 2.
            is_mode = "MODE" in header and line[56:58] == " 2"
            if next(lines, (0, ""))[1].split()[:2] == ["-4", "DISP"] and is_mode:
                mode = export.mode(str(int(_real(header["MODE"], where))))
                export.state_frequency(mode, _real(line[12:24], where), where)
                mode.mass = _real(header["GM"], where) if "GM" in header else None
                _read_block(lines, _node_width(line), mode.translations, path)
            header = {}
        elif line.strip() == "9999":
            return
    raise InputError(f"{path}: there is no closing 9999: the file is cut short or is not a .frd")


def _node_width(heading: str) -> int:
    return 10 if heading[73:].strip() == "1" else 5


def _real(text: str, where: str) -> float:
    try:
        value = float(text.upper().replace("D", "E"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: {text.strip()[:30]!r} is not a number")
    return value


def _read_block(lines: Lines, width: int, into: dict[str, Vector], path: Path) -> None:
    for number, line in lines:
        if line.startswith(" -3"):
            return
        if line.startswith((" -5", " -2")) or not line.strip():
            continue
        where = f"{path}: line {number}"
        node, values = line[3 : 3 + width].strip(), _VECTOR.fullmatch(line[3 + width : 200])
        if not (line.startswith(" -1") and node.isdecimal() and values):
            raise InputError(f"{where}: expected a node's number and three values")
        x, y, z = (_real(text, where) for text in values.groups())
        add_vector(into, node, (x, y, z), where)
    raise InputError(f"{path}: the file is cut short inside a block")
