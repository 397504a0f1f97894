"""A mode as the guides see it: one oscillator, under a crowd on any run of its lobes."""

from functools import cached_property

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.assessment.equivalent_damping import EquivalentDamping
from crowdsway.assessment.layout import layout_of
from crowdsway.case.schema import Case
from crowdsway.guides.guide import Crowding, Oscillator

BANDWIDTHS, WIDEST_BAND = 3.0, 0.25
"""Modes are close if their frequencies differ by less than this many times their two damping
ratios together, and by less than this share."""


class GuideModes:
    """The modes of a case whose shapes peak at 1."""

    def __init__(self, case: Case) -> None:
        self.case, self.damping = case, EquivalentDamping(case)
        self.person_mass = case.assess.criteria["person_mass"]
        self.layout = layout_of(case)
        self.hertz = np.array([mode.hertz for mode in case.bridge.modes])
        self.masses = np.array([mode.modal_mass for mode in case.bridge.modes])
        self.ratios = np.array([self.damping(*pair) for pair in enumerate(self.masses)])
        self.each = [GuideMode(self, index) for index in range(self.hertz.size)]


class GuideMode:
    """One of them. Its `places` number the runs on which a crowd may stand."""

    def __init__(self, modes: GuideModes, index: int) -> None:
        self.modes, self.index, self.width = modes, index, modes.case.bridge.widest
        self.places = modes.layout.places[index]
        self.span = self.places.span

    def under(self, density: Floats, runs: Integers, loaded: bool) -> tuple[Oscillator, Crowding]:
        """The mode and the crowd for densities that broadcast against some of the runs."""
        modes, index, lengths = self.modes, self.index, self.places.lengths[runs]
        per_metre = density * self.width
        carried = modes.person_mass * per_metre * self.places.squares[runs] * loaded
        mass = modes.masses[index] + carried
        oscillator = Oscillator(
            frequency=modes.damping.frequency(index) * np.sqrt(modes.masses[index] / mass),
            mass=mass,
            damping_ratio=modes.damping(index, mass),
            mean_square=np.maximum(self.places.squares[runs] / lengths, 1e-30),
            mean_size=self.places.sizes[runs] / lengths,
            neighbours=self.neighbours[runs],
            empty_frequency=float(modes.hertz[index]),
            mass_per_metre=modes.masses[index]
            / modes.layout.squares[index]
            / modes.case.bridge.span,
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
            return np.ones(len(self.places.runs))
        forces = self.places.pushes[close]
        tuning = modes.hertz[close] / modes.hertz[index]
        stiffness = modes.masses[close] * (tuning**2 - 1 + 2j * modes.ratios[close] * tuning)
        amplitudes = forces.T / stiffness
        own = np.abs(amplitudes[:, close.tolist().index(index)])
        together = np.abs(amplitudes @ modes.layout.watched[close]).max(axis=1)
        leads = own > 0.25 * np.abs(amplitudes).max(axis=1)
        return np.where(leads, np.maximum(1, together / np.where(leads, own, 1)), 1.0)
