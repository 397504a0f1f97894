"""The lobes of a response along the deck, and the runs of them on which a crowd may stand."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.shapes import Stretch
from crowdsway.structure.walkway import Pieces

STILL = 0.01
"""Deck that moves less than this share of the peak counts as still."""
TAIL_LEVELS = (1e-6, 1e-3, 0.02, 0.05, 0.1, 0.2, 0.25)
LONG_TAIL = 0.6
"""A lobe's tail below a level is cut off if it is longer than this times √level of the rest.

That is about twice the tail of a clamped span, so an ordinary half wave is never cut.
"""
MOST_CUTS = 41
CLOSEST_CUTS = 0.5
"""m."""
ENDS_AT_ONCE = 256
"""Thirty modes have thousands, and comparing all at once would take 80 MiB."""
QUIET = 0.1
"""A lobe that moves less than this share of the liveliest may be left empty within a run."""
CORE_SHARE = 0.98
FEW_RUNS, BEST_RUNS = 36, 2
"""Eight lobes have that many runs. Of more, this many are kept for each way of weighing them."""
DILUTIONS = 0.35, 0.5, 0.75, 1.0
"""The powers of its area that a run's push is divided by. A crowd has 0.5, and a group 1."""
SIZES = 2, 3, 4, 5, 6, 8, 11, 16, 22, 30
"""A crowd's best run of so many lobes is kept too: a longer one's mass may detune the mode."""


class Lobes:
    """Of a real `shape`, given by lane and station, on lanes of these `widths`.

    `ends` holds each end of a lobe with that lobe's peak. `span` is the liveliest lobe, and
    `mean_size` its mean over its peak.
    """

    def __init__(self, stations: Floats, shape: Floats, widths: Floats) -> None:
        width = widths.sum(axis=0)
        size = (np.abs(shape) * widths).sum(axis=0) / width
        at = np.flatnonzero((shape[:, :-1] * shape[:, 1:]).sum(axis=0) < 0)
        zeros = stations[at] + np.diff(stations)[at] * size[at] / (size[at] + size[at + 1])
        self.x, self.size = np.insert(stations, at + 1, zeros), np.insert(size, at + 1, 0.0)
        self.width = np.interp(self.x, stations, width)
        self.ends = _lobe_ends(self.x, self.size)
        cuts = cuts_among(self.ends, (stations[0], stations[-1]))
        after = np.searchsorted(cuts, self.x[self.size.argmax()]).clip(1, cuts.size - 1)
        self.span: Stretch = float(cuts[after - 1]), float(cuts[after])
        area = np.diff(self._up_to(self.size, np.array(self.span)))[0]
        self.mean_size = float(area / np.ptp(self.span) / (self.size.max() or 1.0))

    def runs(self, stretch: Stretch) -> list[Pieces]:
        """Those within a stretch on which a crowd, or a group, is likely to do the most."""
        cuts = cuts_among(self.ends, stretch)
        pushes, areas = (
            np.diff(self._up_to(v, cuts)) for v in (self.size * self.width, self.width)
        )
        inside = (self.x >= cuts[:-1, None]) & (self.x <= cuts[1:, None])
        peaks = np.maximum((inside * self.size).max(axis=1), pushes / areas)
        first, last = np.triu_indices(pushes.size)
        lobes = np.arange(pushes.size)
        taken = (lobes >= first[:, None]) & (lobes <= last[:, None])
        lively = peaks >= QUIET * peaks.max()
        # Else quiet deck between two lively spans would dilute them.
        gapped = lively[first] & lively[last] & (taken & ~lively).any(axis=1)
        taken = np.vstack([taken, taken[gapped] & lively])
        if len(taken) > FEW_RUNS:
            scores = taken @ pushes / (taken @ areas) ** np.array(DILUTIONS)[:, None]
            best = np.argsort(-scores, axis=1, kind="stable")[:, :BEST_RUNS]
            sized = (taken.sum(axis=1) == np.array(SIZES)[:, None]) * scores[1]
            taken = taken[np.union1d(best, sized.argmax(axis=1)[sized.any(axis=1)])]
        edges = np.diff(taken, axis=1, prepend=False, append=False)
        return [tuple(map(tuple, cuts[row].reshape(-1, 2).tolist())) for row in edges]

    def core(self, stretch: Stretch) -> Stretch:
        """The shortest run within a stretch on which a crowd feeds nearly all that it can."""
        runs = runs_between(self.ends, stretch)
        squares = np.diff(self._up_to(self.size**2 * self.width, runs))[:, 0]
        first, last = runs[np.argmax(squares >= CORE_SHARE * squares[-1])].tolist()
        return first, last

    def _up_to(self, values: Floats, positions: Floats) -> Floats:
        sums = np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(self.x))
        return np.interp(positions, self.x, np.append(0, sums))


