"""Tables from SAP2000, CSiBridge, Midas, SOFiSTiK or a spreadsheet, told apart by their columns."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from crowdsway.errors import InputError
from crowdsway.importing.export import Export, Vector, add_vector
from crowdsway.tables.numbers import is_number
from crowdsway.tables.shapes import sorted_shape
from crowdsway.tables.table import Column, Table, name_key, read_tables
from crowdsway.tables.units import FREQUENCIES, LENGTHS, MASSES, RATIOS

NODE = ("joint", "node", "node no", "node id", "nr")
MODE = ("stepnum", "mode no", "mode", "mode number", "lc", "name")
POSITION = ("chainage", "position", "station", "distance", "x", "s")
FREQUENCY = ("frequency", "freq", "natural frequency", "f")
MASS = ("modal mass", "generalized mass", "generalised mass", "mass")
DAMPING = ("damping ratio", "damping", "zeta")
COORDINATES = (("globalx", "globaly", "globalz"), ("x", "y", "z"), ("xorr", "y", "z"))
TRANSLATIONS = (("u1", "u2", "u3"), ("ux", "uy", "uz"), ("dx", "dy", "dz"))


def read_table_file(path: Path, export: Export) -> None:
    """Add what a file's tables hold. Other tables may stand beside them, but not alone."""
    tables = read_tables(path)
    unknown = [table for table in tables if not _read_table(table, export)]
    for table in unknown:
        headings = ", ".join(column.heading for column in table.columns)[:120]
        if len(unknown) == len(tables):
            raise InputError(f"{table.source}: not a table of nodes, modes or dampers: {headings}")
        export.notes.append(f"{table.source}: passed over the table of: {headings}")


def _read_table(table: Table, export: Export) -> bool:
    node, frequency = table.find(*NODE), table.find(*FREQUENCY, "period")
    translations, coordinates = _triple(table, TRANSLATIONS), _triple(table, COORDINATES)
    if node and (translations or coordinates):
        if translations:
            _read_shapes(_modal_rows(table), export, node, translations)
        if coordinates:
            _read_nodes(table, export, node, coordinates)
    elif frequency and table.find(*POSITION) and table.find(*MASS):
        _read_dampers(table, export)
    elif frequency:
        _read_frequencies(_modal_rows(table), export)
    elif position := table.find(*POSITION):
        _read_deck_shapes(table, export, position)
    else:
        return False
    return True


def _triple(table: Table, spellings: Sequence[Sequence[str]]) -> list[Column]:
    for names in spellings:
        columns = [column for name in names if (column := table.find(name))]
        if len(columns) == 3:
            return columns
    return []


def _modal_rows(table: Table) -> Table:
    """SAP2000 lists load cases and modes in one table, and tells them apart by StepType."""
    kind, case = table.find("steptype"), table.find("outputcase")
    if kind:
        kinds = map(str.casefold, table.texts(kind))
        table = replace(
            table, rows=[r for r, k in zip(table.rows, kinds, strict=True) if k == "mode"]
        )
    if case and len(cases := sorted(set(map(str.casefold, table.texts(case))))) > 1:
        raise InputError(
            f"{table.source}: modes of several cases ({', '.join(cases[:5])}); export one"
        )
    return table


def _labels(table: Table, column: Column) -> list[str]:
    labels = [text.removesuffix(".0").removesuffix(",0") for text in table.texts(column)]
    if "" in labels:
        row = table.rows[labels.index("")][0]
        raise InputError(
            f"{table.source}: row {row}, column {column.heading!r}: the value is missing"
        )
    return labels


def _vectors(table: Table, columns: list[Column]) -> list[Vector]:
    if len({column.unit for column in columns}) > 1:
        raise InputError(f"{table.source}: the three directions are in different units")
    x, y, z = (table.numbers(column).tolist() for column in columns)
    return list(zip(x, y, z, strict=True))


