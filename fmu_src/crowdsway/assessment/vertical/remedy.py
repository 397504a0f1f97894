"""The damping, and the lightest vertical tuned dampers, with which the vertical checks are met."""

import math
from collections.abc import Iterator

import numpy as np

from crowdsway import limits
from crowdsway.assessment.vertical.checking import VerticalChecks
from crowdsway.case.schema import Case
from crowdsway.checks.strokes import Loading, duties_under
from crowdsway.remedy.dampers import adding, described, forgiven, mistuned
from crowdsway.remedy.damping import HIGHEST_RATIO, with_damping
from crowdsway.remedy.least import least, rounded_up
from crowdsway.remedy.tuning import DEVIATIONS, Tuner
from crowdsway.results.records import Limit, Need, Remedy


def vertical_remedy(checks: VerticalChecks, failing: list[Limit]) -> Remedy:
    """For each failing mode's lowest limit. Its case is left for `combined_remedy` to fill in."""
    case, old = checks.case, len(checks.case.bridge.dampers)
    needs, confirmed = _needs(case, {limit.mode - 1: limit.source for limit in failing})
    found = Remedy(
        needs=needs,
        needs_confirmed=confirmed,
        dampers=[],
        confirmed=False,
        confirmation={},
        envelope=None,
        case=None,
    )
    targets = {need.mode - 1: need.needed for need in needs if need.needed > need.present}
    if not targets or old + len(targets) > limits.DAMPERS:
        return found
    tuner, shift = Tuner(case, targets), math.exp(DEVIATIONS * case.assess.frequency_scatter)

    def fitted(total: float) -> Case:
        upright = [one.model_copy(update={"direction": "vertical"}) for one in tuner.dampers(total)]
        return adding(case, "dampers", upright)

    def forgiving(damped: Case) -> bool:
        return all(_holds(mistuned(damped, old, factor)) for factor in {1.0, shift, 1 / shift})

    total = least(fitted, [forgiving], float(tuner.alone.sum()), float(tuner.heaviest.sum()))
    if total is None:
        return found
    damped = VerticalChecks(fitted(total))
    tolerance = forgiven(damped.case, old, [_holds])
    duties = duties_under(damped.guides, lambda *_: _under_groups(damped))
    dampers = described(case, damped.case, duties, tolerance)
    return found.model_copy(update={"dampers": dampers, "confirmed": True})


def _holds(case: Case) -> bool:
    return VerticalChecks(case).holds()


def _needs(case: Case, reasons: dict[int, str]) -> tuple[list[Need], bool]:
    """All failing modes are raised to one ratio, and then each is brought down on its own."""
    present = [mode.damping_ratio for mode in case.bridge.modes]

    def raised(ratios: list[float], indices: list[int], to: float) -> list[float]:
        return [
            max(present[k], rounded_up(to)) if k in indices else own for k, own in enumerate(ratios)
        ]

    def lowest(ratios: list[float], indices: list[int], start: float, most: float) -> float | None:
        return least(
            lambda to: with_damping(case, raised(ratios, indices, to)), [_holds], start, most
        )

    common = lowest(present, list(reasons), 0.02, HIGHEST_RATIO)
    ratios = raised(present, list(reasons), common or HIGHEST_RATIO)
    for index in reasons if common and len(reasons) > 1 else ():
        ratios = raised(
            ratios, [index], lowest(ratios, [index], ratios[index], ratios[index]) or ratios[index]
        )
    needs = [
        Need(
            mode=k + 1,
            present=own,
            needed=ratio,
            reason=f"{reasons[k]}, vertical" if ratio > own else "none",
        )
        for k, (own, ratio) in enumerate(zip(present, ratios, strict=True))
    ]
    return needs, bool(common)


def _under_groups(checks: VerticalChecks) -> Iterator[Loading]:
    """A damper's force is that of its spring and dashpot at the group's frequency."""
    bridge = checks.case.bridge
    mass, hertz, ratio = np.transpose(
        [(d.mass, d.frequency, d.damping_ratio) for d in bridge.dampers]
    )
    for row in (row for row in checks.groups if row.check.design and row.check.governs):
        stiffness = (
            mass * (2 * np.pi * hertz) ** 2 * np.hypot(1, 2 * ratio * row.check.frequency / hertz)
        )
        room = 0, len(bridge.dashpots)
        yield row.check.guide, np.pad(row.strokes, room), np.pad(stiffness * row.strokes, room)
