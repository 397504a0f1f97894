"""Loads for FE packages without FMI: nodal force histories and equivalent dashpots."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crowdsway import limits
from crowdsway.analysis.simulate import Simulation, simulate
from crowdsway.arrays import Floats
from crowdsway.case.nodes import points
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.choices import Engine
from crowdsway.errors import InputError, NotApplicableError
from crowdsway.files import csv_text, write_files
from crowdsway.hosts.dashpots import LumpedCrowd, lumped_crowd
from crowdsway.parallel import Progress, no_progress

FIRST_ELEMENT = 9000001


@dataclass(frozen=True)
class LoadExport:
    """The files by name, the run behind them, and what the user should know about them."""

    files: dict[str, Path]
    run: Simulation
    notes: list[str]


def export_loads(
    case: CaseLike, out: str | Path, *, engine: Engine = "native", progress: Progress = no_progress
) -> LoadExport:
    """Run a case on nodal ports and write its loads, in SI units, as CSV and as input cards.

    The forces hold the crowd's response to this run, so replay them on the same empty structure.
    The dashpots stand for the crowd in a complex eigenvalue analysis instead: never apply both.
    """
    case = as_case(case).toward()
    nodes, pushes = case.ports.size, case.crowd.pushes
    if not nodes:
        raise InputError(
            f"{case.source}: ports.positions: give the deck nodes' positions, or a count"
        )
    if case.bridge.loaded or case.bridge.initial_displacement:
        raise InputError(
            f"{case.source}: bridge: a replay needs an unloaded bridge that starts at rest"
        )
    if case.run.steps * (3 * nodes + len(case.bridge.dampers) + 1) >= limits.HISTORY_VALUES:
        raise InputError(
            f"{case.source}: run.duration: the history would pass the limit of "
            f"{limits.HISTORY_VALUES} values; shorten the run or use fewer nodes"
        )
    case = case.replace(ports={"kind": "nodal"}, run={"fast": False})
    run = simulate(case, engine=engine, progress=progress)
    time, force = run.history.time, run.history.force
    labels = [str(label) for label in case.ports.nodes or range(1, nodes + 1)]
    table = (row.tolist() for row in np.column_stack([time, force]))
    files = {"forces.csv": csv_text(["time", *(f"force_{label}" for label in labels)], table)}
    notes = [f"The run is unstable, and the loads end at {run.duration:g} s."] * run.unstable
    notes += ["The FE model must hold the case's dampers."] * bool(
        case.bridge.dampers or case.bridge.dashpots
    )
    crowd = None
    try:
        crowd = lumped_crowd(case)
        files |= _dashpot_tables(case, labels, crowd)
    except NotApplicableError as error:
        notes.append(f"No dashpots: {error}.")
    vectors = case.ports.vectors(pushes)
    if case.ports.nodes and vectors is not None and all(map(str.isdecimal, labels)):
        files["amplitudes.inp"] = "\n".join(_amplitude_cards(labels, time, force)) + "\n"
        files["loads.inp"] = "\n".join(_load_cards(labels, vectors)) + "\n"
        if crowd and np.all(np.abs(vectors).max(axis=1) > 1 - 1e-6):
            files["dashpots.inp"] = "\n".join(_dashpot_cards(labels, vectors, crowd)) + "\n"
        elif crowd:
            notes.append(f"No dashpot cards: the {pushes} direction is not a global axis.")
    else:
        key = "directions" if pushes == "lateral" else "up"
        notes.append(f"No input cards: they need numbers in ports.nodes, and ports.{key}.")
    write_files({Path(out) / name: text for name, text in files.items()}, case.inputs)
    return LoadExport({name: Path(out) / name for name in files}, run, notes)


def _dashpot_tables(case: Case, labels: list[str], crowd: LumpedCrowd) -> dict[str, str]:
    def table(walkers: Floats, **where: Sequence[object]) -> str:
        header = [*where, "damping_N_s_per_m", "mass_kg", "at_frequency_hz"]
        rows = zip(walkers.tolist(), *where.values(), strict=False)
        return csv_text(
            header, ([*at, n * crowd.damping, n * crowd.mass, crowd.frequency] for n, *at in rows)
        )

    positions, offsets = (part.tolist() for part in points(case.bridge, case.ports))
    if not case.ports.offsets:
        return {"dashpots.csv": table(crowd.grounded, node=labels, position_m=positions)}
    others = labels[case.ports.per_line :]
    return {
        "dashpots.csv": table(crowd.grounded, node=labels, position_m=positions, offset_m=offsets),
        "links.csv": table(crowd.linked, node=labels, other_node=others, position_m=positions),
    }


def _amplitude_cards(labels: list[str], time: Floats, force: Floats) -> Iterator[str]:
    yield "** Crowd forces in N against step time in s. Include this before the first *STEP."
    for label, history in zip(labels, force.T, strict=True):
        yield f"*AMPLITUDE, NAME=CROWD{label}"
        pairs = [f"{t:.9g},{f:.6e}" for t, f in zip(time.tolist(), history.tolist(), strict=True)]
        for first in range(0, len(pairs), 4):
            yield ",".join(pairs[first : first + 4])


def _load_cards(labels: list[str], vectors: Floats) -> Iterator[str]:
    yield "** Include this inside a *MODAL DYNAMIC or *DYNAMIC step."
    for label, direction in zip(labels, vectors, strict=True):
        yield f"*CLOAD, AMPLITUDE=CROWD{label}"
        for axis in np.flatnonzero(np.abs(direction) > 1e-9):
            yield f"{label},{axis + 1},{direction[axis]:.9f}"


def _dashpot_cards(labels: list[str], vectors: Floats, crowd: LumpedCrowd) -> Iterator[str]:
    yield f"** Grounded dashpots in N s/m for Abaqus/Standard, as elements from {FIRST_ELEMENT}."
    axes = 1 + np.abs(vectors).argmax(axis=1)
    for k, (label, walkers) in enumerate(zip(labels, crowd.grounded, strict=True)):
        yield f"*ELEMENT, TYPE=DASHPOT1, ELSET=CROWD{label}\n{FIRST_ELEMENT + k},{label}"
        yield f"*DASHPOT, ELSET=CROWD{label}\n{axes[k]}\n{walkers * crowd.damping:.6e}"
    if crowd.linked.size:
        yield "** Dashpots between the lines of nodes, without which the twist is damped wrongly."
    for k, walkers in enumerate(crowd.linked):
        name, other = f"CROWDLINK{labels[k]}", k + len(labels) - crowd.linked.size
        yield f"*ELEMENT, TYPE=DASHPOT2, ELSET={name}"
        yield f"{FIRST_ELEMENT + len(labels) + k},{labels[k]},{labels[other]}"
        yield f"*DASHPOT, ELSET={name}\n{axes[k]},{axes[other]}\n{walkers * crowd.damping:.6e}"
