"""Regenerate the manual's reference tables from the code: python docs/update_tables.py

A table lies between `<!-- table: NAME -->` and `<!-- end -->`. A test checks that none is stale.
"""

import inspect
import json
import re
from pathlib import Path

import typer

import crowdsway
from crowdsway import limits
from crowdsway.case.assessment import Assessment
from crowdsway.case.bridge import Bridge, Damper, Dashpot, Mode
from crowdsway.case.components import bridge_component, crowd_component
from crowdsway.case.crowd import Crowd
from crowdsway.case.ports import Ports
from crowdsway.case.run import Run
from crowdsway.case.schema import Case, Reference, Report
from crowdsway.case.situations import Situation
from crowdsway.cli import app
from crowdsway.walkers import GAITS

SECTIONS = {
    "top": Case,
    "bridge": Bridge,
    "modes": Mode,
    "dampers": Damper,
    "dashpots": Dashpot,
    "ports": Ports,
    "crowd": Crowd,
    "run": Run,
    "assess": Assessment,
    "situations": Situation,
    "reference": Reference,
    "report": Report,
}
LIMITS = {
    "WALKERS": "Walkers",
    "PORTS": "Ports",
    "MODES": "Modes",
    "DAMPERS": "Tuned dampers, and dashpots",
    "STATIONS": "Stations in all shape tables",
    "LINES": "Lines across the width",
    "SITUATIONS": "Design situations",
    "SCHEDULE_ENTRIES": "Entries in a schedule",
    "STEPS": "Steps in a run",
    "SUBSTEPS": "Substeps in one step of an FMU",
    "SAMPLES": "Samples in an assessment",
    "SEEDS": "Seeds in a threshold search",
    "NESTING": "Levels of nesting in a case",
    "CASE_BYTES": "Bytes in a case file",
    "TABLE_BYTES": "Bytes in a table or results file, and in a workbook once unpacked",
    "RESULT_BYTES": "Bytes in a solver's own output or input file",
    "INCLUDED_FILES": "Files that an FE input includes",
    "NODES": "Nodes in an FE model",
    "EXPORTED_MODES": "Modes in an FE export",
    "SHAPE_VALUES": "Nodes times modes in an FE export",
    "TABLE_CELLS": "Cells in a table file",
    "HISTORY_VALUES": "Values in a history; `simulate` keeps every k-th step of a longer one",
}


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |\n" for line in lines
    )


def keys(section):
    for name, field in section.model_fields.items():
        if field.description:
            value = field.get_default(call_default_factory=True)
            default = (
                "needed"
                if field.is_required()
                else ""
                if value in (None, (), {}, "")
                else f"`{json.dumps(value)}`"
            )
            choices = re.findall(r"(?<!class )'(\w+)'", str(field.annotation))
            yield (
                f"`{name}`",
                default,
                field.description + f": `{'`, `'.join(choices)}`" * bool(choices),
            )


def properties():
    for model, gait in GAITS.items():
        own = gait.properties if model == next(iter(GAITS)) else gait.own_properties
        for item in own:
            if not item.choices:
                law = f"`{model}`" if item in gait.own_properties else "all"
                yield (
                    law,
                    f"`{item.name}`",
                    item.unit,
                    "needed" if item.default is None else f"{item.default:g}",
                    item.description,
                )


def variables(component):
    return [
        (f"`{v.name}`", v.role, "integer" if v.integer else v.unit, v.description)
        for v in component.variables
    ]


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        options = [
            word for parameter in command.params for word in parameter.opts if word.startswith("--")
        ]
        yield (
            f"`{name}`",
            command.help.split("\n")[0],
            " ".join(f"`{option}`" for option in options),
        )


def api():
    for module in (crowdsway, crowdsway.theory):
        for name in module.__all__:
            item = getattr(module, name)
            if inspect.isfunction(item):
                yield (
                    f"`{'theory.' * (module is not crowdsway)}{name}`",
                    inspect.getdoc(item).split("\n")[0],
                )


def tables():
    damper = {"position": 40.0, "mass": 2000.0, "frequency": 1.0, "damping_ratio": 0.1}
    example = crowdsway.load_case("millennium-north").replace(
        bridge={
            "loaded": True,
            "dampers": [damper],
            "dashpots": [{"position": 9.0, "coefficient": 1.0}],
        }
    )
    heading = ["Name", "Role", "Unit", "Meaning"]
    return {
        name: markdown(["Key", "Default", "Meaning"], keys(section))
        for name, section in SECTIONS.items()
    } | {
        "properties": markdown(["Model", "Key", "Unit", "Default", "Meaning"], properties()),
        "crowd variables": markdown(heading, variables(crowd_component(example))),
        "bridge variables": markdown(heading, variables(bridge_component(example))),
        "commands": markdown(["Command", "Job", "Options"], commands()),
        "functions": markdown(["Function", "Job"], api()),
        "limits": markdown(
            ["What", "Limit"],
            ((text, f"{getattr(limits, name):,}") for name, text in LIMITS.items()),
        ),
    }


def updated(text, current):
    pattern = r"(?s)(<!-- table: ([\w ]+) -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda found: found[1] + current[found[2]] + found[3], text)


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(updated(page.read_text("utf-8"), tables()), "utf-8")
