"""What tells a user how to wire an FMU: its table of ports and its documentation page."""

import importlib.metadata
from collections.abc import Sequence
from pathlib import Path

from crowdsway.case import deck, nodes
from crowdsway.case.components import AnyComponent
from crowdsway.case.schema import Case
from crowdsway.case.storage import case_text
from crowdsway.case.variables import numbered
from crowdsway.fmu.archive import Files
from crowdsway.templates import render

NEEDS_PYTHON = (
    "This FMU runs in Python. Its host needs Python 3.11 or later with NumPy, but not crowdsway. "
    "On Linux, a host that is not itself a Python program must preload libpython.\n"
)


def port_table(case: Case, input: str = "acceleration") -> tuple[list[str], list[list[object]]]:
    """Headings and one row a port."""
    columns = _mode_columns(case) if case.ports.kind == "modal" else _node_columns(case)
    details = list(zip(*columns.values(), strict=True))
    rows = [
        [index + 1, *(numbered(name, index, len(details)) for name in (input, "force")), *row]
        for index, row in enumerate(details)
    ]
    return ["port", input, "force", *columns], rows


def _mode_columns(case: Case) -> dict[str, Sequence[object]]:
    modes = case.bridge.modes
    return {
        "mode": [mode.name or number for number, mode in enumerate(modes, 1)],
        "frequency_hz": [mode.hertz for mode in modes],
        "modal_mass_kg": [mode.modal_mass for mode in modes],
        "shape_peak": deck.peaks(case).tolist(),
        "mode_name": [case.mode_name(index + 1) for index in range(len(modes))],
    }


def _node_columns(case: Case) -> dict[str, Sequence[object]]:
    ports, pushes = case.ports, case.crowd.pushes
    positions, offsets = nodes.points(case.bridge, ports)
    columns: dict[str, Sequence[object]] = {"position_m": positions.tolist()}
    columns |= {"offset_m": offsets.tolist()} if ports.offsets else {}
    columns |= {"node": ports.nodes} if ports.nodes else {}
    if (vectors := ports.vectors(pushes)) is not None:
        columns |= {f"{pushes}_{axis}": vectors[:, k].tolist() for k, axis in enumerate("xyz")}
    return columns


def documentation_files(
    component: AnyComponent, python: bool = False, law: str | None = None
) -> Files:
    """The FMU's page and licence, and what a Python FMU needs. `law` names a custom gait law."""
    header, rows = port_table(component.case, component.wiring.input)
    page = render(
        "fmu/documentation.html",
        component=component,
        ports=[header, *rows],
        case_text=case_text(component.case),
        law=law,
        needs=NEEDS_PYTHON * python,
    )
    licence = _licence() + "\nThis FMU holds pythonfmu, under pythonfmu.txt beside this.\n" * python
    files: Files = {"documentation/index.html": page, "documentation/licenses/license.txt": licence}
    return files | ({"documentation/externalDependencies.txt": NEEDS_PYTHON} if python else {})


def _licence() -> str:
    installed = importlib.metadata.distribution("crowdsway").read_text("licenses/LICENSE")
    return installed or (Path(__file__).parents[3] / "LICENSE").read_text("utf-8")
