"""An outline as one HTML page that needs no other file."""

from crowdsway.report.figures import data_uri
from crowdsway.report.outline import Outline, printable, spans
from crowdsway.templates import render


def web_page(outline: Outline) -> str:
    """Laid out for the screen, and for A4."""
    blocks = [(type(block).__name__, block) for block in outline.blocks]
    # In a style sheet, only escapes of its own keep a user's text from being read as rules.
    footer = "".join(f"\\{ord(letter):06x}" for letter in printable(outline.footer))
    return render(
        "report/web_page.html",
        title=outline.title,
        footer=footer,
        blocks=blocks,
        spans=spans,
        data_uri=data_uri,
    )
