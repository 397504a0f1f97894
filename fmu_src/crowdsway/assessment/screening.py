"""All that decides a verdict without time stepping: the guides and the deciding walker models."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from crowdsway.assessment.crowds import highest_density
from crowdsway.assessment.guide_checks import GuideChecks
from crowdsway.assessment.model_limits import ModelLimits
from crowdsway.assessment.models import (
    ABSOLUTE,
    DAMPER,
    PACED,
    RELATIVE,
    entry_densities,
    walker_models,
)
from crowdsway.assessment.records import Limit
from crowdsway.case.schema import Case
from crowdsway.errors import NotApplicableError
from crowdsway.walkers.population import JAM_DENSITY

WEAK_SAMPLES = 6
"""The limit of a mode on its own is looked for on this many drawn bridges, and those tolerated."""


class Screening:
    """For a prepared case. Limits are looked for up to `top`, by default past the design crowd."""

    def __init__(self, case: Case, top: float | None = None) -> None:
        self.case, self.guides = case, GuideChecks(case)
        self.top = top or highest_density(case)
        self.most = 1.01 * top if top else max(JAM_DENSITY, self.top)
        self.models = walker_models(case)
        self.deciding = {
            model.name: ModelLimits(
                model,
                self.guides.modes,
                entry_densities(case, model.reach).tolist(),
                self.top,
                self.most,
            )
            for model in self.models
            if model.reach
        }

    def carries_design(self, quickly: bool = False) -> bool:
        """Whether nothing objects to the design crowd; `quickly` leaves out foot placement."""
        design = self.case.assess.design_density
        models = [self.deciding[DAMPER]] if quickly else self.deciding.values()
        with suppress(NotApplicableError):
            return self.guides.holds(design) and all(m.density > 1.001 * design for m in models)
        return False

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
        """The models whose limits runs must test: each control, and again if its pace is worse."""

        def badness(name: str) -> tuple[float, float]:
            limits = self.deciding[name]
            with suppress(NotApplicableError):
                if limits.stages:
                    return limits.density, sorted(limits.onsets)[limits.tolerated][0]
            return math.inf, math.inf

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
        alone = ModelLimits(whole.model, self.guides.modes, entries.tolist(), below, below)
        if not alone.stages:
            return math.inf
        weak = [whole.samples[k] for k in whole.weakest[: WEAK_SAMPLES + whole.tolerated]]
        return sorted(alone.unstable_from(one, alone.moving) for one in weak)[whole.tolerated]
