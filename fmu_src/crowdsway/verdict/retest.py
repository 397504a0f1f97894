"""The verdict again, for each bridge that a search for a remedy tries."""

import copy
import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from functools import partial
from typing import Self

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.bridge import Bridge
from crowdsway.case.schema import Case
from crowdsway.checks.guide_checks import deciding, utilisation
from crowdsway.checks.scatter import extremes
from crowdsway.checks.usage import Usage
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_limits import JUST_BELOW, NEAR_ONSET, ModelLimits
from crowdsway.errors import NotApplicableError
from crowdsway.guides import GROUP_CHECKS
from crowdsway.helpers import shared
from crowdsway.theory.linear import AS_GIVEN
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.margins import frequency_margin, shifted
from crowdsway.verdict.suspects import Crowd, Group, Sample, Suspect, kind_of, tried

ABOVE_DESIGN = 1.001
"""A walker model must leave a limit this far above the design crowd, clear of rounding."""
NEAR = 0.8
"""A crowd or group is kept in mind from this utilisation."""
NEAR_SAMPLE, FAR = 0.6, 0.4
"""A survey keeps each mode's worst drawn bridges from the first. It forgets those below the second,
unless a remedy has failed on them."""
FEW_COORDINATES = 8
"""With more modes and dampers, even one bridge is worth sharing out."""
_PARTS = "modes", "dampers", "dashpots"