def cuts_among(ends: Sequence[tuple[float, float]], stretch: Stretch) -> Floats:
    """A stretch's ends and the lobes' within it. If too close or too many, the liveliest stay."""
    at, weight = np.reshape(ends, (-1, 2)).T
    parts = np.array_split(at[:, None], 1 + at.size // ENDS_AT_ONCE)
    votes = np.concatenate([(np.abs(part - at) < CLOSEST_CUTS) @ weight for part in parts]) + weight
    cuts = list(stretch)
    for position in dict.fromkeys(at[np.argsort(-votes, kind="stable")].round(3).tolist()):
        free = stretch[0] < position < stretch[1] and len(cuts) < MOST_CUTS
        if free and min(abs(position - cut) for cut in cuts) >= CLOSEST_CUTS:
            cuts.append(position)
    return np.sort(cuts)


def runs_between(ends: Sequence[tuple[float, float]], stretch: Stretch) -> Floats:
    """Every run from one of those cuts to another, as rows: the shortest first, the whole last."""
    cuts = cuts_among(ends, stretch)
    runs = cuts[np.transpose(np.triu_indices(cuts.size, 1))]
    return runs[np.argsort(np.diff(runs)[:, 0].round(6), kind="stable")]


def _lobe_ends(stations: Floats, size: Floats) -> list[tuple[float, float]]:
    """A lobe ends where the size dips to under half, as over a pier, or trails off."""
    ends: list[tuple[float, float]] = []
    for first, last in pairwise([0, *_dips(size), size.size - 1]):
        x, y = stations[first : last + 1].tolist(), size[first : last + 1].tolist()
        peak, left, right = max(y), x[0], x[-1]
        ends += [(left, peak), (right, peak)]
        starts, stops = _first_above(x, y, peak), _first_above(x[::-1], y[::-1], peak)
        for level, start, end in zip(TAIL_LEVELS, starts, stops, strict=True):
            long = LONG_TAIL * level**0.5 * (end - start)
            if start - left > long:
                ends.append((left := start, peak))
            if right - end > long:
                ends.append((right := end, peak))
    return ends


def _dips(size: Floats) -> list[int]:
    """The prominent ones. Importing SciPy's `find_peaks` would take a tenth of a check's time."""
    moves = np.flatnonzero(np.diff(size))
    rises = np.diff(size)[moves] > 0
    turns = np.flatnonzero(~rises[:-1] & rises[1:])

    def prominent(at: int) -> bool:
        sides = size[at::-1], size[at:]
        crest = min(side[np.minimum.accumulate(side) >= size[at]].max() for side in sides)
        return crest - size[at] >= max(STILL * size.max(), size[at])

    return list(filter(prominent, ((moves[turns] + 1 + moves[turns + 1]) // 2).tolist()))


def _first_above(x: list[float], y: list[float], peak: float) -> Iterator[float]:
    """Where each of the tail levels is first passed. NumPy is slower on so few points."""
    at = 0
    for level in (peak * share for share in TAIL_LEVELS):
        while peak and y[at] <= level:
            at += 1
        yield (
            x[at - 1] + (x[at] - x[at - 1]) * (level - y[at - 1]) / (y[at] - y[at - 1])
            if at
            else x[0]
        )
