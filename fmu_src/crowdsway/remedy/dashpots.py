"""The softest dashpots to the ground with which a bridge passes."""

from collections.abc import Mapping
from itertools import compress

import numpy as np

from crowdsway import limits
from crowdsway.case import surface
from crowdsway.case.bridge import Dashpot
from crowdsway.remedy.least import Test, least, rounded_up
from crowdsway.remedy.sites import adding, best_sites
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
    found = [best_sites(case, indices, [(at, at)]) for at in case.assess.dashpot_positions or ()]
    reach = np.sum([own**2 for _, own in found], axis=0)
    if reach.min() < 1e-6:
        return Obstacle(remedy="dashpots", cause="out of reach", mode=indices[reach.argmin()] + 1)
    best = {site for some, own in found for site in compress(some, own > 1e-9)}
    # With one edge held alone, bending and twist would combine to swing the other.
    sides = (1, -1) if len(case.mode_numbers("vertical")) > 1 else (1,)
    sites = sorted({one._replace(offset=side * one.offset + 0.0) for one in best for side in sides})
    if len(case.bridge.dashpots) + len(sites) > limits.DAMPERS:
        return Obstacle(remedy="dashpots", cause="too many", mode=indices[0] + 1)
    units = [Dashpot(**site._asdict(), coefficient=1.0) for site in sites]
    estimates = {site.direction: 0.0 for site in sites}
    for index, own in zip(
        indices, surface.at_devices(case.bridge, units)[indices] ** 2, strict=True
    ):
        mode, direction = modes[index], sites[own.argmax()].direction
        wanted = 4 * np.pi * mode.hertz * mode.modal_mass * (targets[index] - mode.damping_ratio)
        estimates[direction] = max(estimates[direction], float(wanted / own.sum()))

    def scaled(scale: float) -> list[Dashpot]:
        sized = [(site, rounded_up(scale * estimates[site.direction])) for site in sites]
        return [Dashpot(**site._asdict(), coefficient=size) for site, size in sized if size]

    tests = [retest.quickly, retest.passes, in_runs]
    if scale := least(lambda scale: adding(case, scaled(scale)), tests, 1 / 3, STIFFEST):
        return scaled(scale)
    worst = int(retest.by_mode(adding(case, scaled(1.0))).argmax())
    utmost = STIFFEST * max(estimates.values())
    return Obstacle(remedy="dashpots", cause="too little", mode=worst + 1, utmost=utmost)
