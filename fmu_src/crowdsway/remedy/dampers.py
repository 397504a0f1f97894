"""The lightest tuned dampers, and the softest dashpots, with which a bridge passes."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from crowdsway import limits
from crowdsway.assessment.remedy.demand import Demand
from crowdsway.case import deck
from crowdsway.case.bridge import Damper, Dashpot
from crowdsway.case.schema import Case
from crowdsway.checks.guide_checks import GuideChecks
from crowdsway.checks.strokes import Duty, duties
from crowdsway.checks.walker_models import DAMPER
from crowdsway.checks.walker_stability import StagedModel
from crowdsway.errors import NotApplicableError
from crowdsway.remedy.least import least, rounded_up
from crowdsway.remedy.tuning import DEVIATIONS, Tuner
from crowdsway.results.records import Need, TunedDamper, ViscousDamper
from crowdsway.theory.linear import AS_GIVEN
from crowdsway.verdict.assessment import Screening
from crowdsway.verdict.retest import Acceptance, Test

WIDEST_MISTUNING, MISTUNING_STEP = 0.5, 0.005
STIFFEST = 300.0
"""Times the estimate for a dashpot. Long before that it only pins the deck."""


def tuned_dampers(
    case: Case, needs: list[Need], demands: list[Demand], acceptance: Acceptance
) -> tuple[Case, list[TunedDamper]] | None:
    """The case with dampers for the modes in need, and their data; None if none are practical.

    The guides know no scatter, but a damper's worth depends on its tuning. So they must also be
    met with the tuning two standard deviations of the bridge's frequency either way.
    """
    targets = {
        need.mode - 1: demand.added
        for need, demand in zip(needs, demands, strict=True)
        if need.needed > need.present and demand.added > 0
    }
    old = len(case.bridge.dampers)
    if not targets or old + len(targets) > limits.DAMPERS:
        return None
    tuner, shift = Tuner(case, targets), math.exp(DEVIATIONS * case.assess.frequency_scatter)

    def forgiving(damped: Case) -> bool:
        others = (mistuned(damped, old, factor) for factor in {shift, 1 / shift})
        design = case.assess.design_density
        return acceptance.quickly(damped) and all(GuideChecks(one).holds(design) for one in others)

    def fitted(total: float) -> Case:
        return adding(case, "dampers", tuner.dampers(total))

    tests = [forgiving, acceptance.screened, acceptance.in_every_run]
    total = least(fitted, tests, float(tuner.alone.sum()), float(tuner.heaviest.sum()))
    if total is None:
        return None
    damped = fitted(total)
    tolerance = forgiven(damped, old, [_holds_at_first_sight, _holds_as_given])
    return damped, described(case, damped, duties(acceptance.screening(damped)), tolerance)


def described(
    case: Case, damped: Case, loads: list[Duty], tolerance: tuple[float, float]
) -> list[TunedDamper]:
    """The data of the dampers that `damped` has beyond those of `case`."""
    found, old = [], len(case.bridge.dampers)
    for damper, duty in zip(damped.bridge.dampers[old:], loads[old:], strict=False):
        index, omega = _served_mode(case, damper), 2 * math.pi * damper.frequency
        found.append(
            TunedDamper(
                **dict(damper),
                **vars(duty),
                mode=index + 1,
                mass_ratio=damper.mass / case.bridge.modes[index].modal_mass,
                tolerance=tolerance,
                stiffness=damper.mass * omega**2,
                coefficient=2 * damper.damping_ratio * damper.mass * omega,
            )
        )
    return found


def dashpots(case: Case, needs: list[Need], acceptance: Acceptance) -> list[ViscousDamper]:
    """Equal dashpots at the positions that the case names; none if they cannot serve."""
    positions = case.assess.dashpot_positions or ()
    if not positions or len(case.bridge.dashpots) + len(positions) > limits.DAMPERS:
        return []
    reach = (deck.shapes_at(case, np.array(positions)) ** 2).sum(axis=1)
    estimate = max(
        4 * math.pi * mode.hertz * mode.modal_mass * (need.needed - need.present) / max(share, 1e-6)
        for mode, need, share in zip(case.bridge.modes, needs, reach.tolist(), strict=True)
    )

    def fitted(coefficient: float) -> Case:
        each = [Dashpot(position=at, coefficient=rounded_up(coefficient)) for at in positions]
        return adding(case, "dashpots", each)

    coefficient = estimate and least(fitted, acceptance.tests, estimate / 3, STIFFEST * estimate)
    if not coefficient:
        return []
    damped, new = fitted(coefficient), slice(-len(positions), None)
    pairs = zip(damped.bridge.dashpots[new], duties(acceptance.screening(damped))[new], strict=True)
    return [ViscousDamper(**dict(dashpot), **vars(duty)) for dashpot, duty in pairs]


def adding(case: Case, key: str, devices: Sequence[Damper | Dashpot]) -> Case:
    """The case with more `dampers` or `dashpots`."""
    return deck.with_parts(case, **{key: (*getattr(case.bridge, key), *devices)})


def _served_mode(case: Case, damper: Damper) -> int:
    """The mode that a damper at this place and tuning damps most."""
    shapes = deck.shapes_at(case, np.array([damper.position]))[:, 0]
    hertz, masses = np.transpose([(mode.hertz, mode.modal_mass) for mode in case.bridge.modes])
    tuning = hertz / damper.frequency
    absorbed = tuning**3 / ((1 - tuning**2) ** 2 + (2 * damper.damping_ratio * tuning) ** 2)
    return int(np.argmax(shapes**2 / masses * absorbed / tuning))


def mistuned(case: Case, first: int, factor: float) -> Case:
    """The case with its dampers from `first` tuned higher by a factor."""
    old, new = case.bridge.dampers[:first], case.bridge.dampers[first:]
    retuned = (one.model_copy(update={"frequency": factor * one.frequency}) for one in new)
    return deck.with_parts(case, dampers=(*old, *retuned))


def forgiven(case: Case, first: int, tests: Sequence[Test]) -> tuple[float, float]:
    """The largest tuning errors either way, in the dampers from `first`, that meet the tests."""

    def widest(sign: int) -> float:
        low = round(WIDEST_MISTUNING / MISTUNING_STEP) - 1
        for number, holds in enumerate(tests):
            fails = partial(fails_at, holds, sign)
            if not number or fails(low):
                low = bisect_left(range(1, low + 1), True, key=fails)
        return round(sign * low * MISTUNING_STEP, 6)

    def fails_at(holds: Test, sign: int, steps: int) -> bool:
        return not holds(mistuned(case, first, 1 + sign * steps * MISTUNING_STEP))

    return widest(-1), widest(1)


def _holds_at_first_sight(case: Case) -> bool:
    """The guides and the equivalent damper, which are quick and govern most bridges."""
    screening = Screening(case)
    return _stable_as_given(screening.deciding[DAMPER]) and screening.meets_guides


def _holds_as_given(case: Case) -> bool:
    return all(map(_stable_as_given, Screening(case).deciding.values()))


def _stable_as_given(model: StagedModel) -> bool:
    with suppress(NotApplicableError):
        return (
            model.unstable_from(AS_GIVEN, model.moving, model.case.assess.design_density)
            == math.inf
        )
    return False
