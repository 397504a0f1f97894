"""A document as plain blocks, from which the page and the Word file are both written.

All text in it is text: no writer looks for markup.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Literal

Tone = Literal["pass", "fail", "unsure", "soft"]
COLOURS: dict[Tone, str] = {
    "pass": "1D6B45",
    "fail": "A8281F",
    "unsure": "8A5A00",
    "soft": "566573",
}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Span:
    """Words that are bold, or coloured to back up what they say."""

    text: str
    bold: bool = False
    tone: Tone | None = None


Text = str | Span | tuple[str | Span, ...]


def bold(text: str, tone: Tone | None = None) -> Span:
    """Words in bold."""
    return Span(text, True, tone)


def spans(text: Text) -> list[Span]:
    """Its parts. A character that neither XML nor a printer can take becomes U+FFFD."""
    parts = (
        Span(one) if isinstance(one, str) else one
        for one in (text if isinstance(text, tuple) else (text,))
    )
    return [replace(one, text=printable(one.text)) for one in parts if one.text]


def printable(text: str) -> str:
    """Without control characters, but for tabs and the ends of lines."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


@dataclass(frozen=True)
class Heading:
    """Level 0 is the title."""

    text: str
    level: int = 1
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """A `note` is in smaller type, and a `headline` in larger."""

    text: Text
    style: Literal["body", "note", "headline"] = "body"


@dataclass(frozen=True)
class Bullets:
    """A list."""

    items: Sequence[Text]


@dataclass(frozen=True)
class Panel:
    """Paragraphs that stand out, with a bar of a tone beside them."""

    paragraphs: Sequence[Paragraph]
    tone: Tone
    key: str = ""


@dataclass(frozen=True)
class Table:
    """`align` has an l or an r for each column. A `form` has boxes to fill in by hand.

    One with a `caption` is numbered. `key` lets a link or a test find it on the page.
    """

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Text]]
    align: str
    key: str = ""
    form: bool = False
    number: int = 0


@dataclass(frozen=True)
class Picture:
    """A PNG as wide as the text."""

    png: bytes
    caption: str
    number: int = 0


@dataclass(frozen=True)
class Working:
    """A calculation under its title, a step to a line, kept on one page."""

    title: Text
    lines: Sequence[Text]


@dataclass(frozen=True)
class Listing:
    """Text to copy from. One that is `folded` is too long to print, and is only on the screen."""

    text: str
    folded: bool = False


Block = Heading | Paragraph | Bullets | Panel | Table | Picture | Working | Listing
Blocks = Iterator[Block]


@dataclass(frozen=True)
class Outline:
    """`footer` stands on every printed page, beside its number."""

    title: str
    footer: str
    blocks: Sequence[Block]


def numbered(blocks: Blocks) -> Blocks:
    """With tables and pictures counted, and without lists and tables that have nothing in them."""
    numbers = {Table: count(1), Picture: count(1)}
    for block in blocks:
        if isinstance(block, Bullets | Table) and not (
            block.items if isinstance(block, Bullets) else block.rows
        ):
            continue
        if isinstance(block, Table | Picture) and block.caption:
            block = replace(block, number=next(numbers[type(block)]))
        yield block
