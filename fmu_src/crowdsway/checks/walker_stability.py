"""One linear walker model on one drawn bridge. More modes count as the crowd gets denser."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from crowdsway.case.shapes import Stretch
from crowdsway.checks.crowds import area_of
from crowdsway.checks.usage import Usage
from crowdsway.checks.walker_models import WalkerModel, acting_on
from crowdsway.errors import NotApplicableError
from crowdsway.parallel import stop_if_cancelled
from crowdsway.structure.stretches import Stretches
from crowdsway.theory.crossing import Onset
from crowdsway.theory.growth import grows
from crowdsway.theory.linear import CrowdedBridge, Factors, LinearSystem
from crowdsway.theory.onset import confirmed_onset, first_unstable
from crowdsway.theory.response import Response, steady_response

FEW_COORDINATES = 6
CLEAR_OF = 0.97
JUST_ABOVE = 1.01


@dataclass(frozen=True)
class Stage:
    """The densities over which the walkers act on one set of modes."""

    start: float
    end: float
    felt: tuple[int, ...]


class StagedModel:
    """A model on the modes that it covers by the density `top`, each from that in `entries`."""

    def __init__(
        self, model: WalkerModel, stretches: Stretches, entries: Sequence[float], top: float
    ) -> None:
        self.model, self.case, self.top = model, model.case, top
        self.stretches, self.entries = stretches, entries
        starts = sorted({entry for entry in entries if entry <= top})
        self.stages = [
            Stage(start, end, tuple(k for k, entry in enumerate(entries) if entry <= start))
            for start, end in zip(starts, [*starts[1:], math.inf], strict=False)
        ]
        self.covered = self.stages[-1].felt if self.stages else ()
        self.swaying = tuple(k for k, entry in enumerate(entries) if entry < math.inf)
        self._systems: dict[Stage, tuple[LinearSystem, tuple[int, ...]]] = {}
        self.confirmed = cache(self._confirmed)

    @cached_property
    def moving(self) -> Stretch:
        """The case's stretch, less any deck at its ends that none of these modes moves."""
        return self.stretches.moving(self.covered)

    @property
    def estimates_pay(self) -> bool:
        """They do for walkers with states, on a large bridge whose dampers no simple bound sees."""
        plan = self.system(self.stages[-1]).plan
        large = plan.modes + plan.dampers > FEW_COORDINATES
        return (
            large and plan.dampers + plan.dashpots > 0 and self.case.crowd.model == "foot-placement"
        )

    def acts_at(self, density: float) -> bool:
        """Whether any mode counts at this density."""
        return bool(self.stages) and density >= self.stages[0].start

    def stage_at(self, density: float) -> Stage:
        """The stage of a density; below the first, the first."""
        return next(stage for stage in self.stages if density < stage.end)

    def system(self, stage: Stage) -> LinearSystem:
        """The equations of one stage."""
        if stage not in self._systems:
            case, felt, kept = acting_on(self.case, stage.felt)
            self._systems[stage] = LinearSystem(case, felt, whole=True), kept
        return self._systems[stage][0]

    def crowded(
        self, factors: Factors, density: float, stretch: Stretch | None = None
    ) -> tuple[CrowdedBridge, float]:
        """One bridge with the modes that count at a density, and the walkers that it means."""
        stop_if_cancelled()
        stage, model = self.stage_at(density), self.model
        bridge = self.system(stage).crowded(factors, stretch)
        felt = (self.case.bridge.modes[index].hertz for index in stage.felt)
        if high := [hertz for hertz in felt if hertz > model.beyond]:
            # Such a mode's own resonance is as far out of reach as it is without dampers.
            hertz = factors.frequency * max(CLEAR_OF * min(high), model.beyond)
            bridge = replace(bridge, highest=2 * math.pi * max(hertz, model.reach or 0.0))
        return bridge, density * area_of(self.case, stretch)

    def growth(self, factors: Factors, density: float, stretch: Stretch) -> float:
        """The growth rate (1/s) if one bridge is unstable at just this density, else 0."""
        bridge, walkers = self.crowded(factors, density, stretch)
        rate = bridge.growth_rate(walkers) if walkers > bridge.surely_stable else 0.0
        return rate if grows(rate) else 0.0

    def unstable_from(
        self,
        factors: Factors,
        stretch: Stretch,
        most: float,
        guess: float = math.inf,
        estimate: bool = False,
    ) -> float:
        """The lowest density on a stretch at which one bridge is unstable; infinity past `most`.

        For `guess` and `estimate`, see `first_unstable`.
        """
        area = area_of(self.case, stretch)
        for stage in (stage for stage in self.stages if stage.start <= most):
            bridge, least = self.crowded(factors, stage.start, stretch)
            end = min(stage.end, most) * area
            walkers = first_unstable(
                bridge, end, least, guess=guess * area, estimate=estimate and self.estimates_pay
            )
            if walkers is not None:
                return walkers / area
        return math.inf

    def _confirmed(self, factors: Factors, stretch: Stretch) -> Onset | None:
        """`confirmed_onset` through the stages, with the mode numbered as in the case."""
        area = area_of(self.case, stretch)
        for stage in self.stages:
            onset = confirmed_onset(self.crowded(factors, stage.start, stretch)[0])
            if onset and onset.walkers < stage.end * area:
                mode = self._systems[stage][1][onset.mode - 1] + 1
                mode = mode if mode - 1 in self.stretches.lobes else stage.felt[0] + 1
                return Onset(max(onset.walkers, stage.start * area), onset.frequency, mode)
        return None

    def response(self, factors: Factors, density: float, stretch: Stretch) -> Response | None:
        """The closed form on one bridge; None if it is unstable."""
        return steady_response(*self.crowded(factors, density, stretch))

    def acceleration(self, response: Response, density: float) -> tuple[float, float]:
        """The deck's rms, and the peak that it passes with the accepted chance, in m/s²."""
        points = self.system(self.stage_at(density)).watched
        peak = response.peak(points, self.case.run.duration, self.case.assess.probability)
        return float(response.rms(points).max()), peak

    def discomfort(self, factors: Factors, density: float, stretch: Stretch) -> float:
        """That peak over the comfort limit; infinity if the bridge is unstable."""
        response = self.response(factors, density, stretch)
        if response is None:
            return math.inf
        return self.acceleration(response, density)[1] / self.case.assess.comfort_limit

    def usage(self, factors: Factors, density: float, stretch: Stretch, comfort: bool) -> Usage:
        """Measures that pass 1 as one bridge turns unstable or, if asked, uncomfortable."""
        if not self.acts_at(density):
            return Usage()
        bridge, walkers = self.crowded(factors, density, stretch)
        system, kept = self._systems[self.stage_at(density)]
        try:
            roots, used = bridge.damping_used(walkers)
            if comfort and (response := steady_response(bridge, walkers)):
                rms = np.sqrt(response.moments[2].diagonal()) * np.isin(
                    range(len(bridge.products)), system.felt
                )
                peak = self.acceleration(response, density)[1] / self.case.assess.comfort_limit
                roots = np.append(roots, -1j)
                used = np.vstack([used, peak * rms[: len(kept)] / (rms.max() or 1.0)])
        except NotApplicableError:
            roots, used = np.zeros(1, complex), np.full((1, len(kept)), 2.0)
        motion, mode = np.nonzero(used > 0)
        return Usage(used[motion, mode], np.array(kept)[mode], roots[motion])

    def growing_mode(self, factors: Factors, onset: float, stretch: Stretch) -> int:
        """The index of the mode that loses its damping first at an onset."""
        used = self.usage(factors, JUST_ABOVE * onset, stretch, comfort=False)
        return int(used.by_mode(len(self.entries)).argmax())

    def liveliest_mode(self, factors: Factors, density: float, in_stage: float) -> int:
        """The index of the mode with the largest acceleration."""
        stage = self.stage_at(in_stage)
        system = self.system(stage)
        walkers = density * area_of(self.case, self.moving)
        response = steady_response(system.crowded(factors, self.moving), walkers)
        if response is None:
            return stage.felt[0]
        return stage.felt[int(response.moments[2].diagonal()[system.felt].argmax())]
