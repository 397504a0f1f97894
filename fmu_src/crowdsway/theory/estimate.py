"""A rough growth rate, to pick the crowds that are worth an exact one.

It keeps only the empty bridge's own roots, and takes the walkers' impedance at each. That is right
to first order in the crowd, and a small fraction of the exact problem's size.
"""

import numpy as np

from crowdsway.arrays import Complexes, Floats, Integers
from crowdsway.theory.linear import CrowdedBridge

MARGIN = 0.25
"""To be on the safe side, walkers are made to feed this share of their utmost on top."""
LIGHT = 0.1
"""A crowd of this share of a modal mass moves no frequency so far as to use up half of that."""
UNMOVED = 0.02
"""A root that the whole crowd shifts by less than this share of its decay is left out."""


class Estimate:
    """For one bridge."""

    def __init__(self, bridge: CrowdedBridge) -> None:
        empty, size = bridge.empty, len(bridge.products)
        roots, vectors = np.linalg.eig(empty.state_matrix())
        swaying = (roots.imag > 0) & (roots.imag <= bridge.highest)
        self.bridge, self.roots, self.felt = bridge, roots[swaying], vectors[size:, swaying]
        self.pushed = np.linalg.inv(vectors)[swaying, size:] / empty.mass.diagonal()

    def clearly_stable(self, walkers: float) -> bool:
        """Whether a light crowd on the bridge's own stretch is stable with the margin."""
        if walkers * self.bridge.weight > LIGHT:
            return False
        whole = np.array([0, walkers])[:, None, None] * self.bridge.products
        return self.growth(walkers / self.bridge.area, whole, np.array([[0, 1]]), MARGIN)[0] < 0

    def growth(self, density: float, so_far: Floats, runs: Integers, margin: float = 0.0) -> Floats:
        """In 1/s, for walkers of this density on each of `runs`.

        `so_far` holds the sum of `φ φᵀ` over the walkers up to some points along the deck, the
        last being its end. A run is a row with the indices of two of these points.
        """
        walker = self.bridge.walker
        extra = margin * walker.strongest_feeding
        felt = self.felt * (walker.at(density).impedance(1j * self.roots.imag) - extra)
        shifts: Complexes = self.pushed @ so_far @ felt
        moved = np.abs(shifts[-1].diagonal()) > -UNMOVED * self.roots.real
        if not moved.any():
            return np.full(len(runs), -np.inf)
        own, shifts = np.diag(self.roots[moved]), shifts[:, moved][:, :, moved]
        return np.array(
            [np.linalg.eigvals(own - shifts[b] + shifts[a]).real.max() for a, b in runs]
        )
