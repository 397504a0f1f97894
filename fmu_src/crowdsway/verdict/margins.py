"""How far the modes' frequencies or damping may be out before a pass is lost.

A quick screen walks outwards from the bridge as given. The whole verdict then confirms the bridges
that the screen let pass with the least to spare, and teaches the screen whatever it has missed.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import chain, pairwise

import numpy as np
from scipy.optimize import brentq

from crowdsway.case.deck import with_parts, with_shift
from crowdsway.case.slips import Slip
from crowdsway.checks.scatter import extremes
from crowdsway.checks.trials import WIDEST_SHIFT
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_limits import JUST_BELOW, ModelLimits
from crowdsway.errors import NotApplicableError
from crowdsway.helpers import shared
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.guards import densest_asked, doubts

SHIFTS = np.linspace(0, WIDEST_SHIFT, 7).round(6).tolist()
NEAR, FINEST = 0.85, 0.007
"""Above that utilisation a peak could hide between two shifts, so they are brought this close."""
LOSSES = [0.0, 0.25, 0.5, 0.75, 0.95]
"""Of the damping."""
PRECISION, LEAST = 0.01, 2e-5
"""A margin is found to this share of itself, or to this size."""
NEGLIGIBLE = 0.001
"""A margin that is less is none at all, and nothing is gained by looking for a smaller."""
LIVELIEST = 2
"""So many more drawn bridges than are tolerated are screened for comfort too."""
ATTEMPTS = 3
Varied = Callable[[float], Assessment]


def frequency_margin(
    found: Assessment, slips: Sequence[Slip] = (), widest: float = WIDEST_SHIFT
) -> float | None:
    """The smallest signed shift with which a passing bridge no longer passes. Dampers stay."""
    steps = [*(shift for shift in SHIFTS if shift < widest), widest]
    return _Search(found, partial(shifted, found), slips, FINEST).turning_point(steps, (-1, 1))


def damping_margin(found: Assessment, slips: Sequence[Slip] = ()) -> float | None:
    """The same for a loss of the modes' own damping, as a negative share."""

    def damped(change: float) -> Assessment:
        modes = (
            mode.model_copy(update={"damping_ratio": (1 + change) * mode.damping_ratio})
            for mode in found.case.bridge.modes
        )
        return Assessment(with_parts(found.case, modes=tuple(modes)), verdict=True)

    return _Search(found, damped, slips, math.inf).turning_point(LOSSES, (-1,))


def shifted(found: Assessment, shift: float) -> Assessment:
    """The bridge with every mode's frequency changed by a share."""
    if not shift:
        return found
    bridge = found.case.bridge
    like = None if bridge.dampers or bridge.dashpots else (found, 1 + shift)
    return Assessment(with_shift(found.case, shift), verdict=True, like=like)


