"""The three remedies of a failing bridge, in all directions at once."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from crowdsway.case import surface
from crowdsway.case.bridge import Damper, Dashpot
from crowdsway.case.schema import Case
from crowdsway.checks.strokes import duties
from crowdsway.parallel import Progress
from crowdsway.remedy.dampers import lightest_dampers
from crowdsway.remedy.damping import HIGHEST_RATIO, needed_damping, with_damping
from crowdsway.remedy.dashpots import softest_dashpots
from crowdsway.remedy.least import Test
from crowdsway.remedy.sites import adding
from crowdsway.results.records import Need, Obstacle, Remedy, RemedyKind, TunedDamper, ViscousDamper
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.margins import shifted
from crowdsway.verdict.retest import Retest

WIDEST_MISTUNING, MISTUNING_STEP = 0.5, 0.005
DUTY_STEP = 0.0125
"""Of the frequencies."""
Fitted = dict[RemedyKind, Assessment]
"""The bridge with each remedy that was found, by that remedy's name in the results."""
RunTest = Callable[[Assessment, bool], bool]
"""Whether the runs agree that a bridge passes: all of them, or those that could fail."""


def find_remedy(
    given: Case, found: Assessment, reasons: Mapping[int, str], runs: RunTest, progress: Progress
) -> tuple[Remedy, Fitted]:
    """Each has passed the verdict's own tests. With them come the remedied bridges, dampers first.

    `reasons` names the check that limits each mode, by its number.
    """
    retest, case = Retest(found), found.case

    def in_runs(every: bool) -> Test:
        return lambda changed: runs(retest.assessment(changed), every)

    ratios, enough = needed_damping(retest, in_runs(False))
    needs = [
        Need(
            mode=k,
            present=own,
            needed=ratio,
            reason=reasons.get(k, "a close mode") if ratio > own else "none",
        )
        for k, (own, ratio) in enumerate(
            zip([mode.damping_ratio for mode in case.bridge.modes], ratios.tolist(), strict=True), 1
        )
    ]
    fitted: Fitted = {"damping": retest.assessment(with_damping(case, ratios))} if enough else {}
    worst = int(retest.by_mode(with_damping(case, ratios)).argmax())
    targets = {need.mode - 1: need.needed for need in needs if need.needed > need.present}
    targets = targets or {worst: 1.5 * needs[worst].present}
    short = Obstacle(remedy="damping", cause="too little", mode=worst + 1, utmost=HIGHEST_RATIO)
    parts: dict[str, Any] = {"dampers": [], "case": None, "obstacles": [] if enough else [short]}
    progress(0.3)
    retest = Retest(found)  # What came near failing with more damping is no guide to dampers.
    damped, tuned = None, lightest_dampers(retest, targets, in_runs(True))
    if isinstance(tuned, Obstacle):
        parts["obstacles"].append(tuned)
    else:
        damped = retest.assessment(adding(case, tuned))
        parts["dampers"] = _described(damped, tuned, _tolerance(retest, tuned))
        parts["case"] = _fitted(given, "tuned dampers", tuned)
        fitted["dampers"] = damped
    progress(0.8)
    retest = Retest(found)
    viscous = case.assess.dashpot_positions and softest_dashpots(retest, targets, in_runs(False))
    if isinstance(viscous, Obstacle):
        parts["obstacles"].append(viscous)
    elif viscous:
        held = fitted["dashpots"] = retest.assessment(adding(case, viscous))
        pairs = zip(viscous, _duties(held)[-len(viscous) :], strict=True)
        parts["dashpots"] = [ViscousDamper(**dict(one), **duty) for one, duty in pairs]
        parts["dashpot_case"] = _fitted(given, "dashpots", viscous)
    design, models = case.assess.design_density, found.walkers.deciding if found.walkers else {}
    remedy = Remedy(
        needs=needs,
        needs_confirmed=enough,
        confirmed=bool(damped),
        confirmation={},
        envelope=None,
        scattered=any(model.acts_at(design) for model in models.values()),
        **parts,
    )
    return remedy, dict(sorted(fitted.items(), key=lambda item: item[0] == "damping"))


def _fitted(given: Case, title: str, devices: Sequence[Damper | Dashpot]) -> dict[str, Any]:
    """The user's own case with the new devices, not the one prepared for the study."""
    return (
        adding(given, devices).varied(name=f"{given.name}, with {title}", reference=None).to_dict()
    )


def _duties(fitted: Assessment) -> list[dict[str, Any]]:
    """Each device's largest stroke and force, over any margin that the remedy is to have."""
    margin = fitted.case.assess.remedy_margin or 0.0
    shifts = np.linspace(-margin, margin, 1 + 2 * math.ceil(margin / DUTY_STEP)).tolist()
    each = [duties(one.guides, one.walkers) for one in (shifted(fitted, x) for x in shifts)]
    return [
        max(own, key=lambda duty: duty["stroke"]) | {"force": max(duty["force"] for duty in own)}
        for own in zip(*each, strict=True)
    ]


def _described(
    damped: Assessment, dampers: list[Damper], tolerance: tuple[float, float]
) -> list[TunedDamper]:
    """Each is put down to the mode that it damps most."""
    bridge, structure, found = damped.case.bridge, damped.structure, []
    loads = _duties(damped)[len(bridge.dampers) - len(dampers) :]
    masses = structure.masses / surface.largest_motion(bridge) ** 2
    for one, shapes, duty in zip(
        dampers, surface.at_devices(bridge, dampers).T, loads, strict=False
    ):
        omega, tuning = 2 * math.pi * one.frequency, structure.hertz / one.frequency
        absorbed = tuning**2 / ((1 - tuning**2) ** 2 + (2 * one.damping_ratio * tuning) ** 2)
        index = int(np.argmax(shapes**2 / structure.masses * absorbed))
        found.append(
            TunedDamper(
                **dict(one),
                **duty,
                mode=index + 1,
                mass_ratio=one.mass / masses[index],
                tolerance=tolerance,
                stiffness=one.mass * omega**2,
                coefficient=2 * one.damping_ratio * one.mass * omega,
            )
        )
    return found


def _tolerance(retest: Retest, dampers: list[Damper]) -> tuple[float, float]:
    """The tuning errors either way, in all these dampers, that the bridge as given forgives."""

    def widest(sign: int) -> float:
        def mistuned(steps: int) -> Case:
            factor = 1 + sign * steps * MISTUNING_STEP
            tuned = [
                one.model_copy(update={"frequency": factor * one.frequency}) for one in dampers
            ]
            return adding(retest.case, tuned)

        def largest(holds: Test, most: int) -> int:
            """Step by step, since a set can fail at a small error and pass again at a larger."""
            return next((k for k in range(most) if not holds(mistuned(k + 1))), most)

        steps = largest(retest.as_given().quickly, round(WIDEST_MISTUNING / MISTUNING_STEP) - 1)
        while steps and not retest.passes_as_given(mistuned(steps)):
            quickly = retest.as_given().quickly
            steps = largest(
                retest.passes_as_given if quickly(mistuned(steps)) else quickly, steps - 1
            )
        return round(sign * steps * MISTUNING_STEP, 6) + 0.0

    return widest(-1), widest(1)
