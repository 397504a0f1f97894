"""The accelerations that the report plots: against a shift of frequency, and against the crowd."""

import numpy as np

from crowdsway.checks.trials import WIDEST_SHIFT, judged
from crowdsway.guides.guide import ACCELERATION
from crowdsway.results.records import CrowdCurve, ShiftCurve
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.margins import shifted
from crowdsway.verdict.situations import accelerations

PLOTTED, PLOTTED_WITH_DEVICES = 61, 21
"""Shifts. With devices or groups, each needs the structure solved again."""


def shift_curves(found: Assessment) -> list[ShiftCurve]:
    """For each situation, and each direction in which some shift gives it an acceleration."""
    bridge = found.case.bridge
    is_quick = not (bridge.dampers or bridge.dashpots or (found.groups and found.groups.deciding()))
    count = PLOTTED if is_quick else PLOTTED_WITH_DEVICES
    shifts = np.linspace(-WIDEST_SHIFT, WIDEST_SHIFT, count).round(6).tolist()
    points = [accelerations(shifted(found, shift)) for shift in shifts]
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
