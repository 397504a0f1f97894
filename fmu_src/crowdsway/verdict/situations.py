"""Each design situation with its own accelerations, comfort and verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import situations as stated
from crowdsway.checks.crowds import area_of
from crowdsway.checks.guide_rows import bare_row, rows_of, worst_trials
from crowdsway.checks.trials import Trials, judged
from crowdsway.choices import COMFORT_LEVELS, DIRECTIONS, Comfort, Direction
from crowdsway.guides import hivoss, uk_annex, uk_vertical
from crowdsway.guides.bases import BASES
from crowdsway.guides.guide import ACCELERATION, Criteria, GuideCheck, Traffic
from crowdsway.results.records import Check, ModelResult, Situation, Verdict
from crowdsway.verdict.assessment import Assessment, verdict_of

GROUP_NAMES = {"UK walking groups": "Walking group", "UK joggers": "Joggers"}
Figures = dict[Direction, float]


def situations(found: Assessment, models: Sequence[ModelResult], doubtful: bool) -> list[Situation]:
    """The crowds in the case's order, then any groups. No situation passes a `doubtful` case."""
    crowds = [_crowd(found, one, models, doubtful) for one in found.case.assess.crowds]
    return crowds + [_group(found, name, rows, doubtful) for name, rows in _groups(found).items()]


def accelerations(found: Assessment) -> dict[str, Figures]:
    """Those of each situation by its name, with less work than its verdict takes."""
    crowds = {one.name: _largest(found, one, False) for one in found.case.assess.crowds}
    return crowds | {name: _of_rows(found, rows) for name, rows in _groups(found).items()}


def _tried(
    found: Assessment, crowd: stated.Situation, sure: bool
) -> Iterator[tuple[GuideCheck, Trials]]:
    """The checks that apply to a situation, each with that crowd and then the smaller ones."""
    settings, tables = found.case.assess, dict[Direction, Trials]()
    for check in filter(settings.loads_by, found.guides.checks):
        if settings.density_for(check) >= crowd.density:
            if check.load not in tables:
                trials = found.guides.worst_table(check.load, crowd.density, sure)
                tables[check.load] = trials[np.argsort(-trials["density"], kind="stable")]
            yield check, tables[check.load]


def _largest(found: Assessment, crowd: stated.Situation, sure: bool) -> Figures:
    figures = dict.fromkeys(found.structure.walkway.directions, 0.0)
    for check, trials in _tried(found, crowd, sure):
        if check.quantity == ACCELERATION:
            outcome, used = judged(check, trials, found.guides.criteria)
            largest = float(np.max(outcome.result, where=used > 0, initial=0.0))
            figures[check.direction] = max(figures[check.direction], largest)
    return figures


def _crowd(
    found: Assessment, crowd: stated.Situation, models: Sequence[ModelResult], doubtful: bool
) -> Situation:
    settings, criteria, guides = found.case.assess, found.guides.criteria, found.guides
    if criteria.situations:
        criteria = replace(criteria, situations=((crowd.density, crowd.comfort),))
    rows, bare, traffic = list[Check](), list[Check](), Traffic(crowd.name, crowd.density)
    limits: Figures = {}
    for check, trials in _tried(found, crowd, True):
        each = worst_trials(check, trials, criteria)
        if check.quantity == ACCELERATION and settings.governs(check):
            limit = float(np.ravel(judged(check, trials[:1], criteria)[0].limit)[0])
            limits[check.direction] = min(limit, limits.get(check.direction, limit))
        used = judged(check, each, criteria)[1]
        if used.any():
            worst = each[[used.argmax()]]
            rows += rows_of(guides, check, worst, traffic, True, criteria)
            bare += bare_row(guides, check, worst, traffic, criteria)
    swaying = (one.limit for one in models if one.decides and one.limit)
    fails = any(one.density < min(crowd.density, settings.design_density) for one in swaying)
    is_own = not settings.situations and (
        settings.basis == uk_annex.NAME or crowd.density > settings.design_density
    )
    stability = found.stability(models)
    return Situation(
        name=crowd.name,
        density=crowd.density,
        comfort=_level_of_uk_limit(criteria) if is_own else crowd.comfort,
        verdict=_verdict(rows, fails, doubtful),
        stable=not stability or stability.density >= crowd.density,
        walkers=max(1, round(crowd.density * area_of(found.case))),
        traffic=_traffic_class(found, crowd.density),
        limits=limits,
        checks=rows,
        bare=bare,
        **_graded(found, _largest(found, crowd, True)),
    )


def _groups(found: Assessment) -> dict[str, list[Check]]:
    """The rows of each group that decides. Where no mode is within its reach, it has none."""
    rows: dict[str, list[Check]] = {}
    for group in found.groups.deciding() if found.groups else ():
        name = GROUP_NAMES[group.name]
        while name in (one.name for one in found.case.assess.crowds):
            name += " of the UK annex"
        rows[name] = [row for row in found.group_rows if row.design and row.guide == group.name]
    return rows


def _group(found: Assessment, name: str, rows: list[Check], doubtful: bool) -> Situation:
    assert found.groups
    by_size = sorted(rows, key=lambda row: row.utilisation or 0.0)
    worst = list({row.direction: row for row in by_size}.values())
    gait = "jogging" if name.startswith("Joggers") else "walking"
    return Situation(
        name=name,
        density=0.0,
        comfort=_level_of_uk_limit(found.guides.criteria),
        verdict=_verdict(worst, False, doubtful),
        stable=True,
        walkers=round(found.groups.size(gait)),
        is_group=True,
        traffic=f"Class {uk_vertical.CLASSES[found.groups.bridge_class]}",
        limits={row.direction: row.limit or 0.0 for row in worst},
        checks=worst,
        bare=[found.groups.on_one_span(row) for row in worst if not row.load_direction],
        **_graded(found, _of_rows(found, rows)),
    )


def _of_rows(found: Assessment, rows: list[Check]) -> Figures:
    return {
        way: max((row.result or 0.0 for row in rows if row.direction == way), default=0.0)
        for way in found.structure.walkway.directions
    }


def _verdict(rows: list[Check], fails: bool, doubtful: bool) -> Verdict:
    return verdict_of(fails or any(row.governs and row.status == "fail" for row in rows), doubtful)


def _graded(found: Assessment, figures: Figures) -> dict[str, Any]:
    """The figures, with the best comfort level that all of them reach."""
    basis, criteria = BASES[found.case.assess.basis or hivoss.NAME], found.guides.criteria
    worst = max(
        int(np.searchsorted(_bounds(basis.bounds, way, criteria), figure))
        for way, figure in figures.items()
    )
    reached = (*COMFORT_LEVELS, "unacceptable")[worst]
    return {way: figures.get(way) for way in DIRECTIONS} | {"comfort_reached": reached}


def _bounds(prefix: str, direction: Direction, criteria: Criteria) -> Floats:
    return np.array(criteria.values[f"{prefix}{'_vertical' * (direction == 'vertical')}_comfort"])


def _level_of_uk_limit(criteria: Criteria) -> Comfort:
    """The best of HiVoSS's levels that a bridge within the annex's limit is sure to reach."""
    bounds = _bounds("hivoss", "vertical", criteria)
    return COMFORT_LEVELS[np.searchsorted(bounds[:-1], uk_vertical.limit(criteria) - 1e-9)]


def _traffic_class(found: Assessment, density: float) -> str | None:
    """The basis's first class that covers a crowd."""
    basis = found.case.assess.basis
    classes = BASES[basis].traffic(found.guides.criteria) if basis else []
    return next((one.name for one in classes if one.density >= density), None)
