"""A pulsating vertical force that crosses the deck, in a time history of the whole structure."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.choices import Direction
from crowdsway.parallel import stop_if_cancelled
from crowdsway.structure.resonances import Structure

STEPS_A_PERIOD = 50
AFTERWARDS = 5.0
"""s. Close modes go on trading their energy once the force has left."""
MOST_VALUES = 2**20


@dataclass(frozen=True)
class Peaks:
    """For a force of 1 N: the largest acceleration on the walkway, and of some other readings."""

    acceleration: dict[Direction, float]
    readings: Floats


class MovingForce:
    """Each complex mode is stepped exactly, for a load that is straight within a step.

    The response is straight in the force's offset between the walkway's lines, so one of those is
    the worst to cross on. `gauges` weights the coordinates into other readings.
    """

    def __init__(self, structure: Structure, gauges: Floats | None = None) -> None:
        walkway, size = structure.walkway, len(structure.matrices.mass)
        read, self.stations = walkway.coupled["vertical"], walkway.stations
        modes = np.flatnonzero(np.any([walkway.moves[one] for one in read], axis=0))
        self.points = {one: walkway.points[one][modes] for one in read}
        self.masses = structure.masses[modes]
        roots, vectors = np.linalg.eig(structure.matrices.state_matrix())
        loads = np.linalg.solve(vectors, np.eye(2 * size)[:, size + modes] / self.masses)
        lines = self.points["vertical"].reshape(modes.size, -1, self.stations.size)
        self.lines = lines.swapaxes(0, 1)
        # One root of each conjugate pair counts twice.
        own = (roots.imag >= 0) & loads[:, lines.any(axis=(1, 2))].any(axis=1)
        self.roots, self.loads = roots[own].astype(complex), loads[own].astype(complex)
        vectors = vectors[:, own] * (1 + (self.roots.imag > 0)) + 0j
        self.rates = vectors[size + modes] * self.roots
        self.gauges = vectors[:0] if gauges is None else gauges.T @ vectors[:size]

    def peaks(self, hertz: float, speed: float) -> Peaks:
        """The worst of all lines, crossed either way."""
        from scipy.signal import lfilter  # A lateral check need not wait for this import.

        stations, step = self.stations, 1 / (STEPS_A_PERIOD * hertz)
        steps = math.ceil((stations[-1] / speed + AFTERWARDS) / step)
        walked = speed * step * np.arange(steps)
        period = np.sin(2 * np.pi / STEPS_A_PERIOD * np.arange(STEPS_A_PERIOD))
        force = np.tile(period, steps // STEPS_A_PERIOD + 1)[:steps] * (walked <= stations[-1])
        found, readings = dict.fromkeys(self.points, 0.0), np.zeros(len(self.gauges))
        # Fresh memory in each round would cost more than the products that fill it.
        modal, states = (np.zeros((count, steps), complex) for count in self.loads.shape[::-1])
        for line, position in product(self.lines, (walked, stations[-1] - walked)):
            stop_if_cancelled()
            for row, shape in zip(modal.real, line, strict=True):
                np.multiply(np.interp(position, stations, shape), force, out=row)
            of_modes = modal.real / self.masses[:, None]
            np.matmul(self.loads, modal, out=states)
            for row, x in zip(states, (self.roots * step).tolist(), strict=True):
                level = np.expm1(x) / x
                rise = (level - 1) / x
                row[:] = lfilter([step * rise, step * (level - rise)], [1, -np.exp(x)], row)
            of_modes += (self.rates @ states).real
            for direction, points in self.points.items():
                found[direction] = _largest(of_modes, points, found[direction])
            readings = np.maximum(readings, np.abs((self.gauges @ states).real).max(axis=1))
        return Peaks(found, readings)


def _largest(of_modes: Floats, points: Floats, so_far: float) -> float:
    """Most times cannot give the peak, even with every mode at its own peak in one place."""
    bounds = np.abs(points).max(axis=1) @ np.abs(of_modes)
    so_far = max(so_far, float(np.abs(of_modes[:, bounds.argmax()] @ points).max()))
    rows = of_modes.T[bounds > so_far]
    for part in np.array_split(rows, 1 + len(rows) * points.shape[1] // MOST_VALUES):
        so_far = float(np.abs(part @ points).max(initial=so_far))
    return so_far
