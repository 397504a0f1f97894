"""Turning what FE exports say, and what the user adds, into a case."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats, plain
from crowdsway.case.schema import FORMAT, Case
from crowdsway.errors import InputError
from crowdsway.importing.deck.line import DeckLine, deck_line
from crowdsway.importing.export import Export, FeMode
from crowdsway.importing.reading import read_export
from crowdsway.tables.units import LENGTHS, MASSES, unit_key

LEAST_LATERAL_SHARE = 0.05
HIGHEST_FREQUENCY = 3.0
RIGID_BODY_FREQUENCY = 0.01


@dataclass(frozen=True)
class ImportOptions:
    """What the files do not say. Each is the option of the same name of `import-modes`.

    `damping` and `modal_mass` hold one value for all modes, or one for each mode that is kept.
    """

    damping: Sequence[float] = ()
    modal_mass: Sequence[float] = ()
    length_unit: str | None = None
    mass_unit: str | None = None
    deck_nodes: str | None = None
    up: str = "z"
    lateral: str | None = None
    modes: Sequence[str] = ()
    width: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, plain(value))


@dataclass(frozen=True)
class ImportedMode:
    """`lateral_share` is the lateral part of the mean square of the deck's motion."""

    name: str
    frequency: float
    lateral_share: float
    kept: bool
    modal_mass: float | None = None
    damping_ratio: float | None = None


@dataclass(frozen=True)
class Conversion:
    """The case, every mode found, and what the user should check."""

    case: Case
    modes: list[ImportedMode]
    notes: list[str]


def convert(paths: Sequence[Path], options: ImportOptions) -> Conversion:
    """Read the files and make a case whose shapes peak at 1."""
    export = read_export(paths)
    try:
        with np.errstate(all="ignore"):
            return _convert(export, options, tuple(paths))
    except InputError as error:
        raise InputError(f"{export.sources}: {error}") from None


def _convert(export: Export, options: ImportOptions, paths: tuple[Path, ...]) -> Conversion:
    line = _line(export, options)
    distance, shapes, shares = _lateral_shapes(export, line)
    found = list(export.modes.values())
    kept = _choose(export, shares, options.modes)
    modes = _completed([found[index] for index in kept], export, options, plain=line is None)
    metres = _unit(options.length_unit, LENGTHS, "--length-unit") or export.length_unit or 1.0
    positions = ((distance - distance[0]) * metres).tolist()
    listing = [
        ImportedMode(m.name, m.frequency or 0.0, s, False)
        for m, s in zip(found, shares, strict=True)
    ]
    tables = []
    for index, mode in zip(kept, modes, strict=True):
        peak = shapes[index][np.argmax(np.abs(shapes[index]))]
        if not shares[index] > 1e-12:
            raise InputError(f"--modes: {mode.name} does not move the deck laterally")
        mass = float(np.float64(mode.mass) * (mode.mass_unit or 1.0) / peak**2)
        own: dict[str, Any] = {"modal_mass": mass, "damping_ratio": mode.damping_ratio}
        listing[index] = replace(listing[index], kept=True, **own)
        shape = {"positions": positions, "values": (shapes[index] / peak + 0.0).tolist()}
        tables.append({"name": mode.name, "frequency": mode.frequency, "shape": shape, **own})
    origin = float(distance[0] * metres)
    if origin:
        export.notes.append(f"Positions are now measured from the first station, at {origin:g} m")
    if options.width is None:
        export.notes.append("assess needs the walkway's width: give --width, or add bridge.width")
    dampers = [damper | {"position": damper["position"] - origin} for damper in export.dampers]
    step = float(f"{min(0.01, 0.02 / max(max(m.frequency or 0.0 for m in modes), 1e-9)):.1g}")
    data = {
        "format": FORMAT,
        "name": options.name or paths[0].stem,
        "bridge": {
            "length": positions[-1],
            "width": options.width,
            "modes": tables,
            "dampers": dampers,
        },
        "crowd": {
            "model": "foot-placement",
            "walkers": 100,
            "gait_frequency": {"mean": 0.9, "sd": 0.08},
        },
        "ports": _ports(line, positions) if line else {},
        "run": {"duration": min(300.0, 1e6 * step), "step": step},
    }
    return Conversion(
        Case.validated(data, "the imported case", inputs=paths), listing, export.notes
    )


def _line(export: Export, options: ImportOptions) -> DeckLine | None:
    shapes = [mode.translations for mode in export.modes.values()]
    if not any(shapes):
        return None
    nodes = {
        label: at for label, at in export.nodes.items() if all(label in shape for shape in shapes)
    }
    if not nodes:
        raise InputError("no node has both coordinates and a value in every mode")
    if not np.abs(list(nodes.values())).max() < 1e30:
        raise InputError("a node's coordinate is not a usable number")
    line = deck_line(nodes, options.deck_nodes, options.up, options.lateral)
    if not options.deck_nodes:
        export.notes.append(
            f"Took {len(line.nodes)} nodes from {line.nodes[0]} to {line.nodes[-1]} as the deck, "
            f"with {options.up} up. Check this; --deck-nodes and --up change it"
        )
    return line


