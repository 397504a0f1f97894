"""The guides' crowds on a bridge, and the density that each check allows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import limit_at
from crowdsway.checks.likely_places import on_likely_places
from crowdsway.checks.trials import CrowdLoad, Crowds, Trials, joined, judged, shifted
from crowdsway.choices import Direction
from crowdsway.guides.guide import GuideCheck
from crowdsway.results.records import Limit, titled
from crowdsway.structure.resonances import Structure
from crowdsway.structure.stretches import Stretches

DENSITY_STEP, MASS_STEP = 0.025, 0.03
"""Densities are tried in multiples of the first, as far apart as adds the second to a mode's mass.
Between them only the crowd's mass could turn a check round."""
JUST_UNDER_ONE = 0.9999
"""The equivalent number of walkers jumps at 1 person/m², so a smaller crowd can be the worse."""
NEARLY_AS_BAD = 1.01
PRECISION = 1e-5
FEW_PLACES = 100
COARSER, FAR = 4, 0.5
"""A crowd that stays under that utilisation at every fourth density cannot fail between them."""


@dataclass
class _Bracket:
    """A check that one place's crowd meets at the density `low`, and not at `high`."""

    check: GuideCheck
    mode: int
    place: int
    shortest: int
    low: float
    high: float
    guess: float = 0.0
    tried: list[tuple[float, float]] = field(default_factory=list)

    def next_pair(self) -> tuple[float, float]:
        """Two densities so close that they end the search if the limit lies between them."""
        near = PRECISION / 3
        inside = self.low < self.guess * (1 - near) and self.guess * (1 + near) < self.high
        middle = self.guess if inside else (self.low + self.high) / 2
        return middle * (1 - near), middle * (1 + near)

    def learn(self, pair: Sequence[float], used: Sequence[float]) -> None:
        """A utilisation is nearly a power of the density, so two trials give a guess.

        They are this pair's and the last one's, as long as the steps keep getting shorter.
        """
        if used[0] > 1:
            self.high = pair[0]
        else:
            self.low, self.high = tuple(pair) if used[1] > 1 else (pair[1], self.high)
        self.tried = [*(self.tried or [(pair[1], used[1])]), (pair[0], used[0])]
        (before, then), (density, now), self.guess = *self.tried[-2:], 0.0
        if (
            min(then, now) > 0
            and max(then, now) < math.inf
            and (now - then) * (density - before) > 0
        ):
            power = math.log(now / then) / math.log(density / before)
            guess = density * math.exp(min(-math.log(now) / power, 50))
            earlier = abs(before - self.tried[-3][0]) if len(self.tried) > 3 else math.inf
            self.guess = guess * (abs(guess - density) < earlier / 2)


def utilisation(case: Case, checks: Iterable[GuideCheck], trials: Trials) -> Floats:
    """In each trial, the highest of those checks that its crowd must meet."""
    settings, criteria, found = case.assess, case.assess.criteria, np.zeros(trials.size)
    for check in checks:
        required = trials["density"] <= settings.density_for(check)
        found = np.maximum(found, np.where(required, judged(check, trials, criteria)[1], 0.0))
    return found


def deciding(case: Case, direction: Direction) -> list[GuideCheck]:
    """The checks of a load that can fail the bridge."""
    own = (one for one in case.assess.checks if one.load == direction and one.otherwise == "fail")
    return list(filter(case.assess.governs, own))


