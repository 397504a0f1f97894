"""A mode as the guides see it: one oscillator, with any dampers folded into its damping."""

from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Complexes, Floats
from crowdsway.bridge.structure import Structure, assemble
from crowdsway.case import deck
from crowdsway.case.components import bridge_component
from crowdsway.case.schema import Case
from crowdsway.case.variables import numbered
from crowdsway.engine.variables import start_values


@dataclass(frozen=True)
class Oscillator:
    """For a shape that peaks at 1. The means are over the crowded stretch."""

    frequency: float
    mass: float
    damping_ratio: float
    mean_square: float
    mean_size: float
    mass_per_metre: float


class Modes:
    """The modes of a case whose shapes peak at 1."""

    def __init__(self, case: Case) -> None:
        self.case, self.count = case, len(case.bridge.modes)
        self.squares = deck.mean_square_shapes(case, case.stretch)
        self.whole = deck.mean_square_shapes(case, (0.0, case.bridge.span))
        stations = np.linspace(*case.stretch, 4001)
        self.sizes = np.trapezoid(np.abs(deck.shapes_at(case, stations)), dx=1 / 4000)

    def oscillator(self, index: int, crowd_mass: float = 0.0) -> Oscillator:
        """A mode that carries `crowd_mass` kg. As in the guides, it keeps its damping ratio."""
        mode = self.case.bridge.modes[index]
        mass = mode.modal_mass + crowd_mass * float(self.squares[index])
        frequency, damping = mode.hertz * (mode.modal_mass / mass) ** 0.5, mode.damping_ratio
        if self.case.bridge.dampers:
            structure = self.structure(index, frequency=frequency, modal_mass=mass)
            omega = resonances(structure, frequency)
            damping = equivalent_damping(
                omega, receptance(structure, omega, index)[:, index], frequency, mass
            )
        per_metre = mode.modal_mass / float(self.whole[index]) / self.case.bridge.span
        shape = float(self.squares[index]), float(self.sizes[index])
        return Oscillator(frequency, mass, max(damping, 1e-9), *shape, per_metre)

    def structure(self, index: int, **changes: float) -> Structure:
        """The matrices with some of one mode's properties changed."""
        named = {numbered(name, index, self.count): value for name, value in changes.items()}
        bridge = bridge_component(self.case)
        values = start_values(bridge.variables)
        for variable in bridge.variables:
            values[variable.reference] = named.get(variable.name, variable.start)
        return assemble(bridge.plan, values)


def resonances(structure: Structure, frequency: float) -> Floats:
    """Angular frequencies that resolve every response peak around a mode's `frequency` (Hz)."""
    band = 2 * np.pi * frequency * np.geomspace(0.5, 1.8, 700)
    peaks = np.abs(np.linalg.eigvals(structure.state_matrix()))
    return np.union1d(band, peaks[(peaks > band[0]) & (peaks < band[-1])] * (1 + 1e-12))


def receptance(structure: Structure, omega: Floats, load: int | Floats) -> Complexes:
    """Every coordinate's response to a unit force on one of them, or to a vector of forces."""
    s = 1j * omega[:, None, None]
    force = np.eye(len(structure.mass))[load] if isinstance(load, int) else load
    return np.linalg.solve(
        (structure.mass * s + structure.damping) * s + structure.stiffness, force
    )


def equivalent_damping(omega: Floats, response: Complexes, frequency: float, mass: float) -> float:
    """The damping ratio of a bare mode with the same peak velocity under a harmonic force."""
    return float(1 / (4 * np.pi * frequency * mass * np.abs(omega * response).max()))
