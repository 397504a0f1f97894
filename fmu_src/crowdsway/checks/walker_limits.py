"""What one linear walker model allows on the drawn bridges, without time stepping."""

import math
from bisect import insort
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq

from crowdsway.case.shapes import Stretch
from crowdsway.checks.crowds import area_of, limit_at
from crowdsway.checks.probability import tolerated_hits
from crowdsway.checks.scatter import drawn_bridges, guessed
from crowdsway.checks.walker_models import WalkerModel
from crowdsway.checks.walker_stability import StagedModel
from crowdsway.checks.worst_spans import shortest_run, worst_run
from crowdsway.results.records import Limit
from crowdsway.structure.stretches import Stretches
from crowdsway.theory.crossing import Onset
from crowdsway.theory.linear import AS_GIVEN, Factors

JUST_BELOW, CLEARLY_BELOW, NEARLY_AS_BAD = 0.999, 0.995, 1.02
PROBED_SAMPLES = 2
"""The runs of spans are tried on this many of the weakest drawn bridges."""
FAR_BELOW = 0.5
"""A large crowd whose closed form peaks below this share of the comfort limit never reaches it."""
NEAR_ONSET = 0.9
"""A response that passes the comfort limit this close to the onset is put down to the onset."""
_FOUND = {"as_given", "onsets", "stable_limits", "sample_limits", "discomforts", "limit", "stable"}


