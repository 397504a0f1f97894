"""The lightest tuned dampers with which a bridge passes."""

import math
from collections.abc import Mapping

import numpy as np

from crowdsway import limits
from crowdsway.case.bridge import Damper
from crowdsway.remedy.descent import Descent
from crowdsway.remedy.least import Test, least, rounded_up
from crowdsway.remedy.sites import adding, damper_sites
from crowdsway.remedy.tuning import Tuner
from crowdsway.results.records import Obstacle
from crowdsway.verdict.retest import Retest

OUT_OF_REACH = 0.01
STARTS = 2.0, 1.0, 0.5, 0.25
"""Times Den Hartog's mass. Heavier is not always better: more damping puts more people in step."""
ROUNDS, ATTEMPTS = 6, 3
WITHIN_SIGHT = 1.3
"""The utilisation up to which one more damper may close the gap."""


def lightest_dampers(
    retest: Retest, targets: Mapping[int, float], in_runs: Test
) -> list[Damper] | Obstacle:
    """For modes that need the damping ratios in `targets`.

    Each gets one. If that is not enough, the mode that fails worst gets another, further along.
    """
    indices = sorted(targets, key=lambda index: -targets[index])
    for _ in range(ATTEMPTS):
        found = _one_each(retest, indices, targets, in_runs)
        if not isinstance(found, Obstacle) or (found.utilisation or math.inf) > WITHIN_SIGHT:
            break
        indices = [*indices, found.mode - 1]
    return found


def _one_each(
    retest: Retest, indices: list[int], targets: Mapping[int, float], in_runs: Test
) -> list[Damper] | Obstacle:
    case = retest.case
    sites, reach = damper_sites(case, indices)
    if len(case.bridge.dampers) + len(indices) > limits.DAMPERS:
        return Obstacle(remedy="dampers", cause="too many", mode=indices[0] + 1)
    if reach.min() < OUT_OF_REACH:
        return Obstacle(remedy="dampers", cause="out of reach", mode=indices[reach.argmin()] + 1)
    wanted = [targets.get(index, min(targets.values())) for index in indices]
    tuner = Tuner(case, indices, wanted, sites, retest.scattered)
    descent, caps = Descent(retest, tuner.heaviest), tuner.heaviest
    totals = dict.fromkeys(min(share * tuner.alone.sum(), caps.sum()) for share in STARTS)
    starts = sorted(map(tuner.dampers, totals), key=descent.cost)
    retest.survey(adding(case, starts[0]))
    for start in sorted(starts, key=descent.cost)[: descent.starts]:
        descent.explore(start)

    dampers: list[Damper] = []

    def scaled(scale: float) -> list[Damper]:
        masses = np.minimum([scale * one.mass for one in dampers], caps).tolist()
        found = [_rounded(one, mass) for one, mass in zip(dampers, masses, strict=True) if mass]
        return sorted(found, key=lambda one: (one.position, one.offset))

    for _ in range(ROUNDS):
        # Whatever fails in the whole test joins the quick one, and the descent goes on.
        dampers = descent.settled()
        if not retest.quickly(fitted := adding(case, scaled(1.0))):
            break
        retest.survey(fitted)
        if retest.quickly(fitted) and (retest.passes(fitted) or retest.quickly(fitted)):
            break
    tests, most = (
        [retest.quickly, retest.passes, in_runs],
        caps.sum() / sum(d.mass for d in dampers),
    )
    if scale := least(lambda k: adding(case, scaled(k)), tests, 1.0, most, downwards=False):
        return scaled(scale)
    used = retest.by_mode(adding(case, scaled(1.0)))
    return Obstacle(
        remedy="dampers",
        cause="too little",
        mode=int(used.argmax()) + 1,
        utmost=float(caps.sum()),
        utilisation=float(used.max()),
    )


def _rounded(damper: Damper, mass: float) -> Damper:
    figures = {
        "mass": rounded_up(mass),
        "frequency": float(f"{damper.frequency:.4g}"),
        "damping_ratio": float(f"{damper.damping_ratio:.3g}"),
    }
    return Damper.model_validate(dict(damper) | figures)
