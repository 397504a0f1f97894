"""How far the modes' frequencies or damping may be out before a pass is lost.

A quick screen walks outwards from the bridge as given. The whole verdict then confirms the bridges
that the screen let pass with the least to spare, and teaches the screen whatever it has missed.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise

import numpy as np

from crowdsway.case.deck import with_parts
from crowdsway.case.slips import Slip
from crowdsway.checks.scatter import extremes
from crowdsway.checks.trials import WIDEST_SHIFT
from crowdsway.checks.walker_limits import JUST_BELOW, ModelLimits
from crowdsway.errors import NotApplicableError
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.guards import doubts

SHIFTS = np.linspace(0, WIDEST_SHIFT, 7).round(6).tolist()
NEAR, FINEST = 0.85, 0.007
"""Above that utilisation a peak could hide between two shifts, so they are brought this close."""
LOSSES = [0.0, 0.25, 0.5, 0.75, 0.95]
"""Of the damping."""
PRECISION, LEAST = 0.01, 2e-5
"""A margin is found to this share of itself, or to this size."""
LIVELIEST = 2
"""So many more drawn bridges than are tolerated are screened for comfort too."""
ATTEMPTS = 3
Varied = Callable[[float], Assessment]


def frequency_margin(found: Assessment, slips: Sequence[Slip] = ()) -> float | None:
    """The smallest signed shift with which a passing bridge no longer passes. Dampers stay."""
    return _Search(partial(shifted, found), slips, FINEST).turning_point(SHIFTS, (-1, 1))


def damping_margin(found: Assessment, slips: Sequence[Slip] = ()) -> float | None:
    """The same for a loss of the modes' own damping, as a negative share."""

    def damped(change: float) -> Assessment:
        modes = (
            mode.model_copy(update={"damping_ratio": (1 + change) * mode.damping_ratio})
            for mode in found.case.bridge.modes
        )
        return Assessment(with_parts(found.case, modes=tuple(modes)), verdict=True)

    return _Search(damped, slips, math.inf).turning_point(LOSSES, (-1,))


def shifted(found: Assessment, shift: float) -> Assessment:
    """The bridge with every mode's frequency changed by a share."""
    bridge, factor = found.case.bridge, 1 + shift
    modes = (
        mode.model_copy(update={"frequency": factor * mode.hertz, "angular_frequency": None})
        for mode in bridge.modes
    )
    like = None if bridge.dampers or bridge.dashpots else (found, factor)
    return Assessment(with_parts(found.case, modes=tuple(modes)), verdict=True, like=like)


class _Search:
    """Over bridges that are `varied` by one number, of which 0 gives one that passes."""

    def __init__(self, varied: Varied, slips: Sequence[Slip], finest: float) -> None:
        self.varied, self.slips, self.finest = varied, slips, finest
        self.screened: dict[float, float] = {}
        self.passes = cache(self._passes)
        self._learnt: dict[str, set[int]] = defaultdict(set)

    def turning_point(self, steps: list[float], signs: tuple[int, ...]) -> float | None:
        """The smallest change that fails, up to the last of the `steps` to either side."""
        for _ in range(ATTEMPTS):
            self.screened.clear()
            found = self._first_failure(steps, signs)
            if (missed := self._missed(abs(found or math.inf), signs)) is None:
                return found
        while missed is not None:  # The screen cannot see the cause.
            found = _bisected(self.passes, 0.0, missed)
            missed = self._missed(abs(found), signs)
        return found

    def _first_failure(self, steps: list[float], signs: tuple[int, ...]) -> float | None:
        for near, far in pairwise(steps):
            found = []
            for sign in signs:
                walk = pairwise([sign * near, *self._walk(sign * near, sign * far)])
                if failing := next((ends for ends in walk if self._used(ends[1]) > 1), None):
                    found.append(_bisected(lambda x: self._used(x) <= 1, *failing))
            if found:
                return min(found, key=abs)
        return None

    def _walk(self, start: float, end: float) -> Iterator[float]:
        if abs(end - start) > self.finest and max(self._used(start), self._used(end)) > NEAR:
            yield from self._walk(start, middle := (start + end) / 2)
            yield from self._walk(middle, end) if self._used(middle) <= 1 else ()
        else:
            yield end

    def _missed(self, within: float, signs: tuple[int, ...]) -> float | None:
        """A change that the screen let pass and the verdict does not: the tightest, or the last."""
        for sign in signs:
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
                for model in found.acting() if used <= 1 else ():
                    used = max(used, self._used_by(model))
            self.screened[change] = used
        return self.screened[change]

    def _used_by(self, model: ModelLimits) -> float:
        """Of the likeliest drawn bridges, the first that is not tolerated."""
        samples, learnt = model.samples, self._learnt[model.model.name]
        density, used = model.case.assess.design_density / JUST_BELOW, []
        some = sorted(
            {*extremes(samples, model.tolerated)} | learnt, key=lambda k: math.prod(samples[k])
        )
        for rank, sample in enumerate(some):
            comfort = model.comfort_decides and (
                rank < model.tolerated + LIVELIEST or sample in learnt
            )
            bridge, walkers = model.crowded(samples[sample], density, model.moving)
            if comfort or (share := walkers / bridge.surely_stable) > NEAR:
                share = model.usage(samples[sample], density, model.moving, comfort).worst
            used.append(share)
        return sorted(used)[-1 - model.tolerated]

    def _passes(self, change: float) -> bool:
        found = self.varied(change)
        design = found.case.assess.design_density
        with suppress(NotApplicableError):
            for model in found.acting():
                if model.density < design:
                    ranked = np.argsort(model.sample_limits)[: model.tolerated + 1]
                    self._learnt[model.model.name] |= {*ranked.tolist()}
                    return False
            meets = max(found.utilisations().values(), default=0.0) <= 1
            return meets and not any(doubts(found, (), self.slips))
        return False


def _bisected(passes: Callable[[float], bool], good: float, bad: float) -> float:
    """A change that fails, close to one that passes."""
    while abs(bad - good) > max(PRECISION * abs(bad), LEAST):
        middle = round((good + bad) / 2, 6)
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return bad
