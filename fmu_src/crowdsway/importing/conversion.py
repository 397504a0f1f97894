"""Turning what FE exports say, and what the user adds, into a case."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case.schema import FORMAT, Case
from crowdsway.errors import InputError
from crowdsway.importing.deck.finding import find_deck
from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.export import Export, FeMode
from crowdsway.importing.keeping import kept_by_direction
from crowdsway.importing.masses import ask_for_the_unsaid, for_each_mode, modal_masses
from crowdsway.importing.model import FeModel, fe_model
from crowdsway.importing.notes import notes_to_check
from crowdsway.importing.options import ImportOptions, named_unit
from crowdsway.importing.reading import read_export
from crowdsway.importing.selection import (
    complete_modes,
    kept_modes,
)
from crowdsway.importing.shapes import DeckShape, lateral_shape, tabulated_shapes
from crowdsway.importing.vertical import HIGHEST_VERTICAL, vertical_shape
from crowdsway.tables.units import LENGTHS


@dataclass(frozen=True)
class ImportedMode:
    """`lateral_share` is the lateral part of the mean square of the deck's motion.

    A plain table gives no direction, so there the share is `assumed`. `mass_per_metre` (kg/m) is
    that of a uniform deck with this modal mass and shape. `vertical_share` is that of the walkway's
    livelier edge.
    """

    name: str
    frequency: float
    lateral_share: float
    kept: bool
    modal_mass: float | None = None
    damping_ratio: float | None = None
    mass_per_metre: float | None = None
    assumed: bool = False
    vertical_share: float = 0.0


@dataclass(frozen=True)
class Conversion:
    """The case, every mode found, and what the user should check.

    `model` and `line` are the FE model and its walking line, if the files held nodes.
    """

    case: Case
    modes: list[ImportedMode] = field(repr=False)
    notes: list[str]
    model: FeModel | None = field(default=None, repr=False)
    line: DeckLine | None = field(default=None, repr=False)

    @property
    def largest_gap(self) -> float:
        """Between two stations of the shapes, in m."""
        return float(np.diff(self.case.bridge.modes[0].felt.positions).max())


def convert(paths: Sequence[Path], options: ImportOptions) -> Conversion:
    """Read the files and make a case whose shapes peak at 1."""
    with np.errstate(all="ignore"):
        return convert_export(read_export(paths), options, paths[0].stem, tuple(paths))


def convert_export(
    export: Export, options: ImportOptions, name: str, inputs: tuple[Path, ...] = ()
) -> Conversion:
    """The same, from what has been read."""
    try:
        with np.errstate(all="ignore"):
            return _convert(export, options, name, inputs)
    except InputError as error:
        if not str(error).startswith(tuple(map(str, inputs))):
            error.args = (f"{export.sources}: {error}",)
        raise


def _convert(
    export: Export, options: ImportOptions, name: str, inputs: tuple[Path, ...]
) -> Conversion:
    found = complete_modes(export, options)
    plain = not any(mode.translations for mode in found)
    ask_for_the_unsaid(found, export, options, plain, kept=False)
    metres = _metres(export, options, plain)
    model = line = None
    if plain:
        sideways = tabulated_shapes(found, metres, options)
        upright = [replace(shape, share=0.0) for shape in sideways]
        sideways, upright = (upright, sideways) if options.vertical else (sideways, upright)
    else:
        if options.vertical:
            raise InputError(
                "--vertical: this is for plain tables; an FE model gives its directions"
            )
        if options.modes:
            found = [found[k] for k in sorted(_readable(found, options))]
        model = fe_model(export, found, metres, bool(options.deck_nodes))
        line = find_deck(model, options, metres)
        sideways = [lateral_shape(model, line, k, options) for k in range(len(found))]
        upright = [vertical_shape(model, line, k, options) for k in range(len(found))]
    lateral, vertical = kept_by_direction(found, sideways, upright, options, export.notes)
    # The lateral modes come first, so that vertical ones do not change their numbers.
    kept = list(dict.fromkeys(lateral + vertical))
    modes = [found[k] for k in kept]
    own = [sideways[k] if k in lateral else upright[k] for k in kept]
    ask_for_the_unsaid(modes, export, options, plain, kept=True)
    listing = [
        ImportedMode(
            mode.name,
            mode.frequency or 0.0,
            one.share,
            False,
            assumed=plain,
            vertical_share=other.share,
        )
        for mode, one, other in zip(found, sideways, upright, strict=True)
    ]
    masses = modal_masses(modes, own, export, options, metres)
    ratios = _damping(options, len(lateral), len(kept), export.notes)
    shapes: list[dict[str, Floats]] = []
    for k, scaling, mass, ratio in zip(kept, own, masses, ratios, strict=True):
        both = ("shape", sideways[k], lateral), ("vertical_shape", upright[k], vertical)
        shapes.append({key: one.values / scaling.peak for key, one, among in both if k in among})
        square = np.trapezoid(np.square(list(shapes[-1].values())).sum(axis=0), scaling.distance)
        listing[k] = replace(
            listing[k],
            kept=True,
            modal_mass=mass,
            damping_ratio=found[k].damping_ratio if ratio is None else ratio,
            mass_per_metre=float(mass / square),
        )
    tables = _case_tables(export, options, [listing[k] for k in kept], shapes, own[0].distance)
    tables |= {
        "name": options.name or name,
        "ports": _ports(model, line, sideways[0]) if model and line else {},
    }
    case = Case.validated(tables, "the imported case", inputs=(*inputs, *export.included))
    export.notes += notes_to_check(found, lateral, sideways, options, model, line)
    return Conversion(case, listing, export.notes, model, line)


def _damping(
    options: ImportOptions, lateral: int, count: int, notes: list[str]
) -> list[float | None]:
    """A list may cover the lateral modes alone, which come first."""
    given = list(options.damping)
    if 1 < len(given) == lateral < count:
        notes.append(f"The vertical modes take the lowest damping ratio given, {min(given):g}")
        given += [min(given)] * (count - lateral)
    return for_each_mode(given, count, "--damping")


def _readable(modes: list[FeMode], options: ImportOptions) -> set[int]:
    """The modes named, and the others that are as complete; those are listed, and show the deck."""
    named = kept_modes(modes, [], options.modes)
    counts = [sum(len(piece[0]) for piece in mode.translations.pieces) for mode in modes]
    return {*named, *(k for k, count in enumerate(counts) if count == counts[named[0]])}


def _metres(export: Export, options: ImportOptions, plain: bool) -> float:
    given = named_unit(options.length_unit, LENGTHS, "--length-unit")
    if given and export.length_unit and not plain and not math.isclose(given, export.length_unit):
        export.notes.append(
            f"--length-unit {options.length_unit} replaces the files' own unit of "
            f"{export.length_unit:g} m"
        )
    return given or export.length_unit or 1.0


def _case_tables(
    export: Export,
    options: ImportOptions,
    modes: list[ImportedMode],
    shapes: list[dict[str, Floats]],
    distance: Floats,
) -> dict[str, Any]:
    origin = float(distance[0])
    positions = (distance - origin).tolist()
    if origin:
        export.notes.append(f"Positions are now measured from the first station, at {origin:g} m")
    tables = [
        {key: getattr(mode, key) for key in ("name", "frequency", "modal_mass", "damping_ratio")}
        | {
            key: {"positions": positions, "values": (values + 0.0).tolist()}
            for key, values in shape.items()
        }
        for mode, shape in zip(modes, shapes, strict=True)
    ]
    lateral = [mode for mode, shape in zip(modes, shapes, strict=True) if "shape" in shape]
    way = {"direction": "lateral" if lateral else "vertical"}
    dampers = [one | way | {"position": one["position"] - origin} for one in export.dampers]
    lively = lateral or [mode for mode in modes if mode.frequency <= HIGHEST_VERTICAL] or modes
    step = float(f"{min(0.01, 0.02 / max(1e-9, *(mode.frequency for mode in lively))):.1g}")
    return {
        "format": FORMAT,
        "bridge": {
            "length": positions[-1],
            "width": options.width,
            "modes": tables,
            "dampers": dampers,
        },
        "crowd": {
            "model": "foot-placement" if lateral else "vertical",
            "walkers": 100,
            "gait_frequency": {"mean": 0.9, "sd": 0.08},
        },
        "run": {"duration": min(300.0, 1e6 * step), "step": step, "fast": True},
    }


def _ports(model: FeModel, line: DeckLine, shape: DeckShape) -> dict[str, Any]:
    count = len(line.nodes)
    picks = np.linspace(0, count - 1, min(count, limits.PORTS)).round().astype(int)
    directions = (np.round(np.asarray(shape.directions)[picks], 9) + 0.0).tolist()
    labels = [model.labels[node] for node in line.nodes[picks]]
    numbers = [int(n) if n.isascii() and n.isdecimal() and len(n) < 18 else n for n in labels]
    return {
        "positions": line.distance[picks].tolist(),
        "nodes": numbers if all(labels) else [],
        "directions": directions[:1] if directions == directions[:1] * len(picks) else directions,
    }
