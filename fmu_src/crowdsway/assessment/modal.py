"""A mode as the guides see it: one oscillator, under a crowd on any run of its lobes."""

from functools import cached_property

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.assessment.equivalent_damping import EquivalentDamping
from crowdsway.assessment.lobes import STILL, lobe_ends, runs_between, with_zeros
from crowdsway.case import deck
from crowdsway.case.schema import Case
from crowdsway.guides.guide import Crowding, Oscillator

CORE_SHARE = 0.98
QUIET = 0.1
"""A lobe that moves less than this share of the liveliest may be left empty within a run."""
BANDWIDTHS, WIDEST_BAND = 3.0, 0.25
"""Modes are close if their frequencies differ by less than this many times their two damping
ratios together, and by less than this share."""


class GuideModes:
    """The modes of a case whose shapes peak at 1."""

    def __init__(self, case: Case) -> None:
        self.case, self.damping = case, EquivalentDamping(case)
        self.person_mass = case.assess.criteria["person_mass"]
        self.squares = deck.mean_square_shapes(case, (0.0, case.bridge.span))
        self.stations = deck.stations_in(case, case.stretch)
        self.shapes = deck.shapes_at(case, self.stations)
        self.watched = deck.watched_shapes(case)
        self.hertz = np.array([mode.hertz for mode in case.bridge.modes])
        self.masses = np.array([mode.modal_mass for mode in case.bridge.modes])
        self.ratios = np.array([self.damping(*pair) for pair in enumerate(self.masses)])
        self.each = [GuideMode(self, index) for index in range(self.hertz.size)]


class GuideMode:
    """`runs` has a row for each stretch that a crowd may take, and the last is the case's own.

    Where `gapped`, the crowd leaves the quiet lobes within the stretch empty. The run numbered
    `liveliest` is the one lobe that moves most.
    """

    def __init__(self, modes: GuideModes, index: int) -> None:
        self.modes, self.index, self.width = modes, index, modes.case.bridge.width or 0.0
        own = modes.shapes[index]
        self.still = bool(np.abs(own).max() < STILL)
        stations = with_zeros(modes.stations, own)
        self.lobe_ends = lobe_ends(stations, np.interp(stations, modes.stations, own))
        self.runs = runs_between(self.lobe_ends, modes.case.stretch)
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

    def stretch(self, run: int) -> tuple[float, float]:
        """From and to, in m along the deck."""
        return float(self.runs[run, 0]), float(self.runs[run, 1])

    def under(self, density: Floats, runs: Integers, loaded: bool) -> tuple[Oscillator, Crowding]:
        """The mode and the crowd for densities that broadcast against some of the runs."""
        modes, index, lengths = self.modes, self.index, self.lengths[runs]
        per_metre = density * self.width
        carried = modes.person_mass * per_metre * self.squares[runs] * loaded
        mass = modes.masses[index] + carried
        oscillator = Oscillator(
            frequency=modes.damping.frequency(index) * np.sqrt(modes.masses[index] / mass),
            mass=mass,
            damping_ratio=modes.damping(index, mass),
            mean_square=np.maximum(self.squares[runs] / lengths, 1e-30),
            mean_size=self.sizes[runs] / lengths,
            neighbours=self.neighbours[runs],
            empty_frequency=float(modes.hertz[index]),
            mass_per_metre=modes.masses[index] / modes.squares[index] / modes.case.bridge.span,
            span=self.span,
        )
        return oscillator, Crowding(per_metre * lengths, density, per_metre)

    @cached_property
    def neighbours(self) -> Floats:
        """κ for each run: the deck's response with the close modes, over that of this mode alone.

        Two equal spans may be given as a symmetric and an antisymmetric mode. A crowd on one span
        then drives both, and each alone shows half of the response. Where another mode is driven
        much harder than this one, that mode's own check covers the run.
        """
        modes, index = self.modes, self.index
        reach = np.minimum(BANDWIDTHS * (modes.ratios + modes.ratios[index]), WIDEST_BAND)
        close = np.flatnonzero(np.abs(np.log(modes.hertz / modes.hertz[index])) <= reach)
        if close.size == 1:
            return np.ones(len(self.runs))
        sign = np.sign(self._cells(index)[0])
        forces = np.array(
            [self._over_runs(sign * self._cells(other)[0]) for other in close.tolist()]
        )
        tuning = modes.hertz[close] / modes.hertz[index]
        stiffness = modes.masses[close] * (tuning**2 - 1 + 2j * modes.ratios[close] * tuning)
        amplitudes = forces.T / stiffness
        own = np.abs(amplitudes[:, close.tolist().index(index)])
        together = np.abs(amplitudes @ modes.watched[close]).max(axis=1)
        leads = own > 0.25 * np.abs(amplitudes).max(axis=1)
        return np.where(leads, np.maximum(1, together / np.where(leads, own, 1)), 1.0)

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
        shape = np.interp(self.stations, self.modes.stations, self.modes.shapes[index])
        return (shape[1:] + shape[:-1]) / 2, np.diff(shape)

    def _over_runs(self, means: Floats) -> Floats:
        """The integral over each run, from the means between the stations."""
        first, last = np.searchsorted(self.stations, self.runs).T
        full, lively = (
            np.append(0, np.cumsum(means * np.diff(self.stations) * crowded))
            for crowded in (True, self._lively)
        )
        return np.where(self.gapped, lively[last] - lively[first], full[last] - full[first])