class ModelLimits(StagedModel):
    """Limits are looked for up to the density `top`, and each sample's onset up to `most`.

    If only the `verdict` is wanted, an onset above `top` is found for the weakest samples alone.
    Under a basis only stability decides, and else comfort too.
    `discomforts` keeps each sample's highest peak over the comfort limit, as far as it was tried.
    """

    def __init__(
        self,
        model: WalkerModel,
        stretches: Stretches,
        entries: Sequence[float],
        top: float,
        most: float,
        verdict: bool = False,
    ) -> None:
        super().__init__(model, stretches, entries, top)
        self.most, (self.samples, self.tolerated) = most, self.drawn()
        self.comfort_decides = (
            self.case.crowd.model == "foot-placement" and not self.case.assess.basis
        )
        self.discomforts: dict[int, float] = {}
        self._wanted = PROBED_SAMPLES + self.tolerated if verdict else len(self.samples)
        self._where = cache(self._unstable_where)

    @property
    def state(self) -> dict[str, Any]:
        """What has been found so far, for the same model in another process to `take`."""
        return {name: value for name, value in vars(self).items() if name in _FOUND}

    def take(self, state: dict[str, Any]) -> None:
        """In place of finding it again."""
        vars(self).update(state)

    def drawn(self) -> tuple[list[Factors], int]:
        """The samples, and how many of them may fail."""
        settings = self.case.assess
        return drawn_bridges(self.case), tolerated_hits(settings.samples, settings.probability)

    @cached_property
    def as_given(self) -> Onset | None:
        """The confirmed onset of the bridge as given, with the case's whole stretch crowded."""
        return self.confirmed(AS_GIVEN, self.case.stretch)

    @cached_property
    def onsets(self) -> list[tuple[float, Stretch]]:
        """Each sample's lowest unstable density, or infinity, with where that crowd stands.

        A crowd on some spans only can be the worse: its mass can part a span from the damper on
        its neighbour. A run that proves so on a weak sample is then tried on every sample.
        """
        found = [(onset, self.moving) for onset in self._onsets([math.inf] * len(self.samples))]
        for sample in self._by_weakness([density for density, _ in found])[:PROBED_SAMPLES]:
            density = CLEARLY_BELOW * min(found[sample][0], self.top)
            if run := worst_run(self, self.samples[sample], density):
                lower = self._onsets([onset for onset, _ in found], run)
                found = [
                    (new, run) if new < old[0] else old
                    for new, old in zip(lower, found, strict=True)
                ]
        return found

    @cached_property
    def weakest(self) -> list[int]:
        """The samples, from the least stable."""
        return self._by_weakness([density for density, _ in self.onsets])

    @cached_property
    def stable_limits(self) -> list[float]:
        """The density from which each sample is unstable, made sure where it governs."""
        limits = [density for density, _ in self.onsets]
        for sample in self.weakest[: self.tolerated + 1]:
            # The search over frequency confirms these, and finds an onset between two rungs.
            if onset := self.confirmed(self.samples[sample], self.onsets[sample][1]):
                density = onset.walkers / area_of(self.case, self.onsets[sample][1])
                limits[sample] = min(limits[sample], density)
        for sample in self.weakest if self.case.crowd.model == "foot-placement" else ():
            density, factors = self._just_below(limits, sample), self.samples[sample]
            for stretch in {self.moving, self.onsets[sample][1]} if self.acts_at(density) else ():
                if self.growth(factors, density, stretch):
                    onset_density = self.unstable_from(factors, stretch, density)
                    limits[sample] = min(limits[sample], density, onset_density)
        return limits

    @cached_property
    def sample_limits(self) -> list[float]:
        """The density from which each sample fails. Discomfort is found only where it governs."""
        limits = list(self.stable_limits)
        for rank, sample in enumerate(self.weakest if self.comfort_decides else ()):
            shares = (0.125, 0.25, 0.5, 0.7, 1) if rank < PROBED_SAMPLES else (1,)
            tried = [self._just_below(limits, sample) * share for share in shares]
            limits[sample] = min(limits[sample], self._uncomfortable_from(sample, tried))
        return limits

    @property
    def density(self) -> float:
        """The density up to which the model is met; infinity if it is met up to `top`."""
        return self._allowed(self.sample_limits) if self.stages else math.inf

    @property
    def stable_density(self) -> float:
        """The same by instability alone."""
        return self._allowed(self.stable_limits) if self.stages else math.inf

    @cached_property
    def limit(self) -> Limit | None:
        """`density` with its cause, mode and span."""
        if self.density == math.inf:
            return None
        sample = self._governing(self.sample_limits)
        if (density := self.sample_limits[sample]) < NEAR_ONSET * self.stable_limits[sample]:
            index = self.liveliest_mode(self.samples[sample], JUST_BELOW * density, density)
            place = index + 1, self.stretches.core(index)
            return limit_at(self.case, self.density, self.model.name, "comfort", *place)
        place = self._where(sample)
        return limit_at(self.case, self.density, self.model.name, "instability", *place)

    @cached_property
    def stable(self) -> Limit | None:
        """`stable_density` with its mode and span."""
        if self.stable_density == math.inf:
            return None
        place = self._where(self._governing(self.stable_limits))
        return limit_at(self.case, self.stable_density, self.model.name, "instability", *place)

    def _governing(self, limits: list[float]) -> int:
        return int(np.argsort(limits, kind="stable")[self.tolerated])

    def _allowed(self, limits: list[float]) -> float:
        allowed = JUST_BELOW * sorted(limits)[self.tolerated]
        return allowed if allowed < self.top else math.inf

    def _just_below(self, limits: list[float], sample: int) -> float:
        """The highest density at which a sample's failure would still lower the limit."""
        return min(JUST_BELOW * min(sorted(limits)[self.tolerated], limits[sample]), self.top)

    def _unstable_where(self, sample: int) -> tuple[int, Stretch]:
        factors, stretch = self.samples[sample], self.onsets[sample][1]
        onset = self.confirmed(factors, stretch)
        nearly = shortest_run(self, factors, NEARLY_AS_BAD * self.stable_limits[sample])
        return onset.mode if onset else self.covered[0] + 1, nearly or stretch

    def _onsets(self, known: list[float], run: Stretch | None = None) -> list[float]:
        """With the crowd on a run or on all that moves, as far as they lie below those `known`.

        An estimate cannot hide an instability: `stable_limits` takes every sample's eigenvalues
        just below the limit.
        """
        found: dict[int, float] = {}
        lowest, enough = [math.inf] * self._wanted, self.top / CLEARLY_BELOW
        for sample in self._by_weakness(known):
            most = min(known[sample], self.most, max(enough, lowest[self._wanted - 1]))
            guess = guessed(self.samples, found, sample)
            onset = self.unstable_from(self.samples[sample], run or self.moving, most, guess, True)
            if onset < math.inf:
                insort(lowest, found.setdefault(sample, onset))
        return [found.get(sample, math.inf) for sample in range(len(known))]

    def _uncomfortable_from(self, sample: int, densities: list[float]) -> float:
        """Where one bridge's peak first passes the comfort limit, if it does at one of these."""
        factors, stretches = self.samples[sample], {self.moving, self.onsets[sample][1]}

        @cache
        def excess(density: float) -> float:
            if density <= 0 or not self.acts_at(density):
                return -1.0
            worst = max(self.discomfort(factors, density, stretch) for stretch in stretches)
            self.discomforts[sample] = max(worst, self.discomforts.get(sample, 0.0))
            # Near an onset the mean square has a pole, and its inverse is nearly straight.
            return 1 - 2 / (1 + worst**2)

        for low, high in zip([0.0, *densities], densities, strict=False):
            if excess(high) > 0:
                return float(brentq(excess, low, high, xtol=1e-9, rtol=5e-4))
        return math.inf

    def _by_weakness(self, densities: list[float]) -> list[int]:
        keys = [(d, math.prod(one)) for d, one in zip(densities, self.samples, strict=True)]
        return sorted(range(len(keys)), key=lambda sample: keys[sample])
