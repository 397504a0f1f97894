"""From which density a mode is within the reach of a model that covers only low frequencies."""

import numpy as np

from crowdsway.arrays import Complexes
from crowdsway.case.deck import NEGLIGIBLE
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import highest_density
from crowdsway.choices import Direction
from crowdsway.structure.resonances import Structure, quadratic

LEAST_PART = 0.01
"""Of the deck's kinetic energy in a mixture of modes."""
MOST_DAMPED = 0.45


class Reach:
    """A crowd's mass lowers the frequency of each mode, and of each resonance that it is part of.

    The resonances are those of the empty bridge and those under the densest crowd that is searched.
    That crowd can mix close modes into a motion that falls faster than any of them.
    """

    def __init__(self, case: Case, structure: Structure, direction: Direction = "lateral") -> None:
        count, walkway, top = structure.modes, structure.walkway, highest_density(case)
        crowd = case.assess.criteria["person_mass"] * walkway.cover(direction, (case.stretch,)).mass
        motions: list[Complexes] = [np.eye(count, len(structure.matrices.mass), dtype=complex)]
        parts = [np.eye(count)]
        for found in (structure.empty, structure.carrying(top * crowd[None])):
            swaying = (found.ratio < MOST_DAMPED) & ~found.between
            motions.append(found.vectors[swaying])
            parts.append(found.shares[swaying])
        vectors, self._takes_part = np.vstack(motions), np.vstack(parts) > LEAST_PART
        own = quadratic(vectors, structure.matrices.mass)
        omega = np.sqrt(quadratic(vectors, structure.matrices.stiffness) / own)
        self._hertz = np.append(structure.hertz, omega[count:] / (2 * np.pi))
        self._added = (quadratic(vectors[:, :count], crowd) / own).clip(1e-30)
        peaks = {one: np.abs(points).max(axis=1) for one, points in walkway.points.items()}
        self._moves = peaks[direction] > NEGLIGIBLE * np.max(list(peaks.values()), axis=0)

    def entries(self, hertz: float) -> list[float]:
        """For each mode, the density whose mass brings it down to this; 0 if it needs none.

        It is infinity for a mode that does not move in the direction.
        """
        densities = np.maximum((self._hertz / hertz) ** 2 - 1, 0) / self._added
        entries = np.where(self._takes_part, densities[:, None], np.inf).min(axis=0)
        return np.where(self._moves, entries, np.inf).tolist()
