"""One linear walker model on one drawn bridge. More modes count as the crowd gets denser."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from crowdsway.assessment.modal import GuideModes
from crowdsway.checks.crowds import Stretch, area_of
from crowdsway.checks.walker_models import WalkerModel, acting_on
from crowdsway.parallel import stop_if_cancelled
from crowdsway.theory.crossing import Onset
from crowdsway.theory.growth import grows
from crowdsway.theory.linear import CrowdedBridge, Factors, LinearSystem
from crowdsway.theory.onset import confirmed_onset, first_unstable
from crowdsway.theory.response import Response, steady_response

FEW_COORDINATES = 6


@dataclass(frozen=True)
class Stage:
    """The densities over which the walkers act on one set of modes."""

    start: float
    end: float
    felt: tuple[int, ...]


class StagedModel:
    """A model on the modes that it covers by the density `top`, each from that in `entries`."""

    def __init__(
        self, model: WalkerModel, modes: GuideModes, entries: Sequence[float], top: float
    ) -> None:
        self.model, self.case, self.modes, self.top = model, model.case, modes, top
        starts = sorted({entry for entry in entries if entry <= top})
        self.stages = [
            Stage(start, end, tuple(k for k, entry in enumerate(entries) if entry <= start))
            for start, end in zip(starts, [*starts[1:], math.inf], strict=False)
        ]
        self.covered = self.stages[-1].felt if self.stages else ()
        self._systems: dict[Stage, LinearSystem] = {}

    @cached_property
    def moving(self) -> Stretch:
        """The case's stretch, less any deck at its ends that none of these modes moves."""
        modes = [self.modes.each[index] for index in self.covered]
        ends = [
            mode.places.stretch(mode.places.moving) for mode in modes if mode.places.squares[-1]
        ]
        return (min(ends)[0], max(last for _, last in ends)) if ends else self.case.stretch

    @property
    def estimates_pay(self) -> bool:
        """They do for walkers with states, on a large bridge whose dampers no simple bound sees."""
        bridge = self.case.bridge
        large = len(bridge.modes) + len(bridge.dampers) > FEW_COORDINATES
        return large and self.modes.damping.damped and self.case.crowd.model == "foot-placement"

    def acts_at(self, density: float) -> bool:
        """Whether any mode counts at this density."""
        return bool(self.stages) and density >= self.stages[0].start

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

    def confirmed(self, factors: Factors, stretch: Stretch) -> Onset | None:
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

    def liveliest_mode(self, factors: Factors, density: float, in_stage: float) -> int:
        """The index of the mode with the largest acceleration."""
        stage = self.stage_at(in_stage)
        system = self.system(stage)
        walkers = density * area_of(self.case, self.moving)
        response = steady_response(system.crowded(factors, self.moving), walkers)
        if response is None:
            return stage.felt[0]
        return stage.felt[int(response.moments[2].diagonal()[system.felt].argmax())]
