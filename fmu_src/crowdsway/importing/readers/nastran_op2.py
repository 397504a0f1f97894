"""Nastran's binary results (`.op2`): the eigenvalues and the eigenvectors.

Two data blocks are all that we need. The libraries that read the format either hold NumPy back
or bring hundreds of megabytes with them.
"""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from crowdsway.errors import InputError
from crowdsway.importing.export import Export

LAYOUTS = {struct.pack(order + "i", size): (order, size) for order in "<>" for size in (4, 8)}
"""Byte order and word size, by a file's first four bytes."""
_SHAPE_BLOCKS = ("OUG", "BOUG", "OPHIG", "BOPHIG")
_EIGENVECTOR, _NORMAL_MODES, _GRID = 7, 2, 1
_HEADING_WORDS, _WORDS_A_GRID, _WORDS_A_MODE = 146, 8, 7


def read_op2(data: bytes, path: Path, export: Export) -> None:
    """Add the modes. Each table of eigenvalues after some shapes starts a new analysis."""
    if data[:4] not in LAYOUTS:
        raise InputError(f"{path}: not an .op2 file: it does not start with a Fortran record")
    order, size = LAYOUTS[data[:4]]
    whole, real = np.dtype(f"{order}i{size}"), np.dtype(f"{order}f{size}")
    analysis, shaped, heading, subcases = 1, False, None, dict[int, int]()
    for block, record in _logical_records(data, order, size, path):
        words, values = np.frombuffer(record, whole), np.frombuffer(record, real).astype(np.float64)
        if heading is None:
            heading = words if words.size == _HEADING_WORDS else None
            continue
        if block.startswith("LAMA") and words.size % _WORDS_A_MODE == 0:
            analysis, shaped = analysis + shaped, False
            for number, row in zip(
                words[::_WORDS_A_MODE], values.reshape(-1, _WORDS_A_MODE), strict=True
            ):
                if not np.abs(row[2:]).max() < 1e30:
                    raise InputError(f"{path}: an eigenvalue is not a usable number")
                mode = export.mode(str(number), str(analysis))
                export.state_frequency(mode, float(row[4]), str(path))
                mode.mass, mode.mass_source = float(row[5]), "solver"
        elif block.startswith(_SHAPE_BLOCKS) and (heading[0] // 10, heading[1]) == (
            _NORMAL_MODES,
            _EIGENVECTOR,
        ):
            if heading[9] != _WORDS_A_GRID or words.size % _WORDS_A_GRID:
                raise InputError(f"{path}: {block} does not hold real eigenvectors")
            analysis = subcases.setdefault(
                int(heading[3]), analysis + (shaped and int(heading[3]) not in subcases)
            )
            mode, shaped = export.mode(str(heading[4]), str(analysis)), True
            grids = words[1::_WORDS_A_GRID] == _GRID
            nodes = export.nodes((words[::_WORDS_A_GRID][grids] // 10).astype(np.int64))
            table = values.reshape(-1, _WORDS_A_GRID)[grids]
            # A block whose name starts with B is in the basic system.
            if not mode.translations or mode.in_node_axes != block.startswith("B"):
                mode.in_node_axes = not block.startswith("B")
                mode.translations.add(nodes, table[:, 2:5], f"{path}: {mode.name}")
                mode.rotations.add(nodes, table[:, 5:], f"{path}: {mode.name}")
        heading = None
    if not shaped:
        export.notes.append("To write the shapes, put DISPLACEMENT(PLOT) = ALL in the case control")


def _logical_records(data: bytes, order: str, size: int, path: Path) -> Iterator[tuple[str, bytes]]:
    """Each with the name of its data block.

    A positive one-word record announces so many words of data, a negative one ends a logical
    record, and zero ends a block. After all but the first negative one comes one word of its own.
    """
    records, name, parts, skip = _fortran_records(data, order, path), "", list[bytes](), False
    for record in records:
        if len(record) != size:
            raise InputError(f"{path}: not a readable .op2 file: a record is out of place")
        (marker,) = struct.unpack(order + ("i" if size == 4 else "q"), record)
        if marker > 0:
            content = next(records, b"")
            if len(content) != marker * size:
                raise InputError(f"{path}: the file is cut short or damaged")
            if not skip:
                parts.append(content)
            skip = False
            continue
        if marker == -1:
            name = b"".join(parts[-1:]).decode("latin-1").replace(" ", "")
        elif marker < -3 and parts:
            yield name, b"".join(parts)
        parts, skip = [], marker < -1


def _fortran_records(data: bytes, order: str, path: Path) -> Iterator[bytes]:
    position = 0
    while position < len(data):
        mark = data[position : position + 4]
        length = struct.unpack(order + "i", mark)[0] if len(mark) == 4 else -1
        end = position + 4 + length
        if length < 0 or data[end : end + 4] != mark:
            raise InputError(f"{path}: byte {position}: the file is cut short or damaged")
        yield data[position + 4 : end]
        position = end + 4
