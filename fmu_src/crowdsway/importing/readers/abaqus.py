"""The printed results of Abaqus (`.dat`), and of CalculiX, whose layout follows it."""

import re
from collections.abc import Iterator

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.importing.export import Export, FeMode
from crowdsway.importing.readers.input_deck import InputDeck
from crowdsway.importing.readers.listings import Listing, spaced

EIGENVALUES = re.compile(spaced("EIGENVALUE OUTPUT"))
_MODE = re.compile(spaced("EIGENVALUE NUMBER") + " +([0-9]+)")
_STEP = re.compile(spaced("STEP") + " +[0-9]")
_EFFECTIVE = re.compile(spaced("EFFECTIVE") + f" +(?:{spaced('MODAL')} +)?" + spaced("MASS"))
_NODE_TABLE = re.compile(r"(?m)^ *NODE +FOOT- +(.*)$|^ displacements \(vx,vy,vz\).*$")
_ROW = re.compile(r"(?m)^ *[0-9]+ +\S.*$")
_TABLE_END = re.compile(r"(?m)^ *(?:MAXIMUM|THE FOLLOWING|[a-z]|[A-Z] [A-Z] [A-Z])")
_CLOSED = re.compile("MAXIMUM|ARE ZERO|COMPLETE|FOOT-")
_FOOTNOTE = re.compile(r"(?m)^( *[0-9]+) +[A-Z*]{1,4}(?= )| +L *$")
_QUANTITIES = {"U": "translations", "UR": "rotations"}


def read_printed(listing: Listing, export: Export, deck: InputDeck | None) -> None:
    """Add every frequency step, each as an analysis numbered from 1."""
    text = listing.text
    starts = [found.end() for found in EIGENVALUES.finditer(text)]
    if not starts:
        raise listing.error(
            len(text), "there are no eigenvalues: the run has no *FREQUENCY step, or failed"
        )
    if total := re.search(r"TOTAL MASS OF MODEL\s+(\S+)", text):
        export.total_mass = listing.number(total[1], total.start(1))
    for analysis, (start, limit) in enumerate(
        zip(starts, [*starts[1:], len(text)], strict=True), 1
    ):
        following = _STEP.search(text, start, limit)
        end = following.start() if following else limit
        modes = _eigenvalues(listing, export, start, end, str(analysis))
        heads = list(_MODE.finditer(text, start, end))
        shaped = []
        for head, stop in zip(heads, [*(one.start() for one in heads[1:]), end], strict=False):
            if (mode := modes.get(int(head[1][:9]))) and not mode.translations:
                mode.in_node_axes = not (deck and deck.prints_global)
                _shapes(listing, export, mode, head.end(), stop, bool(deck))
                shaped.append(mode)
        if "FOOT-" in text and shaped:
            _fill_zeros(export, shaped, deck, text[heads[0].start() : end])
    if not any(mode.translations for mode in export.modes.values()):
        export.notes.append("To print the shapes, put *NODE PRINT with COORD, U in the step")


def _rows_after(text: str, start: int, end: int) -> list[str]:
    """The first table's rows. It ends at the next title."""
    first = _ROW.search(text, start, end)
    stop = _TABLE_END.search(text, first.end(), end) if first else None
    return _ROW.findall(text, first.start(), stop.start() if stop else end) if first else []


def _eigenvalues(
    listing: Listing, export: Export, start: int, end: int, analysis: str
) -> dict[int, FeMode]:
    text, modes = listing.text, {}
    has_masses = "GENERALIZED MASS" in text[start : start + 400]
    rows = _rows_after(text, start, end)
    size = len(rows[0].split()) - 1 if rows else 4
    if size < 4:
        raise listing.error(start, "these are not the eigenvalues of a *FREQUENCY step")
    for number, row in zip(*listing.numbered(rows, size, start), strict=True):
        mode = modes[int(number)] = export.mode(str(number), analysis)
        export.state_frequency(mode, float(row[2]), str(listing.path))
        mode.mass, mode.mass_source = float(row[3]) if has_masses else 1.0, "solver"
    if title := _EFFECTIVE.search(text, start, end):
        rows = _rows_after(text, title.end(), end)
        for number, row in zip(*listing.numbered(rows, 6, title.end()), strict=True):
            if number in modes:
                modes[number].effective_mass = row[:3]
    return modes


def _shapes(
    listing: Listing, export: Export, mode: FeMode, start: int, end: int, has_input: bool
) -> None:
    for names, numbers, values, marked in _node_tables(listing, start, end):
        if marked and not has_input:
            raise listing.error(
                start, "footnotes mark nodes with axes of their own; add the .inp file"
            )
        nodes = export.nodes(numbers)
        for prefix in ("COOR", *_QUANTITIES):
            wanted = [f"{prefix}{k}" for k in (1, 2, 3)]
            if not set(wanted) <= set(names):
                if prefix == "U" and set(wanted) & set(names):
                    raise listing.error(start, "print all of U1, U2 and U3 in one table")
                continue
            columns = values[:, [names.index(name) for name in wanted]]
            if prefix != "COOR":
                getattr(mode, _QUANTITIES[prefix]).add(nodes, columns, str(listing.path))
            elif not any(
                other.translations for other in export.modes.values() if other is not mode
            ):
                export.points.add(nodes, columns, str(listing.path))


def _node_tables(
    listing: Listing, start: int, end: int
) -> Iterator[tuple[list[str], Integers, Floats, bool]]:
    """Each table's headings, nodes and values, and whether any row has a footnote."""
    heads = list(_NODE_TABLE.finditer(listing.text, start, end))
    for head, stop in zip(heads, [*(one.start() for one in heads[1:]), end], strict=False):
        names = head[1].split() if head[1] else ["U1", "U2", "U3"]
        if not any(name.startswith(("U", "COOR")) for name in names):
            continue
        if head[1] and not _CLOSED.search(listing.text, head.end()):
            raise listing.error(stop, "the file is cut short inside a table")
        rows = "\n".join(_rows_after(listing.text, head.end(), stop))
        bare, footnotes = _FOOTNOTE.subn(r"\1", rows)
        yield names, *listing.numbered(bare.splitlines(), len(names), head.end()), footnotes > 0


def _fill_zeros(export: Export, modes: list[FeMode], deck: InputDeck | None, text: str) -> None:
    """Abaqus leaves out the rows that are all zero, such as a support's."""
    pieces = [nodes for mode in modes for nodes, _, _ in mode.translations.pieces]
    if not pieces:
        return
    pieces += [nodes for nodes, _, _ in export.points.pieces]
    if deck and not deck.is_renumbered:
        sets = deck.model.node_sets
        printed = list(deck.model.nodes) if "FOR ALL NODES" in text else []
        for name in set(re.findall(r"BELONGING TO NODE SET +(\S+)", text)):
            known = (own for own in sets if name.removeprefix("ASSEMBLY_") == own.replace(".", "_"))
            printed += sets.get(next(known, ""), [])
        pieces.append(export.nodes(np.array(printed, np.int64)))
    listed = np.unique(np.concatenate(pieces))
    for values in (getattr(mode, name) for mode in modes for name in _QUANTITIES.values()):
        if values:
            absent = np.setdiff1d(listed, np.concatenate([nodes for nodes, _, _ in values.pieces]))
            values.add(absent, np.zeros((absent.size, 3)), export.sources)