def _lateral_shapes(
    export: Export, line: DeckLine | None
) -> tuple[Floats, list[Floats], list[float]]:
    """Distance along the deck, each mode's lateral values there, and its lateral share."""
    if not line:
        tables = [mode.along_deck for mode in export.modes.values() if mode.along_deck]
        distance = np.unique(np.concatenate([positions for positions, _ in tables]))
        if any(
            (positions[0], positions[-1]) != (distance[0], distance[-1]) for positions, _ in tables
        ):
            raise InputError("the shapes cover different stretches of the deck")
        shapes = [np.interp(distance, *table) for table in tables]
        return distance, shapes, [float(shape.any()) for shape in shapes]
    shapes, shares = [], []
    for mode in export.modes.values():
        motion = np.array([mode.translations[node] for node in line.nodes])
        shapes.append((motion * line.lateral).sum(axis=1))
        lateral, whole = np.trapezoid([shapes[-1] ** 2, (motion**2).sum(axis=1)], line.distance)
        shares.append(min(1.0, float(lateral / whole)) if 0 < whole < math.inf else 0.0)
    return line.distance, shapes, shares


def _choose(export: Export, shares: list[float], named: Sequence[str]) -> list[int]:
    """The modes named, else the lateral ones that walking can reach, else the lowest of them."""
    found = list(export.modes.values())
    if named:
        known = replace(export, modes=dict(export.modes))
        wanted = [known.mode(name) for name in named]
        if unknown := [mode.name for mode in wanted if mode.frequency is None]:
            raise InputError(f"--modes: there is no {unknown[0]}")
        return sorted({found.index(mode) for mode in wanted}, key=lambda k: wanted.index(found[k]))
    hertz = [mode.frequency or 0.0 for mode in found]
    lateral = [
        k
        for k, share in enumerate(shares)
        if share >= LEAST_LATERAL_SHARE and hertz[k] > RIGID_BODY_FREQUENCY
    ]
    if not lateral:
        listing = "; ".join(
            f"{m.name}, {f:.4g} Hz, {s:.0%}"
            for m, f, s in zip(found[:12], hertz, shares, strict=False)
        )
        raise InputError(f"no mode moves the deck laterally ({listing}). Check --up and --lateral")
    return [k for k in lateral if hertz[k] <= HIGHEST_FREQUENCY] or lateral[:1]


def _completed(
    modes: list[FeMode], export: Export, options: ImportOptions, plain: bool
) -> list[FeMode]:
    """The kept modes with the options applied. Asks at once for all that is still missing."""
    for option, key, values in (
        ("--damping", "damping_ratio", options.damping),
        ("--modal-mass", "mass", options.modal_mass),
    ):
        if len(values) not in (0, 1, len(modes)):
            raise InputError(
                f"{option}: give one value, or one for each of the {len(modes)} kept modes"
            )
        for index, mode in enumerate(modes if values else ()):
            setattr(mode, key, values[index % len(values)])
    for mode in modes:
        mode.mass_unit = _unit(options.mass_unit, MASSES, "--mass-unit") or mode.mass_unit
    missing = {
        "--damping (a ratio: 0.005 is 0.5 %)": any(mode.damping_ratio is None for mode in modes),
        "--modal-mass (for the shapes as exported; 1 if mass-normalised)": any(
            m.mass is None for m in modes
        ),
    }
    units = {
        "--length-unit (m, mm, ft, in)": not (options.length_unit or export.length_unit),
        "--mass-unit (kg for N and m; t for kN and m, or N and mm)": any(
            m.mass_unit is None for m in modes
        ),
    }
    if plain and any(units.values()):
        export.notes.append("Columns without a unit are read as in a case file: m, kg and Hz")
    if asked := [
        option for option, lacking in (missing if plain else missing | units).items() if lacking
    ]:
        listing = ", ".join(f"{mode.name} at {mode.frequency:.4g} Hz" for mode in modes[:12])
        raise InputError(f"read {listing}, but the files do not say all. Give " + ", ".join(asked))
    return modes


def _unit(name: str | None, units: Mapping[str, float], option: str) -> float | None:
    if name is not None and unit_key(name) not in units:
        raise InputError(f"{option}: unknown unit {name!r}; known: {', '.join(units)}")
    return None if name is None else units[unit_key(name)]


def _ports(line: DeckLine, positions: list[float]) -> dict[str, Any]:
    count = len(positions)
    picks = np.linspace(0, count - 1, min(count, limits.PORTS)).round().astype(int)
    directions = (np.round(line.lateral[picks], 9) + 0.0).tolist()
    return {
        "positions": [positions[k] for k in picks],
        "nodes": [
            int(n) if n.isascii() and n.isdecimal() and len(n) < 18 else n
            for n in (line.nodes[k] for k in picks)
        ],
        "directions": directions[:1] if directions == directions[:1] * len(picks) else directions,
    }
