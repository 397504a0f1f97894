"""Single crowds, groups and drawn bridges that may fail, and what each uses of its limit."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from crowdsway.case.deck import with_parts, with_shift
from crowdsway.case.schema import Case
from crowdsway.case.shapes import Stretch
from crowdsway.checks.groups import Groups
from crowdsway.checks.guide_checks import deciding, utilisation
from crowdsway.checks.reach import Reach
from crowdsway.checks.trials import CrowdLoad, Crowds
from crowdsway.checks.usage import Usage
from crowdsway.checks.walker_stability import StagedModel
from crowdsway.choices import Direction
from crowdsway.guides import GROUP_CHECKS
from crowdsway.structure.resonances import Structure
from crowdsway.structure.stretches import Place
from crowdsway.theory.linear import AS_GIVEN
from crowdsway.verdict.assessment import Assessment


class Crowd(NamedTuple):
    """A guide's load on one place."""

    load: Direction
    loaded: bool
    place: Place
    density: float
    shift: float


class Group(NamedTuple):
    """By the index of its mode, and that of its check in `GROUP_CHECKS`."""

    mode: int
    check: int
    shift: float


class Sample(NamedTuple):
    """A walker model on one drawn bridge, or with a negative `sample` on the bridge as given."""

    model: str
    sample: int
    stretch: Stretch
    for_comfort: bool
    shift: float


Suspect = Crowd | Group | Sample
"""Each is tried with a `shift` of all the modes' frequencies."""


def kind_of(suspect: Suspect) -> Hashable:
    """Those of one kind share most of their work."""
    if isinstance(suspect, Group):
        return Group, suspect.shift
    return suspect[:2] if isinstance(suspect, Crowd) else suspect.model, suspect.shift


def tried(
    given: Assessment, density: float, job: tuple[dict[str, Any], Sequence[Sequence[Any]]]
) -> dict[Suspect, Usage]:
    """Lists of suspects, each of one kind, on the given bridge with some other parts.

    The walker models have a crowd of this `density`.
    """
    (parts, kinds), found = job, dict[Suspect, Usage]()
    changed = with_parts(given.case, **parts)

    @cache
    def at(shift: float) -> tuple[Case, Structure, Callable[[], Reach]]:
        structure = Structure(case := with_shift(changed, shift))
        return case, structure, cache(lambda: Reach(case, structure))

    for own in kinds:
        case, structure, reach = at(own[0].shift)
        if isinstance(own[0], Crowd):
            usages = _of_crowds(case, structure, own)
        elif isinstance(own[0], Group):
            usages = _of_groups(given, case, structure, own)
        else:
            usages = _of_samples(given, case, reach(), density, own)
        found.update(zip(own, usages, strict=True))
    return found


def _of_crowds(case: Case, structure: Structure, crowds: Sequence[Crowd]) -> Iterator[Usage]:
    places, (way, loaded, *_) = [one.place for one in crowds], crowds[0]
    load = CrowdLoad(structure, way, places, case.assess.criteria)
    densities = np.array([one.density for one in crowds])
    trials = load.trials(Crowds(np.arange(len(crowds)), densities), loaded)
    roots = trials["frequency"] * (1j - trials["damping_ratio"])
    used = utilisation(case, deciding(case, way), trials)
    for index in range(len(crowds)):
        at = trials["crowd"] == index
        yield Usage(used[at], trials["mode"][at], roots[at])


def _of_groups(
    given: Assessment, case: Case, structure: Structure, suspects: Sequence[Group]
) -> Iterator[Usage]:
    assert given.groups
    groups = Groups(case, structure, given.groups.lobes)
    for one in suspects:
        rows = [
            row.check for row in groups.at(one.mode, GROUP_CHECKS[one.check]) if row.check.design
        ]
        facts = [(row.utilisation or 0.0, row.frequency, row.damping_ratio) for row in rows]
        used, hertz, ratio = np.reshape(facts, (-1, 3)).T
        yield Usage(used, np.full(used.size, one.mode), hertz * (1j - ratio))


def _of_samples(
    given: Assessment, case: Case, reach: Reach, density: float, samples: Sequence[Sample]
) -> Iterator[Usage]:
    assert given.walkers
    limits = given.walkers.deciding[samples[0].model]
    model = replace(limits.model, case=limits.case.model_copy(update={"bridge": case.bridge}))
    entries = reach.entries(model.reach or 0.0)
    staged = StagedModel(model, given.walkers.stretches, entries, density)
    for one in samples:
        factors = limits.samples[one.sample] if one.sample >= 0 else AS_GIVEN
        yield staged.usage(factors, density, one.stretch, one.for_comfort)
