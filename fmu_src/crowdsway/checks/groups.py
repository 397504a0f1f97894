"""The UK annex's walking groups and joggers, on each mode's resonance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.assessment.modal import GuideMode, GuideModes
from crowdsway.case.schema import Case
from crowdsway.checks.guide_checks import sourcing
from crowdsway.guides import GROUP_CHECKS, uk_vertical
from crowdsway.guides.guide import ACCELERATION, GroupCheck
from crowdsway.results.records import Check, Guide
from crowdsway.structure.moving_force import Crossing

SINE_MEAN = 0.634
"""The annex's mean of a half wave, by which a lobe's area gives its effective span."""


@dataclass(frozen=True)
class GroupRow:
    """A check, and the dampers' strokes (m) under its group."""

    check: Check
    strokes: Floats


def bridge_class(case: Case) -> int:
    """The index of the case's class, or else of the first whose crowd covers the design's."""
    settings = case.assess
    if settings.bridge_class:
        return uk_vertical.CLASSES.index(settings.bridge_class)
    return int(
        np.searchsorted(settings.criteria.values["uk_densities"][:-1], settings.design_density)
    )


def group_rows(modes: GuideModes) -> Iterator[GroupRow]:
    """For each mode within reach and each gait, a row for every class that has such a group."""
    crossing, highest = Crossing(modes.case), modes.case.assess.criteria["uk_vertical_frequency"]
    for mode in modes.each:
        reached = [hertz for hertz in crossing.frequencies(mode.index) if hertz < highest]
        for group in GROUP_CHECKS if reached and not mode.places.still else ():
            yield from _rows(crossing, mode, group, reached)


def describe_groups(case: Case) -> list[Guide]:
    """As `describe_guides` does for the crowds."""
    criteria = case.assess.criteria
    return [
        Guide(
            name=group.name,
            formula=f"{uk_vertical.GROUP_FORMULA}; "
            f"F₀ = {criteria[f'uk_{group.gait}_force']:g} N at "
            f"{criteria[f'uk_{group.gait}_speed']:g} m/s",
            quantity=ACCELERATION,
            relation="≤",
            validity=f"Modes under {criteria['uk_vertical_frequency']:g} Hz. A group does not "
            "depend on the crowd's density, so one that fails leaves no occupancy",
            sourcing=sourcing(case, (f"uk_{group.gait}", "uk_gamma", "uk_vertical"), "vertical"),
            governs=case.assess.governs(group),
            direction="vertical",
        )
        for group in GROUP_CHECKS
    ]


def _rows(
    crossing: Crossing, mode: GuideMode, group: GroupCheck, reached: list[float]
) -> Iterator[GroupRow]:
    case = crossing.case
    criteria, ratio = case.assess.criteria, float(mode.modes.ratios[mode.index])
    runs = [
        (float(uk_vertical.frequency_factor(group.gait, hertz, criteria)), hertz, peaks)
        for hertz in reached
        for peaks in [crossing.peaks(hertz, criteria[f"uk_{group.gait}_speed"])]
    ]
    k, hertz, peaks = max(runs, key=lambda run: run[0] * run[2].acceleration)
    strokes = np.max([factor * own.strokes for factor, _, own in runs], axis=0)
    span = float(
        min(
            mode.places.sizes[mode.places.liveliest] / SINE_MEAN,
            mode.places.lengths[mode.places.liveliest],
        )
    )
    gamma, limit = uk_vertical.group_gamma(span, ratio, criteria), uk_vertical.limit(criteria)
    for index, size in enumerate(criteria.values[f"uk_{group.gait}_sizes"]):
        if not size:
            continue
        force = criteria[f"uk_{group.gait}_force"] * math.sqrt(max(1 + gamma * (size - 1), 0.0))
        result = force * k * peaks.acceleration
        check = Check(
            guide=group.name,
            mode=mode.index + 1,
            traffic=f"Class {uk_vertical.CLASSES[index]}",
            design=index == bridge_class(case),
            with_crowd_mass=False,
            walkers=size,
            frequency=hertz,
            modal_mass=float(mode.modes.masses[mode.index]),
            damping_ratio=ratio,
            inputs={"k(f)": k, "γ": gamma, "S_eff": span, "F": force * k},
            result=result,
            limit=limit,
            status="pass" if result <= limit else "fail",
            remark="",
            direction="vertical",
            governs=case.assess.governs(group),
            density=0.0,
            stretch=case.stretch,
            utilisation=result / limit,
            whole_deck_result=result,
        )
        yield GroupRow(check, force * strokes)
