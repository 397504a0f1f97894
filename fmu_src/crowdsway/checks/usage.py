"""How much of their limits the motions of one bridge use under one crowd."""

from typing import NamedTuple, Self

import numpy as np

from crowdsway.arrays import Complexes, Floats, Integers


class Usage(NamedTuple):
    """Utilisations, which pass up to 1, each with the index of its mode and its motion's root."""

    values: Floats = np.zeros(0)
    modes: Integers = np.zeros(0, int)
    roots: Complexes = np.zeros(0, complex)

    @property
    def worst(self) -> float:
        """0 if there is none."""
        return float(self.values.max(initial=0.0))

    def by_mode(self, count: int) -> Floats:
        """The highest of each of so many modes."""
        found = np.zeros(count)
        np.maximum.at(found, self.modes, self.values)
        return found

    def matching(self, other: Self) -> Floats:
        """The values at the roots nearest to those of another bridge, whose order may differ."""
        if not self.values.size:
            return 0 * other.values
        apart = np.abs(self.roots - other.roots[:, None]) + 1e-9 * (
            self.modes != other.modes[:, None]
        )
        return self.values[apart.argmin(axis=1)]
