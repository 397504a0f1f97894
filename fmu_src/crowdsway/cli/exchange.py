"""The commands that start a case, or take its crowd out to another solver."""

import warnings
from pathlib import Path
from typing import Annotated, Literal

import typer

from crowdsway.choices import Platforms, Units
from crowdsway.cli.console import (
    CaseArgument,
    EngineOption,
    InputOption,
    Json,
    Out,
    Strict,
    Walkers,
    exit_unless,
    progress_bar,
    report,
    table,
)

Ports = Annotated[Literal["modal", "nodal"] | None, typer.Option(help="Replace ports.kind.")]


def cases(as_json: Json = False) -> None:
    """List the shipped cases."""
    from crowdsway.case.storage import load_case, shipped_cases

    found = [
        {"name": name, "description": load_case(path).description, "path": str(path)}
        for name, path in shipped_cases().items()
    ]
    report(as_json, {"cases": found}, table([(one["name"], one["description"]) for one in found]))


def init(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("case.toml"),
    as_json: Json = False,
) -> None:
    """Write a commented starter case."""
    from crowdsway.case.storage import init_case

    written = init_case(path)
    report(
        as_json,
        {"case": str(written)},
        f"Wrote {written}. Put in your bridge's values, then run check on it.",
    )


def build(
    case: CaseArgument,
    out: Out,
    engine: EngineOption = "native",
    fmi: Annotated[Literal["2", "3"], typer.Option(help="The FMI version.")] = "2",
    platforms: Annotated[Platforms, typer.Option(help="This machine's, or all five.")] = "host",
    ports: Ports = None,
    input: InputOption = "acceleration",
    units: Annotated[Units, typer.Option(help="The host's, for inputs, outputs and time.")] = "si",
    host_lag: Annotated[float, typer.Option(help="In steps, as check-host measured it.")] = 0.0,
    probe: Annotated[bool, typer.Option("--probe", help="Also write probe.fmu.")] = False,
    walkers: Walkers = None,
    as_json: Json = False,
) -> None:
    """Write crowd.fmu, bridge.fmu and system.ssp."""
    from crowdsway.case.omissions import missing_mass, omissions
    from crowdsway.case.slips import CaseWarning
    from crowdsway.cli.preparing import prepared
    from crowdsway.fmu.build import build

    loaded = prepared(case, ports=ports, walkers=walkers)
    # Here they are part of the result, since the user has to act on them.
    notes, mass = omissions(loaded), missing_mass(loaded)
    unrepeated = warnings.catch_warnings(action="ignore", category=CaseWarning)
    with unrepeated, progress_bar("Compiling") as progress:
        files = build(
            loaded,
            out,
            engine=engine,
            fmi=int(fmi),
            platforms=platforms,
            input=input,
            units=units,
            host_lag=host_lag,
            probe=probe,
            progress=progress,
        )
    data = {
        "files": list(map(str, files.values())),
        "mass_to_add": mass.to_dict() if mass else None,
        "notes": notes,
    }
    report(as_json, data, *(f"Wrote {path}" for path in files.values()), *notes)


def check_host(
    case: CaseArgument,
    history: Annotated[
        Path, typer.Argument(metavar="HISTORY", help="Time and displacement from a probe run.")
    ],
    units: Annotated[Units, typer.Option(help="Of the table, if it names none.")] = "si",
    step: Annotated[
        float | None, typer.Option(help="The host's, in s, if the table leaves steps out.")
    ] = None,
    ports: Ports = None,
    strict: Strict = False,
    as_json: Json = False,
) -> None:
    """Measure a solver from its run with probe.fmu."""
    from crowdsway.cli.preparing import prepared
    from crowdsway.hosts.probing.check import check_host

    found = check_host(prepared(case, ports=ports), history, units=units, step=step)
    report(as_json, found.to_dict(), table(found.rows()), *found.notes, *found.advice)
    exit_unless(found.passed or not strict)


def export_loads(
    case: CaseArgument,
    out: Out,
    walkers: Walkers = None,
    duration: Annotated[float | None, typer.Option(help="In s.")] = None,
    engine: EngineOption = "native",
    as_json: Json = False,
) -> None:
    """Write nodal loads for a solver without FMI."""
    from crowdsway.cli.preparing import prepared
    from crowdsway.hosts.loads import export_loads

    loaded = prepared(case, one_way=True, walkers=walkers, duration=duration)
    with progress_bar("Simulating") as progress:
        found = export_loads(loaded, out, engine=engine, progress=progress)
    data = {
        "files": list(map(str, found.files.values())),
        "notes": found.notes,
        **found.run.to_dict(),
    }
    report(as_json, data, *found.notes, *(f"Wrote {path}" for path in found.files.values()))
