"""The walker models that can decide, side by side on one bridge."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from crowdsway.case.schema import Case
from crowdsway.checks.crowds import area_of, highest_density, limit_at
from crowdsway.checks.first_look import FirstLook
from crowdsway.checks.reach import Reach
from crowdsway.checks.walker_limits import FAR_BELOW, JUST_BELOW, ModelLimits
from crowdsway.checks.walker_models import (
    ABSOLUTE,
    DAMPER,
    HIGHEST_DECIDED,
    PACED,
    RELATIVE,
    deciding_models,
)
from crowdsway.checks.walker_stability import StagedModel
from crowdsway.errors import NotApplicableError
from crowdsway.helpers import Remade, shared
from crowdsway.results.records import Limit, ModelResult, ResponsePoint
from crowdsway.structure.resonances import Structure
from crowdsway.structure.stretches import Stretches
from crowdsway.theory.linear import AS_GIVEN
from crowdsway.walkers.population import JAM_DENSITY

WEAK_SAMPLES = 6
"""The limit of a mode on its own is looked for on this many drawn bridges, and those tolerated."""
CURVE_POINTS = 12


class WalkerChecks(Remade):
    """Limits are looked for up to `top`, which is past the design crowd.

    If only the `verdict` is wanted, the stronger samples' onsets above that are left out. Without
    `scatter`, so is all that only informs.
    """

    def __init__(
        self, case: Case, structure: Structure, stretches: Stretches, verdict: bool, scatter: bool
    ) -> None:
        self.case, self.stretches, self.top = case, stretches, highest_density(case)
        self.recipe = _of_case, case, verdict, scatter
        self.most, self.scatter = max(JAM_DENSITY, self.top), scatter
        reach, kind = Reach(case, structure), ModelLimits if scatter else FirstLook
        self.deciding = {
            one.name: kind(
                one, stretches, reach.entries(one.reach or 0.0), self.top, self.most, verdict
            )
            for one in deciding_models(case)
        }

    @cached_property
    def results(self) -> list[tuple[ModelResult, ModelLimits | None]]:
        """Each model that can decide, then each again on any modes too high for that.

        A model with no mode low enough keeps its place and its name, and only informs. Each result
        comes with its limits, unless the model does not apply or cannot tell.
        """
        found, lowest = [], math.inf
        for (_, _, limits), (result, state) in zip(
            self._jobs, shared(self._job, range(len(self._jobs))), strict=True
        ):
            limits.take(state)
            if result.name.endswith(PACED) and not (
                self.scatter or result.limit or result.cannot_tell
            ):
                continue  # A first look has only followed it up to the other models' limits.
            found.append((result, limits if result.applicable and not result.cannot_tell else None))
            lowest = min(lowest, result.stable.density if result.stable else lowest)
            for other in (one for one in self.deciding.values() if isinstance(one, FirstLook)):
                other.below = lowest
        return found

    def limits_of(self, name: str) -> ModelLimits:
        """Those behind the result of this name."""
        own = self.deciding[name]
        return (
            own if own.stages else next(limits for title, _, limits in self._jobs if title == name)
        )

    def solved(self, density: float) -> Iterator[ModelLimits]:
        """The deciding models that act at a density, in turn, each with its samples' limits."""
        names = [name for name, one in self.deciding.items() if one.acts_at(density)]
        new = [name for name in names if "sample_limits" not in self.deciding[name].state]
        states = shared(self._solve, new)
        for name in names:
            self.deciding[name].take(next(states) if name in new else {})
            yield self.deciding[name]

    def limits(self) -> list[ModelResult]:
        """Of each deciding model, only its limits."""
        return [
            ModelResult(
                name=name, decides=True, applicable=True, basis=one.model.basis, stable=one.stable
            ).limited_to(one.limit)
            for name, one in self.deciding.items()
            if one.stages
        ]

    def to_run(self) -> list[str]:
        """The models whose limits runs must test.

        They are each control, and again at the density's pace if that is worse and near a limit.
        """

        def badness(name: str) -> tuple[float, float, float]:
            limits = self.deciding[name]
            with suppress(NotApplicableError):
                if limits.stages:
                    density, onset = limits.density, sorted(limits.onsets)[limits.tolerated][0]
                    peak = max([FAR_BELOW, *limits.discomforts.values()])
                    return density, min(onset, self.top), -peak
            return math.inf, math.inf, 0.0

        usual = [RELATIVE, ABSOLUTE]
        return usual + [name + PACED for name in usual if badness(name + PACED) < badness(name)]

    def covering(self, index: int, models: list[ModelResult]) -> list[ModelResult]:
        """Those of the results that decide for a mode."""
        return [one for one in models if one.decides and index in self.deciding[one.name].covered]

    def mode_limit(
        self, index: int, models: list[ModelResult], lowest: Limit | None
    ) -> Limit | None:
        """A mode's `lowest` limit, or a lower one that it has with the crowd acting on it alone.

        A model's own limit belongs to the mode that goes first, and says nothing of the others.
        """
        for model in self.covering(index, models) if self.scatter else ():
            whole, below = self.deciding[model.name], lowest.density if lowest else self.top
            if not model.limit or model.limit.density >= below:
                continue
            entries = [math.inf] * len(self.case.bridge.modes)
            entries[index] = min(stage.start for stage in whole.stages if index in stage.felt)
            alone = StagedModel(whole.model, self.stretches, entries, below)
            weak = [whole.samples[k] for k in whole.weakest[: WEAK_SAMPLES + whole.tolerated]]
            onsets = sorted(alone.unstable_from(one, alone.moving, below) for one in weak)
            if (density := JUST_BELOW * onsets[whole.tolerated]) < below:
                density, stretch = max(density, model.limit.density), self.stretches.core(index)
                lowest = limit_at(self.case, density, model.name, "instability", index + 1, stretch)
        return lowest

    @cached_property
    def _jobs(self) -> list[tuple[str, bool, ModelLimits]]:
        own, higher = [], []
        for name, deciding in self.deciding.items():
            if name.endswith(PACED) and not deciding.stages:
                continue
            advising = self._advising(name)
            limits = deciding if deciding.stages else advising or deciding
            own.append((name, bool(deciding.stages), limits))
            if deciding.stages and advising:
                higher.append((f"{name}, above {HIGHEST_DECIDED:g} Hz", False, advising))
        return own + higher

    def _job(self, index: int) -> tuple[ModelResult, dict[str, Any]]:
        return _result(*self._jobs[index]), self._jobs[index][2].state

    def _solve(self, name: str) -> dict[str, Any]:
        with suppress(NotApplicableError):  # Whoever then asks for the limits is told so.
            _ = self.deciding[name].sample_limits
        return self.deciding[name].state

    def _advising(self, name: str) -> ModelLimits | None:
        """A model on the modes that are too high for it to decide under the design crowd."""
        deciding, design = self.deciding[name], self.case.assess.design_density
        entries = [0.0 if design < entry < math.inf else math.inf for entry in deciding.entries]
        if name == DAMPER or name.endswith(PACED) or min(entries) or not self.scatter:
            return None
        most = 1.01 * self.top if deciding.stages else self.most
        return ModelLimits(deciding.model, self.stretches, entries, self.top, most)


