"""A pulsating force that crosses the deck, in a time history over all modes and dampers."""

import math
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import deck
from crowdsway.case.schema import Case
from crowdsway.parallel import stop_if_cancelled
from crowdsway.theory.linear import LinearSystem

STEPS_A_PERIOD = 50
LEAST_PART = 0.1
"""Of a motion's kinetic energy."""
AFTERWARDS = 5.0
"""s. Close modes go on trading their energy once the force has left."""


@dataclass(frozen=True)
class Peaks:
    """For a force of 1 N: the deck's largest acceleration, and each damper's largest stroke."""

    acceleration: float
    strokes: Floats


class Crossing:
    """Each complex mode is stepped exactly, for a load that is straight within a step."""

    def __init__(self, case: Case) -> None:
        self.case, count = case, len(case.bridge.modes)
        structure = LinearSystem(case).structure()
        size, self.masses = len(structure.mass), structure.mass.diagonal()[:count]
        roots, vectors = np.linalg.eig(structure.state_matrix())
        loads = np.linalg.solve(vectors, np.eye(2 * size)[:, size : size + count] / self.masses)
        # One root of each conjugate pair counts twice.
        own = roots.imag >= 0
        self.roots, self.loads = roots[own].astype(complex), loads[own]
        vectors = vectors[:, own] * (1 + (self.roots.imag > 0))
        self.rates = vectors[size : size + count] * self.roots
        self.strokes, self.watched = structure.stroke @ vectors[:size], deck.watched_shapes(case)
        energies = structure.mass.diagonal()[:, None] * np.abs(vectors[:size]) ** 2
        self.shares = energies[:count] / energies.sum(axis=0)

    def frequencies(self, index: int) -> list[float]:
        """In Hz: a mode's own, and with dampers those of the motions in which it has a part."""
        parts = self.roots.imag[self.shares[index] > LEAST_PART] / (2 * np.pi)
        found = [self.case.bridge.modes[index].hertz]
        return found + [f for f in parts.tolist() if 0.003 < abs(f / found[0] - 1) < 0.5]

    def peaks(self, hertz: float, speed: float) -> Peaks:
        """The worse of the two ways across the case's stretch."""
        from scipy.signal import lfilter  # A lateral check need not wait for this import.

        stop_if_cancelled()
        (first, last), step = self.case.stretch, 1 / (STEPS_A_PERIOD * hertz)
        time = step * np.arange(math.ceil(((last - first) / speed + AFTERWARDS) / step))
        force = np.sin(2 * np.pi * hertz * time) * (speed * time <= last - first)
        acceleration, strokes = 0.0, np.zeros(len(self.strokes))
        for position in (first + speed * time, last - speed * time):
            modal = deck.shapes_at(self.case, position.clip(first, last)) * force
            states = self.loads @ modal + 0j
            for row, x in zip(states, (self.roots * step).tolist(), strict=True):
                level = np.expm1(x) / x
                rise = (level - 1) / x
                row[:] = lfilter([step * rise, step * (level - rise)], [1, -np.exp(x)], row)
            of_modes = (self.rates @ states).real + modal / self.masses[:, None]
            acceleration = max(acceleration, float(np.abs(self.watched.T @ of_modes).max()))
            strokes = np.maximum(strokes, np.abs((self.strokes @ states).real).max(axis=1))
        return Peaks(acceleration, strokes)
