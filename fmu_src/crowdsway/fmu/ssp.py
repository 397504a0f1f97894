"""An SSP package of the coupled pair, in SSP 1.0 or, as FMI 3 needs, 2.0.

It binds no parameters: importers differ in whether they apply them, and the FMUs' start values
already are the case.
"""

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from crowdsway.case.components import AnyComponent
from crowdsway.fmu.archive import Files, add, xml_text, zip_bytes
from crowdsway.fmu.units import base_unit

_NAMESPACES = {
    "xmlns:ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "xmlns:ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
}


def system_package(
    components: Sequence[AnyComponent], fmus: Mapping[str, bytes], ssp: int
) -> bytes:
    """Every input connected to the other FMU's output of the same name."""
    case, clock = components[0].case, components[0].wiring.system.time
    version, real = ("1.0", "ssc:Real") if ssp == 1 else ("2.0", "ssc:Float64")
    root = Element("ssd:SystemStructureDescription", _NAMESPACES, version=version, name=case.name)
    system = add(root, "ssd:System", name="crowdsway")
    elements, connections = add(system, "ssd:Elements"), add(system, "ssd:Connections")
    used = set()
    for component, other in zip(components, reversed(components), strict=True):
        source, kind = f"resources/{component.name}.fmu", "application/x-fmu-sharedlibrary"
        element = add(elements, "ssd:Component", name=component.name, source=source, type=kind)
        connectors = add(element, "ssd:Connectors")
        for v in component.variables:
            if v.role in ("input", "output") and not v.integer:
                add(
                    add(connectors, "ssd:Connector", name=v.name, kind=v.role),
                    real,
                    unit=v.unit,
                )
                used.add(v.unit)
            if v.role == "input":
                start = {"startElement": other.name, "startConnector": v.name}
                add(
                    connections,
                    "ssd:Connection",
                    **start,
                    endElement=component.name,
                    endConnector=v.name,
                )
    units = add(root, "ssd:Units")
    for unit in sorted(used):
        add(add(units, "ssc:Unit", name=unit), "ssc:BaseUnit", **(base_unit(unit) or {}))
    add(root, "ssd:DefaultExperiment", startTime=0.0, stopTime=case.run.duration / clock.size)
    files: Files = {f"resources/{name}.fmu": content for name, content in fmus.items()}
    return zip_bytes(files | {"SystemStructure.ssd": xml_text(root)})