def _of_case(case: Case, verdict: bool, scatter: bool) -> WalkerChecks:
    structure = Structure(case)
    return WalkerChecks(
        case, structure, Stretches(structure, "lateral", case.stretch), verdict, scatter
    )


def _result(name: str, decides: bool, limits: ModelLimits) -> ModelResult:
    blank = ModelResult(
        name=name, decides=decides, applicable=bool(limits.stages), basis=limits.model.basis
    )
    if not limits.stages:
        return blank
    try:
        onset, limit, curve = limits.as_given, limits.limit, _response_curve(limits)
        stable = limits.stable
    except NotApplicableError as error:
        return blank.model_copy(update={"cannot_tell": str(error)})
    sizes = [max(round(density * area_of(limits.case), 6), 1e-6) for density, _ in limits.onsets]
    middle = np.quantile(sizes, [0.05, 0.95], method="nearest").tolist()
    finite = [size if size < math.inf else None for size in (*middle, *sizes)]
    found: dict[str, object] = {
        "sample_limits": finite[2:],
        "critical_range": tuple(finite[:2]),
        "response": curve,
        "stable": stable,
    }
    if onset:
        found |= {"critical_walkers": onset.walkers, "mode": onset.mode}
    return blank.model_copy(update=found).limited_to(limit)


def _response_curve(limits: ModelLimits) -> list[ResponsePoint]:
    """The closed form on the bridge as given, up to just short of its onset."""
    case, onset = limits.case, limits.as_given
    if case.crowd.model != "foot-placement" or isinstance(limits, FirstLook):
        return []
    end = min(limits.top, 0.97 * onset.walkers / area_of(case) if onset else math.inf)
    densities = np.union1d(np.linspace(0, end, CURVE_POINTS + 1)[1:], case.assess.design_density)
    curve = []
    for density in densities[(densities <= end) & (densities >= limits.stages[0].start)].tolist():
        if response := limits.response(AS_GIVEN, density, limits.moving):
            rms, peak = limits.acceleration(response, density)
            walkers = density * area_of(case)
            curve.append(ResponsePoint(density=density, walkers=walkers, rms=rms, peak=peak))
    return curve
