"""The one place where input files are opened and decoded."""

import codecs
from pathlib import Path

from crowdsway.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGE = "cp1252"


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, unless it is larger than `limit`."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: cannot read: it is not a file")
        if path.stat().st_size > limit:
            raise InputError(f"{path}: the file is larger than the limit of {limit >> 20} MiB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from error


def encoding_of(data: bytes) -> str:
    """The marked or evident encoding; otherwise the Western Windows code page.

    Digits and signs are the same in every code page, so a wrong one can garble only names.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        return CODE_PAGE
    return "utf-8"


def decode(data: bytes, path: Path) -> str:
    """Text with plain newlines and no byte-order mark."""
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding, errors="replace" if encoding == CODE_PAGE else "strict")
    except UnicodeDecodeError as error:
        if not data.startswith(tuple(mark for mark, _ in _MARKS)):
            raise InputError(f"{path}: this is a binary file, not text") from error
        raise InputError(f"{path}: byte {error.start}: not valid {encoding} text") from error
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: this is a binary file, not text")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\0\x1a")
