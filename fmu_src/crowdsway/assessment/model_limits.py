"""What one linear walker model allows on the drawn bridges, without time stepping."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from crowdsway.assessment.crowds import Stretch, area_of, limit_at
from crowdsway.assessment.lobes import runs_between
from crowdsway.assessment.modal import GuideModes
from crowdsway.assessment.models import WalkerModel, acting_on
from crowdsway.assessment.probability import tolerated_hits
from crowdsway.assessment.records import Limit
from crowdsway.assessment.samples import drawn_bridges
from crowdsway.parallel import stop_if_cancelled
from crowdsway.theory.crossing import Onset
from crowdsway.theory.growth import grows
from crowdsway.theory.linear import AS_GIVEN, CrowdedBridge, Factors, LinearSystem
from crowdsway.theory.onset import confirmed_onset, first_unstable
from crowdsway.theory.response import Response, steady_response

JUST_BELOW, CLEARLY_BELOW, NEARLY_AS_BAD = 0.999, 0.995, 1.02
PROBED_SAMPLES = 2
"""Every run of spans is tried on this many of the weakest drawn bridges."""
NEAR_ONSET = 0.9
"""A response that passes the comfort limit this close to the onset is put down to the onset."""


@dataclass(frozen=True)
class Stage:
    """The densities over which the walkers act on one set of modes."""

    start: float
    end: float
    felt: tuple[int, ...]


class ModelLimits:
    """A model on the modes that it covers, each from its density in `entries`.

    Limits are looked for up to the density `top`, and each sample's onset up to `most`.
    """

    def __init__(
        self,
        model: WalkerModel,
        modes: GuideModes,
        entries: Sequence[float],
        top: float,
        most: float,
    ) -> None:
        self.model, self.case, self.modes, self.top, self.most = model, model.case, modes, top, most
        self.samples = drawn_bridges(self.case)
        self.tolerated = tolerated_hits(self.case.assess.samples, self.case.assess.probability)
        starts = sorted({entry for entry in entries if entry <= top})
        self.stages = [
            Stage(start, end, tuple(k for k, entry in enumerate(entries) if entry <= start))
            for start, end in zip(starts, [*starts[1:], math.inf], strict=False)
        ]
        self.covered = self.stages[-1].felt if self.stages else ()
        self._systems: dict[Stage, LinearSystem] = {}

    def stage_at(self, density: float) -> Stage:
        """The stage of a density; below the first, the first."""
        return next(stage for stage in self.stages if density < stage.end)

    def system(self, stage: Stage) -> LinearSystem:
        """The equations of one stage."""
        if stage not in self._systems:
            self._systems[stage] = LinearSystem(*acting_on(self.case, stage.felt))
        return self._systems[stage]

    def crowded(
        self, factors: Factors, density: float, stretch: Stretch | None = None
    ) -> tuple[CrowdedBridge, float]:
        """One bridge with the modes that count at a density, and the walkers that it means."""
        stop_if_cancelled()
        bridge = self.system(self.stage_at(density)).crowded(factors, stretch)
        return bridge, density * area_of(self.case, stretch)

    @cached_property
    def moving(self) -> Stretch:
        """The case's stretch, less any deck at its ends that none of these modes moves."""
        modes = [self.modes.each[index] for index in self.covered]
        ends = [mode.stretch(mode.moving) for mode in modes if mode.squares[-1]]
        return (min(ends)[0], max(last for _, last in ends)) if ends else self.case.stretch

    @cached_property
    def as_given(self) -> Onset | None:
        """The confirmed onset of the bridge as given, with the case's whole stretch crowded."""
        return self._onset(AS_GIVEN, self.case.stretch)

    @cached_property
    def onsets(self) -> list[tuple[float, Stretch]]:
        """Each sample's lowest unstable density, or infinity, with where that crowd stands.

        A crowd on some spans only can be the worse: its mass can part a span from the damper on
        its neighbour. A run that proves so on a weak sample is then tried on every sample.
        """
        found = [(self.unstable_from(one, self.moving), self.moving) for one in self.samples]
        for sample in self._by_weakness([density for density, _ in found])[:PROBED_SAMPLES]:
            density, factors = min(found[sample][0], self.top), self.samples[sample]
            growth = self._growth_on_runs(factors, CLEARLY_BELOW * density)
            if growth:
                run = max(growth, key=lambda run: growth[run])
                found = [
                    min(old, (self.unstable_from(one, run, old[0]), run), key=lambda pair: pair[0])
                    for one, old in zip(self.samples, found, strict=True)
                ]
        return found

    @cached_property
    def weakest(self) -> list[int]:
        """The samples, from the least stable."""
        return self._by_weakness([density for density, _ in self.onsets])

    @cached_property
    def _governing(self) -> tuple[float, int]:
        """The density from which too many samples fail, and the sample that tips it."""
        limits = [density for density, _ in self.onsets]
        for sample in self.weakest[: self.tolerated + 1]:
            # The search over frequency confirms these, and finds an onset between two rungs.
            if onset := self._onset(self.samples[sample], self.onsets[sample][1]):
                density = onset.walkers / area_of(self.case, self.onsets[sample][1])
                limits[sample] = min(limits[sample], density)
        if self.case.crowd.model == "foot-placement":
            for rank, sample in enumerate(self.weakest):
                bound = min(sorted(limits)[self.tolerated], limits[sample], self.top / JUST_BELOW)
                shares = (0.125, 0.25, 0.5, 0.7, 1) if rank < PROBED_SAMPLES else (1,)
                tried = [JUST_BELOW * bound * share for share in shares]
                limits[sample] = min(limits[sample], self._uncomfortable_from(sample, tried))
        sample = int(np.argsort(limits, kind="stable")[self.tolerated])
        return limits[sample], sample

    @property
    def density(self) -> float:
        """The density up to which the model is met; infinity if it is met up to `top`."""
        allowed = JUST_BELOW * self._governing[0] if self.stages else math.inf
        return allowed if allowed < self.top else math.inf

    @cached_property
    def limit(self) -> Limit | None:
        """That density with its cause, mode and span."""
        if self.density == math.inf:
            return None
        density, sample = self._governing
        factors, (unstable, stretch) = self.samples[sample], self.onsets[sample]
        if density < NEAR_ONSET * unstable:
            mode = self.modes.each[self.liveliest_mode(factors, JUST_BELOW * density, density)]
            place = mode.index + 1, mode.stretch(mode.core)
            return limit_at(self.case, self.density, self.model.name, "comfort", *place)
        onset = self._onset(factors, stretch)
        nearly = self._growth_on_runs(factors, NEARLY_AS_BAD * unstable, first_only=True)
        place = onset.mode if onset else self.covered[0] + 1, next(iter(nearly), stretch)
        return limit_at(self.case, self.density, self.model.name, "instability", *place)

    def unstable_from(self, factors: Factors, stretch: Stretch, most: float = math.inf) -> float:
        """The lowest density on a stretch at which one bridge is unstable, or infinity."""
        area, most = area_of(self.case, stretch), min(most, self.most)
        for stage in (stage for stage in self.stages if stage.start <= most):
            bridge, least = self.crowded(factors, stage.start, stretch)
            walkers = first_unstable(bridge, min(stage.end, most) * area, least)
            if walkers is not None:
                return walkers / area
        return math.inf

    def response(self, factors: Factors, density: float, stretch: Stretch) -> Response | None:
        """The closed form on one bridge; None if it is unstable."""
        return steady_response(*self.crowded(factors, density, stretch))

    def acceleration(self, response: Response, density: float) -> tuple[float, float]:
        """The deck's rms, and the peak that it passes with the accepted chance, in m/s²."""
        system = self.system(self.stage_at(density))
        points = system.watched
        peak = response.peak(points, self.case.run.duration, self.case.assess.probability)
        return float(response.rms(points).max()), peak

    def liveliest_mode(self, factors: Factors, density: float, in_stage: float) -> int:
        """The index of the mode with the largest acceleration."""
        stage = self.stage_at(in_stage)
        system = self.system(stage)
        walkers = density * area_of(self.case, self.moving)
        response = steady_response(system.crowded(factors, self.moving), walkers)
        if response is None:
            return stage.felt[0]
        return stage.felt[int(response.moments[2].diagonal()[system.felt].argmax())]

    def _uncomfortable_from(self, sample: int, densities: list[float]) -> float:
        """Where one bridge's peak first passes the comfort limit, if it does at one of these."""

        def excess(density: float) -> float:
            if density <= 0 or density < self.stages[0].start:
                return -1.0
            peaks = [
                self.acceleration(found, density)[1] if found else math.inf
                for stretch in {self.moving, self.onsets[sample][1]}
                for found in [self.response(self.samples[sample], density, stretch)]
            ]
            return min(max(peaks) / self.case.assess.comfort_limit, 3.0) ** 2 - 1

        for low, high in zip([0.0, *densities], densities, strict=False):
            if excess(high) > 0:
                return float(brentq(excess, low, high, xtol=1e-9, rtol=5e-4))
        return math.inf

    def _onset(self, factors: Factors, stretch: Stretch) -> Onset | None:
        """`confirmed_onset` through the stages, with the mode numbered as in the case."""
        area = area_of(self.case, stretch)
        for stage in self.stages:
            system = self.system(stage)
            onset = confirmed_onset(system.crowded(factors, stretch))
            if onset and onset.walkers < stage.end * area:
                everything = system.plan.modes > len(stage.felt)
                mode = onset.mode if everything else stage.felt[onset.mode - 1] + 1
                return Onset(max(onset.walkers, stage.start * area), onset.frequency, mode)
        return None

    def _growth_on_runs(
        self, factors: Factors, density: float, first_only: bool = False
    ) -> dict[Stretch, float]:
        """The growth rate on each run of spans where this density is unstable, shortest first."""
        if density < self.stages[0].start:
            return {}
        ends = [end for index in self.covered for end in self.modes.each[index].lobe_ends]
        growth = {}
        for first, last in runs_between(ends, self.case.stretch).tolist():
            run = first, last
            bridge, walkers = self.crowded(factors, density, run)
            if walkers > bridge.surely_stable and grows(rate := bridge.growth_rate(walkers)):
                growth[run] = rate
                if first_only:
                    break
        return growth

    def _by_weakness(self, densities: list[float]) -> list[int]:
        keys = [(d, math.prod(one)) for d, one in zip(densities, self.samples, strict=True)]
        return sorted(range(len(keys)), key=lambda sample: keys[sample])
