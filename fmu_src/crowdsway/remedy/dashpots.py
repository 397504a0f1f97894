"""The softest dashpots to the ground with which a bridge passes."""

from collections.abc import Mapping

import numpy as np

from crowdsway import limits
from crowdsway.case import surface
from crowdsway.case.bridge import Dashpot
from crowdsway.remedy.least import Test, least, rounded_up
from crowdsway.remedy.sites import adding, sites_on
from crowdsway.results.records import Obstacle
from crowdsway.verdict.retest import Retest

STIFFEST = 300.0
"""Times the estimate for a dashpot. Long before that it only pins the deck."""


def softest_dashpots(
    retest: Retest, targets: Mapping[int, float], in_runs: Test
) -> list[Dashpot] | Obstacle:
    """At the positions that the case names, for modes that need the damping ratios in `targets`.

    Each position gets one wherever across the deck a mode in need moves most, in that direction.
    Those of one direction are equal.
    """
    case, modes, indices = retest.case, retest.case.bridge.modes, list(targets)
    positions = case.assess.dashpot_positions or ()
    sites, shapes = sites_on(case, [(at, at) for at in positions])
    squares, there = shapes[indices].round(9) ** 2, np.array([site.position for site in sites])
    best = np.array([(squares * (there == at)).argmax(axis=1) for at in positions])
    reach = np.take_along_axis(squares, best.T, 1)
    if reach.sum(axis=1).min() < 1e-6:
        return Obstacle(
            remedy="dashpots", cause="out of reach", mode=indices[reach.sum(1).argmin()] + 1
        )
    chosen, sizes = np.unique(best[reach.T > 0]).tolist(), surface.largest_motion(case.bridge)
    if len(case.bridge.dashpots) + len(chosen) > limits.DAMPERS:
        return Obstacle(remedy="dashpots", cause="too many", mode=indices[0] + 1)
    estimates = {sites[at].direction: 0.0 for at in chosen}
    for index, own in zip(indices, squares, strict=True):
        mode, direction = modes[index], sites[own.argmax()].direction
        wanted = 4 * np.pi * mode.hertz * mode.modal_mass * (targets[index] - mode.damping_ratio)
        estimate = wanted / sizes[index] ** 2 / own[chosen].sum()
        estimates[direction] = max(estimates[direction], float(estimate))

    def scaled(scale: float) -> list[Dashpot]:
        sized = [(sites[at], rounded_up(scale * estimates[sites[at].direction])) for at in chosen]
        sized.sort()
        return [Dashpot(**site._asdict(), coefficient=size) for site, size in sized if size]

    tests = [retest.quickly, retest.passes, in_runs]
    if scale := least(lambda scale: adding(case, scaled(scale)), tests, 1 / 3, STIFFEST):
        return scaled(scale)
    worst = int(retest.by_mode(adding(case, scaled(1.0))).argmax())
    utmost = STIFFEST * max(estimates.values())
    return Obstacle(remedy="dashpots", cause="too little", mode=worst + 1, utmost=utmost)
