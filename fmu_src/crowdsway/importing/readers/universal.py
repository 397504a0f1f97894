"""Universal files: nodes (15, 2411), modes (55, 2414), units (164), axes (18, 2420)."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.errors import InputError
from crowdsway.importing.export import Export, add_vector
from crowdsway.tables.text import decode, read_bytes

Dataset = dict[str, Any]
DISPLACEMENT, NORMAL_MODE, COMPLEX_MODES = 8, 2, (3, 7)


def read_uff(path: Path, export: Export) -> None:
    """Add the nodes and modes, turning nodes' local axes into global ones."""
    try:
        sets = _datasets(path)
        units = next((one for one in sets if one["type"] == 164), None)
        # Dataset 164 gives what a value is divided by to reach SI units.
        mass_unit = units["length"] / units["force"] if units else None
        export.state_length_unit(1 / units["length"] if units else None, str(path))
        axes = _read_nodes(sets, export, path)
        for one in sets:
            if one["type"] in (55, 2414):
                _read_mode(one, axes, mass_unit, export, path)
    except InputError:
        raise
    except Exception as error:  # pyuff raises plain exceptions, and passes on damaged fields.
        raise InputError(f"{path}: not a readable universal file: {error}") from error


def _datasets(path: Path) -> list[Dataset]:
    import pyuff

    data = read_bytes(path, limits.TABLE_BYTES)
    # pyuff opens the file itself, and expects UTF-8 unless it holds binary functions (58b).
    with tempfile.TemporaryDirectory(prefix="crowdsway-") as folder:
        plain = Path(folder) / "model.uff"
        if b"   58b" not in data:
            data = re.sub(r"(?m)^    -1[ \t]+$", "    -1", decode(data, path)).encode() + b"\n"
        plain.write_bytes(data)
        file = pyuff.UFF(str(plain))
        kinds = file.get_set_types().tolist()
        if not kinds:
            raise InputError(f"{path}: not a universal file: it holds no dataset")
        wanted = (15, 18, 55, 164, 2411, 2414, 2420)
        return [file.read_sets(index) for index, kind in enumerate(kinds) if kind in wanted]


def _read_nodes(sets: list[Dataset], export: Export, path: Path) -> dict[str, Floats | None]:
    """Add the nodes, and return their own axes as rows; None for those that are not Cartesian."""
    systems: dict[int, Floats | None] = {}
    for one in sets:
        if one["type"] == 2420:
            for label, kind, matrix in zip(
                one["CS_sys_labels"], one["CS_types"], one["CS_matrices"], strict=True
            ):
                systems[int(label)] = None if kind else np.array(matrix)[:3]
        elif one["type"] == 18:
            for index, label in enumerate(one["cs_num"]):
                x, in_xz = (
                    one[key][index] - one["ref_o"][index] for key in ("x_point", "xz_point")
                )
                y = np.cross(in_xz, x)
                rows = np.array([x, y, np.cross(x, y)])
                plain = not one["cs_type"][index] and not one["ref_cs_num"][index]
                systems[int(label)] = (
                    rows / np.linalg.norm(rows, axis=1)[:, None] if plain else None
                )
    axes = {}
    for one in sets:
        if one["type"] in (15, 2411):
            for node, system, x, y, z in zip(
                *(one[k] for k in ("node_nums", "disp_cs", "x", "y", "z")), strict=True
            ):
                add_vector(export.nodes, str(int(node)), (float(x), float(y), float(z)), str(path))
                if int(system) in systems:
                    axes[str(int(node))] = systems[int(system)]
    return axes


def _read_mode(
    one: Dataset,
    axes: dict[str, Floats | None],
    mass_unit: float | None,
    export: Export,
    path: Path,
) -> None:
    kind, old = one["analysis_type"], one["type"] == 55
    quantity = one["spec_data_type" if old else "result_type"]
    if kind not in (NORMAL_MODE, *COMPLEX_MODES) or quantity not in (0, DISPLACEMENT, 11, 12):
        return
    if not old and one["dataset_location"] != 1:
        return
    if kind == NORMAL_MODE:
        keys = (
            ("freq", "modal_m", "modal_damp_vis")
            if old
            else [f"record12_field{k}" for k in (2, 4, 5)]
        )
        frequency, mass, damping = (float(one[key]) for key in keys)
    else:
        root = one["eig"] if old else complex(one["record13_field1"], one["record13_field2"])
        frequency, mass, damping = abs(root) / (2 * np.pi), 0.0, -root.real / abs(root)
    values = (
        np.transpose([one["r1"], one["r2"], one["r3"]]) if old else np.array(one["data_at_node"])
    )
    if not old and one["data_type"] in (5, 6):
        values = values[:, 0::2] + 1j * values[:, 1::2]
    number = one["mode_n" if old else "record10_field6"]
    mode = export.mode(str(number or len(export.modes) + 1))
    export.state_frequency(mode, frequency, str(path))
    # Zero is how a universal file leaves a field empty.
    mode.mass, mode.mass_unit, mode.damping_ratio = mass or None, mass_unit, damping or None
    shape, lost = _real_shape(values[:, :3])
    if lost > 0.1:
        export.notes.append(f"{mode.name} is complex; its nearest real shape leaves out {lost:.0%}")
    for node, vector in zip(map(str, map(int, one["node_nums"])), shape, strict=True):
        if node in axes and axes[node] is None:
            raise InputError(
                f"{path}: node {node} has cylindrical or nested axes; export in global ones"
            )
        x, y, z = (vector @ axes[node] if node in axes else vector).tolist()
        add_vector(mode.translations, node, (x, y, z), f"{path}: {mode.name}")


def _real_shape(values: Any) -> tuple[Floats, float]:
    """The shape at the phase where it is most real, and the share of its size that is left out."""
    turned = values * np.exp(-0.5j * np.angle(np.sum(values**2)))
    return turned.real, float(np.linalg.norm(turned.imag) / (np.linalg.norm(turned) or 1))
