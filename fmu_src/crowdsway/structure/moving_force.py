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
        self.walkway, self.masses, count = structure.walkway, structure.masses, structure.modes
        size = len(structure.matrices.mass)
        roots, vectors = np.linalg.eig(structure.matrices.state_matrix())
        loads = np.linalg.solve(vectors, np.eye(2 * size)[:, size : size + count] / self.masses)
        lines = self.walkway.points["vertical"].reshape(count, -1, self.walkway.stations.size)
        self.lines = lines.swapaxes(0, 1)
        # One root of each conjugate pair counts twice.
        own = (roots.imag >= 0) & loads[:, lines.any(axis=(1, 2))].any(axis=1)
        self.roots, self.loads = roots[own].astype(complex), loads[own]
        vectors = vectors[:, own] * (1 + (self.roots.imag > 0))
        self.rates = vectors[size : size + count] * self.roots
        self.gauges = vectors[:0] if gauges is None else gauges.T @ vectors[:size]

    def peaks(self, hertz: float, speed: float) -> Peaks:
        """The worst of all lines, crossed either way."""
        from scipy.signal import lfilter  # A lateral check need not wait for this import.

        stations, step = self.walkway.stations, 1 / (STEPS_A_PERIOD * hertz)
        time = step * np.arange(math.ceil((stations[-1] / speed + AFTERWARDS) / step))
        force = np.sin(2 * np.pi * hertz * time) * (speed * time <= stations[-1])
        found, readings = dict.fromkeys(self.walkway.points, 0.0), np.zeros(len(self.gauges))
        for line, position in product(self.lines, (speed * time, stations[-1] - speed * time)):
            stop_if_cancelled()
            modal = np.array([np.interp(position, stations, shape) for shape in line]) * force
            states = self.loads @ modal + 0j
            for row, x in zip(states, (self.roots * step).tolist(), strict=True):
                level = np.expm1(x) / x
                rise = (level - 1) / x
                row[:] = lfilter([step * rise, step * (level - rise)], [1, -np.exp(x)], row)
            of_modes = (self.rates @ states).real + modal / self.masses[:, None]
            for direction, points in self.walkway.points.items():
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
