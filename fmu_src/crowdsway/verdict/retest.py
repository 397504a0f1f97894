"""The verdict's own tests, for a bridge that a remedy has changed."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from crowdsway.case.schema import Case
from crowdsway.checks.crowds import Stretch
from crowdsway.checks.walker_limits import JUST_BELOW, NEAR_ONSET, ModelLimits
from crowdsway.errors import NotApplicableError
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.limit_runs import ModelRuns
from crowdsway.verdict.assessment import ABOVE_DESIGN, Screening

Test = Callable[[Case], bool]
Failure = tuple[Stretch, bool]
"""Where the crowd stood when a sample failed, and whether that was for comfort."""


class Acceptance:
    """Whether a changed, prepared case passes: three `tests`, each stricter and slower.

    The first tries only the samples that have failed before, so the second makes it stricter.
    """

    def __init__(self, given: Screening, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self.density = ABOVE_DESIGN / JUST_BELOW * given.case.assess.design_density
        self.tests: list[Test] = [self.quickly, self.screened, self.in_runs]
        self._suspects: dict[str, dict[int, Failure]] = defaultdict(dict)
        self._latest = given
        for model in self._acting(given):
            with suppress(NotApplicableError):
                self._fails(model)

    def screening(self, case: Case) -> Screening:
        """The case's screening, as far as the verdict of an assessment of it needs."""
        if self._latest.case != case:
            self._latest = Screening(case, verdict=True)
        return self._latest

    def quickly(self, case: Case) -> bool:
        """The samples that have failed before, and the guides."""
        screening = self.screening(case)
        with suppress(NotApplicableError):
            return (
                not any(map(self._fail_again, self._acting(screening))) and screening.meets_guides
            )
        return False

    def screened(self, case: Case) -> bool:
        """All that `check` tests."""
        screening = self.screening(case)
        with suppress(NotApplicableError):
            return screening.meets_guides and not any(map(self._fails, self._acting(screening)))
        return False

    def in_runs(self, case: Case) -> bool:
        """All that `assess` tests."""
        design = case.assess.design_density
        return self.screened(case) and all(
            runs.accepts(design) for runs in self.runs(case).values()
        )

    def in_every_run(self, case: Case) -> bool:
        """The same, with no run left out, for a remedy whose runs are reported."""
        design = case.assess.design_density
        return all(
            len(runs.faulty(design)) <= runs.limits.tolerated for runs in self.runs(case).values()
        )

    def runs(self, case: Case) -> dict[str, ModelRuns]:
        """The runs of each deciding model that has any."""
        screening = self.screening(case)
        models = {name: screening.deciding[name] for name in screening.to_run()}
        return {name: ModelRuns(one, self.ensemble) for name, one in models.items() if one.stages}

    def _acting(self, screening: Screening) -> list[ModelLimits]:
        return [model for model in screening.deciding.values() if model.acts_at(self.density)]

    def _fails(self, model: ModelLimits) -> bool:
        """The worst samples become suspects, since a remedy that serves them serves most others."""
        limits = model.sample_limits
        failing = sorted((limit, k) for k, limit in enumerate(limits) if limit <= self.density)
        for limit, sample in failing[: model.tolerated + 1]:
            onset, stretch = model.onsets[sample]
            comfort = onset > self.density or limit < NEAR_ONSET * onset
            self._suspects[model.model.name][sample] = stretch, comfort
        return len(failing) > model.tolerated

    def _fail_again(self, model: ModelLimits) -> bool:
        suspects, failed = self._suspects[model.model.name].items(), 0
        for sample, (stretch, comfort) in reversed(suspects):
            crowd = model.samples[sample], self.density, stretch
            failed += model.discomfort(*crowd) > 1 if comfort else model.growth(*crowd) > 0
            if failed > model.tolerated:
                return True
        return False
