"""The accelerations that the report plots: against a shift of frequency, and against the crowd."""

from collections.abc import Callable

import numpy as np

from crowdsway.checks.trials import WIDEST_SHIFT, judged
from crowdsway.guides.guide import ACCELERATION
from crowdsway.helpers import later
from crowdsway.results.records import CrowdCurve, ShiftCurve
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.margins import shifted
from crowdsway.verdict.situations import Figures, accelerations

PLOTTED, PLOTTED_WITH_DEVICES = 61, 21
"""Shifts. With devices or groups, each needs the structure solved again."""


def shift_curves(found: Assessment) -> Callable[[], list[ShiftCurve]]:
    """Call the result for the curves. Until then, helpers that are idle work on them."""
    bridge = found.case.bridge
    is_quick = not (bridge.dampers or bridge.dashpots or (found.groups and found.groups.deciding()))
    count = PLOTTED if is_quick else PLOTTED_WITH_DEVICES
    shifts = np.linspace(-WIDEST_SHIFT, WIDEST_SHIFT, count).round(6).tolist()
    parts = [shifts] if is_quick else [[shift] for shift in shifts]
    # Helpers start at the other end from the caller.
    tasks = [later(_at, found, part) for part in parts[::-1]][::-1]
    return lambda: _curves(shifts, [point for task in tasks for point in task()])


def _at(found: Assessment, shifts: list[float]) -> list[dict[str, Figures]]:
    return [accelerations(shifted(found, shift)) for shift in shifts]


def _curves(shifts: list[float], points: list[dict[str, Figures]]) -> list[ShiftCurve]:
    """For each situation, and each direction in which some shift gives it an acceleration."""
    curves = (
        ShiftCurve(
            situation=name,
            direction=way,
            shifts=shifts,
            accelerations=[_short(point[name][way]) for point in points],
        )
        for name, figures in points[0].items()
        for way in figures
    )
    return [curve for curve in curves if any(curve.accelerations)]


def crowd_curves(found: Assessment) -> list[CrowdCurve]:
    """Up to the densest situation, for each direction that a load moves."""
    settings, guides = found.case.assess, found.guides
    if not settings.crowds:
        return []
    top = max(one.density for one in settings.crowds)
    densities = guides.densities(top)
    largest = {way: np.zeros(len(densities)) for way in guides.loads}
    for check in filter(settings.loads_by, guides.checks):
        if check.quantity == ACCELERATION:
            trials = guides.worst_table(check.load, top, sure=True)
            outcome, used = judged(check, trials, guides.criteria)
            at = np.searchsorted(densities, trials["density"])
            np.maximum.at(largest[check.direction], at, np.where(used > 0, outcome.result, 0.0))
    return [
        CrowdCurve(direction=way, densities=densities, accelerations=list(map(_short, values)))
        for way, values in largest.items()
        if values.any()
    ]


def _short(value: float) -> float:
    return float(f"{value:.4g}")
