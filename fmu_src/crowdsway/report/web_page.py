"""An outline as one HTML page that needs no other file."""

import math
from itertools import takewhile

from crowdsway.report.figures import data_uri
from crowdsway.report.outline import (
    Block,
    Bullets,
    Heading,
    Outline,
    Panel,
    Paragraph,
    Table,
    Text,
    printable,
    spans,
)
from crowdsway.templates import render

LINES, LETTERS = 67, 95
"""What a printed page holds in a wide font. A fuller page one is set in smaller type."""


def web_page(outline: Outline) -> str:
    """Laid out for the screen, and for A4."""
    blocks = [(type(block).__name__, block) for block in outline.blocks]
    # In a style sheet, only escapes of its own keep a user's text from being read as rules.
    footer = "".join(f"\\{ord(letter):06x}" for letter in printable(outline.footer))
    first = list(takewhile(lambda one: not getattr(one, "new_page", False), outline.blocks))
    return render(
        "report/web_page.html",
        title=outline.title,
        footer=footer,
        blocks=blocks,
        on_page_one=len(first),
        zoom=round(min(LINES / sum(map(_lines, first)), 1), 2),
        spans=spans,
        data_uri=data_uri,
    )


def _lines(block: Block) -> float:
    """Its printed height, roughly, with the space around it."""

    def of(text: Text, letters: float = LETTERS) -> int:
        lines = "".join(span.text for span in spans(text)).split("\n")
        return sum(math.ceil(len(line) / letters) for line in lines)

    match block:
        case Heading():
            return 2 * of(block.text, LETTERS / 2)
        case Paragraph():
            return 0.5 + of(block.text)
        case Bullets():
            return 0.5 + sum(map(of, block.items))
        case Panel():
            return 2 + sum(map(_lines, block.paragraphs))
        case Table():
            width = 2 * LETTERS / len(block.header)
            rows = (max(of(cell, width) for cell in row) for row in block.rows)
            return 3 + of(block.caption) + sum(rows) + len(block.rows) * (0.3 + 0.7 * block.form)
    return 0
