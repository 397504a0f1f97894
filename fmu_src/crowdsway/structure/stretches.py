"""Where a crowd is tried for each mode: on runs of the lobes of the response at its resonances."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.case.shapes import Stretch
from crowdsway.case.surface import within
from crowdsway.choices import Direction
from crowdsway.structure.lobes import STILL, Lobes
from crowdsway.structure.receptance import Loading, crests, sizes
from crowdsway.structure.resonances import ROUNDING, Structure
from crowdsway.structure.walkway import Pieces

READ_AT = 3
LIVELY = 0.5
"""Lobes are taken from the response at that many crests, down to this share of the highest."""
ALIKE = 0.01
"""Influences whose shapes differ by less than this share are given the same lobes."""


class Place(NamedTuple):
    """Where a crowd is tried at the resonances of the mode with this index.

    It is `moving` if it leaves out only deck that the mode does not move at all, and `still` if the
    case's whole stretch hardly moves. `span` is the length of the mode's liveliest lobe.
    """

    pieces: Pieces
    mode: int
    moving: bool
    still: bool
    span: float

    @property
    def stretch(self) -> Stretch:
        """From its first piece to its last."""
        return self.pieces[0][0], self.pieces[-1][1]


class Stretches:
    """For a load in one direction within a `stretch`: the `places` to try, the shortest first.

    `lobes` has those of each mode's main resonance, by the index of each mode that moves that way.
    In `spans`, repeated modes share those of their liveliest, however the FE model has mixed them.
    """

    def __init__(self, structure: Structure, direction: Direction, stretch: Stretch) -> None:
        walkway, found = structure.walkway, structure.empty
        self.walkway, self.direction, self.stretch = walkway, direction, stretch
        points, areas = walkway.points[direction], walkway.areas(direction, (stretch,))
        parts = found.parts_among(walkway.moves[direction])
        repeats = np.isclose(structure.hertz, structure.hertz[:, None], rtol=1e-6)
        needed = repeats[points.any(axis=1)].any(axis=0)
        entries = np.flatnonzero(~found.between & parts[:, needed].any(axis=1))
        patches, products = walkway.patches[direction], walkway.products(direction, areas)
        loads = Loading(structure.at_resonances(found, entries), patches, areas, products)
        shapes = sizes(found.vectors[entries, : structure.modes], points)
        main = _in_phase(loads, points, shapes.argmax(axis=1)[:, None])
        own = [self._lobes(one) for one in main[:, 0]]
        every = [[lobes] for lobes in own]
        measures = [loads.likely(read) for read in walkway.points.values()]
        rounding = ROUNDING**2 * np.hstack(measures).max(axis=1, keepdims=True)
        for read, likely in zip(walkway.points.values(), measures, strict=True):
            at = crests(likely, READ_AT)
            heights = np.take_along_axis(likely, at, 1)
            wanted = heights > np.maximum(LIVELY**2 * heights[:, :1], rounding)
            others = _in_phase(loads, read, at)
            apart = _apart(others, main, walkway.cover(direction, walkway.whole).products)
            wanted &= apart > ALIKE
            for lobes, rows, kept in zip(every, others, wanted, strict=True):
                lobes += map(self._lobes, rows[kept])
        runs = [{run for one in lobes for run in one.runs(stretch)} for lobes in every]

        x, inside = walkway.stations, within(walkway.stations, stretch)
        self._by_station = by_station = (
            np.abs(points).reshape(structure.modes, -1, x.size).max(axis=1)
        )
        parts = parts[entries]
        inertia = np.abs(found.vectors[entries, : structure.modes]) ** 2 @ structure.masses
        weights = found.shares[entries].T * shapes.max(axis=1) / np.sqrt(inertia.clip(1e-300))
        self.lobes: dict[int, Lobes] = {}
        self.spans: dict[int, Lobes] = {}
        self.places: list[Place] = []
        self.still = np.array(
            [np.interp(inside, x, row).max() for row in by_station]
        ) < STILL * by_station.max(axis=1)
        for mode in np.flatnonzero(by_station.any(axis=1)).tolist():
            taking_part, repeated = np.flatnonzero(parts[:, mode]), repeats[mode]
            self.lobes[mode] = own[taking_part[weights[mode, taking_part].argmax()]]
            together = np.flatnonzero(parts[:, repeated].any(axis=1))
            self.spans[mode] = own[together[weights[repeated].sum(axis=0)[together].argmax()]]
            moving = (self.moving(np.flatnonzero(repeated).tolist()),)
            tried = {(stretch,), moving}.union(*(runs[k] for k in together))
            facts = bool(self.still[mode]), float(np.ptp(self.spans[mode].span))
            for run in sorted(tried, key=lambda run: (round(sum(b - a for a, b in run), 6), run)):
                self.places.append(Place(run, mode, run == moving, *facts))

    def core(self, mode: int) -> Stretch:
        """The shortest run on which a crowd feeds this mode nearly all that it can."""
        return self.lobes[mode].core(self.stretch)

    def moving(self, modes: Sequence[int]) -> Stretch:
        """The stretch, less any deck at its ends that none of these modes moves."""
        x, (first, last), shapes = (
            self.walkway.stations,
            self.stretch,
            self._by_station[list(modes)],
        )
        moves = (shapes > 1e-9 * shapes.max(axis=1, keepdims=True)).any(axis=0)
        cells = np.flatnonzero((moves[1:] | moves[:-1]) & (x[1:] > first) & (x[:-1] < last))
        if not cells.size:
            return self.stretch
        return max(float(x[cells[0]]), first), min(float(x[cells[-1] + 1]), last)

    def _lobes(self, modal: Floats) -> Lobes:
        lanes, widths = self.walkway.lanes[self.direction], self.walkway.widths[self.direction]
        return Lobes(self.walkway.stations, np.tensordot(modal, lanes, 1), widths)


def _in_phase(loads: Loading, points: Floats, at: Integers) -> Floats:
    """For each resonance, the influence of some points as a real mixture of the modes."""
    modal, phase = loads.influence(points, at)
    return (modal * np.exp(-1j * phase)[..., None]).real


def _apart(these: Floats, those: Floats, products: Floats) -> Floats:
    """By what share mixtures of the modes differ on the deck, whatever their sizes."""
    pairs = (these, those), (these, these), (those, those)
    across, first, second = ((a @ products * b).sum(axis=-1) for a, b in pairs)
    return np.sqrt((1 - across**2 / (first * second).clip(1e-300)).clip(0))
