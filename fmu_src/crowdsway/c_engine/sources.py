"""The C files of each library, and the C text generated from a case."""

import re
from dataclasses import fields
from functools import cache
from pathlib import Path

from crowdsway import limits
from crowdsway.case.components import AnyComponent
from crowdsway.numpy_engine.variables import TIME, start_values

_KERNELS = "kernel_baseline", "kernel_avx2", "kernel_avx512"
UNITS = {
    "crowd": (*_KERNELS, "crowd", "schedule", "population", "order"),
    "bridge": ("bridge", "structure"),
    "probe": ("probe",),
}
MASTER_UNITS = (*UNITS["crowd"], *UNITS["bridge"], "cpu", "master")


def fmu_units(model: str, fmi: int) -> tuple[str, ...]:
    """The engine's translation units in one FMU; the case adds one more."""
    return (*UNITS[model], "cpu", "instance", "access", "snapshot", f"fmi{fmi}")


@cache
def engine_files() -> dict[str, str]:
    """Every source and header of the engine, by name. An FMU carries them in one folder."""
    paths = sorted(Path(__file__).parent.glob("*/*.[ch]"), key=lambda path: path.name)
    names = ("WALKERS", "SUBSTEPS", "MODES")
    table = "".join(f"#define MOST_{name} {getattr(limits, name)}\n" for name in names)
    generated = {"limits_table.h": "/* Generated from limits.py. */\n" + table, "names.h": ""}
    return {path.name: path.read_text("utf-8") for path in paths} | generated


def names_header(model: str, fmi: int) -> str:
    """The `names.h` that an FMU carries, so that its sources link statically beside another's.

    Our own libraries hide all but the FMI functions, and are compiled with an empty one.
    """
    headers = "".join(text for name, text in engine_files().items() if name.endswith(".h"))
    names = re.findall(r"(?m)^(?!static|typedef|SIZED|INLINE)\w[\w *]*?(\w+)\([^{;]*\);", headers)
    for listed in re.findall(r"(?m)^extern const \w+ (.*);", headers):
        names += listed.split(", ")
    prefix = f"FMI{fmi}_FUNCTION_PREFIX"
    return "\n".join(
        [
            f"/* Generated. For a shared library, define FMI{fmi}_OVERRIDE_FUNCTION_PREFIX. */",
            f"#if !defined({prefix}) && !defined(FMI{fmi}_OVERRIDE_FUNCTION_PREFIX)",
            f"#define {prefix} {model}_",
            "#endif",
            *(f"#define {name} {model}_own_{name}" for name in sorted(names)),
            "",
        ]
    )


def case_source(component: AnyComponent, token: str, fmi: int) -> str:
    """The translation unit that holds a case. Python's `repr` of a float reads back exactly."""
    model, plan, variables = component.name, component.plan, component.variables
    seconds = component.wiring.system.time.size
    lines = ["/* Generated from the case. */", f'#include "{model}.h"', '#include "instance.h"', ""]
    members = []
    for field in fields(plan):
        value = getattr(plan, field.name)
        if isinstance(value, tuple) and value:
            kind = "int32_t" if field.type == tuple[int, ...] else "double"
            rows = (", ".join(map(repr, value[at : at + 8])) for at in range(0, len(value), 8))
            lines.append(f"static const {kind} {field.name}[] = {{" + ",\n    ".join(rows) + "};")
            members.append(f".{field.name} = {{{field.name}, {len(value)}}}")
        elif value:
            members.append(f".{field.name} = {value!r}")
    lines.append(f"static const {type(plan).__name__} plan = {{" + ",\n    ".join(members) + "};")
    lines.append("static const Variable variables[] = {")
    time_role = "OUTPUT" if component.has_time(fmi) else "UNUSED"
    lines.append(f'    [{TIME}] = {{"time", {time_role}, false, 0, -DBL_MAX, DBL_MAX, 1}},')
    for v in variables:
        numbers = ", ".join(repr(float(x)) for x in (v.start, v.minimum, v.maximum, v.scale))
        kind = f"{v.role.upper()}, {str(v.integer).lower()}"
        lines.append(f'    [{v.reference}] = {{"{v.name}", {kind}, {numbers}}},')
    size = start_values(variables).size
    parts = f'"{token}", &{model}_class, &plan, variables, {size}, {seconds!r}'
    return "\n".join([*lines, "};", f"const Description description = {{{parts}}};", ""])
