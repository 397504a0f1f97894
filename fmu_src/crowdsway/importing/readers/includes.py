"""An input file's lines, with those of the files that it includes."""

import re
from collections.abc import Iterator
from pathlib import Path

from crowdsway import limits
from crowdsway.errors import InputError
from crowdsway.tables.text import decode, read_bytes


def lines_with_includes(
    path: Path, include: re.Pattern[str], read: list[Path]
) -> Iterator[tuple[Path, int, str]]:
    """Each line with its file and number. `include` matches a line and captures the file's name.

    The files are added to `read`, and none is read twice.
    """
    if path.resolve() in read:
        return
    if len(read) > limits.INCLUDED_FILES:
        raise InputError(f"{path}: more than the limit of {limits.INCLUDED_FILES} included files")
    read.append(path.resolve())
    text = decode(read_bytes(path, limits.RESULT_BYTES), path)
    for number, line in enumerate(text.split("\n"), 1):
        if found := include.match(line):
            name = found[1].strip(" '\"").replace("\\", "/")
            # A path from another machine leads nowhere here, but the file may lie beside this one.
            places = (path.parent / name, read[0].parent / name, path.parent / Path(name).name)
            target = next(
                (one for one in places if name.isprintable() and len(name) < 250 and one.is_file()),
                None,
            )
            if not target:
                raise InputError(
                    f"{path}: line {number}: cannot find the included file {name[:80]!r}"
                )
            yield from lines_with_includes(target, include, read)
        else:
            yield path, number, line
