"""Where a crowd may stand and how it meets each mode there, which the shapes alone decide."""

from functools import cached_property

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import deck
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import Stretch
from crowdsway.structure.lobes import STILL, lobe_ends, runs_between, with_zeros

CORE_SHARE = 0.98
QUIET = 0.1
"""A lobe that moves less than this share of the liveliest may be left empty within a run."""


class Layout:
    """`squares` is each mode's mean square over the whole deck."""

    def __init__(self, case: Case) -> None:
        self.squares = deck.mean_square_shapes(case, (0.0, case.bridge.span))
        self.stations, self.stretch = deck.stations_in(case, case.stretch), case.stretch
        self.shapes = deck.shapes_at(case, self.stations)
        self.watched = deck.watched_shapes(case)
        self.places = [Places(self, index) for index in range(len(self.shapes))]


def layout_of(case: Case) -> Layout:
    """Shared between cases with the same shapes, such as all that a search for a remedy tries."""
    return Layout(case)


class Places:
    """For one mode. `runs` has a row for each stretch that a crowd may take, the case's own last.

    Where `gapped`, the crowd leaves the quiet lobes within the stretch empty. The run numbered
    `liveliest` is the one lobe that moves most. `sizes` and `squares` are `∫|φ|` and `∫φ²`.
    """

    def __init__(self, layout: Layout, index: int) -> None:
        self.layout, self.index = layout, index
        own = layout.shapes[index]
        self.still = bool(np.abs(own).max() < STILL)
        stations = with_zeros(layout.stations, own)
        self.lobe_ends = lobe_ends(stations, np.interp(stations, layout.stations, own))
        self.runs = runs_between(self.lobe_ends, layout.stretch)
        self.stations = np.union1d(stations, self.runs)
        middle, rise = self._cells(index)
        self._add_runs_with_gaps(np.abs(middle) + np.abs(rise) / 2)
        self.lengths = self._over_runs(np.ones(middle.size))
        self.sizes = self._over_runs(np.abs(middle))
        self.squares = self._over_runs(middle**2 + rise**2 / 12)
        cuts, peak = np.unique(self.runs), self.stations[np.abs(middle).argmax()]
        after = int(np.searchsorted(cuts, peak, "right"))
        self.liveliest = int(np.argmax((self.runs == cuts[after - 1 : after + 1]).all(axis=1)))
        self.span = float(self.lengths[self.liveliest])

    @property
    def moving(self) -> int:
        """The shortest run that leaves out only deck that does not move at all."""
        return int(np.argmax(self.squares >= (1 - 1e-9) * self.squares[-1]))

    @property
    def core(self) -> int:
        """The shortest run on which a crowd feeds this mode nearly all that it can."""
        return int(np.argmax(self.squares >= CORE_SHARE * self.squares[-1]))

    @property
    def core_stretch(self) -> Stretch:
        """From and to, of that run."""
        return self.stretch(self.core)

    def stretch(self, run: int) -> tuple[float, float]:
        """From and to, in m along the deck."""
        return float(self.runs[run, 0]), float(self.runs[run, 1])

    @cached_property
    def pushes(self) -> Floats:
        """The force on each mode from a unit load a metre that has this mode's sign, by run."""
        sign, modes = np.sign(self._cells(self.index)[0]), range(len(self.layout.shapes))
        return np.array([self._over_runs(sign * self._cells(other)[0]) for other in modes])

    def _add_runs_with_gaps(self, sizes: Floats) -> None:
        """Else quiet deck between two lively spans would dilute them."""
        cuts = np.searchsorted(self.stations, np.unique(self.runs))
        peaks = np.maximum.reduceat(sizes, cuts[:-1])
        self._lively = np.repeat(peaks >= QUIET * peaks.max(), np.diff(cuts))
        first, last = np.searchsorted(self.stations, self.runs).T
        quiet = np.append(0, np.cumsum(~self._lively))
        gaps = self._lively[first] & self._lively[last - 1] & (quiet[last] > quiet[first])
        repeats = 1 + gaps
        self.gapped = np.zeros(repeats.sum(), bool)
        self.gapped[(np.cumsum(repeats) - 2)[gaps]] = True
        self.runs = np.repeat(self.runs, repeats, axis=0)

    def _cells(self, index: int) -> tuple[Floats, Floats]:
        """A mode's mean and its rise between each two of this mode's stations."""
        shape = np.interp(self.stations, self.layout.stations, self.layout.shapes[index])
        return (shape[1:] + shape[:-1]) / 2, np.diff(shape)

    def _over_runs(self, means: Floats) -> Floats:
        """The integral over each run, from the means between the stations."""
        first, last = np.searchsorted(self.stations, self.runs).T
        full, lively = (
            np.append(0, np.cumsum(means * np.diff(self.stations) * crowded))
            for crowded in (True, self._lively)
        )
        return np.where(self.gapped, lively[last] - lively[first], full[last] - full[first])
