"""SCIA Engineer's tables, which call nodes by `Name` and repeat the frequency in each row."""

from crowdsway.importing.export import Export
from crowdsway.importing.readers import columns
from crowdsway.importing.readers.columns import COORDINATES, FREQUENCY, NODE, TRANSLATIONS, triple
from crowdsway.tables.table import Table


def read_scia(table: Table, export: Export) -> bool:
    """Add a table of nodes or of mode shapes, and tell whether it was one."""
    coordinates, mode = triple(table, COORDINATES[-1:]), table.find("mode")
    if coordinates and (node := table.find(*NODE, "name")):
        columns.add_nodes(table, export, node, coordinates)
        return True
    shapes = mode and triple(table, TRANSLATIONS) and table.find(*FREQUENCY)
    if not (mode and shapes and table.find("name") and not table.find(*NODE)):
        return False
    modes = columns.modes_of(columns.labels(table, mode), export.mode)
    columns.add_shapes(table, export, columns.needed(table, "name"), modes)
    columns.add_frequencies(table, export, modes)
    return True
