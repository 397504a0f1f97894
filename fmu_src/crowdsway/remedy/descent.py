"""Lighter dampers by the verdict's own utilisations, in a series of quadratic programmes."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize

from crowdsway.arrays import Floats, Mask
from crowdsway.case.bridge import Damper
from crowdsway.case.schema import Case
from crowdsway.remedy.sites import adding, allowed_stretches
from crowdsway.verdict.retest import Retest

DAMPING_RANGE = 0.04, 0.3
"""Friction alone gives a real damper about the first. The heaviest is best with the second."""
LIGHTEST = 1e-4
"""Of its cap. A damper that has had no use so far keeps this much, since it may find one later."""
NEEDLESS = 0.03
"""In the end a damper is left out, if that adds less than this to the cost."""
AIM = 0.99
"""The highest utilisation, which leaves room for rounding."""
LENIENT, STRICT = 12.0, 60.0
"""Penalties on the log of a utilisation above that. The first lets a descent cut corners."""
SMALL_EXCESS = 0.05
"""Beyond it the penalty goes with the square. Else no damper at all would be the best."""
STRIDES = np.array([1.0, 0.04, 1.0, 0.025, 0.7])
"""The longest step: in the logs of a damper's mass, frequency and damping ratio, in its position
over the deck's length, and in its offset over half the width."""
MOST_STEPS, SPARE_STEPS, MOST_SHORTENED = 20, 6, 6
"""The spare steps are for what a survey of the last set finds."""
GROW, ZIGZAG, REST, BLAME = 2.0, 0.4, 0.6, 0.15
"""Factors on a value's reach: after a good step, if it has turned back, after a bad step, and on
top of that if its damper is to blame. One damper at the end of a guide's range stops no other."""
MENDABLE = 1.25
"""A set that a survey finds above this utilisation is given up."""
PROBE, WORTH_A_STEP, WORTH_A_SLOW_STEP = 1e-3, 3e-3, 0.012
NEAR, MOST_NEAR = 0.8, 20
"""Crowds and drawn bridges get slopes down to this share of the highest: so many for an effort."""
SURVEY_AFTER = 0.5
"""Once the log of the mass has changed by this much, other crowds or samples may be the worst."""
SHAKE = 0.6, 1.0, 0.6, 0.0, 0.0
"""In strides."""
EASY, MOST_SHAKES, PATIENCE = 4, 5, 3
"""A set is shaken once for each time that much effort, until so many shakes have gained nothing.
Scatter smooths the hollows out, so there one such shake is enough."""
EFFORT, SCATTER_COST = 1300, 8
"""An effort of 1 is that over the square of a bridge's coordinates; less with walker models."""


