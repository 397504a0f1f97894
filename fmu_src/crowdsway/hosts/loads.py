"""Loads for FE packages without FMI: nodal force histories and equivalent dashpots."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crowdsway import limits
from crowdsway.analysis.simulate import Simulation, simulate
from crowdsway.arrays import Floats
from crowdsway.case.deck import node_positions
from crowdsway.case.plans import port_shapes
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case
from crowdsway.choices import Engine
from crowdsway.errors import InputError, NotApplicableError
from crowdsway.files import csv_text, write_files
from crowdsway.parallel import Progress, no_progress
from crowdsway.theory.impedance import walker_damping_and_mass
from crowdsway.theory.linear import LinearSystem
from crowdsway.theory.onset import confirmed_onset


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
    if case.crowd.pushes != "lateral":
        raise InputError(f"{case.source}: crowd.model: only a lateral crowd's loads are exported")
    nodes = node_positions(case).size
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
    case = case.varied(ports={"kind": "nodal"}, run={"fast": False})
    run = simulate(case, engine=engine, progress=progress)
    time, force = run.history.time, run.history.force
    labels = [str(label) for label in case.ports.nodes or range(1, nodes + 1)]
    table = (row.tolist() for row in np.column_stack([time, force]))
    files = {"forces.csv": csv_text(["time", *(f"force_{label}" for label in labels)], table)}
    notes = [f"The run is unstable, and the loads end at {run.duration:g} s."] * run.unstable
    notes += ["The FE model must hold the case's dampers."] * bool(
        case.bridge.dampers or case.bridge.dashpots
    )
    dashpots = None
    try:
        frequency, dashpots, masses = _dashpots(case)
        header = ["node", "position_m", "damping_N_s_per_m", "mass_kg", "at_frequency_hz"]
        columns = labels, node_positions(case).tolist(), dashpots.tolist(), masses.tolist()
        files["dashpots.csv"] = csv_text(
            header, ([*row, frequency] for row in zip(*columns, strict=True))
        )
    except NotApplicableError as error:
        notes.append(f"No dashpots: {error}.")
    if case.ports.nodes and case.ports.directions and all(map(str.isdecimal, labels)):
        lateral = np.broadcast_to(case.ports.directions, (nodes, 3))
        files["amplitudes.inp"] = "\n".join(_amplitude_cards(labels, time, force)) + "\n"
        files["loads.inp"] = "\n".join(_load_cards(labels, lateral)) + "\n"
        if dashpots is not None and np.all(np.abs(lateral).max(axis=1) > 1 - 1e-6):
            files["dashpots.inp"] = "\n".join(_dashpot_cards(labels, lateral, dashpots)) + "\n"
        elif dashpots is not None:
            notes.append("No dashpot cards: the lateral direction is not a global axis.")
    else:
        notes.append("No input cards: they need numbers in ports.nodes, and ports.directions.")
    write_files({Path(out) / name: text for name, text in files.items()}, case.inputs)
    return LoadExport({name: Path(out) / name for name in files}, run, notes)


def _dashpots(case: Case) -> tuple[float, Floats, Floats]:
    """The crowd lumped at the nodes, at the frequency that goes unstable first."""
    onset = confirmed_onset(LinearSystem(case).crowded())
    frequency = onset.frequency if onset else min(mode.hertz for mode in case.bridge.modes)
    damping, mass = walker_damping_and_mass(case, frequency)
    stations, hats = port_shapes(case)
    walkers = case.most_walkers * np.trapezoid(hats, stations) / (stations[-1] - stations[0])
    return frequency, walkers * damping, walkers * mass


def _amplitude_cards(labels: list[str], time: Floats, force: Floats) -> Iterator[str]:
    yield "** Crowd forces in N against step time in s. Include this before the first *STEP."
    for label, history in zip(labels, force.T, strict=True):
        yield f"*AMPLITUDE, NAME=CROWD{label}"
        pairs = [f"{t:.9g},{f:.6e}" for t, f in zip(time.tolist(), history.tolist(), strict=True)]
        for first in range(0, len(pairs), 4):
            yield ",".join(pairs[first : first + 4])


def _load_cards(labels: list[str], lateral: Floats) -> Iterator[str]:
    yield "** Include this inside a *MODAL DYNAMIC or *DYNAMIC step."
    for label, direction in zip(labels, lateral, strict=True):
        yield f"*CLOAD, AMPLITUDE=CROWD{label}"
        for axis in np.flatnonzero(np.abs(direction) > 1e-9):
            yield f"{label},{axis + 1},{direction[axis]:.9f}"


def _dashpot_cards(labels: list[str], lateral: Floats, dashpots: Floats) -> Iterator[str]:
    yield "** Grounded dashpots in N s/m for Abaqus/Standard, as elements from 9000001."
    for index, label in enumerate(labels):
        yield f"*ELEMENT, TYPE=DASHPOT1, ELSET=CROWD{label}\n{9000001 + index},{label}"
        axis = 1 + int(np.argmax(np.abs(lateral[index])))
        yield f"*DASHPOT, ELSET=CROWD{label}\n{axis}\n{dashpots[index]:.6e}"
