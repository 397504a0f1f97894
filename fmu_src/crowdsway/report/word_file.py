"""An outline as a Word file. It uses Word's own styles, so pasted pages take on a firm's look."""

import io
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from crowdsway.report.outline import (
    COLOURS,
    Block,
    Bullets,
    Heading,
    Listing,
    Outline,
    Panel,
    Paragraph,
    Picture,
    Table,
    Text,
    Working,
    printable,
    spans,
)

PAGE, MARGIN = (210, 297), 16
WIDTH = PAGE[0] - 2 * MARGIN
"""In mm."""
INK, BLUE, TINT, LINE = "1C2733", "1F5C8B", "F3F5F7", "D5DBE1"
STYLES = {
    "Normal": (8.5, INK, 0, 4),
    "Title": (16, INK, 0, 4),
    "Heading 1": (12, BLUE, 10, 4),
    "Heading 2": (9.5, INK, 7, 3),
    "Caption": (7.5, COLOURS["soft"], 5, 3),
    "Footer": (7.5, COLOURS["soft"], 0, 0),
    "List Bullet": (8.5, INK, 0, 2),
    "Headline": (10, INK, 0, 4),
    "Note": (7.5, COLOURS["soft"], 0, 4),
    "Table Text": (7.5, INK, 1, 1),
    "Working": (8, INK, 0, 1),
    "Listing": (7, INK, 0, 0),
}
"""Size, colour, and the space before and after, in points."""
KEPT_WHOLE = 12
"""Rows. A longer table may break across pages, and repeats its header."""
LETTER, PADDING = 1.62, 4.0
"""mm, of a letter in a table in a wide font, and of a cell's two margins."""


def word_file(outline: Outline) -> bytes:
    """On A4, with numbered captions and page numbers as fields."""
    document: Any = docx.Document()
    _set_up(document, outline)
    for before, block in zip([None, *outline.blocks], outline.blocks, strict=False):
        first = _add(document, block)
        if isinstance(before, Table) and isinstance(block, Paragraph | Bullets | Panel | Picture):
            first.paragraph_format.space_before = Pt(6)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def _set_up(document: Any, outline: Outline) -> None:
    facts, (section,) = document.core_properties, document.sections
    facts.title, facts.author, facts.comments = printable(outline.title)[:255], "", ""
    facts.created = facts.modified = datetime.now(UTC)
    section.page_width, section.page_height = map(Mm, PAGE)
    section.left_margin = section.right_margin = section.top_margin = Mm(MARGIN)
    section.bottom_margin, section.footer_distance = Mm(MARGIN), Mm(MARGIN / 2)
    for name, (size, colour, before, after) in STYLES.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles[
                "Normal"
            ]
        font, spacing = document.styles[name].font, document.styles[name].paragraph_format
        font.element.get_or_add_rPr()._remove_rFonts()  # The theme's font would outrank ours.
        font.name = "Consolas" if name == "Listing" else "Arial"
        font.size, font.color.rgb = Pt(size), RGBColor.from_string(colour)
        spacing.space_before, spacing.space_after, spacing.line_spacing = (
            Pt(before),
            Pt(after),
            1.05,
        )
    document.styles["Caption"].font.bold = False
    document.styles["Working"].paragraph_format.left_indent = Mm(4)
    stops = document.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(Mm(WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    footer = _written(section.footer.paragraphs[0], outline.footer + "\t")
    _field(footer, "PAGE", "1")
    _field(_written(footer, " / "), "NUMPAGES", "1")


def _add(document: Any, block: Block) -> Any:
    """Gives the block's first paragraph, if it starts with one."""
    added = []
    match block:
        case Heading():
            added = [
                _styled(document, f"Heading {block.level}" if block.level else "Title", block.text)
            ]
            added[0].paragraph_format.page_break_before = block.new_page or None
        case Paragraph():
            added = [_paragraph(document, block)]
        case Bullets():
            added = [_styled(document, "List Bullet", item) for item in block.items]
        case Panel():
            added = [
                _barred(_paragraph(document, one), COLOURS[block.tone]) for one in block.paragraphs
            ]
        case Table():
            _table(document, block)
        case Picture():
            added = [
                document.add_paragraph(),
                _caption(document, "Figure", block.number, block.caption),
            ]
            added[0].add_run().add_picture(io.BytesIO(block.png), width=Mm(WIDTH))
        case Working():
            added = [_styled(document, "Normal", block.title)]
            added[0].paragraph_format.space_before = Pt(5)
            added += (_styled(document, "Working", line) for line in block.lines)
        case Listing() if not block.folded:
            added = [_styled(document, "Listing", block.text)]
    for paragraph in added[:-1] if isinstance(block, Picture | Working) else ():
        paragraph.paragraph_format.keep_with_next = True
    return next(iter(added), None)


def _paragraph(document: Any, block: Paragraph) -> Any:
    return _styled(document, "Normal" if block.style == "body" else block.style.title(), block.text)


def _styled(document: Any, style: str, text: Text) -> Any:
    paragraph = document.add_paragraph()
    paragraph._p.style = style.replace(" ", "")  # By name, each would search all the styles.
    return _written(paragraph, text)


def _written(paragraph: Any, text: Text, bold: bool = False) -> Any:
    for span in spans(text):
        run = paragraph.add_run(span.text)
        if bold or span.bold:
            run.bold = True
        if span.tone:
            run.font.color.rgb = RGBColor.from_string(COLOURS[span.tone])
    return paragraph


def _caption(document: Any, kind: str, number: int, text: str) -> Any:
    paragraph = _styled(document, "Caption", f"{kind} ")
    _field(paragraph, f"SEQ {kind} \\* ARABIC", str(number))
    return _written(paragraph, f". {text}")


def _table(document: Any, block: Table) -> None:
    if block.caption:
        _caption(
            document, "Table", block.number, block.caption
        ).paragraph_format.keep_with_next = True
    elif document.element.body[-2].tag == qn("w:tbl"):
        _styled(document, "Table Text", "")  # Else Word would join the two tables.
    table, widths = document.add_table(0, len(block.header), "Table Grid"), _widths(block)
    table.autofit = False
    _ruled(table, block.form)
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    for index, texts in enumerate([block.header, *block.rows]):
        row = table.add_row()
        row._tr.get_or_add_trPr().extend(
            [_element("cantSplit"), *[_element("tblHeader")] * (not index)]
        )
        if block.form and index:
            row.height = Mm(8)
        is_kept = index < len(block.rows) and (index < 2 or len(block.rows) <= KEPT_WHOLE)
        for cell, text, side, before in zip(
            row.cells, texts, block.align, f"l{block.align}", strict=False
        ):
            paragraph = _written(cell.paragraphs[0], text, bold=not index)
            paragraph._p.style = "TableText"
            if side == "r":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            elif before == "r":
                paragraph.paragraph_format.left_indent = Mm(1.5)
            if is_kept:
                paragraph.paragraph_format.keep_with_next = True
            if not index:
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill=TINT))