def _read_nodes(table: Table, export: Export, node: Column, columns: list[Column]) -> None:
    export.state_length_unit(table.scale(columns[0], LENGTHS), table.source)
    for (row, _), label, point in zip(
        table.rows, _labels(table, node), _vectors(table, columns), strict=True
    ):
        add_vector(export.nodes, label, point, f"{table.source}: row {row}")


def _read_shapes(table: Table, export: Export, node: Column, columns: list[Column]) -> None:
    mode = table.find(*MODE)
    if not mode:
        raise InputError(f"{table.source}: the displacements have no column for the mode's number")
    labels = _labels(table, mode)
    modes = {label: export.mode(label) for label in dict.fromkeys(labels)}
    rows = zip(table.rows, labels, _labels(table, node), _vectors(table, columns), strict=True)
    for (row, _), label, at, vector in rows:
        add_vector(modes[label].translations, at, vector, f"{table.source}: row {row}")
    if table.find("outputcase"):  # SAP2000's shapes are mass-normalised.
        for found in modes.values():
            found.mass = 1.0


def _frequencies(table: Table) -> list[float]:
    if column := table.find(*FREQUENCY):
        return (table.numbers(column) * (table.scale(column, FREQUENCIES) or 1.0)).tolist()
    period = table.find("period")
    if not period or not np.all(table.numbers(period) > 1e-30):
        raise InputError(f"{table.source}: every period must be above 0")
    return (
        1 / (table.numbers(period) * (table.scale(period, {"s": 1.0, "sec": 1.0}) or 1.0))
    ).tolist()


def _damping(table: Table) -> list[float] | None:
    column = table.find(*DAMPING)
    if not column:
        return None
    scales = [
        1.0 if text.endswith("%") else table.scale(column, RATIOS) or 1.0
        for text in table.texts(column)
    ]
    return (table.numbers(column) * scales).tolist()


def _read_frequencies(table: Table, export: Export) -> None:
    unnamed = [c for c in table.columns if not c.heading and any(table.texts(c))]
    column = table.find(*MODE) or (unnamed[-1] if unnamed else None)
    labels = _labels(table, column) if column else [str(k + 1) for k in range(len(table.rows))]
    mass, damping = None if table.find("outputcase") else table.find(*MASS), _damping(table)
    masses = table.numbers(mass).tolist() if mass else None
    for index, (label, frequency) in enumerate(zip(labels, _frequencies(table), strict=True)):
        mode = export.mode(label)
        export.state_frequency(mode, frequency, table.source)
        if mass and masses:
            mode.mass, mode.mass_unit = masses[index], table.scale(mass, MASSES)
        if damping:
            mode.damping_ratio = damping[index]


def _read_deck_shapes(table: Table, export: Export, position: Column) -> None:
    export.state_length_unit(table.scale(position, LENGTHS), table.source)
    for column in table.columns:
        cells = table.texts(column)
        is_remark = not any(map(is_number, cells)) and not name_key(column.name).startswith("mode")
        if column.name and column != position and not is_remark:
            mode = export.mode(column.name)
            if mode.along_deck:
                raise InputError(f"{table.source}: {mode.name} has a shape already")
            mode.along_deck = sorted_shape(table, position, column)


def _read_dampers(table: Table, export: Export) -> None:
    position, mass, damping = table.find(*POSITION), table.find(*MASS), _damping(table)
    if not (position and mass and damping):
        raise InputError(
            f"{table.source}: dampers need a position, mass, frequency and damping ratio"
        )
    if not (position.unit and mass.unit):
        export.notes.append(f"{table.source}: damper columns without a unit are read in m and kg")
    positions = table.numbers(position) * (table.scale(position, LENGTHS) or 1.0)
    masses = table.numbers(mass) * (table.scale(mass, MASSES) or 1.0)
    rows = zip(positions.tolist(), masses.tolist(), _frequencies(table), damping, strict=True)
    keys = ("position", "mass", "frequency", "damping_ratio")
    export.dampers += [dict(zip(keys, row, strict=True)) for row in rows]