class Descent:
    """For dampers that weigh at most `caps`.

    With an `effort` under 1, it stops sooner and leaves the dampers where they stand.
    """

    def __init__(self, retest: Retest, caps: Floats) -> None:
        self.retest, self.case, self.caps = retest, retest.case, caps
        size = len(self.case.bridge.modes) + len(self.case.bridge.dampers) + caps.size
        self.effort = EFFORT / size**2 / (SCATTER_COST if retest.scattered else 1)
        self._visited: list[list[Damper]] = []

    @property
    def _worth(self) -> float:
        return WORTH_A_STEP if self.effort >= 1 else WORTH_A_SLOW_STEP

    def cost(self, dampers: list[Damper], penalty: float = STRICT) -> float:
        """The log of their mass, with the penalty for any excess."""
        excess = math.log(max(self.retest.worst(adding(self.case, dampers)) / AIM, 1))
        return _weight(dampers) + penalty * excess * (1 + excess / SMALL_EXCESS)

    def search(self, start: list[Damper]) -> None:
        """The guides' rules leave many hollows, so the best set is shaken and explored again."""
        self.explore(start)
        draws, in_vain = np.random.default_rng(len(start)), 0
        for _ in range(min(int(self.effort / EASY), MOST_SHAKES)):
            best = min(self._visited, key=self.cost)
            shake = draws.normal(0, SHAKE, (len(best), STRIDES.size)) * STRIDES
            # Each is tried both ways, and the likelier is kept.
            self.explore(min((self._moved(best, way * shake) for way in (1, -1)), key=self.cost))
            gain = self.cost(best) - min(map(self.cost, self._visited))
            in_vain = (in_vain + 1) * (gain < NEEDLESS)
            if in_vain == (1 if self.retest.scattered else PATIENCE):
                break

    def explore(self, dampers: list[Damper], penalty: float = LENIENT) -> None:
        """From a first guess. What a survey finds on the way may send it back to an earlier set."""
        cost, path, surveyed = partial(self.cost, penalty=penalty), [dampers], dampers
        reach, last = np.full((len(dampers), STRIDES.size), float(len(dampers))), 0 * STRIDES
        for steps in range(1, MOST_STEPS + SPARE_STEPS):
            found, reach = self._step(dampers, reach, penalty)
            step = self._values(found) - self._values(dampers)
            reach, last = reach * np.where(step * last < 0, ZIGZAG, 1), step
            ended = cost(dampers) - (hoped := cost(found)) < self._worth or steps >= MOST_STEPS
            path.append(dampers := found)
            if ended or abs(_weight(found) - _weight(surveyed)) > SURVEY_AFTER:
                self.retest.survey(tried := adding(self.case, surveyed := found))
                if ended and cost(found) == hoped:
                    break
                reach = reach.clip(0.5)
                dampers = found if self.retest.worst(tried) < MENDABLE else min(path, key=cost)
        self._visited += path

    def settled(self) -> list[Damper]:
        """The best so far, by all that has come to light since. A needless one has no mass."""
        best = min(self._visited, key=partial(self.cost, penalty=LENIENT))
        if not self.retest.quickly(adding(self.case, best)):
            self.explore(best, STRICT)
        best = min(self._visited, key=self.cost)
        most = self.cost(best) + NEEDLESS
        for light in sorted(best, key=lambda one: one.mass)[:-1]:
            fewer = [one.model_copy(update={"mass": 0.0}) if one is light else one for one in best]
            small = light.mass < 0.1 * max(one.mass for one in best)
            best = fewer if small and self.cost(fewer) < most else best
        return best

    def _step(
        self, dampers: list[Damper], reach: Floats, penalty: float
    ) -> tuple[list[Damper], Floats]:
        """To a better set, if there is one near by, and how far the next step may reach."""
        free, now = self._free(dampers), self._values(dampers)
        low, high = (
            ((self._values(self._moved(dampers, way * STRIDES)) - now) / STRIDES)[free]
            for way in (-1, 1)
        )

        def moved(step: Floats, decimals: int = 2) -> list[Damper]:
            change = np.zeros(free.shape)
            change[free] = step
            return self._moved(dampers, change * STRIDES, decimals)

        logs, probes = self._watched(dampers), np.where(high > PROBE, PROBE, -PROBE)
        used, *probed = logs(dampers, *(moved(probe, 12) for probe in np.diag(probes)))
        rises = np.transpose(probed - used)
        slopes = rises / probes * (np.abs(rises) < 0.05)  # More is a guide's range that ends here.
        masses = np.outer([one.mass for one in dampers], np.eye(STRIDES.size)[0])[free]
        weights, bend = np.append(masses / masses.sum(), penalty), 0 * used
        weights[-1] *= 1 + 2 * max(used.max(), 0) / SMALL_EXCESS
        bounds = np.transpose([low.clip(max=0), high.clip(0)])
        wanted = self.cost(dampers, penalty) - WORTH_A_STEP
        # A long step leaves the slopes behind, so it is corrected for as long as that helps.
        for _ in range(MOST_SHORTENED):
            before, missed = math.inf, 1e9
            while missed < before / 2:
                step = _best_step(weights, reach[free], used + bend, slopes, bounds)
                before, missed = missed, self.cost(tried := moved(step), penalty) - wanted
                if missed < 0:
                    return tried, reach * GROW
                if weights[:-1] @ step > -self._worth and used.max() < WORTH_A_STEP / penalty:
                    return dampers, reach
                bend = (logs(tried)[0] - used - slopes @ step).clip(-0.3, 0.3)
            reach, bend = reach * REST, bend * REST**2
            reach[self._culprit(dampers, tried)] *= BLAME
        return dampers, reach

    def _culprit(self, dampers: list[Damper], tried: list[Damper]) -> int:
        """The first damper, by frequency, whose move brings on most of a trial's worst excess."""
        order = np.argsort([one.frequency for one in dampers])
        before, after = (self.retest.by_mode(adding(self.case, one)) for one in (dampers, tried))
        mode = int(after.argmax())

        def exceeds(count: int) -> bool:
            mixed = [tried[k] if k in order[:count] else one for k, one in enumerate(dampers)]
            used = self.retest.by_mode(adding(self.case, mixed))[mode]
            return bool(2 * used > max(before[mode], AIM) + after[mode])

        return int(order[bisect_left(range(1, len(dampers)), True, key=exceeds)])

    def _watched(self, dampers: list[Damper]) -> Callable[..., Floats]:
        """For any sets, the logs of those utilisations that are near their limit with this one."""
        usage = self.retest.usage(adding(self.case, dampers))
        worst = {one: used.worst for one, used in usage.items()}
        least = NEAR * min(max(worst.values(), default=0.0), 1)
        ranked = sorted((one for one in worst if worst[one] > least), key=lambda one: -worst[one])
        near = ranked[: int(MOST_NEAR * max(self.effort, 1))]

        def of_one(case: Case) -> Floats:
            each = self.retest.each(case, near).items()
            values = [new.matching(usage[one])[usage[one].values > least / 2] for one, new in each]
            return np.log(np.concatenate([[0.0], *values]).clip(0.05) / AIM)

        def logs(*sets: list[Damper]) -> Floats:
            cases = [adding(self.case, others) for others in sets]
            self.retest.prepare(cases, near)
            return np.array(list(map(of_one, cases)))

        return logs

    def _free(self, dampers: list[Damper]) -> Mask:
        modes, free = self.case.bridge.modes, np.ones((len(dampers), STRIDES.size), bool)
        twisting = len(modes) > 1 and any(mode.varies_across for mode in modes)
        free[:, 3] = len(modes) > 1 and self.effort >= 1
        free[:, 4] = [twisting and one.direction == "vertical" for one in dampers]
        return free

    def _values(self, dampers: list[Damper]) -> Floats:
        bridge = self.case.bridge
        logs = np.log([(one.mass, one.frequency, one.damping_ratio) for one in dampers])
        x, y = np.transpose([(one.position, one.offset) for one in dampers])
        return np.column_stack([logs, x / bridge.span, 2 * y / bridge.width_at(x)])

    def _moved(self, dampers: list[Damper], change: Floats, decimals: int = 12) -> list[Damper]:
        """Each stays on the walkway, within the stretch that it is allowed, and fit to be built."""
        bridge, allowed, found = self.case.bridge, allowed_stretches(self.case), []
        values = self._values(dampers) + change
        for one, cap, (*logs, along, across) in zip(
            dampers, self.caps, values.tolist(), strict=True
        ):
            first, last = next(ends for ends in allowed if ends[0] <= one.position <= ends[1])
            position = min(max(round(along * bridge.span, decimals), first), last)
            half, mass = float(bridge.width_at(np.array(position))) / 2, math.exp(logs[0])
            keys = {
                "position": position,
                "offset": min(max(round(across * half, decimals), -half), half) + 0.0,
                "mass": float(np.clip(mass, LIGHTEST * cap, cap)),
                "frequency": math.exp(logs[1]),
                "damping_ratio": min(max(math.exp(logs[2]), DAMPING_RANGE[0]), DAMPING_RANGE[1]),
            }
            found.append(one.model_copy(update=keys))
        return found


def _weight(dampers: list[Damper]) -> float:
    return math.log(sum(one.mass for one in dampers))


def _best_step(
    weights: Floats, reach: Floats, used: Floats, slopes: Floats, bounds: Floats
) -> Floats:
    """The least of `weights` times the step and the excess, plus half its square over `reach`."""
    scale = np.append(np.sqrt(reach), 1)
    rows, weights = np.column_stack([-slopes, np.ones(used.size)]) * scale, weights * scale
    square = np.append(np.ones(len(bounds)), 0)
    found = minimize(
        lambda x: (weights @ x + square @ x**2 / 2, weights + square * x),
        (1 - square) * max(used.max(), 0),
        jac=True,
        method="SLSQP",
        bounds=[*(bounds / scale[:-1, None]), (0, None)],
        constraints={"type": "ineq", "fun": lambda x: rows @ x - used, "jac": lambda _: rows},
    )
    return np.nan_to_num(found.x * scale)[:-1]
