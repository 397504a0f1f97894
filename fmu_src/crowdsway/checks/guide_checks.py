"""The guides' crowds on a bridge, and the density that each check allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import limit_at
from crowdsway.checks.trials import CrowdLoad, Crowds, Trials, judged
from crowdsway.choices import Direction
from crowdsway.guides import CHECKS
from crowdsway.guides.guide import GuideCheck
from crowdsway.results.records import Limit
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


def governing_utilisation(case: Case, direction: Direction, trials: Trials) -> Floats:
    """In each trial of a load, the highest of all the checks that its crowd must meet."""
    settings, criteria, found = case.assess, case.assess.criteria, np.zeros(trials.size)
    for check in CHECKS:
        if check.load == direction and check.otherwise == "fail" and settings.governs(check):
            required = trials["density"] <= settings.density_for(check.name)
            found = np.maximum(found, np.where(required, judged(check, trials, criteria)[1], 0.0))
    return found


class GuideChecks:
    """`loads` has a crowd load for each direction in which the deck moves."""

    def __init__(self, case: Case, structure: Structure) -> None:
        self.case, self.structure, self.criteria = case, structure, case.assess.criteria
        directions = structure.walkway.directions
        self.stretches = {one: Stretches(structure, one, case.stretch) for one in directions}
        self.loads = {
            one: CrowdLoad(structure, one, stretches.places, self.criteria)
            for one, stretches in self.stretches.items()
        }
        self.checks = [
            check
            for check in CHECKS
            if check.load in directions and check.direction in self.loads[check.load].read
        ]
        self._tables: dict[Direction, dict[float, Trials]] = {one: {} for one in directions}
        self._worst: dict[tuple[Direction, float, bool], Trials] = {}

    def densities(self, top: float) -> list[float]:
        """Those that are tried, up to one."""
        settings, structure = self.case.assess, self.structure
        heaviest = structure.walkway.mass_ratio(self.case.stretch, structure.masses)
        heaviest *= self.criteria["person_mass"]
        step = DENSITY_STEP * max(1, int(MASS_STEP / DENSITY_STEP / max(heaviest, 1e-6)))
        marks = {JUST_UNDER_ONE, 1.0, top, settings.design_density}
        marks |= {one.density for check in self.checks for one in check.traffic(self.criteria)}
        marks |= set((np.arange(1, top / step) * step).round(6).tolist())
        return sorted(density for density in marks if 0 < density <= top)

    def table(self, direction: Direction, densities: Sequence[float]) -> Trials:
        """The trials of a load at these densities on every place, empty and loaded."""
        load, known = self.loads[direction], self._tables[direction]
        if new := sorted(set(densities) - known.keys()):
            trials = load.both_ways(load.everywhere(new))
            known |= {density: trials[trials["density"] == density] for density in new}
        return np.concatenate([known[density] for density in densities])

    def worst_table(self, direction: Direction, top: float, sure: bool) -> Trials:
        """That of the densities up to one, where places are few. Of many, most get fewer crowds.

        The likely worst are loaded at some densities. To be `sure`, all are, and those that then
        come near a limit get the rest.
        """
        load, densities = self.loads[direction], self.densities(top)
        if len(load.places) <= FEW_PLACES:
            return self.table(direction, densities)
        if (key := (direction, top, sure)) not in self._worst:
            some = {*densities[::-COARSER], *{JUST_UNDER_ONE} & {*densities}}
            crowds, rest = load.everywhere(sorted(some)), sorted({*densities} - some)
            known = [load.trials(load.everywhere(densities), False)]
            trials = np.concatenate(known + ([load.trials(crowds, True)] if sure else []))
            used = governing_utilisation(self.case, direction, trials)
            ranked = trials[np.argsort(-used)]
            chosen = set(list(dict.fromkeys(ranked["place"].tolist()))[:FEW_PLACES])
            chosen |= {*ranked["place"][np.unique(ranked["mode"], return_index=True)[1]].tolist()}
            chosen |= {*trials["place"][trials["moving"] | sure & (used > FAR)].tolist()}
            if left := rest if sure else sorted(some):
                crowds = load.everywhere(left, np.array([*chosen]))
                trials = np.concatenate([trials, load.trials(crowds, True)])
            self._worst[key] = trials
        return self._worst[key]

    def limits(self, top: float) -> list[Limit]:
        """For every check that can fail, governing or not, and each mode that it limits by then."""
        found = []
        for direction, load in self.loads.items():
            lowest: dict[tuple[int, int], _Bracket] = {}
            for loaded in (False, True):
                brackets = []
                for one in self._brackets(direction, self.densities(top), loaded):
                    rival = lowest.get((id(one.check), one.mode), one)
                    if one.low < rival.high:
                        one.high = min(one.high, rival.high)
                        brackets.append(one)
                for one in self._narrowed(load, brackets, loaded):
                    lowest[id(one.check), one.mode] = one
            found += [self._limit(load, one) for one in lowest.values()]
        return found

    def _brackets(
        self, direction: Direction, densities: list[float], loaded: bool
    ) -> Iterator[_Bracket]:
        trials = self.table(direction, densities)
        trials = trials[trials["loaded"] == loaded]
        for check in self.checks:
            if check.load != direction or check.otherwise != "fail":
                continue
            utilisation = judged(check, trials, self.criteria)[1]
            failing, utilisation = trials[utilisation > 1], utilisation[utilisation > 1]
            for mode in np.unique(failing["mode"]).tolist():
                own = np.flatnonzero(failing["mode"] == mode)
                high = float(failing["density"][own[0]])
                own = own[failing["density"][own] == high]
                places, worst = failing["place"][own], utilisation[own]
                shortest = places[worst * NEARLY_AS_BAD >= worst.max()].min()
                low = ([0.0, *densities])[densities.index(high)]
                yield _Bracket(check, mode, places[worst.argmax()], shortest, low, high)

    def _narrowed(self, load: CrowdLoad, brackets: list[_Bracket], loaded: bool) -> list[_Bracket]:
        """Those that do fail at their upper end, all bisected side by side."""

        def fail(some: list[_Bracket], densities: list[float]) -> list[bool]:
            places, found = np.array([one.place for one in some]), np.zeros(len(some), bool)
            trials = load.trials(Crowds(places, np.array(densities)), loaded)
            for check in {id(one.check): one.check for one in some}.values():
                own = np.array([one.check is check for one in some])[trials["crowd"]]
                found[trials["crowd"][own & (judged(check, trials, self.criteria)[1] > 1)]] = True
            return found.tolist()

        if brackets:
            failing = fail(brackets, [one.high for one in brackets])
            brackets = [one for one, fails in zip(brackets, failing, strict=True) if fails]
        while wide := [b for b in brackets if b.high - b.low > PRECISION * b.high > 1e-15]:
            middles = [(one.low + one.high) / 2 for one in wide]
            for one, middle, fails in zip(wide, middles, fail(wide, middles), strict=True):
                one.low, one.high = (one.low, middle) if fails else (middle, one.high)
        return brackets

    def _limit(self, load: CrowdLoad, found: _Bracket) -> Limit:
        check, core = found.check, self.stretches[load.direction].core
        stretch = load.places[found.shortest].stretch if check.by_span else core(found.mode)
        limit = limit_at(self.case, found.low, check.name, "guide", found.mode + 1, stretch)
        return limit.model_copy(update=check.directions)
