"""What tells a user how to wire an FMU: its table of ports and its documentation page."""

from crowdsway.case.components import AnyComponent
from crowdsway.case.deck import node_positions
from crowdsway.case.schema import Case
from crowdsway.case.storage import case_text
from crowdsway.case.variables import numbered
from crowdsway.templates import render


def port_table(case: Case) -> tuple[list[str], list[list[object]]]:
    """Headings and one row a port."""
    ports, details = case.ports, list[list[object]]()
    if ports.kind == "modal":
        header = ["mode", "frequency_hz", "modal_mass_kg", "shape_peak"]
        for number, mode in enumerate(case.bridge.modes, 1):
            details.append([mode.name or number, mode.hertz, mode.modal_mass, mode.shape.peak])
    else:
        header = ["position_m", *["node"] * bool(ports.nodes)]
        header += ["lateral_x", "lateral_y", "lateral_z"] * bool(ports.directions)
        for index, position in enumerate(node_positions(case).tolist()):
            lateral = ports.directions[index % len(ports.directions)] if ports.directions else ()
            details.append([position, *ports.nodes[index : index + 1], *lateral])
    rows = [
        [
            index + 1,
            *(numbered(name, index, len(details)) for name in ("acceleration", "force")),
            *row,
        ]
        for index, row in enumerate(details)
    ]
    return ["port", "acceleration", "force", *header], rows


def documentation_page(component: AnyComponent, law: str | None = None) -> str:
    """The FMU's `documentation/index.html`. `law` names a custom gait law."""
    header, rows = port_table(component.case)
    text = case_text(component.case)
    return render(
        "fmu/documentation.html",
        component=component,
        ports=[header, *rows],
        case_text=text,
        law=law,
    )
