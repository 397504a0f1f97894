"""Writing results so that nothing is lost: whole files only, and never over an input."""

import csv
import io
import json
import secrets
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from os import fsync
from pathlib import Path

from crowdsway.errors import InputError


def write_files(contents: Mapping[Path, bytes | str], inputs: Iterable[Path] = ()) -> None:
    """Write a set of files, replacing earlier ones only once every new one is on disk."""
    check_targets(contents, inputs)
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{secrets.token_hex(6)}.part")
            with staged[path].open("xb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                fsync(stream.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink(missing_ok=True)


def check_targets(targets: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse outputs that are inputs or folders. Long jobs call this before they start."""
    sources = [source for source in inputs if source.exists()]
    for target in targets:
        if target.is_dir():
            raise InputError(f"{target}: cannot write: it is a folder")
        if target.exists():
            if any(target.samefile(source) for source in sources):
                raise InputError(f"{target}: this is an input and will not be overwritten")
            if not target.is_file():
                raise InputError(f"{target}: cannot write: it is not a regular file")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A CSV table in which a spreadsheet reads text as text, never as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def json_text(value: object) -> str:
    """Strict JSON: a non-finite number is a bug here, not a `NaN` in the user's file."""
    return json.dumps(value, indent=2, allow_nan=False) + "\n"


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell
