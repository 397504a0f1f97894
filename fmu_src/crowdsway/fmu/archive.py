"""Zip archives and XML whose bytes depend on their content alone."""

import io
import re
import zipfile
from collections.abc import Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Files = dict[str, bytes | str]


def zip_bytes(files: Mapping[str, bytes | str]) -> bytes:
    """An archive with sorted entries and fixed dates and permissions."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def add(parent: Element, tag: str, **attributes: object) -> Element:
    """Append an element, leaving out attributes that are None."""
    texts = {name: str(value) for name, value in attributes.items() if value is not None}
    return ElementTree.SubElement(parent, tag, texts)


def xml_text(root: Element) -> str:
    """An indented document, without the control characters that XML forbids."""
    ElementTree.indent(root)
    text = re.sub("[\0-\x08\x0b-\x1f\ufffe\uffff]", " ", ElementTree.tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