class Retest:
    """`passes` is the verdict of `check`. The rest tries only the crowds, groups and drawn bridges
    that have failed in it before, so it is quick, and grows stricter with each failure. It is
    `scattered` if a walker model objects to the bridge as it stands, on some drawn bridge.

    If the case asks for a `remedy_margin`, all this is also tried with the frequencies so far out.
    """

    def __init__(self, given: Assessment) -> None:
        self.given, self.case, self._latest = given, given.case, given
        self.density = ABOVE_DESIGN / JUST_BELOW * given.case.assess.design_density
        self._suspects: dict[Suspect, None] = {}
        self._failed: set[Suspect] = set()
        self._usage: dict[Bridge, dict[Suspect, Usage]] = defaultdict(dict)
        self._margin = margin = given.case.assess.remedy_margin
        self._shifts = [0.0, -margin, margin] if margin else [0.0]
        for shift in self._shifts:
            self._meets_guides(found := shifted(given, shift), shift)
            for model in found.acting(self.density):
                with suppress(NotApplicableError):
                    self._allows(model, shift)
        self.scattered = any(isinstance(one, Sample) for one in self._suspects)

    def assessment(self, case: Case) -> Assessment:
        """The case's, as far as its verdict needs."""
        if self._latest.case != case:
            self._latest = Assessment(case, verdict=True)
        return self._latest

    def passes(self, case: Case) -> bool:
        """All that `check` tests."""
        found = self.assessment(case)
        if not all(self._passes(found, shift) for shift in self._shifts):
            return False
        between = self._margin and frequency_margin(found, widest=self._margin)
        return not between or self._passes(found, between)

    def _passes(self, given: Assessment, shift: float) -> bool:
        found, before = shifted(given, shift), set(self._suspects)
        with suppress(NotApplicableError):
            allowed = (self._allows(model, shift) for model in found.solved(self.density))
            if self._meets_guides(found, shift) and all(allowed):
                return True
            self._failed |= self._suspects.keys() - before
        return False

    def survey(self, case: Case) -> None:
        """Find most of what `passes` would object to, or nearly so, in a fraction of its time."""
        each = {shift: shifted(self.assessment(case), shift) for shift in self._shifts}
        for shift, found in each.items():
            self._meets_guides(found, shift, wholly=False)
        for one, usage in self.each(case, self._suspects).items():
            if isinstance(one, Sample) and one not in self._failed and usage.worst < FAR:
                del self._suspects[one]
        for shift, found in each.items():
            names = [model.model.name for model in found.acting(self.density)]
            near_failing = partial(_near_failing, found.walkers, self.density, shift)
            for samples in shared(near_failing, names):
                self._suspects |= dict.fromkeys(samples)

    def passes_as_given(self, case: Case) -> bool:
        """The guides on the likely places, and the walker models' stability with no scatter."""
        found, design = self.assessment(case), case.assess.design_density
        with suppress(NotApplicableError):
            onsets = (
                m.unstable_from(AS_GIVEN, m.moving, design) for m in found.acting(self.density)
            )
            return all(one == math.inf for one in onsets) and self._meets_guides(found, 0.0, False)
        return False

    def quickly(self, case: Case) -> bool:
        """Whether all that has failed before is now met."""
        return self.worst(case) <= 1

    def worst(self, case: Case) -> float:
        """The highest utilisation of all that."""
        return max((used.worst for used in self.usage(case).values()), default=0.0)

    def by_mode(self, case: Case) -> Floats:
        """Each mode's highest."""
        count, each = len(case.bridge.modes), self.usage(case).values()
        return np.max([used.by_mode(count) for used in (Usage(), *each)], axis=0)

    def usage(self, case: Case) -> dict[Suspect, Usage]:
        """Of all that has failed before, less the drawn bridges that are tolerated."""
        found = self.each(case, self._suspects)
        kinds: dict[Hashable, list[Sample]] = defaultdict(list)
        for one in (one for one in found if isinstance(one, Sample)):
            kinds[kind_of(one)].append(one)
        for own in kinds.values():
            assert self.given.walkers
            model = self.given.walkers.deciding[own[0].model]
            own.sort(key=lambda one: -found[one].worst)
            drawn = list(dict.fromkeys(one.sample for one in own if one.sample >= 0))
            for one in own:
                if one.sample in drawn[: model.tolerated]:
                    del found[one]
        return found

    def as_given(self) -> Self:
        """One that tries the bridge as given in place of the drawn ones, and only for stability."""
        found = copy.copy(self)
        found._suspects = dict.fromkeys(
            one._replace(sample=-1, for_comfort=False) if isinstance(one, Sample) else one
            for one in self._suspects
            if not one.shift
        )
        return found

    def _meets_guides(self, found: Assessment, shift: float, wholly: bool = True) -> bool:
        """Each mode's worst crowds and groups become suspects if they come near their limits."""
        case, guides, worst = found.case, found.guides, 0.0
        for direction, load in guides.loads.items():
            checks = deciding(case, direction)
            if not (required := max(map(case.assess.density_for, checks), default=0.0)):
                continue
            trials = guides.worst_table(direction, required, wholly)
            used = utilisation(case, checks, trials)
            worst = max(worst, used.max())
            for mode, loaded in sorted({*trials[["mode", "loaded"]][used > NEAR].tolist()}):
                one = trials[
                    np.argmax(used * (trials["mode"] == mode) * (trials["loaded"] == loaded))
                ]
                place = load.places[one["place"]]
                self._suspects[Crowd(direction, loaded, place, one["density"], shift)] = None
        groups = {(one.name, one.direction): index for index, one in enumerate(GROUP_CHECKS)}
        for row in found.group_rows:
            if row.design and row.governs and (share := row.utilisation or 0.0) > NEAR:
                self._suspects[Group(row.mode - 1, groups[row.guide, row.direction], shift)] = None
                worst = max(worst, share)
        return bool(worst <= 1)

    def _allows(self, model: ModelLimits, shift: float) -> bool:
        """The worst samples become suspects, since a remedy that serves them serves most others."""
        failing = sorted(
            (limit, k) for k, limit in enumerate(model.sample_limits) if limit <= self.density
        )
        for limit, sample in failing[: model.tolerated + 1]:
            onset, stretch = model.onsets[sample]
            comfort = model.comfort_decides and (onset > self.density or limit < NEAR_ONSET * onset)
            self._suspects[Sample(model.model.name, sample, stretch, comfort, shift)] = None
        return len(failing) <= model.tolerated

    def each(self, case: Case, suspects: Collection[Suspect]) -> dict[Suspect, Usage]:
        """A search comes back to the bridges that it has tried, so only new suspects cost time."""
        self.prepare([case], suspects)
        known = self._usage[case.bridge]
        return {one: known[one] for one in suspects}

    def prepare(self, cases: Sequence[Case], suspects: Collection[Suspect] | None = None) -> None:
        """Try several bridges side by side, on some suspects or on all."""
        jobs, owners = [], []
        for case in cases:
            known, kinds = self._usage[case.bridge], defaultdict(list)
            for one in self._suspects if suspects is None else suspects:
                if one not in known:
                    kinds[kind_of(one)].append(one)
            given = self.case.bridge
            parts = {
                key: part
                for key in _PARTS
                if (part := getattr(case.bridge, key)) is not getattr(given, key)
            }
            size = len(case.bridge.modes) + len(case.bridge.dampers)
            lists, by_kind = list(kinds.values()), len(cases) == 1 and size > FEW_COORDINATES
            for own in [[one] for one in lists] if by_kind or not lists else [lists]:
                jobs.append((parts, own))
                owners.append(known)
        for known, found in zip(
            owners, shared(partial(tried, self.given, self.density), jobs, brief=True), strict=True
        ):
            known |= found


def _near_failing(
    walkers: WalkerChecks | None, density: float, shift: float, name: str
) -> list[Sample]:
    """Each mode's worst drawn bridges under one model, of the few that stand for all."""
    assert walkers
    model, count = walkers.deciding[name], len(walkers.case.bridge.modes)
    some = extremes(model.samples, model.tolerated)
    used = np.array(
        [model.usage(model.samples[k], density, model.moving, False).by_mode(count) for k in some]
    )
    worst = np.argsort(-used, axis=0)[: model.tolerated + 1]
    rows = np.unique(worst[np.take_along_axis(used, worst, 0) > NEAR_SAMPLE])
    return [Sample(name, some[row], model.moving, False, shift) for row in rows]
