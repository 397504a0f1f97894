"""The lightest tuned dampers with which a bridge passes."""

import math
from collections.abc import Mapping

import numpy as np

from crowdsway import limits
from crowdsway.case import surface
from crowdsway.case.bridge import Damper
from crowdsway.remedy.descent import DAMPING_RANGE, Descent
from crowdsway.remedy.least import Test, least, rounded_up
from crowdsway.remedy.sites import adding, best_sites
from crowdsway.results.records import Obstacle
from crowdsway.verdict.retest import Retest

HEAVIEST = 0.25
"""Past a quarter of the modal mass, a mode's dampers are a second bridge."""
OUT_OF_REACH = 0.01
STARTS = (1.5, 0.5), (0.7, 0.0), (0.35, 0.5), (0.35, -0.2), (0.1, 0.0)
"""Shares of Den Hartog's mass, and of the crowd that it is tuned for. Heavier is not always better:
in the guides, more damping puts more people in step."""
ROUNDS, ATTEMPTS = 6, 2
WITHIN_SIGHT = 1.3
"""The utilisation up to which one more damper may close the gap."""


def lightest_dampers(
    retest: Retest, targets: Mapping[int, float], in_runs: Test
) -> list[Damper] | Obstacle:
    """For modes that need the damping ratios in `targets`.

    Each gets one. If that is not enough, the mode that fails worst gets another, further along.
    """
    indices = sorted(targets, key=lambda index: -targets[index])
    found = _one_each(retest, indices, targets, in_runs)
    for _ in range(ATTEMPTS):
        if isinstance(found, Obstacle) and (found.utilisation or math.inf) < WITHIN_SIGHT:
            found = _one_each(retest, indices := [*indices, found.mode - 1], targets, in_runs)
    return found


def _one_each(
    retest: Retest, indices: list[int], targets: Mapping[int, float], in_runs: Test
) -> list[Damper] | Obstacle:
    case, structure = retest.case, retest.given.structure
    allowed = case.assess.damper_positions or [(0.0, case.bridge.span)]
    sites, reach = best_sites(case, indices, allowed)
    if len(case.bridge.dampers) + len(indices) > limits.DAMPERS:
        return Obstacle(remedy="dampers", cause="too many", mode=indices[0] + 1)
    if reach.min() < OUT_OF_REACH:
        return Obstacle(remedy="dampers", cause="out of reach", mode=indices[reach.argmin()] + 1)
    sharing = np.bincount(indices)[indices]
    masses = (structure.masses / surface.largest_motion(case.bridge) ** 2)[indices] / sharing
    wanted = np.array([targets.get(index, min(targets.values())) for index in indices])
    caps = HEAVIEST * masses
    descent = Descent(retest, caps)
    crowd = case.assess.design_density * case.assess.criteria["person_mass"]
    crowd *= structure.walkway.crowd_mass((case.stretch,)).diagonal() / structure.masses
    scatter = 2 * case.assess.frequency_scatter * retest.scattered
    sides = (
        np.array([2 * indices[:k].count(index) for k, index in enumerate(indices)]) + 1 - sharing
    )

    def first_guess(share: float, loaded: float) -> list[Damper]:
        """Den Hartog's optimum gives a ratio of √(μ/8). Dampers for one mode are tuned apart."""
        kg = np.minimum(share * (8 * wanted + 4 * scatter) * wanted * masses / reach**2, caps)
        mu = kg * reach**2 / masses
        width = np.hypot(np.sqrt(3 * mu / 8), scatter) / sharing
        hertz = (structure.hertz / (1 + crowd) ** (loaded / 2))[indices] / np.sqrt(1 + mu)
        values = np.transpose([kg, hertz * np.exp(sides * width), width.clip(*DAMPING_RANGE)])
        return [
            Damper(**site._asdict(), mass=m, frequency=f, damping_ratio=z)
            for site, (m, f, z) in zip(sites, values.tolist(), strict=True)
        ]

    def scaled(scale: float) -> list[Damper]:
        kg = np.minimum([scale * one.mass for one in dampers], caps).tolist()
        found = [_rounded(one, mass) for one, mass in zip(dampers, kg, strict=True) if mass]
        return sorted(found, key=lambda one: (one.position, one.offset))

    starts = [first_guess(*start) for start in STARTS]
    retest.survey(adding(case, min(starts, key=descent.cost)))
    for start in sorted(starts, key=descent.cost)[: descent.starts]:
        descent.explore(start)
    for _ in range(ROUNDS):
        dampers = descent.settled()
        fitted = adding(case, scaled(1.0))
        if not retest.quickly(fitted):
            break
        # Whatever fails in the whole test joins the quick one, and the descent goes on.
        retest.survey(fitted)
        if retest.quickly(fitted) and (retest.passes(fitted) or retest.quickly(fitted)):
            break
    tests, most = (
        [retest.quickly, retest.passes, in_runs],
        max(caps.sum() / sum(one.mass for one in dampers), 1.0),
    )
    if scale := least(lambda k: adding(case, scaled(k)), tests, 1.0, most, downwards=False):
        return scaled(scale)
    used = retest.by_mode(fitted)
    facts = {"mode": used.argmax() + 1, "utmost": caps.sum(), "utilisation": used.max()}
    return Obstacle(remedy="dampers", cause="too little", **facts)


def _rounded(damper: Damper, mass: float) -> Damper:
    figures = {
        "mass": rounded_up(mass),
        "frequency": float(f"{damper.frequency:.4g}"),
        "damping_ratio": float(f"{damper.damping_ratio:.3g}"),
    }
    return Damper.model_validate(dict(damper) | figures)
