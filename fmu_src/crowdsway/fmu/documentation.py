"""What tells a user how to wire an FMU: its table of ports and its documentation page."""

import importlib.metadata
from pathlib import Path

from crowdsway.case.components import AnyComponent
from crowdsway.case.deck import node_positions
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
    ports, details = case.ports, list[list[object]]()
    directions = ports.directions if case.crowd.pushes == "lateral" else ()
    if ports.kind == "modal":
        header = ["mode", "frequency_hz", "modal_mass_kg", "shape_peak"]
        for number, mode in enumerate(case.bridge.modes, 1):
            details.append([mode.name or number, mode.hertz, mode.modal_mass, mode.felt.peak])
    else:
        header = ["position_m", *["node"] * bool(ports.nodes)]
        header += ["lateral_x", "lateral_y", "lateral_z"] * bool(directions)
        for index, position in enumerate(node_positions(case).tolist()):
            lateral = directions[index % len(directions)] if directions else ()
            details.append([position, *ports.nodes[index : index + 1], *lateral])
    rows = [
        [
            index + 1,
            *(numbered(name, index, len(details)) for name in (input, "force")),
            *row,
        ]
        for index, row in enumerate(details)
    ]
    return ["port", input, "force", *header], rows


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
