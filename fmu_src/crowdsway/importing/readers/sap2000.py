"""SAP2000 and CSiBridge: the tables that matter, by title. A model's others are ignored."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from crowdsway.errors import InputError
from crowdsway.importing.export import Export, FeMode
from crowdsway.importing.mesh import Kind
from crowdsway.importing.readers import columns
from crowdsway.importing.readers.columns import COORDINATES, TRANSLATIONS, needed, triple
from crowdsway.importing.readers.sap_tables import Titled
from crowdsway.tables.table import Table
from crowdsway.tables.units import FORCES, LENGTHS, MASSES

_MASS_UNITS = {
    f"{force}{length}s2": (newtons / metres, metres)
    for force, newtons in FORCES.items()
    for length, metres in LENGTHS.items()
}
_ELEMENTS: dict[str, tuple[str, Kind, tuple[str, ...]]] = {
    "connectivityframe": ("frame", "line", ("jointi", "jointj")),
    "connectivitycable": ("cable", "line", ("jointi", "jointj")),
    "connectivityarea": ("area", "face", tuple(f"joint{k}" for k in (1, 2, 3, 4))),
    "connectivitysolid": ("solid", "solid", tuple(f"joint{k}" for k in (1, 2, 4, 3, 5, 6, 8, 7))),
}
GROUPS = "groups2assignments"


def read_sap(tables: Titled, export: Export) -> None:
    """Add these tables, which are of one model."""
    objects: dict[tuple[str, str], list[int]] = {}
    for title, table in tables:
        if title in _READERS and table.rows:
            _READERS[title](table, export)
        elif title in _ELEMENTS and table.rows:
            name, kind, joints = _ELEMENTS[title]
            rows = columns.element_rows(table, export, joints)
            export.mesh.add_rows(kind, rows)
            named = zip(table.texts(needed(table, name)), rows, strict=True)
            objects |= {(name, label): row.tolist() for label, row in named}
    for table in (table for title, table in tables if title == GROUPS and table.rows):
        groups: dict[str, list[int]] = {}
        keys = (
            table.texts(needed(table, key)) for key in ("groupname", "objecttype", "objectlabel")
        )
        for group, what, label in zip(*keys, strict=True):
            own = export.nodes([label]).tolist() if what.casefold() == "joint" else []
            groups.setdefault(group, []).extend(objects.get((what.casefold(), label), own))
        for group, nodes in groups.items():
            export.add_to_set(group, np.array(nodes, np.int64))


def untitled(table: Table) -> str | None:
    """The title of a table of modes that has lost it, as in a copy from the screen."""
    if table.find("xorr") and table.find("joint"):
        return "jointcoordinates"
    if not table.find("outputcase"):
        return None
    if table.find("joint") and triple(table, TRANSLATIONS):
        return "jointdisplacements"
    if table.find("modalmass"):
        return "modalparticipationfactors"
    return "modalperiodsandfrequencies" if table.find("frequency", "period") else None


def _coordinates(table: Table, export: Export) -> None:
    found = triple(table, COORDINATES)
    if not found:
        raise InputError(f"{table.source}: the joints have no columns for X, Y and Z")
    for key, usual in (("coordsys", "global"), ("coordtype", "cartesian")):
        column = table.find(key)
        if (
            column
            and not table.find("globalx")
            and {t.casefold() for t in table.texts(column)} - {usual}
        ):
            raise InputError(
                f"{table.source}: some joints are not given in the global Cartesian system; "
                "export the columns GlobalX, GlobalY and GlobalZ too"
            )
    columns.add_nodes(table, export, needed(table, "joint", "jointelem"), found)


def _modal_rows(table: Table, export: Export) -> tuple[Table, list[FeMode]]:
    """Load cases and modes stand in one table, and so do a buckling case's modes."""
    for key, keeps in (("steptype", "mode".__eq__), ("casetype", lambda text: "buckl" not in text)):
        if column := table.find(key):
            texts = zip(table.rows, table.texts(column), strict=True)
            table = replace(table, rows=[row for row, text in texts if keeps(text.casefold())])
    if not table.rows:
        return table, []
    case = table.find("outputcase")
    names = columns.labels(table, needed(table, "stepnum"))
    keys = list(zip(names, table.texts(case) if case else [""] * len(names), strict=True))
    distinct = {key: export.mode(key[0], key[1].upper()) for key in dict.fromkeys(keys)}
    return table, [distinct[key] for key in keys]


def _displacements(table: Table, export: Export) -> None:
    table, modes = _modal_rows(table, export)
    if not modes:
        return
    if not triple(table, TRANSLATIONS):
        raise InputError(f"{table.source}: the displacements have no columns U1, U2 and U3")
    columns.add_shapes(table, export, needed(table, "joint"), modes)
    for mode in set(modes):
        mode.in_node_axes = True
        if mode.mass is None:
            mode.mass, mode.mass_source = 1.0, "custom"


def _periods(table: Table, export: Export) -> None:
    table, modes = _modal_rows(table, export)
    if modes:
        columns.add_frequencies(table, export, modes)


def _participation(table: Table, export: Export) -> None:
    """`ModalMass` is in force · length · s², for displacements in that length."""
    table, modes = _modal_rows(table, export)
    column = needed(table, "modalmass")
    if column.unit and column.unit not in _MASS_UNITS:
        raise InputError(f"{table.source}: column 'ModalMass': unknown unit {column.unit!r}")
    for mode, mass in zip(modes, table.numbers(column).tolist(), strict=True):
        mode.mass, mode.mass_source = mass, "solver"
        mode.mass_unit, mode.mass_length = _MASS_UNITS.get(column.unit, (None, None))
    if modes and table.find("period"):
        columns.add_frequencies(table, export, modes)


def _local_axes(table: Table, export: Export) -> None:
    """A joint turns about its axis 3 by A, then about the new 2 by B, then about the new 1 by C."""
    advanced = table.find("advanceaxes")
    if advanced and "yes" in map(str.casefold, table.texts(advanced)):
        raise InputError(
            f"{table.source}: some joints have advanced local axes, in which their displacements "
            "are given. Remove those axes, or define them by three angles"
        )
    angles = np.column_stack([table.numbers(needed(table, f"angle{name}")) for name in "abc"])
    turns = Rotation.from_euler("ZYX", angles % 360, degrees=True).as_matrix()
    nodes = export.nodes(columns.labels(table, needed(table, "joint")))
    export.node_axes.update(zip(nodes.tolist(), turns.swapaxes(1, 2), strict=True))


def _joint_masses(table: Table, export: Export) -> None:
    joints = table.texts(needed(table, "joint", "pointelm"))
    source = table.find("masssource")
    if not source or len(set(table.texts(source))) == 1:
        real = [not joint.casefold().startswith("sum") for joint in joints]
        column = needed(table, "u1")
        export.total_mass = float(table.numbers(column)[real].sum())
        export.total_mass_unit = MASSES.get(column.unit)


_READERS: dict[str, Callable[[Table, Export], None]] = {
    "jointcoordinates": _coordinates,
    "objectsandelementsjoints": _coordinates,
    "jointdisplacements": _displacements,
    "modalperiodsandfrequencies": _periods,
    "modalparticipationfactors": _participation,
    "jointlocalaxesassignments1typical": _local_axes,
    "assembledjointmasses": _joint_masses,
}
WANTED = {*_READERS, *_ELEMENTS, GROUPS}
