"""Who the walkers are and where they start."""

import numpy as np

from ..arrays import Floats, Integers
from ..numpy_engine.model import ModelError
from . import draws
from .gait import Gait
from .plan import FIRST_PROPERTY, SEED, CrowdPlan

STEP_ALONG, STEP_ACROSS = 0.6180339887498949, 0.8284271247461903
"""Shares of the stretch and of the width from one walker to the next, which cover the walkway
evenly whatever the count: the golden ratio, and √8 - 2. No small multiples of the two add up to
nearly a whole number, which would put a small crowd on a few diagonals."""
JAM_DENSITY = 5.4
FREE_SPEED = 1.34
DENSEST_PACED = 1.5


def crowding_factor(density: float) -> float:
    """Walking speed at a density (1/m²) over the free speed, after Weidmann."""
    if density <= 0:
        return 1.0
    return max(0.0, 1 - float(np.exp(-1.913 * (1 / density - 1 / JAM_DENSITY))))


def pace_at(density: float) -> float:
    """The mean gait frequency (Hz) at a density (1/m²), held beyond the 1.5 that the law covers.

    The law is that of an engineers' tool for CSA S7: second-hand, and from one source.
    """
    rho = min(density, DENSEST_PACED)
    return ((0.099 * rho - 0.644) * rho + 2.188) / 2


class Population:
    """Draws walker i from the seed and i alone, so a crowd can grow without disturbance."""

    def __init__(self, plan: CrowdPlan, gait: Gait, values: Floats) -> None:
        self.plan, self.gait, self.seed = plan, gait, int(values[SEED])
        self.centre, self.spread = values[FIRST_PROPERTY : plan.first_input].reshape(-1, 2).T
        names = [item.name for item in gait.properties]
        self.columns = (*names, *gait.state, "position", "width_share", "generation", "upright")
        reach = self.spread * np.where(plan.flat_spread, 1.0, draws.TRUNCATION)
        least, most = self.centre - reach, self.centre + reach
        self.paced = names.index("gait_frequency") if plan.paced_area else None
        if (row := self.paced) is not None:
            least[row], most[row] = pace_at(DENSEST_PACED) - reach[row], pace_at(0) + reach[row]
        if np.any(least < plan.least) or np.any(most > plan.most):
            raise ModelError("a walker property's spread reaches outside its valid range")
        self.least = dict(zip(names, least.tolist(), strict=True))
        self.most = dict(zip(names, most.tolist(), strict=True))
        if conflict := gait.conflict(self.least, self.most):
            raise ModelError(conflict[1])

    def repace(self, table: Floats, before: int, count: int) -> None:
        """Give those who are already walking the pace of a crowd that changes size."""
        if self.paced is not None:
            area = self.plan.paced_area
            table[self.paced] += pace_at(count / area) - pace_at(before / area)

    def draw(self, count: int, index: Integers, generation: Integers | int = 0) -> Floats:
        """New walkers for a crowd of `count`, with shape (columns, walkers)."""
        table = np.zeros((len(self.columns), index.size))
        walkers = dict(zip(self.columns, table, strict=True))
        keys = draws.walker_keys(self.seed, index, generation)
        for row, flat in enumerate(self.plan.flat_spread):
            paced = row == self.paced
            table[row] = pace_at(count / self.plan.paced_area) if paced else self.centre[row]
            if self.spread[row]:
                stream = draws.FIRST_PROPERTY_STREAM + row
                unit = 2 * draws.uniform(keys, stream) - 1 if flat else draws.normal(keys, stream)
                table[row] += self.spread[row] * unit
        self.gait.start(walkers, draws.uniform(keys, draws.GAIT_STREAM))
        first, last = self.plan.stations[0], self.plan.stations[-1]
        walkers["position"][:] = first + (last - first) * self._place(index, keys, 0)
        walkers["width_share"][:] = self._place(index, keys, 1)
        walkers["speed"] *= self.plan.direction or 1 - 2 * (index % 2)
        walkers["generation"][:], walkers["upright"][:] = generation, 1
        return table

    def _place(self, index: Integers, keys: draws.Keys, axis: int) -> Floats:
        """The share of the stretch (axis 0) or of the width (axis 1) at which each starts."""
        if self.plan.random_placement:
            return draws.uniform(keys, draws.PLACE_STREAM, axis)
        leader = draws.walker_keys(self.seed, np.zeros(1, np.int64), 0)
        first = draws.uniform(leader, draws.PLACE_STREAM, axis)
        return (first + (STEP_ALONG, STEP_ACROSS)[axis] * index) % 1
