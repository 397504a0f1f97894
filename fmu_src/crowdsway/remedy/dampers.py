"""The lightest tuned dampers with which a bridge passes."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case import surface
from crowdsway.case.bridge import Damper
from crowdsway.case.schema import Case
from crowdsway.remedy.descent import DAMPING_RANGE, NEEDLESS, Descent
from crowdsway.remedy.least import Test, least, rounded_up
from crowdsway.remedy.sites import adding, allowed_stretches, best_sites
from crowdsway.results.records import Obstacle
from crowdsway.verdict.retest import Retest

HEAVIEST = 0.25
"""Past a quarter of the modal mass, a mode's dampers are a second bridge."""
OUT_OF_REACH = 0.01
STARTS = (1.5, 0.5), (0.7, 0.0), (0.35, 0.5), (0.35, 1.0), (0.35, -0.2), (0.1, 0.0)
"""Shares of Den Hartog's mass, and of the crowd that it is tuned for. Heavier is not always better:
in the guides, more damping puts more people in step."""
BROAD = 0.045
"""A damper with more damping than this may be better as two of different tuning."""
PAIR = 0.51, (-0.25, 0.55)
"""A first guess for each: its share of the mass, and its detuning over the damping ratio."""
WORTH_A_SPLIT = 1.1, 1.2
"""Dampers are split, and split again, if they would else be heavier by these factors."""
SLIGHT = 0.05
"""A damper may go if it has less than this share of the mass, and takes less off a utilisation."""
ROUNDS, ATTEMPTS = 6, 3
WITHIN_SIGHT = 1.3
"""The utilisation up to which one more damper may close the gap."""


def lightest_dampers(
    retest: Retest, targets: Mapping[int, float], in_runs: Test
) -> list[Damper] | Obstacle:
    """For modes that need the damping ratios in `targets`.

    Each gets one, which may be split. If that is not enough, the mode that fails worst gets more.
    """
    indices = sorted(targets, key=lambda index: -targets[index])
    for _ in range(ATTEMPTS):
        descent = _one_each(retest, indices, targets)
        if isinstance(descent, Obstacle):
            return descent
        found = _confirmed(_pruned(_split(descent)), in_runs)
        if not (isinstance(found, Obstacle) and (found.utilisation or math.inf) < WITHIN_SIGHT):
            break
        indices.append(found.mode - 1)
    return found


def _one_each(
    retest: Retest, indices: list[int], targets: Mapping[int, float]
) -> Descent | Obstacle:
    """A descent from first guesses with a damper for each of these modes."""
    case, structure = retest.case, retest.given.structure
    sites, reach = best_sites(case, indices, allowed_stretches(case))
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

    starts = [first_guess(*start) for start in STARTS]
    retest.prepare([adding(case, start) for start in starts])
    retest.survey(adding(case, min(starts, key=descent.cost)))
    retest.prepare([adding(case, start) for start in starts])
    descent.search(min(starts, key=descent.cost))
    return descent


def _split(descent: Descent, worth: Sequence[float] = WORTH_A_SPLIT) -> Descent:
    """With each broadly tuned damper split in two, if that saves enough."""
    wanted = descent.case.assess.split_dampers
    if not (worth and (descent.effort >= 1 if wanted is None else wanted)):
        return descent
    whole, halves, caps = descent.settled(), list[Damper](), list[float]()
    for one, cap in zip(whole, descent.caps, strict=True):
        ratio, own = one.damping_ratio, [one] * (one.mass > 0)
        if own and ratio > BROAD:
            less = max(ratio / 2, DAMPING_RANGE[0])
            half = {"mass": PAIR[0] * one.mass * (less / ratio) ** 0.5, "damping_ratio": less}
            tunings = (one.frequency * math.exp(side * ratio) for side in PAIR[1])
            own = [one.model_copy(update=half | {"frequency": hertz}) for hertz in tunings]
        halves, caps = halves + own, caps + [cap / len(own) for _ in own]
    room = limits.DAMPERS - len(descent.case.bridge.dampers)
    if not sum(one.mass > 0 for one in whole) < len(halves) <= room:
        return descent
    finer = Descent(descent.retest, np.array(caps))
    finer.explore(halves)
    saves = descent.cost(whole) - finer.cost(finer.settled()) > math.log(worth[0])
    # More than two for a mode would be tuned to the drawn bridges, and not to their scatter.
    return _split(finer, () if descent.retest.scattered else worth[1:]) if saves else descent


def _pruned(descent: Descent) -> Descent:
    """Without the dampers that do next to nothing, if the others can be retuned to do that too."""
    whole, retest = descent.settled(), descent.retest
    if descent.effort < 1:
        return descent
    used, total = [one for one in whole if one.mass], sum(one.mass for one in whole)

    def matters(one: Damper) -> bool:
        rest = [other for other in used if other is not one]
        return one.mass > SLIGHT * total or retest.worst(adding(retest.case, rest)) > 1 + SLIGHT

    kept = [k for k, one in enumerate(whole) if one.mass and matters(one)]
    if len(kept) in (0, len(used)):
        return descent
    fewer = Descent(retest, descent.caps[kept])
    fewer.explore([whole[k] for k in kept])
    return fewer if fewer.cost(fewer.settled()) < descent.cost(whole) + NEEDLESS else descent


def _confirmed(descent: Descent, in_runs: Test) -> list[Damper] | Obstacle:
    retest, caps = descent.retest, descent.caps

    def fitted(scale: float) -> Case:
        return adding(retest.case, _scaled(dampers, scale, caps))

    for _ in range(ROUNDS):
        dampers = descent.settled()
        # Whatever fails in the whole test joins the quick one, and the descent goes on.
        if not retest.quickly(fitted(1)) or retest.passes(fitted(1)) or retest.quickly(fitted(1)):
            break
    most = max(caps.sum() / sum(one.mass for one in dampers), 1.0)
    if scale := least(fitted, [retest.quickly, retest.passes, in_runs], 1.0, most, downwards=False):
        return _scaled(dampers, scale, caps)
    used = retest.by_mode(fitted(1))
    facts = {"mode": used.argmax() + 1, "utmost": caps.sum(), "utilisation": used.max()}
    return Obstacle(remedy="dampers", cause="too little", **facts)


def _scaled(dampers: list[Damper], scale: float, caps: Floats) -> list[Damper]:
    kg = np.minimum([scale * one.mass for one in dampers], caps).tolist()
    found = [_rounded(one, mass) for one, mass in zip(dampers, kg, strict=True) if mass]
    return sorted(found, key=lambda one: (one.position, one.offset, one.direction, one.frequency))


def _rounded(damper: Damper, mass: float) -> Damper:
    figures = {
        "mass": rounded_up(mass),
        "frequency": float(f"{damper.frequency:.4g}"),
        "damping_ratio": float(f"{damper.damping_ratio:.3g}"),
    }
    return Damper.model_validate(dict(damper) | figures)