class GuideChecks:
    """`loads` has a crowd load for each direction in which the deck moves.

    The trials are taken from others that are `like` these, with a factor on their frequencies. That
    serves another basis on the same bridge, and a shift of frequency on one without devices.
    If they are `thin`, they are on the likely places only.
    """

    def __init__(
        self,
        case: Case,
        structure: Structure,
        like: tuple[Self, float] | None = None,
        thin: bool = False,
    ) -> None:
        self.case, self.structure, self.criteria = case, structure, case.assess.criteria
        walkway, self._like = structure.walkway, like
        self.checks = [
            check
            for check in case.assess.checks
            if check.direction in walkway.coupled.get(check.load, ())
        ]
        self.stretches: dict[Direction, Stretches] = {}
        self.loads: dict[Direction, CrowdLoad] = {}
        for one in (directions := walkway.directions):
            stretches = like[0].stretches[one] if like else Stretches(structure, one, case.stretch)
            load = CrowdLoad(
                structure, one, (like[0].loads[one] if like else stretches).places, self.criteria
            )
            if thin and not like:
                shown = [c for c in self.checks if not case.assess.basis or case.assess.loads_by(c)]
                load = on_likely_places(load, shown, case.assess.design_density, self.criteria)
            self.stretches[one], self.loads[one] = stretches, load
        self._tables: dict[Direction, dict[float, Trials]] = {one: {} for one in directions}
        self._worst: dict[tuple[Direction, float, bool], Trials] = {}

    def densities(self, top: float) -> list[float]:
        """Those that are tried, up to one."""
        step, marks = self._grid
        marks = marks | {top, *(np.arange(1, top / step) * step).round(6).tolist()}
        return sorted(density for density in marks if 0 < density <= top)

    @cached_property
    def _grid(self) -> tuple[float, set[float]]:
        settings, structure = self.case.assess, self.structure
        heaviest = structure.walkway.mass_ratio(self.case.stretch, structure.masses)
        heaviest *= self.criteria["person_mass"]
        step = DENSITY_STEP * max(1, int(MASS_STEP / DENSITY_STEP / max(heaviest, 1e-6)))
        marks = {JUST_UNDER_ONE, 1.0, settings.design_density}
        marks |= {one.density for one in settings.crowds}
        marks |= {one.density for check in self.checks for one in check.traffic(self.criteria)}
        return step, marks

    def table(self, direction: Direction, densities: Sequence[float]) -> Trials:
        """The trials of a load at these densities on every place, empty and loaded."""
        if self._like:
            return shifted(self._like[0].table(direction, densities), self._like[1])
        load, known = self.loads[direction], self._tables[direction]
        if new := sorted(set(densities) - known.keys()):
            trials = load.both_ways(load.everywhere(new))
            known |= {density: trials[trials["density"] == density] for density in new}
        return joined([known[density] for density in densities])

    def worst_table(self, direction: Direction, top: float, sure: bool) -> Trials:
        """That of the densities up to one, where places are few. Of many, most get fewer crowds.

        The likely worst are loaded at some densities. To be `sure`, all are, and those that then
        come near a limit get the rest.
        """
        load, densities = self.loads[direction], self.densities(top)
        if (
            len(load.places) <= FEW_PLACES
            or self._like
            or {*densities} <= {*self._tables[direction]}
        ):
            return self.table(direction, densities)
        if (key := (direction, top, sure)) not in self._worst:
            some = {*densities[::-COARSER], *{JUST_UNDER_ONE} & {*densities}}
            crowds, rest = load.everywhere(sorted(some)), sorted({*densities} - some)
            known = [load.trials(load.everywhere(densities), False)]
            trials = joined(known + ([load.trials(crowds, True)] if sure else []))
            used = utilisation(self.case, deciding(self.case, direction), trials)
            ranked = trials[np.argsort(-used)]
            chosen = set(list(dict.fromkeys(ranked["place"].tolist()))[:FEW_PLACES])
            chosen |= {*ranked["place"][np.unique(ranked["mode"], return_index=True)[1]].tolist()}
            chosen |= {*trials["place"][trials["moving"] | sure & (used > FAR)].tolist()}
            if left := rest if sure else sorted(some):
                crowds = load.everywhere(left, np.array([*chosen]))
                trials = joined([trials, load.trials(crowds, True)])
            self._worst[key] = trials
        return self._worst[key]

    def utilisations(self, checks: Sequence[GuideCheck], sure: bool = True) -> dict[str, float]:
        """The highest of each of some checks by its title, under the crowds that it must carry."""
        found = {}
        for direction in self.loads:
            own = [check for check in checks if check.load == direction]
            if required := max(map(self.case.assess.density_for, own), default=0.0):
                trials = self.worst_table(direction, required, sure)
                for check in own:
                    used = float(utilisation(self.case, [check], trials).max())
                    found[titled(check.name, *check.directions.values())] = used
        return found

    def limits(self, checks: Sequence[GuideCheck], top: float) -> list[tuple[GuideCheck, Limit]]:
        """For each of some checks, and each mode that it limits by then."""
        found = []
        for direction, load in self.loads.items():
            own = [one for one in checks if one.load == direction and one.otherwise == "fail"]
            lowest: dict[tuple[int, int], _Bracket] = {}
            for loaded in (False, True) if own else ():
                brackets = []
                for one in self._brackets(own, self.densities(top), loaded):
                    rival = lowest.get((id(one.check), one.mode), one)
                    if one.low < rival.high:
                        one.high = min(one.high, rival.high)
                        brackets.append(one)
                for one in self._narrowed(load, brackets, loaded):
                    lowest[id(one.check), one.mode] = one
            found += [(one.check, self._limit(load, one)) for one in lowest.values()]
        return found

    def _brackets(
        self, checks: list[GuideCheck], densities: list[float], loaded: bool
    ) -> Iterator[_Bracket]:
        trials = self.table(checks[0].load, densities)
        trials = trials[trials["loaded"] == loaded]
        for check in checks:
            used = judged(check, trials, self.criteria)[1]
            failing, used = trials[used > 1], used[used > 1]
            for mode in np.unique(failing["mode"]).tolist():
                own = np.flatnonzero(failing["mode"] == mode)
                high = float(failing["density"][own[0]])
                own = own[failing["density"][own] == high]
                places, worst = failing["place"][own], used[own]
                shortest = places[worst * NEARLY_AS_BAD >= worst.max()].min()
                low = ([0.0, *densities])[densities.index(high)]
                yield _Bracket(check, mode, places[worst.argmax()], shortest, low, high)

    def _narrowed(self, load: CrowdLoad, brackets: list[_Bracket], loaded: bool) -> list[_Bracket]:
        """Those that do fail at their upper end, all narrowed side by side."""

        def used(some: list[_Bracket], densities: list[float]) -> list[float]:
            places, found = np.array([one.place for one in some]), np.zeros(len(some))
            trials = load.trials(Crowds(places, np.array(densities)), loaded)
            for check in {id(one.check): one.check for one in some}.values():
                own = np.array([one.check is check for one in some])[trials["crowd"]]
                np.maximum.at(
                    found, trials["crowd"][own], judged(check, trials[own], self.criteria)[1]
                )
            return found.tolist()

        def tried(some: list[_Bracket], pairs: list[tuple[float, float]]) -> list[bool]:
            found = np.reshape(used(some * 2, np.ravel(pairs, "F").tolist()), (2, -1)).T.tolist()
            for one, pair, values in zip(some, pairs, found, strict=True):
                one.learn(pair, values)
            return [values[1] > 1 for values in found]

        if brackets:
            ends = [(one.high * (1 - PRECISION / 2), one.high) for one in brackets]
            brackets = list(compress(brackets, tried(brackets, ends)))
        while wide := [b for b in brackets if b.high - b.low > PRECISION * b.high > 1e-15]:
            tried(wide, [one.next_pair() for one in wide])
        return brackets

    def _limit(self, load: CrowdLoad, found: _Bracket) -> Limit:
        check, core = found.check, self.stretches[load.direction].core
        stretch = load.places[found.shortest].stretch if check.by_span else core(found.mode)
        limit = limit_at(self.case, found.low, check.name, "guide", found.mode + 1, stretch)
        required = self.case.assess.density_for(check)
        return limit.model_copy(update=check.directions | {"required": required})