class _Search:
    """Over bridges that are `varied` from a passing one, `given`, by one number."""

    def __init__(
        self, given: Assessment, varied: Varied, slips: Sequence[Slip], finest: float
    ) -> None:
        self.varied = lambda change: varied(change) if change else given
        self.slips, self.finest = slips, finest
        self.screened: dict[float, float] = {}
        self.passes = cache(self._passes)
        self._learnt: dict[str, set[int]] = defaultdict(set)
        for model in given.solved(given.case.assess.design_density):
            if model.density < math.inf:
                self._learn(model)

    def turning_point(self, steps: list[float], signs: tuple[int, ...]) -> float | None:
        """The smallest change that fails, up to the last of the `steps` to either side."""
        for _ in range(ATTEMPTS):
            self.screened = {0.0: min(self._used(0.0), 1.0)}
            found = self._first_failure(steps, signs)
            if (missed := self._missed(abs(found or math.inf), signs)) is None:
                return found
        while missed is not None:  # The screen cannot see the cause.
            found = _bisected(self.passes, 0.0, missed)
            missed = self._missed(abs(found), signs)
        return found

    def _first_failure(self, steps: list[float], signs: tuple[int, ...]) -> float | None:
        """Once one side fails, the other is walked only to just short of that."""
        for near, far in pairwise(steps):
            found, sides = None, list(signs)
            while sides:
                sign, end = sides.pop(0), (1 - 2 * PRECISION) * abs(found) if found else far
                walk = pairwise(
                    chain([sign * near], self._walk(sign * near, sign * max(end, near)))
                )
                if failing := next((ends for ends in walk if self._used(ends[1]) > 1), None):
                    found, sides = self._narrowed(*failing), [one for one in signs if one != sign]
            if found:
                return found
        return None

    def _learn(self, model: ModelLimits) -> None:
        ranked = np.argsort(model.sample_limits)[: model.tolerated + 1]
        self._learnt[model.model.name] |= {*ranked.tolist()}

    def _narrowed(self, good: float, bad: float) -> float:
        """The nearest change that the screen fails, once one that it passes is close to that."""
        brentq(lambda x: min(self._used(x), 2) - 1 - 1e-12, good, bad, xtol=LEAST, rtol=PRECISION)
        return min((x for x, used in self.screened.items() if used > 1 and x * bad > 0), key=abs)

    def _walk(self, start: float, end: float) -> Iterator[float]:
        if abs(end - start) > self.finest and any(self._used(x) > NEAR for x in (start, end)):
            yield from self._walk(start, middle := (start + end) / 2)
            yield from self._walk(middle, end) if self._used(middle) <= 1 else ()
        else:
            yield end

    def _missed(self, within: float, signs: tuple[int, ...]) -> float | None:
        """A change that the screen let pass and the verdict does not: the tightest, or the last."""
        for sign in signs if within > NEGLIGIBLE else ():
            passed = [x for x, used in self.screened.items() if 0 < sign * x < within and used <= 1]
            likely = [max(passed, key=key) for key in (self.screened.__getitem__, abs) if passed]
            if failed := [x for x in likely if not self.passes(x)]:
                return min(failed, key=abs)
        return None

    def _used(self, change: float) -> float:
        if change not in self.screened:
            found, used = self.varied(change), math.inf
            with suppress(NotApplicableError):
                if not any(doubts(found, (), self.slips)):
                    used = max(found.utilisations(sure=False).values(), default=0.0)
                names = [model.model.name for model in found.acting() if used <= 1]
                jobs = [(name, self._learnt[name]) for name in names]
                used = max([used, *shared(partial(_used_by, found.walkers), jobs)])
            self.screened[change] = used
        return self.screened[change]

    def _passes(self, change: float) -> bool:
        found = self.varied(change)
        design = found.case.assess.design_density
        with suppress(NotApplicableError):
            for model in found.solved(design):
                if model.density < design:
                    self._learn(model)
                    return False
            meets = max(found.utilisations().values(), default=0.0) <= 1
            is_denser = densest_asked(found.case) > design  # Else no doubt needs them.
            models = found.walkers.limits() if found.walkers and is_denser else []
            return meets and not any(doubts(found, models, self.slips))
        return False


def _used_by(walkers: WalkerChecks | None, job: tuple[str, set[int]]) -> float:
    """Of a model's likeliest drawn bridges and those learnt, the first that is not tolerated."""
    assert walkers
    model, learnt = walkers.deciding[job[0]], job[1]
    samples = model.samples
    density, used = model.case.assess.design_density / JUST_BELOW, []
    some = sorted(
        {*extremes(samples, model.tolerated)} | learnt, key=lambda k: math.prod(samples[k])
    )
    for rank, sample in enumerate(some):
        comfort = model.comfort_decides and (rank < model.tolerated + LIVELIEST or sample in learnt)
        bridge, crowd = model.crowded(samples[sample], density, model.moving)
        if comfort or (share := crowd / bridge.surely_stable) > NEAR:
            share = model.usage(samples[sample], density, model.moving, comfort).worst
        used.append(share)
    return sorted(used)[-1 - model.tolerated]


def _bisected(passes: Callable[[float], bool], good: float, bad: float) -> float:
    """A change that fails, close to one that passes."""
    while abs(bad - good) > max(PRECISION * abs(bad), LEAST):
        middle = round((good + bad) / 2, 6)
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return bad
