"""The verdict again, for each bridge that a search for a remedy tries."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.case.bridge import Bridge
from crowdsway.case.schema import Case
from crowdsway.case.shapes import Stretch
from crowdsway.checks.groups import Groups
from crowdsway.checks.guide_checks import governing_utilisation
from crowdsway.checks.trials import CrowdLoad, Crowds
from crowdsway.checks.walker_limits import JUST_BELOW, NEAR_ONSET, ModelLimits
from crowdsway.checks.walker_models import entry_densities
from crowdsway.checks.walker_stability import StagedModel
from crowdsway.choices import Direction
from crowdsway.errors import NotApplicableError
from crowdsway.guides import GROUP_CHECKS
from crowdsway.guides.guide import GroupCheck
from crowdsway.structure.resonances import Structure
from crowdsway.structure.stretches import Place
from crowdsway.theory.linear import AS_GIVEN
from crowdsway.verdict.assessment import Assessment

ABOVE_DESIGN = 1.001
"""A walker model must leave a limit this far above the design crowd, clear of rounding."""
NEAR = 0.8
"""Of the highest utilisation. A small change to a remedy cannot bring the rest into play."""
FAR = 0.4
"""A drawn bridge below this is forgotten in a survey, unless a remedy has failed on it."""
EXTREMES = 3
"""A survey tries this many drawn bridges at each end in frequency, and twice as many weak ones."""


class _Crowd(NamedTuple):
    load: Direction
    place: Place
    density: float


class _Group(NamedTuple):
    mode: int
    group: GroupCheck


class _Sample(NamedTuple):
    model: str
    sample: int
    stretch: Stretch
    for_comfort: bool


_Suspect = _Crowd | _Group | _Sample
Usage = tuple[Floats, Integers]
"""Utilisations, which pass up to 1, and the index of the mode that each is put down to."""


class Retest:
    """`passes` is the verdict of `check`. The rest tries only the crowds, groups and drawn bridges
    that have failed in it before, so it is quick, and grows stricter with each failure. It is
    `scattered` if a walker model objects to the bridge as it stands, on some drawn bridge.
    """

    def __init__(self, given: Assessment) -> None:
        self.given, self.case, self._latest = given, given.case, given
        self.density = ABOVE_DESIGN / JUST_BELOW * given.case.assess.design_density
        self._suspects: dict[_Suspect, None] = {}
        self._failed: set[_Suspect] = set()
        self._usage: dict[Bridge, dict[_Suspect, Usage]] = defaultdict(dict)
        self._meets_guides(given)
        for model in self._acting(given):
            with suppress(NotApplicableError):
                self._allows(model)
        self.scattered = any(isinstance(one, _Sample) for one in self._suspects)

    def assessment(self, case: Case) -> Assessment:
        """The case's, as far as its verdict needs."""
        if self._latest.case != case:
            self._latest = Assessment(case, verdict=True)
        return self._latest

    def passes(self, case: Case) -> bool:
        """All that `check` tests."""
        found = self.assessment(case)
        with suppress(NotApplicableError):
            before = set(self._suspects)
            if self._meets_guides(found) and all(map(self._allows, self._acting(found))):
                return True
            self._failed |= self._suspects.keys() - before
        return False

    def survey(self, case: Case) -> None:
        """Find most of what `passes` would object to, or nearly so, in a fraction of its time."""
        found = self.assessment(case)
        self._meets_guides(found, wholly=False)
        for one, (values, _) in self._each(case).items():
            if isinstance(one, _Sample) and one not in self._failed and values.max() < FAR:
                del self._suspects[one]
        for model in self._acting(found):
            samples, count = model.samples, model.tolerated + EXTREMES
            by_frequency = sorted(range(len(samples)), key=lambda k: samples[k].frequency)
            by_strength = sorted(by_frequency, key=lambda k: math.prod(samples[k]))
            used = {
                k: model.usage(samples[k], self.density, model.moving, False).max()
                for k in (*by_frequency[:count], *by_frequency[-count:], *by_strength[: 2 * count])
            }
            for k in sorted(used, key=lambda k: -used[k])[: model.tolerated + 2]:
                if used[k] > NEAR:
                    self._suspects[_Sample(model.model.name, k, model.moving, False)] = None

    def passes_as_given(self, case: Case) -> bool:
        """The guides on the likely places, and the walker models' stability with no scatter."""
        found, design = self.assessment(case), case.assess.design_density
        with suppress(NotApplicableError):
            onsets = (m.unstable_from(AS_GIVEN, m.moving, design) for m in self._acting(found))
            return all(one == math.inf for one in onsets) and self._meets_guides(found, False)
        return False

    def quickly(self, case: Case) -> bool:
        """Whether all that has failed before is now met."""
        return self.usage(case)[0].max() <= 1

    def usage(self, case: Case) -> Usage:
        """Of all that has failed before, less the drawn bridges that are tolerated."""
        found = self._each(case)
        for name, model in self.given.walkers.deciding.items() if self.given.walkers else ():
            own = [one for one in found if isinstance(one, _Sample) and one.model == name]
            own.sort(key=lambda one: -found[one][0].max())
            tolerated = list(dict.fromkeys(one.sample for one in own if one.sample >= 0))[
                : model.tolerated
            ]
            for one in own:
                if one.sample in tolerated:
                    del found[one]
        values, modes = zip((np.zeros(1), np.zeros(1, int)), *found.values(), strict=True)
        return np.concatenate(values), np.concatenate(modes)

    def by_mode(self, case: Case) -> Floats:
        """Each mode's highest of those utilisations."""
        found, (values, modes) = np.zeros(len(case.bridge.modes)), self.usage(case)
        np.maximum.at(found, modes, values)
        return found

    def near(self, case: Case) -> Self:
        """A quicker one, for bridges that differ little from this."""
        found, highest = copy.copy(self), min(self.usage(case)[0].max(), 1.0)
        each = self._each(case).items()
        found._suspects = {one: None for one, (used, _) in each if used.max() >= NEAR * highest}
        return found

    def as_given(self) -> Self:
        """One that tries the bridge as given in place of the drawn ones, and only for stability."""
        found = copy.copy(self)
        found._suspects = dict.fromkeys(
            one._replace(sample=-1, for_comfort=False) if isinstance(one, _Sample) else one
            for one in self._suspects
        )
        return found

    def _acting(self, found: Assessment) -> list[ModelLimits]:
        models = found.walkers.deciding.values() if found.walkers else ()
        return [model for model in models if model.acts_at(self.density)]

    def _meets_guides(self, found: Assessment, wholly: bool = True) -> bool:
        """Each mode's worst crowds and groups become suspects if they come near their limits."""
        case, guides, worst = found.case, found.guides, 0.0
        required = max(map(case.assess.density_for, found.governing), default=0.0)
        for direction, load in guides.loads.items() if required else ():
            table = guides.table if wholly else guides.likely_table
            trials = table(direction, guides.densities(required))
            used = governing_utilisation(case, direction, trials)
            worst = max(worst, used.max())
            for mode, loaded in sorted({*trials[["mode", "loaded"]][used > NEAR].tolist()}):
                one = trials[
                    np.argmax(used * (trials["mode"] == mode) * (trials["loaded"] == loaded))
                ]
                self._suspects[_Crowd(direction, load.places[one["place"]], one["density"])] = None
        groups = {(group.name, group.direction): group for group in GROUP_CHECKS}
        for row in found.group_rows:
            if row.design and row.governs and (utilisation := row.utilisation or 0.0) > NEAR:
                self._suspects[_Group(row.mode - 1, groups[row.guide, row.direction])] = None
                worst = max(worst, utilisation)
        return bool(worst <= 1)

    def _allows(self, model: ModelLimits) -> bool:
        """The worst samples become suspects, since a remedy that serves them serves most others."""
        failing = sorted(
            (limit, k) for k, limit in enumerate(model.sample_limits) if limit <= self.density
        )
        for limit, sample in failing[: model.tolerated + 1]:
            onset, stretch = model.onsets[sample]
            comfort = onset > self.density or limit < NEAR_ONSET * onset
            self._suspects[_Sample(model.model.name, sample, stretch, comfort)] = None
        return len(failing) <= model.tolerated

    def _each(self, case: Case) -> dict[_Suspect, Usage]:
        """A search comes back to the bridges that it has tried, so only new suspects cost time."""
        known = self._usage[case.bridge]
        if new := [one for one in self._suspects if one not in known]:
            known |= self._evaluated(case, new)
        return {one: known[one] for one in self._suspects}

    def _evaluated(self, case: Case, suspects: list[_Suspect]) -> dict[_Suspect, Usage]:
        kinds: dict[object, list] = defaultdict(list)  # type: ignore[type-arg]
        for one in suspects:
            kinds[one.load if isinstance(one, _Crowd) else type(one)].append(one)
        structure = Structure(case)
        found = dict(self._of_samples(case, structure, kinds.pop(_Sample, [])))
        if self.given.groups and (own := kinds.pop(_Group, [])):
            groups = Groups(case, structure, self.given.groups.lobes)
            for one in own:
                used = [row.check.utilisation for row in groups.at(*one) if row.check.design]
                found[one] = np.array([0.0, *used]), np.full(len(used) + 1, one.mode)
        for own in kinds.values():
            load = CrowdLoad(
                structure, own[0].load, [one.place for one in own], case.assess.criteria
            )
            trials = load.both_ways(
                Crowds(np.arange(len(own)), np.array([one.density for one in own]))
            )
            trials = trials[np.lexsort((trials["frequency"], trials["loaded"]))]
            usage = governing_utilisation(case, load.direction, trials)
            for index, one in enumerate(own):
                # Unloaded resonances come and go with rounding, and would upset a search's slopes.
                loaded = usage[(trials["crowd"] == index) & (usage > 0)]
                found[one] = np.append(0.0, loaded), np.full(loaded.size + 1, one.place.mode)
        return found

    def _of_samples(
        self, case: Case, structure: Structure, samples: list[_Sample]
    ) -> Iterator[tuple[_Suspect, Usage]]:
        walkers, models, modes = self.given.walkers, {}, np.arange(len(case.bridge.modes))
        for one in samples if walkers else ():
            assert walkers
            limits = walkers.deciding[one.model]
            if one.model not in models:
                model = replace(
                    limits.model, case=limits.case.model_copy(update={"bridge": case.bridge})
                )
                entries = entry_densities(case, structure, model.reach or 0.0)
                models[one.model] = StagedModel(model, walkers.stretches, entries, self.density)
            factors = limits.samples[one.sample] if one.sample >= 0 else AS_GIVEN
            yield (
                one,
                (
                    models[one.model].usage(factors, self.density, one.stretch, one.for_comfort),
                    modes,
                ),
            )
