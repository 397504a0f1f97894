"""The walking line: stations along it, and the nodes whose motion each station takes."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from crowdsway.arrays import Floats, Integers
from crowdsway.errors import InputError
from crowdsway.importing.model import FeModel


@dataclass(frozen=True)
class DeckLine:
    """In the model's axes and in m, with one row a station.

    `nodes` are those at or next to the stations. `centre` takes nodal values to the stations, and
    `across` to their rise for each metre to the left, if the deck is `width` wide.
    """

    nodes: Integers
    points: Floats
    distance: Floats
    left: Floats
    centre: csr_array
    across: csr_array | None = None
    width: float = 0.0

    @property
    def length(self) -> float:
        """Along the line."""
        return float(self.distance[-1])

    @property
    def largest_gap(self) -> float:
        """Between two stations."""
        return float(np.diff(self.distance).max())

    def motion(self, model: FeModel, mode: int) -> Floats:
        """A mode's translations at the stations."""
        return self.centre @ model.translations[mode]

    def twist(self, model: FeModel, mode: int, up: Floats) -> Floats | None:
        """The deck's turn about its line, left edge up: from the edges, else from the rotations."""
        if self.across is not None:
            return self.across @ model.translations[mode] @ up
        if model.rotations is None:
            return None
        turn = ((self.centre @ model.rotations[mode]) * np.cross(self.left, up)).sum(axis=1)
        return turn if np.isfinite(turn).all() else None


def line_through(model: FeModel, nodes: Integers, up: Floats, must_be_level: bool) -> DeckLine:
    """Straight from each of these nodes to the next."""
    points = model.points[nodes]
    legs = np.diff(points, axis=0)
    gaps = np.linalg.norm(legs, axis=1)
    if len(nodes) < 2 or gaps.min() <= 1e-6 * gaps.sum():
        raise InputError("--deck-nodes: needs two or more nodes, no two of them at the same point")
    if (back := (legs[1:] * legs[:-1]).sum(axis=1) < -0.5 * gaps[1:] * gaps[:-1]).any():
        raise InputError(
            f"--deck-nodes: the line turns back at node {model.labels[nodes[back.argmax() + 1]]}; "
            "list them in walking order"
        )
    distance, left = measured(points, up)
    if must_be_level and np.linalg.norm(left, axis=1).min() < 0.5:
        raise InputError("the deck line climbs steeply; give --up, --deck-nodes or --lateral")
    return DeckLine(nodes, points, distance, unit(left), picking(nodes, len(model.labels)))


def measured(points: Floats, up: Floats) -> tuple[Floats, Floats]:
    """The distance along a chain of points, and level vectors to its left: shorter on a slope."""
    distance = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    ahead = np.gradient(points, distance, axis=0, edge_order=2 if len(points) > 2 else 1)
    return distance, np.cross(up, ahead)


def unit(vectors: Floats) -> Floats:
    """Each row with length 1."""
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300)


def picking(nodes: Integers, count: int) -> csr_array:
    """The matrix that takes one node's value to each station."""
    return csr_array((np.ones(nodes.size), (np.arange(nodes.size), nodes)), (nodes.size, count))


def interpolating(stations: Floats, along: Floats, nodes: Integers, count: int) -> csr_array:
    """The matrix that interpolates between nodes, at distances `along`, to the stations."""
    after = np.searchsorted(along, stations).clip(1, along.size - 1)
    share = ((stations - along[after - 1]) / (along[after] - along[after - 1])).clip(0, 1)
    rows, columns = np.tile(np.arange(stations.size), 2), nodes[np.append(after - 1, after)]
    return csr_array((np.append(1 - share, share), (rows, columns)), (stations.size, count))