def _widths(block: Table) -> list[float]:
    """In mm. Each column gets its longest word or number, and the rest goes by length of text."""
    if block.form:
        return [WIDTH / len(block.header)] * len(block.header)
    least, wanted = [], []
    for title, side, *cells in zip(block.header, block.align, *block.rows, strict=True):
        lines = [
            line for cell in cells for line in "".join(s.text for s in spans(cell)).split("\n")
        ]
        words = lines if side == "r" else [word for line in lines for word in line.split(" ")]
        longest = max([*map(len, words), *(1.15 * len(word) for word in title.split(" "))])
        least.append(PADDING + LETTER * min(longest, 22))
        wanted.append(3 + max([*map(len, lines), len(title), longest]) - min(longest, 22))
    spare = WIDTH - sum(least)
    if spare < 0:
        return [width * WIDTH / sum(least) for width in least]
    return [width + spare * more / sum(wanted) for width, more in zip(least, wanted, strict=True)]


def _ruled(table: Any, boxed: bool) -> None:
    borders, margins = _element("tblBorders"), _element("tblCellMar")
    for side in ("top", "left", "bottom", "right", "insideH", "insideV"):
        drawn = boxed or side in ("bottom", "insideH")
        borders.append(_element(side, val="single" if drawn else "nil", sz="4", color=LINE))
    margins.extend(_element(side, w="70", type="dxa") for side in ("left", "right"))
    layout = table._tbl.tblPr.find(qn("w:tblLayout"))
    layout.addprevious(borders)
    layout.addnext(margins)


def _barred(paragraph: Any, colour: str) -> Any:
    border = _element("pBdr")
    border.append(_element("left", val="single", sz="36", space="6", color=colour))
    paragraph._p.get_or_add_pPr().extend([border, _element("shd", val="clear", fill=TINT)])
    paragraph.paragraph_format.left_indent = Mm(4)
    return paragraph


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    field = _element("fldSimple", instr=instruction)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
