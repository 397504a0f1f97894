"""From the ports' motion to that of the deck points that are watched."""

from collections.abc import Sequence

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import deck, nodes
from crowdsway.case.schema import Case


class Watched:
    """Motion has a row for each time.

    A single mode's port, and nodes on one line, are the deck's liveliest points already. Beside
    several lines of nodes, the walkway's edges may move more than any of them.
    """

    def __init__(self, case: Case, felt: Sequence[int], ports: int) -> None:
        self.shapes: Floats | None = None
        if case.ports.kind == "modal" and len(case.bridge.modes) > 1:
            self.shapes = deck.watched_shapes(case)[list(felt)]
        elif case.ports.kind == "nodal" and case.ports.offsets:
            hats = nodes.hats(case.bridge, case.ports, (0.0, case.bridge.span))[1]
            self.shapes = hats.reshape(ports, -1)
        self.count = ports if self.shapes is None else self.shapes.shape[1]

    def of(self, motion: Floats) -> Floats:
        """The motion at the points."""
        return motion if self.shapes is None else motion @ self.shapes

    def peak(self, motion: Floats, so_far: float = 0.0) -> float:
        """The largest size at any point and time, or that `so_far`."""
        if self.shapes is not None:
            # The Cauchy-Schwarz bound spares most rows their product with the shapes.
            bounds = np.einsum("tk,tk->t", motion, motion) * np.square(self.shapes).sum(0).max()
            so_far = max(so_far, float(np.abs(self.of(motion[bounds.argmax()])).max()))
            motion = self.of(motion[bounds > so_far**2])
        return max(so_far, float(np.abs(motion).max(initial=0.0)))

    def squares(self, motion: Floats) -> Floats:
        """Each point's sum of squares."""
        if self.shapes is None:
            return np.square(motion).sum(axis=0)
        return np.einsum("kp,kp->p", self.shapes, motion.T @ motion @ self.shapes).clip(0)

    def first_above(self, motion: Floats, level: float) -> int:
        """The first row in which a point's size passes a level."""
        return int(np.argmax(np.abs(self.of(motion)) > level)) // self.count
