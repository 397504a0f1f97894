"""What a program can rely on in a release: names, arguments, flags, JSON keys and FMU variables.

To record a release, run this file with that release importable: python tests/released.py
"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import fmpy
import pydantic
import typer

import crowdsway
from crowdsway.cli import app, main

CASE = """format = 1
[bridge]
length = 40.0
width = 2.0
dampers = [{ position = 20.0, mass = 20.0, frequency = 1.0, damping_ratio = 0.1 }]
modes = [{ frequency = 1.0, modal_mass = 30000.0, damping_ratio = 0.005, shape = "sine" }]
[crowd]
model = "foot-placement"
walkers = 10
[ports]
count = 3
[run]
duration = 50.0
step = 0.025
[assess]
samples = 4
probability = 0.6
"""
BOTH_WAYS = CASE.replace(
    'shape = "sine" }]',
    """shape = "sine" },
    { frequency = 2.0, modal_mass = 60000.0, damping_ratio = 0.005, vertical_shape = "sine" }]""",
).replace("samples = 4", "samples = 4\ndesign_density = 0.3\ndashpot_positions = [20.0]")
TABLES = {
    "shapes.csv": "x,Mode 1\n0,0\n20,1\n40,0\n",
    "modes.csv": "Mode,Frequency,Modal mass,Damping ratio\nMode 1,1.0,30000,0.005\n",
}
COMMANDS = (
    "cases",
    "init new.toml",
    "import-modes shapes.csv modes.csv --out imported",
    "stability case.toml",
    "simulate case.toml --diagnostics",
    "threshold case.toml --seeds 1",
    "assess case.toml --out report",
    "check both-ways.toml",
    "build case.toml --out fmus",
    "export-loads case.toml --out loads --duration 1",
)


def arguments(function):
    """Positional arguments with their places, and keywords; `!` marks one that must be given."""
    for place, given in enumerate(inspect.signature(function).parameters.values()):
        positional = given.kind == given.POSITIONAL_OR_KEYWORD
        yield f"{given.name}@{place}" if positional else given.name
        if given.default is given.empty and given.kind != given.VAR_KEYWORD:
            yield f"!{given.name}"


def members(kind):
    names = {name for name in vars(kind) if not name.startswith(("_", "model_"))}
    if issubclass(kind, pydantic.BaseModel):
        return sorted(names | set(kind.model_fields))
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return sorted(names | {field.name for field in fields})


def python_names():
    for module in (crowdsway, crowdsway.theory):
        for name in module.__all__:
            item, title = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(item):
                yield f"{title}()", list(arguments(item))
            elif inspect.isclass(item):
                yield title, members(item)
                if not issubclass(item, Exception | pydantic.BaseModel):
                    yield f"{title}()", list(arguments(item))
                for member in members(item):
                    method = getattr(item, member, None)
                    if inspect.isfunction(method) or inspect.ismethod(method):
                        yield f"{title}.{member}()", list(arguments(method))


def keys(data, path=""):
    if isinstance(data, dict):
        for key, value in data.items():
            yield path + key
            yield from keys(value, f"{path}{key}.")
    elif isinstance(data, list):
        for item in data:
            yield from keys(item, path)


def outputs():
    for name, text in (TABLES | {"case.toml": CASE, "both-ways.toml": BOTH_WAYS}).items():
        Path(name).write_text(text)
    for command in COMMANDS:
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
            main([*command.split(), "--json"])
        yield f"{command.split()[0]} --json", sorted(set(keys(json.loads(printed.getvalue()))))
    yield "results.json", sorted(set(keys(json.loads(Path("report/results.json").read_text()))))
    crowdsway.assess("both-ways.toml", "both")
    both = json.loads(Path("both/results.json").read_text())
    yield "results.json, both ways", sorted(set(keys(both)))
    for path in sorted(Path().glob("*/*.csv")):
        yield path.as_posix(), path.read_text("utf-8-sig").splitlines()[0].split(",")
    for name in ("crowd.fmu", "bridge.fmu"):
        variables = fmpy.read_model_description(f"fmus/{name}").modelVariables
        yield (
            name,
            [f"{v.name} {v.valueReference} {v.causality} {v.type} {v.unit}" for v in variables],
        )


def surface():
    """Lists of names, under what they belong to."""
    found = dict(python_names())
    for name, command in typer.main.get_command(app).commands.items():
        found[name] = [word for parameter in command.params for word in parameter.opts]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return found | dict(outputs())


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(names)}" for key, names in surface().items())
    stored = Path(__file__).with_name("stored") / f"release-{crowdsway.__version__}.json"
    stored.write_text("{\n" + ",\n".join(lines) + "\n}\n")
