"""Lighter dampers by the verdict's own utilisations, in a series of linear programmes."""

import math

import numpy as np
from scipy.optimize import linprog

from crowdsway.arrays import Floats
from crowdsway.case.bridge import Damper
from crowdsway.remedy.sites import adding
from crowdsway.verdict.retest import Retest

DAMPING_RANGE = 0.04, 0.3
"""Friction alone gives a real damper about the first. The heaviest is best with the second."""
AIM = 0.99
"""The highest utilisation, which leaves room for rounding."""
PENALTIES = 8.0, 50.0
"""On the log of a utilisation above that, of which mass goes with about the fourth power. The
first lets a descent cut corners, and the second brings it back within the limits."""
STRIDES = np.array([0.5, 0.04, 0.35, 0.05, 0.5])
"""The longest step: in the logs of a damper's mass, frequency and damping ratio, in its position
over the deck's length, and in its offset over half the width."""
PROBE, SHORTEST_STEP, WORTH_A_STEP = 2e-3, 0.02, 0.005
SLACK = 0.05
"""A utilisation below this has no slope. It may be rounding, whose log jumps about."""
EFFORT, FEWEST_TRIES, MOST_TRIES = 400_000, 40, 1000
"""A search may try `EFFORT` bridges over the square of their coordinates, within these bounds."""
SURVEY_AFTER = 0.4
"""Once the log of the mass has changed by this much, other crowds or samples may be the worst."""
SCATTER_COST = 8
"""A try takes about this many times as long if walker models are in it."""
NEEDLESS = 0.02
"""A damper with less than this share of the mean mass is dropped."""


