"""SOFiSTiK's tables, in which each mode is a load case."""

from crowdsway.importing.export import Export, FeMode
from crowdsway.importing.readers import columns
from crowdsway.importing.readers.columns import FREQUENCY, NODE, TRANSLATIONS, triple
from crowdsway.tables.table import Table


def read_sofistik(table: Table, export: Export) -> bool:
    """Add a table by load case, and tell whether it was one.

    A mode keeps the number of its load case. The frequencies show which analysis it is of.
    """
    case, node = table.find("lc"), table.find(*NODE)
    has_shapes, has_frequencies = (
        node and triple(table, TRANSLATIONS),
        table.find(*FREQUENCY, "period"),
    )
    if not (case and (has_shapes or has_frequencies)):
        return False
    names = columns.labels(table, case)
    modes = columns.modes_of(names, export.mode)
    if node and has_shapes:
        columns.add_shapes(table, export, node, modes)
    if has_frequencies:
        columns.add_frequencies(table, export, modes)
    _part_analyses(list({*modes, *(mode for mode in export.modes.values() if mode.analysis)}))
    return True


def _part_analyses(modes: list[FeMode]) -> None:
    """Name each mode's analysis by its first load case. Within one, the frequencies only rise."""
    first, previous = "", 0.0
    for mode in sorted(modes, key=lambda mode: (len(mode.name), mode.name)):
        if not first or (mode.frequency or previous) < previous:
            first = mode.name.removeprefix("Mode ")
        mode.analysis, previous = first, mode.frequency or previous
