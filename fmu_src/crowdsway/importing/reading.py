"""Choosing a reader for each file."""

from collections.abc import Callable, Sequence
from pathlib import Path

from crowdsway.errors import InputError
from crowdsway.importing.export import Export
from crowdsway.importing.readers.calculix import read_frd
from crowdsway.importing.readers.plain import read_table_file
from crowdsway.importing.readers.universal import read_uff

READERS: dict[str, Callable[[Path, Export], None]] = {
    ".frd": read_frd,
    ".uff": read_uff,
    ".unv": read_uff,
}
"""By file ending. Any other file is read as a table."""


def read_export(paths: Sequence[Path]) -> Export:
    """All that the files say, checked to be complete in modes and geometry."""
    export = Export(", ".join(map(str, paths)))
    for path in dict.fromkeys(paths):
        READERS.get(path.suffix.lower(), read_table_file)(path, export)
    shaped = {key: m for key, m in export.modes.items() if m.translations or m.along_deck}
    if not shaped:
        raise InputError(
            ". ".join([f"{export.sources}: no modes: found no mode shapes", *export.notes])
        )
    if not export.nodes and any(mode.translations for mode in shaped.values()):
        raise InputError(f"{export.sources}: no geometry: add the file with the nodes' coordinates")
    usable = {key: mode for key, mode in shaped.items() if mode.frequency is not None}
    lacking = [mode.name for key, mode in shaped.items() if key not in usable]
    if lacking and (not usable or any(mode.along_deck for mode in shaped.values())):
        cause = f"{export.sources}: no frequency for {lacking[0]!r}: add the table of frequencies"
        raise InputError(". ".join([cause, *export.notes]))
    for names, missing in (
        (lacking, "frequency"),
        ([m.name for k, m in export.modes.items() if k not in shaped], "shape"),
    ):
        if names:
            export.notes.append(f"Left out for lack of a {missing}: {', '.join(names[:20])}")
    export.modes = dict(sorted(usable.items(), key=lambda item: item[1].frequency or 0.0))
    return export
