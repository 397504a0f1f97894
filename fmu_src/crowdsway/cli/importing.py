"""The command that brings an FE model's modes in."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from crowdsway.cli import summaries
from crowdsway.cli.console import Json, Out, report, show_warning
from crowdsway.errors import InputError


def import_modes(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="All the files of one modal analysis.")
    ],
    out: Out,
    damping: Annotated[
        str,
        typer.Option(help="Ratio or material, for all modes or each kept: steel, or 0.005,0.007."),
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
    analysis: Annotated[
        str | None, typer.Option(help="Which modal analysis, if the files hold several.")
    ] = None,
    deck: Annotated[
        int | None, typer.Option(help="Pick one of the lines that were listed.")
    ] = None,
    deck_points: Annotated[
        str, typer.Option(help="A few points on the deck, from end to end, as 0,0,5;40,0,6;80,0,5.")
    ] = "",
    deck_set: Annotated[
        str | None, typer.Option(help="A group or set in the files that holds the deck.")
    ] = None,
    walkway_height: Annotated[
        float | None, typer.Option(help="Of the walking surface above the deck's nodes, in m.")
    ] = None,
    deck_nodes: Annotated[
        str | None, typer.Option(help="In walking order, as 1-41,50.  [default: found]")
    ] = None,
    up: Annotated[str, typer.Option(help="The axis that points up, such as y or -z.")] = "z",
    lateral: Annotated[
        str | None, typer.Option(help="x, y, z or a vector.  [default: level, across the deck]")
    ] = None,
    modes: Annotated[
        str, typer.Option(help="Modes to keep, as 1,3.  [default: those within reach]")
    ] = "",
    vertical: Annotated[
        bool, typer.Option("--vertical", help="Plain tables hold vertical shapes.")
    ] = False,
    width: Annotated[
        float | None, typer.Option(help="Between the parapets, in m.  [default: the deck's own]")
    ] = None,
    walkway_offset: Annotated[
        float | None, typer.Option(help="Of the walkway's middle, in m left of the deck's.")
    ] = None,
    no_twist: Annotated[
        bool, typer.Option("--no-twist", help="A spine without rotations does not twist.")
    ] = False,
    name: Annotated[str | None, typer.Option(help="The bridge's name.")] = None,
    as_json: Json = False,
) -> None:
    """Make a case from an FE export."""
    from crowdsway.case.slips import case_warnings
    from crowdsway.importing.options import ImportOptions
    from crowdsway.workflows.import_modes import import_modes

    options = ImportOptions(
        damping=_ratios(damping),
        modal_mass=_numbers(modal_mass, "--modal-mass"),
        length_unit=length_unit,
        mass_unit=mass_unit,
        deck_nodes=deck_nodes,
        up=up,
        lateral=lateral,
        modes=[item for item in modes.split(",") if item],
        width=width,
        name=name,
        deck=deck,
        deck_points=[_numbers(point, "--deck-points") for point in deck_points.split(";") if point],
        deck_set=deck_set,
        walkway_height=walkway_height,
        analysis=analysis,
        vertical=vertical,
        walkway_offset=walkway_offset,
        no_twist=no_twist,
    )
    found = import_modes(files, out, options)
    for message in case_warnings(found.case):
        show_warning(message)
    data = {
        "modes": [asdict(mode) for mode in found.modes],
        "length": found.case.bridge.length,
        "area": found.area,
        "largest_gap": found.largest_gap,
        "notes": found.notes,
        "case": str(out / "case.toml"),
    }
    report(
        as_json,
        data,
        *summaries.conversion(found),
        f"Wrote {data['case']} and its shapes. Look at case-shapes.png.",
    )


def _ratios(text: str) -> list[Any]:
    """A word is left to stand for a material."""
    return [
        item if item.strip()[:1].isalpha() else _numbers(item, "--damping")[0]
        for item in text.split(",")
        if item
    ]


def _numbers(text: str, option: str) -> list[float]:
    try:
        return [
            float(item.removesuffix("%")) / (100 if item.endswith("%") else 1)
            for item in text.split(",")
            if item
        ]
    except ValueError:
        raise InputError(f"{option}: must be numbers separated by commas; got {text!r}") from None