class Descent:
    """For dampers that weigh at most `caps`. One without mass is left as it is."""

    def __init__(self, retest: Retest, caps: Floats) -> None:
        self.retest, self.case, self.caps = retest, retest.case, caps
        size = len(self.case.bridge.modes) + len(self.case.bridge.dampers) + caps.size
        self._visited: list[list[Damper]] = []
        effort = EFFORT / size**2 / (SCATTER_COST if retest.scattered else 1)
        self.tries = int(np.clip(effort, FEWEST_TRIES, MOST_TRIES))
        # The guides' rules leave several hollows, but one damper has few values to choose.
        self.starts = 1 + int(effort / 200 / caps.size**0.5) if caps.size > 1 else 1

    def cost(self, dampers: list[Damper], penalty: float = PENALTIES[-1]) -> float:
        """The log of their mass, with the penalty for any excess."""
        excess = math.log(max(self.retest.usage(adding(self.case, dampers))[0].max() / AIM, 1))
        return _weight(dampers) + penalty * excess

    def explore(self, dampers: list[Damper]) -> None:
        """From a first guess, with corners cut."""
        self._visited.append(dampers)
        self._descend(dampers, PENALTIES[0], 0.5)

    def settled(self) -> list[Damper]:
        """From the best so far, by all that has come to light since, and within the limits."""
        return self._descend(min(self._visited, key=self.cost), PENALTIES[-1], 0.2)

    def _descend(self, dampers: list[Damper], penalty: float, first: float) -> list[Damper]:
        """Each move has its own reach, which grows while it keeps its sense and else shrinks."""
        moves, surveyed = self._moves(dampers), _weight(dampers)
        cost, reach = self.cost(dampers, penalty), np.full(len(moves), first)
        last = np.zeros(len(moves))
        for _ in range(max(3, self.tries // (len(moves) + 2) // 2)):
            used, slopes = self._slopes(dampers, moves)
            while True:
                step, foreseen = self._step(dampers, moves, used, slopes, reach, penalty)
                if cost - foreseen < WORTH_A_STEP:
                    return dampers
                tried = self._moved(dampers, np.tensordot(step, moves, 1), decimals=2)
                lower = self.cost(tried, penalty)
                if lower < cost and abs(_weight(tried) - surveyed) > SURVEY_AFTER:
                    self.retest.survey(adding(self.case, tried))
                    cost, lower = (self.cost(one, penalty) for one in (dampers, tried))
                    surveyed = _weight(tried) if lower < cost else surveyed
                if lower < cost:
                    break
                reach = reach / 2
                if reach.max() < SHORTEST_STEP:
                    return dampers
            reach = np.minimum(reach * np.where(step * last < 0, 0.5, 1.6), 1.0)
            dampers, cost, last = tried, lower, step
            self._visited.append(dampers)
        return dampers

    def _moves(self, dampers: list[Damper]) -> Floats:
        """The changes that are tried, as far as the effort allows: (moves, dampers, properties)."""
        modes, count = self.case.bridge.modes, len(dampers)
        free = np.ones((count, STRIDES.size), bool)
        twisting = len(modes) > 1 and any(mode.varies_across for mode in modes)
        free[:, 3], free[:, 4] = (
            len(modes) > 1,
            [twisting and d.direction == "vertical" for d in dampers],
        )
        for left_out in (np.s_[:0], np.s_[3], np.s_[2]):
            free[:, left_out] = False
            if 8 * free.sum() <= self.tries:
                break
        else:
            free[:] = False
        together = np.repeat(np.eye(STRIDES.size)[:3, None], count, axis=1)[
            ~free[:, :3].any(axis=0)
        ]
        return np.vstack([np.eye(free.size)[free.ravel()].reshape(-1, *free.shape), together])

    def _slopes(self, dampers: list[Damper], moves: Floats) -> tuple[Floats, Floats]:
        """The logs of the utilisations that are near their limit, and their slope by each move."""
        near = self.retest.near(adding(self.case, dampers))

        def logs(change: Floats) -> Floats:
            usage, _ = near.usage(adding(self.case, self._moved(dampers, change)))
            return np.log(usage.clip(SLACK))

        used = logs(0 * moves[0])
        slopes = np.zeros((used.size, len(moves)))
        for column, move in zip(slopes.T, moves, strict=True):
            # A probe can meet a bound, or a resonance can join or leave the list.
            for probe in (PROBE, -PROBE):
                other = logs(probe * move)
                if other.size == used.size and 0 < np.abs(other - used).max() < 0.05:
                    column[:] = (other - used) / probe
                    break
        return used - math.log(AIM), slopes

    def _step(
        self,
        dampers: list[Damper],
        moves: Floats,
        used: Floats,
        slopes: Floats,
        reach: Floats,
        penalty: float,
    ) -> tuple[Floats, float]:
        """The best within reach if the slopes held, and the cost that it would give."""
        masses, now = np.array([one.mass for one in dampers]), self._values(dampers)
        down, up = (
            (self._values(self._moved(dampers, np.full((1, 1), way))) - now) / STRIDES
            for way in (-1, 1)
        )
        bounds = [
            (max(down[one > 0].min(), -far), min(up[one > 0].max(), far))
            for one, far in zip(moves, reach, strict=True)
        ]
        weights = moves[:, :, 0] @ masses / masses.sum() * STRIDES[0]
        # A move that changes nothing is not made.
        bounds = [
            pair if slope.any() or weight else (0, 0)
            for pair, slope, weight in zip(bounds, slopes.T, weights, strict=True)
        ]
        found = linprog(
            np.append(weights, penalty),
            np.column_stack([slopes, -np.ones(used.size)]),
            -used,
            bounds=[*bounds, (0, None)],
        )
        if not found.success:
            return np.zeros(len(moves)), math.inf
        return found.x[:-1], math.log(masses.sum()) + found.fun

    def _values(self, dampers: list[Damper]) -> Floats:
        bridge = self.case.bridge
        logs = np.log([(one.mass or 1.0, one.frequency, one.damping_ratio) for one in dampers])
        x, y = np.transpose([(one.position, one.offset) for one in dampers])
        return np.column_stack([logs, x / bridge.span, 2 * y / bridge.width_at(x)])

    def _moved(self, dampers: list[Damper], change: Floats, decimals: int = 12) -> list[Damper]:
        """Each stays on the walkway, within the stretch that it is allowed, and fit to be built."""
        bridge, found = self.case.bridge, []
        allowed = self.case.assess.damper_positions or [(0.0, bridge.span)]
        values = self._values(dampers) + change * STRIDES
        least = NEEDLESS * np.mean([one.mass for one in dampers]) * (decimals < 12)
        for one, cap, (*logs, along, across) in zip(
            dampers, self.caps, values.tolist(), strict=True
        ):
            first, last = next(ends for ends in allowed if ends[0] <= one.position <= ends[1])
            position = min(max(round(along * bridge.span, decimals), first), last)
            half, mass = float(bridge.width_at(np.array(position))) / 2, math.exp(logs[0])
            keys = {
                "position": position,
                "offset": min(max(round(across * half, decimals), -half), half) + 0.0,
                "mass": float(min(mass, cap)) * (mass > least),
                "frequency": math.exp(logs[1]),
                "damping_ratio": min(max(math.exp(logs[2]), DAMPING_RANGE[0]), DAMPING_RANGE[1]),
            }
            found.append(one.model_copy(update=keys) if one.mass else one)
        return found


def _weight(dampers: list[Damper]) -> float:
    return math.log(sum(one.mass for one in dampers))
