"""The damping ratios with which a bridge passes, and with 10 % less of which it does not."""

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.deck import with_parts
from crowdsway.case.schema import Case
from crowdsway.remedy.least import Test, least, rounded_up
from crowdsway.verdict.retest import Retest

HIGHEST_RATIO = 0.2
"""The Millennium Bridge's dampers were designed for up to this, and we know of none for more."""
SPARE = 0.92
"""No mode's need can be lowered to this share of itself."""
LOWEST_RATIO, HALVINGS, ROUNDS = 1e-4, 8, 6


def needed_damping(retest: Retest, in_runs: Test) -> tuple[Floats, bool]:
    """Each mode's need, and whether the bridge passes with them. If not, some are the highest."""
    case = retest.case
    present = needed = np.array([mode.damping_ratio for mode in case.bridge.modes])

    def scaled(scale: float) -> Floats:
        raised = np.minimum([rounded_up(scale * ratio) for ratio in needed], HIGHEST_RATIO)
        return np.where(needed > present, np.maximum(raised, present), present)

    def settled(*tests: Test, downwards: bool = True) -> float | None:
        most = max(HIGHEST_RATIO / needed[needed > present].min(initial=HIGHEST_RATIO), 1.0)
        return least(lambda k: with_damping(case, scaled(k)), tests, 1.0, most, downwards)

    for _ in range(ROUNDS):
        needed = _bisected(retest, present)
        for _ in range(ROUNDS):
            if not (scale := settled(retest.quickly)):
                return scaled(1.0), False
            before = scaled(scale)
            if ((needed := _trimmed(retest, before, present)) == before).all():
                break
        if not (needed > present).any():  # Only the runs have objected, and they name no mode.
            needed = np.maximum(present, LOWEST_RATIO) * 1.02
        # Whatever fails in the whole test joins the quick one, and the search starts again.
        retest.survey(damped := with_damping(case, scaled(1.0)))
        if retest.quickly(damped) and (retest.passes(damped) or retest.quickly(damped)):
            break
    scale = settled(retest.quickly, retest.passes, in_runs, downwards=False)
    return scaled(scale or 1.0), bool(scale)


def _bisected(retest: Retest, present: Floats) -> Floats:
    """All modes side by side. One that never fails keeps its own ratio."""
    failed = retest.by_mode(retest.case) > 1
    low, high = np.maximum(present, LOWEST_RATIO), np.maximum(present, HIGHEST_RATIO)
    for _ in range(HALVINGS):
        middle = np.sqrt(low * high)
        fails = retest.by_mode(with_damping(retest.case, np.where(failed, middle, present))) > 1
        low, high = np.where(fails & failed, middle, low), np.where(failed & ~fails, middle, high)
        failed |= fails
    return np.where(failed, high, present)


def _trimmed(retest: Retest, needed: Floats, present: Floats) -> Floats:
    """Each mode in turn, as far as it can be lowered alone. A close mode can have driven it up."""
    for index in np.argsort(-needed):
        while needed[index] > present[index]:
            lower = needed.copy()
            lower[index] = max(SPARE * needed[index], present[index])
            if not retest.quickly(with_damping(retest.case, lower)):
                break
            needed = lower
    return needed


def with_damping(case: Case, ratios: Floats) -> Case:
    """The case with these damping ratios."""
    pairs = zip(case.bridge.modes, ratios.tolist(), strict=True)
    modes = tuple(mode.model_copy(update={"damping_ratio": ratio}) for mode, ratio in pairs)
    return with_parts(case, modes=modes)
