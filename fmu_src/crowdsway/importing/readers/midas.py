"""Midas Civil's tables: those of its API, and its workbook of several tables under one heading."""

from dataclasses import replace

from crowdsway.importing.export import Export
from crowdsway.importing.readers import columns
from crowdsway.tables.grids import Grid, Row
from crowdsway.tables.table import Table, name_key, tables_in

EIGENVALUES, EIGENVECTORS = "eigenvalueanalysis", "eigenvector"


def eigenvalue_sheet(grid: Grid) -> list[Table] | None:
    """The frequencies and the shapes of the sheet `Eigenvalue Mode`; None for any other.

    Its first row heads the shapes, which come last. The tables between have headings of their own.
    """
    sections: dict[str, list[Row]] = {"": []}
    title = ""
    for row in grid.rows:
        filled = [cell for cell in row[1] if cell != ""]
        if len(filled) == 1 and isinstance(filled[0], str) and len(name_key(filled[0])) > 8:
            title = name_key(filled[0])
            title = next(
                (one for one in (EIGENVALUES, EIGENVECTORS) if title.startswith(one)), title
            )
        else:
            sections.setdefault(title, []).append(row)
    if EIGENVALUES not in sections and EIGENVECTORS not in sections:
        return None
    heading = [row for rows in sections.values() for row in rows if _heads_shapes(row)][:1]
    if not heading:
        return None
    parts = sections.get(EIGENVALUES, []), heading + sections.get(EIGENVECTORS, [])
    return [table for rows in parts for table in tables_in(replace(grid, rows=rows))]


def read_midas(table: Table, export: Export) -> bool:
    """Add a table of elements, or pass over one of participation; tell whether it was either.

    Its tables of nodes, shapes and frequencies read as plain ones do.
    """
    if table.find("mode no") and any(
        name_key(c.heading).startswith("tranx") for c in table.columns
    ):
        return True
    kind = table.find("type")
    if not (kind and table.find("element") and table.find("node1") and table.find("node2")):
        return False
    rows = columns.element_rows(table, export, [f"node{k}" for k in range(1, 9)])
    kinds = [text.casefold() for text in table.texts(kind)]
    export.mesh.add_rows("line", [row for row in rows if len(row) == 2])
    export.mesh.add_rows("solid", [r for r, k in zip(rows, kinds, strict=True) if k == "solid"])
    export.mesh.add_rows("face", [r for r, k in zip(rows, kinds, strict=True) if k != "solid"])
    return True


def _heads_shapes(row: Row) -> bool:
    return {"node", "mode", "ux"} <= {name_key(cell) for cell in row[1] if isinstance(cell, str)}
