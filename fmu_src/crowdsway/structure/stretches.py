"""Where a crowd is tried for each mode: on runs of the lobes of the response at its resonances."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crowdsway.arrays import Floats, Integers, Mask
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
        entries = np.flatnonzero(~found.between)
        patches, products = walkway.patches[direction], walkway.products(direction, areas)
        loads = Loading(structure.at_resonances(found, entries), patches, areas, products)
        shapes = sizes(found.vectors[entries, : structure.modes], points)
        own = self._lobes(loads, points, shapes.argmax(axis=1)[:, None], shapes[:, :1] >= 0)
        every = [list(lobes) for lobes in own]
        measures = [loads.likely(read) for read in walkway.points.values()]
        rounding = ROUNDING**2 * np.hstack(measures).max(axis=1, keepdims=True)
        for read, likely in zip(walkway.points.values(), measures, strict=True):
            at = crests(likely, READ_AT)
            heights = np.take_along_axis(likely, at, 1)
            wanted = heights > np.maximum(LIVELY**2 * heights[:, :1], rounding)
            wanted &= (at != shapes.argmax(axis=1)[:, None]) | (read is not points)
            for lobes, more in zip(every, self._lobes(loads, read, at, wanted), strict=True):
                lobes += more
        runs = [{run for one in lobes for run in one.runs(stretch)} for lobes in every]

        x, inside = walkway.stations, within(walkway.stations, stretch)
        self._by_station = by_station = (
            np.abs(points).reshape(structure.modes, -1, x.size).max(axis=1)
        )
        parts = found.parts_among(walkway.moves[direction])[entries]
        inertia = np.abs(found.vectors[entries, : structure.modes]) ** 2 @ structure.masses
        weights = found.shares[entries].T * shapes.max(axis=1) / np.sqrt(inertia.clip(1e-300))
        self.lobes: dict[int, Lobes] = {}
        self.spans: dict[int, Lobes] = {}
        self.places: list[Place] = []
        self.still = np.array(
            [np.interp(inside, x, row).max() for row in by_station]
        ) < STILL * by_station.max(axis=1)
        for mode in np.flatnonzero(by_station.any(axis=1)).tolist():
            taking_part = np.flatnonzero(parts[:, mode])
            repeated = np.isclose(structure.hertz, structure.hertz[mode], rtol=1e-6)
            self.lobes[mode] = own[taking_part[weights[mode, taking_part].argmax()]][0]
            together = np.flatnonzero(parts[:, repeated].any(axis=1))
            self.spans[mode] = own[together[weights[repeated].sum(axis=0)[together].argmax()]][0]
            moving = (self.moving(np.flatnonzero(repeated).tolist()),)
            tried = {(stretch,), moving}.union(*(runs[k] for k in together))
            facts = bool(self.still[mode]), float(np.ptp(self.spans[mode].span))
            for run in sorted(tried, key=lambda run: (np.diff(run).sum().round(6), run)):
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

    def _lobes(
        self, loads: Loading, points: Floats, at: Integers, wanted: Mask
    ) -> list[list[Lobes]]:
        """For each resonance, those of the influence of its `wanted` points."""
        modal, phase = loads.influence(points, at)
        in_phase, walkway = (modal * np.exp(-1j * phase)[..., None]).real, self.walkway
        lanes, widths = walkway.lanes[self.direction], walkway.widths[self.direction]
        return [
            [Lobes(walkway.stations, np.tensordot(one, lanes, 1), widths) for one in rows[kept]]
            for rows, kept in zip(in_phase, wanted, strict=True)
        ]
