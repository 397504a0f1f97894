"""The commands that bring a case in, or take its crowd out to another solver."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from crowdsway.choices import Platforms
from crowdsway.cli import summaries
from crowdsway.cli.console import (
    CaseArgument,
    EngineOption,
    Json,
    Out,
    Walkers,
    progress_bar,
    report,
    show_warning,
    table,
)
from crowdsway.errors import InputError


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


def import_modes(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, xlsx, .frd, .uff or .unv files.")
    ],
    out: Out,
    damping: Annotated[
        str, typer.Option(help="Damping ratio: one, or one for each kept mode, as 0.005,0.007.")
    ] = "",
    modal_mass: Annotated[
        str, typer.Option(help="Likewise, for the shapes as exported; 1 if mass-normalised.")
    ] = "",
    length_unit: Annotated[
        str | None, typer.Option(help="Of the coordinates: m, cm, mm, ft or in.")
    ] = None,
    mass_unit: Annotated[
        str | None, typer.Option(help="Of the modal masses: kg, t, lb or such as kip-s2/in.")
    ] = None,
    deck_nodes: Annotated[
        str | None, typer.Option(help="In walking order, as 1-41,50.  [default: found]")
    ] = None,
    up: Annotated[str, typer.Option(help="The vertical axis.")] = "z",
    lateral: Annotated[
        str | None, typer.Option(help="x, y, z or a vector.  [default: level, across the deck]")
    ] = None,
    modes: Annotated[
        str, typer.Option(help="Modes to keep, as 1,3.  [default: lateral ones up to 3 Hz]")
    ] = "",
    width: Annotated[float | None, typer.Option(help="Of the walkway, in m.")] = None,
    name: Annotated[str | None, typer.Option(help="The bridge's name.")] = None,
    as_json: Json = False,
) -> None:
    """Make a case from an FE export."""
    from crowdsway.case.slips import case_warnings
    from crowdsway.importing.conversion import ImportOptions
    from crowdsway.workflows.import_modes import import_modes

    options = ImportOptions(
        damping=_numbers(damping, "--damping"),
        modal_mass=_numbers(modal_mass, "--modal-mass"),
        length_unit=length_unit,
        mass_unit=mass_unit,
        deck_nodes=deck_nodes,
        up=up,
        lateral=lateral,
        modes=[item for item in modes.split(",") if item],
        width=width,
        name=name,
    )
    found = import_modes(files, out, options)
    for message in case_warnings(found.case):
        show_warning(message)
    data = {
        "modes": [asdict(mode) for mode in found.modes],
        "notes": found.notes,
        "case": str(out / "case.toml"),
    }
    report(as_json, data, *summaries.conversion(found), f"Wrote {data['case']} and its shapes.")


def build(
    case: CaseArgument,
    out: Out,
    engine: EngineOption = "native",
    fmi: Annotated[Literal["2", "3"], typer.Option(help="The FMI version.")] = "2",
    platforms: Annotated[Platforms, typer.Option(help="This machine's, or all five.")] = "host",
    ports: Annotated[
        Literal["modal", "nodal"] | None, typer.Option(help="Replace ports.kind.")
    ] = None,
    walkers: Walkers = None,
    as_json: Json = False,
) -> None:
    """Write crowd.fmu, bridge.fmu and system.ssp."""
    from crowdsway.cli.preparing import prepared
    from crowdsway.fmu.build import build

    loaded = prepared(case, walkers=walkers)
    loaded = loaded.varied(ports={"kind": ports}) if ports else loaded
    with progress_bar("Compiling") as progress:
        files = build(
            loaded, out, engine=engine, fmi=int(fmi), platforms=platforms, progress=progress
        )
    report(
        as_json,
        {"files": list(map(str, files.values()))},
        *(f"Wrote {path}" for path in files.values()),
    )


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

    loaded = prepared(case, walkers=walkers, duration=duration)
    with progress_bar("Simulating") as progress:
        found = export_loads(loaded, out, engine=engine, progress=progress)
    data = {
        "files": list(map(str, found.files.values())),
        "notes": found.notes,
        **found.run.to_dict(),
    }
    report(as_json, data, *found.notes, *(f"Wrote {path}" for path in found.files.values()))


def _numbers(text: str, option: str) -> list[float]:
    try:
        return [
            float(item.removesuffix("%")) / (100 if item.endswith("%") else 1)
            for item in text.split(",")
            if item
        ]
    except ValueError:
        raise InputError(f"{option}: must be numbers separated by commas; got {text!r}") from None
