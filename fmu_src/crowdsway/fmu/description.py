"""modelDescription.xml for FMI 2.0 and 3.0, from the variable table."""

import uuid
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from crowdsway.case.components import AnyComponent
from crowdsway.digests import digest
from crowdsway.fmu.archive import add, xml_text
from crowdsway.fmu.units import base_unit
from crowdsway.numpy_engine.variables import LARGEST, TIME, Variable
from crowdsway.version import __version__


def token_of(component: AnyComponent, *engine: str | bytes) -> str:
    """The FMU's GUID. It follows the content, so saved states fit only the FMU that made them."""
    parts = map(repr, (component.plan, component.variables, component.wiring))
    return f"{{{uuid.UUID(digest(*parts, *engine))}}}"


def model_description(
    component: AnyComponent, fmi: int, token: str, sources: Sequence[str] = ()
) -> str:
    """The XML. An FMU without C `sources` is a Python one, which needs Python in its host."""
    case, variables, clock = component.case, component.variables, component.wiring.system.time
    root = Element("fmiModelDescription", fmiVersion=f"{fmi}.0", modelName=component.name)
    root.attrib |= {
        "guid" if fmi == 2 else "instantiationToken": token,
        "description": f"The {component.name} of: {case.name}",
        "license": "MIT",
        "generationTool": f"crowdsway {__version__}" + ("" if sources else " with PythonFMU"),
    }
    state = "FMUstate" if fmi == 2 else "FMUState"
    flags = [
        "canHandleVariableCommunicationStepSize",
        f"canGetAndSet{state}",
        f"canSerialize{state}",
    ]
    flags += ["canNotUseMemoryManagementFunctions"] * (fmi == 2)
    flags += ["needsExecutionTool"] * (not sources)
    interface = add(
        root, "CoSimulation", modelIdentifier=component.name, **dict.fromkeys(flags, "true")
    )
    if sources and fmi == 2:
        listing = add(interface, "SourceFiles")
        for name in sources:
            add(listing, "File", name=name)
    units = add(root, "UnitDefinitions")
    for name in sorted({variable.unit for variable in variables} | {clock.name}):
        unit, exponents = add(units, "Unit", name=name), base_unit(name)
        if exponents is not None:
            add(unit, "BaseUnit", **exponents)
    categories = add(root, "LogCategories")
    add(categories, "Category", name="logStatusError", description="Refused calls")
    add(categories, "Category", name="logStatusWarning", description="Implausible steps or inputs")
    stop, step = (float(f"{t / clock.size:.15g}") for t in (component.duration, case.run.step))
    add(root, "DefaultExperiment", startTime=0, stopTime=stop, stepSize=step)
    table = add(root, "ModelVariables")
    time = {"name": "time", "valueReference": TIME, "causality": "independent"}
    if fmi == 3:
        add(table, "Float64", **time, unit=clock.name, description="Time")
    for variable in variables:
        _add_variable(table, variable, fmi)
    if fmi == 2 and component.has_time(fmi):
        add(add(table, "ScalarVariable", **time, description="Time"), "Real", unit=clock.name)
    _add_structure(add(root, "ModelStructure"), variables, fmi)
    return xml_text(root)


def build_description(model: str, sources: Sequence[str]) -> str:
    """FMI 3's recipe for compiling the sources."""
    root = Element("fmiBuildDescription", fmiVersion="3.0")
    configuration = add(root, "BuildConfiguration", modelIdentifier=model)
    listing = add(configuration, "SourceFileSet", language="C11")
    for name in sources:
        add(listing, "SourceFile", name=name)
    return xml_text(root)


def _add_variable(table: Element, variable: Variable, fmi: int) -> None:
    is_parameter = variable.role in ("fixed", "tunable")
    number = int if variable.integer else float
    common = {
        "name": variable.name,
        "valueReference": variable.reference,
        "description": variable.description,
        "causality": "parameter" if is_parameter else variable.role,
        "variability": variable.role
        if is_parameter
        else "discrete"
        if variable.integer
        else "continuous",
    }
    typed = {
        "unit": None if variable.integer else variable.unit,
        "min": number(variable.minimum) if variable.minimum > -LARGEST else None,
        "max": number(variable.maximum) if variable.maximum < LARGEST else None,
        "start": None if variable.role == "output" else number(variable.start),
    }
    if fmi == 2:
        add(
            add(table, "ScalarVariable", **common),
            "Integer" if variable.integer else "Real",
            **typed,
        )
    else:
        add(table, "Int32" if variable.integer else "Float64", **common, **typed)


def _add_structure(structure: Element, variables: Sequence[Variable], fmi: int) -> None:
    """Hosts report a false algebraic loop unless each output lists what it depends on."""
    key = {v.name: index if fmi == 2 else v.reference for index, v in enumerate(variables, 1)}
    inputs = " ".join(str(key[v.name]) for v in variables if v.role == "input")
    parameters = " ".join(str(key[v.name]) for v in variables if v.role in ("fixed", "tunable"))
    tunable = " ".join(str(key[v.name]) for v in variables if v.role == "tunable" and fmi == 3)
    outputs = [variable for variable in variables if variable.role == "output"]
    for tag, always in (("Output", tunable), ("InitialUnknown", parameters)):
        parent = add(structure, tag + "s") if fmi == 2 else structure
        for output in outputs:
            # Left out, `dependencies` means "everything": as true, and short with many ports.
            many = output.feedthrough and " " in inputs
            needs = None if many else f"{always} {inputs * output.feedthrough}".strip()
            if fmi == 2:
                add(parent, "Unknown", index=key[output.name], dependencies=needs)
            else:
                add(parent, tag, valueReference=key[output.name], dependencies=needs)
