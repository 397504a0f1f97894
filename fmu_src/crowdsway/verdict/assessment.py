"""All that decides a verdict without time stepping: the guides and the deciding walker models."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from crowdsway.case.schema import Case
from crowdsway.checks.crowds import highest_density
from crowdsway.checks.guide_checks import GuideChecks
from crowdsway.checks.walker_limits import FAR_BELOW, ModelLimits
from crowdsway.checks.walker_models import (
    ABSOLUTE,
    DAMPER,
    PACED,
    RELATIVE,
    entry_densities,
    walker_models,
)
from crowdsway.checks.walker_stability import StagedModel
from crowdsway.errors import NotApplicableError
from crowdsway.results.records import Limit
from crowdsway.walkers.population import JAM_DENSITY

WEAK_SAMPLES = 6
"""The limit of a mode on its own is looked for on this many drawn bridges, and those tolerated."""
ABOVE_DESIGN = 1.001
"""A remedy must leave a limit this far above the design crowd, clear of rounding."""


class Screening:
    """For a prepared case. Limits are looked for up to `top`, which is past the design crowd.

    If only the `verdict` is wanted, the stronger samples' onsets above that are left out.
    """

    def __init__(self, case: Case, verdict: bool = False) -> None:
        self.case, self.guides, self.top = case, GuideChecks(case), highest_density(case)
        self.most = max(JAM_DENSITY, self.top)
        self.models = walker_models(case)
        reaches = {model.reach for model in self.models if model.reach}
        entries = {reach: entry_densities(case, reach).tolist() for reach in reaches}
        self.deciding = {
            model.name: ModelLimits(
                model,
                self.guides.modes,
                entries[model.reach],
                self.top,
                self.most,
                verdict,
            )
            for model in self.models
            if model.reach
        }

    @cached_property
    def meets_guides(self) -> bool:
        """Whether every governing guide is met up to the design crowd."""
        return self.guides.holds(self.case.assess.design_density)

    @cached_property
    def guide_limits(self) -> list[Limit]:
        """Of every guide that can fail, governing or not, for every mode that it limits."""
        return [
            limit
            for mode in self.guides.modes.each
            for guide in self.guides.failing
            if (limit := self.guides.limit(guide, mode, self.top))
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

    def advising(self, name: str) -> ModelLimits | None:
        """A model on the modes that are too high for it to decide under the design crowd."""
        deciding, design = self.deciding[name], self.case.assess.design_density
        low = {k for stage in deciding.stages if stage.start <= design for k in stage.felt}
        entries = [math.inf if k in low else 0.0 for k in range(len(self.case.bridge.modes))]
        if name == DAMPER or name.endswith(PACED) or min(entries):
            return None
        most = 1.01 * self.top if deciding.stages else self.most
        return ModelLimits(deciding.model, self.guides.modes, entries, self.top, most)

    def mode_limit(self, name: str, index: int, below: float) -> float:
        """What a model allows if the crowd acts on one mode only; infinity past `below`."""
        whole = self.deciding[name]
        entries = np.full(len(self.case.bridge.modes), np.inf)
        entries[index] = min(stage.start for stage in whole.stages if index in stage.felt)
        alone = StagedModel(whole.model, self.guides.modes, entries.tolist(), below)
        if not alone.stages:
            return math.inf
        weak = [whole.samples[k] for k in whole.weakest[: WEAK_SAMPLES + whole.tolerated]]
        return sorted(alone.unstable_from(one, alone.moving, below) for one in weak)[
            whole.tolerated
        ]
