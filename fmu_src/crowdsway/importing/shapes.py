"""A mode's lateral motion along the deck."""

import math
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.errors import InputError
from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.export import FeMode
from crowdsway.importing.model import FeModel
from crowdsway.importing.options import ImportOptions, direction


@dataclass(frozen=True)
class DeckShape:
    """A mode's motion along the deck in one direction, as exported; if lateral, with vectors."""

    distance: Floats
    values: Floats
    directions: Floats | None
    share: float

    @property
    def peak(self) -> float:
        """The value that is largest in size."""
        return float(self.values[np.argmax(np.abs(self.values))])

    @property
    def square(self) -> float:
        """`∫φ² ds` in m, for a peak of 1."""
        return float(np.trapezoid((self.values / self.peak) ** 2, self.distance))


def tabulated_shapes(modes: list[FeMode], metres: float, options: ImportOptions) -> list[DeckShape]:
    """The shapes of plain tables, on the stations of all of them.

    A vertical mode may be given along several lines, and then the one that moves most counts.
    """
    if options.walkway_height:
        raise InputError(
            "--walkway-height: a plain table has no rotations; give the walkway's shapes"
        )
    if not options.vertical and (twice := [mode.name for mode in modes if mode.other_lines]):
        raise InputError(
            f"{twice[0]} has two shapes. If they are vertical, along the centre line and an edge, "
            "give --vertical"
        )
    tables = [_liveliest([mode.along_deck, *mode.other_lines]) for mode in modes if mode.along_deck]
    distance = np.unique(np.concatenate([positions for positions, _ in tables]))
    if any((at[0], at[-1]) != (distance[0], distance[-1]) for at, _ in tables):
        raise InputError("the shapes cover different stretches of the deck")
    shapes = [np.interp(distance, *table) for table in tables]
    return [DeckShape(distance * metres, shape, None, float(shape.any())) for shape in shapes]


def _liveliest(lines: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The line that moves most. Each runs from end to end, so an inner edge is stretched to fit."""
    first, last = max(((at[0], at[-1]) for at, _ in lines), key=lambda ends: ends[1] - ends[0])
    if min(np.ptp(at) for at, _ in lines) < 0.8 * (last - first):
        raise InputError("the shapes cover different stretches of the deck")
    fitted = [
        (np.interp(at, at[[0, -1]], [first, last]) if len(lines) > 1 else at, own)
        for at, own in lines
    ]
    return max(fitted, key=lambda line: np.trapezoid(line[1] ** 2, line[0]))


def lateral_shape(model: FeModel, line: DeckLine, mode: int, options: ImportOptions) -> DeckShape:
    """A mode of an FE model along its walking line, at the height of the walkway."""
    motion, lateral = line.motion(model, mode), line.left
    if options.lateral:
        lateral = np.broadcast_to(direction(options.lateral, "--lateral"), motion.shape)
    if options.walkway_height:
        twist = line.twist(model, mode, direction(options.up, "--up"))
        if twist is None:
            raise InputError("--walkway-height: the files hold no rotations for the deck's nodes")
        motion = motion - options.walkway_height * twist[:, None] * line.left
    values = (motion * lateral).sum(axis=1)
    part, whole = np.trapezoid([values**2, (motion**2).sum(axis=1)], line.distance)
    share = min(1.0, float(part / whole)) if 0 < whole < math.inf else 0.0
    return DeckShape(line.distance, values, lateral, share)
