"""The guides' checks as rows that a checker can follow: one for each mode, crowd and deck."""

import math
from collections.abc import Iterator

import numpy as np

from crowdsway.case.schema import Case
from crowdsway.checks.guide_checks import GuideChecks
from crowdsway.checks.trials import CrowdLoad, Crowds, Trials, judged
from crowdsway.choices import DIRECTIONS
from crowdsway.guides.guide import ACCELERATION, Check, GuideCheck, Traffic
from crowdsway.results import records

DESIGN, SMALLER = "Design crowd", "Worst smaller crowd"


def guide_rows(guides: GuideChecks) -> list[records.Check]:
    """Every check, mode and traffic class, empty and then crowded.

    Motion across the load has rows only where a check applies to it.
    """
    settings, found, groups = guides.case.assess, list[records.Check](), {}
    for check in guides.checks:
        load, required = guides.loads[check.load], settings.density_for(check.name)
        classes = [*check.traffic(guides.criteria), Traffic(DESIGN, settings.design_density)]
        for traffic in classes:
            if traffic.group and (check.load, traffic) not in groups:
                crowds = Crowds(np.arange(load.areas.size), traffic.group / load.areas)
                groups[check.load, traffic] = load.both_ways(crowds)
            trials = groups.get((check.load, traffic))
            trials = guides.table(check.load, [traffic.density]) if trials is None else trials
            design = traffic.name == DESIGN or settings.design_density < traffic.density == required
            found += _rows(guides.case, check, load, _worst(guides, check, trials), traffic, design)
        if check.otherwise == "fail":
            trials = _smaller(guides, check, guides.table(check.load, guides.densities(required)))
            found += _rows(guides.case, check, load, trials, Traffic(SMALLER), True)
    found = [row for row in found if row.utilisation is not None or not row.load_direction]
    return sorted(found, key=lambda row: (DIRECTIONS.index(row.direction), row.mode))


def described(case: Case, check: Check) -> records.Guide:
    """A check's formula, range and sourcing, with the case's values filled in."""
    values, prefixes = case.assess.criteria.values, check.value_prefixes
    entries = case.assess.guide_values.items()
    return records.Guide(
        name=check.name,
        formula=check.formula.format_map(values),
        quantity=check.quantity,
        relation=check.relation,
        validity=check.validity.format_map(values),
        sourcing=", ".join(
            sorted({one.status for key, one in entries if key.startswith(prefixes)})
        ),
        governs=case.assess.governs(check),
        comfort_class=(case.assess.comfort_classes or {}).get(check.name),
        **check.directions,
    )


def _worst(guides: GuideChecks, check: GuideCheck, trials: Trials) -> Trials:
    """Of each mode's trials, empty and loaded: the worst, and of equals the shortest."""
    utilisation = judged(check, trials, guides.criteria)[1].clip(max=1e30)
    # Where nothing applies, the row shows the mode's main resonance with all of it crowded.
    rank = np.where(
        utilisation > 0, np.log(utilisation.clip(1e-300)).round(8), trials["moving"] - 1e3
    )
    keys = 2 * trials["mode"] + trials["loaded"]
    order = np.lexsort((-rank, keys))
    return trials[order[np.unique(keys[order], return_index=True)[1]]]


def _smaller(guides: GuideChecks, check: GuideCheck, trials: Trials) -> Trials:
    """For each mode that a smaller crowd troubles more than the largest, that crowd's worst."""
    utilisation, chosen = judged(check, trials, guides.criteria)[1], np.zeros(trials.size, bool)
    smaller = trials["density"] < trials["density"].max()
    for mode in np.unique(trials["mode"]):
        own = np.where(trials["mode"] == mode, utilisation, 0.0)
        density = trials["density"][own.argmax()]
        if (
            own.max() > own[~smaller].max() * (1 + 1e-9)
            and density != guides.case.assess.design_density
        ):
            chosen |= (trials["mode"] == mode) & (trials["density"] == density)
    return _worst(guides, check, trials[chosen])


def _rows(
    case: Case, check: GuideCheck, load: CrowdLoad, trials: Trials, traffic: Traffic, design: bool
) -> Iterator[records.Check]:
    criteria, governs = case.assess.criteria, case.assess.governs(check)
    outcome, utilisation = judged(check, trials, criteria)
    whole = trials.copy()
    if traffic.group:
        whole["density"] = traffic.group / case.bridge.area((0.0, case.bridge.span))
    literal = judged(check, load.alone(whole), criteria)[0]
    inputs = dict(outcome.inputs)
    if check.quantity == ACCELERATION:
        read = DIRECTIONS.index(check.direction)
        response, size = trials["response"][:, read], trials["own_size"]
        one_mode = size * trials["peak"][:, read] / (2 * trials["damping_ratio"] * trials["mass"])
        # No formula uses κ. Programs read it, as the response over that of the resonance alone.
        inputs |= {"R": response, "mean |φ|": size, "κ": response / one_mode.clip(1e-150)}
    parts = outcome.applies, outcome.result, outcome.limit, literal.applies, literal.result
    columns = [np.broadcast_to(part, trials.shape).tolist() for part in (*parts, *inputs.values())]
    for trial, used, *cells in zip(trials, utilisation.tolist(), *columns, strict=True):
        applies, result, limit, whole_applies, whole_result, *values = cells
        applies &= not trial["still"]
        place, frequency, density = (
            load.places[trial["place"]],
            trial["frequency"],
            trial["density"],
        )
        remarks = [check.remark(frequency, density, result, criteria)] if applies else []
        remarks += ["quiet spans left empty"] * (applies and len(place.pieces) > 1)
        remarks += ["the crowded deck does not move in this mode"] * bool(trial["still"])
        yield records.Check(
            guide=check.name,
            mode=place.mode + 1,
            traffic=traffic.name,
            design=design,
            with_crowd_mass=bool(trial["loaded"]),
            walkers=density * trial["area"],
            frequency=frequency,
            modal_mass=trial["mass"],
            damping_ratio=trial["damping_ratio"],
            inputs=dict(zip(inputs, values, strict=True)) if applies else {},
            result=result if applies and math.isfinite(result) else None,
            limit=limit if applies else None,
            status=("pass" if used <= 1 else check.otherwise) if applies else "not applicable",
            remark="; ".join(filter(None, remarks)),
            governs=governs,
            density=density,
            stretch=place.stretch,
            utilisation=used if applies else None,
            whole_deck_result=(
                whole_result if applies and whole_applies and math.isfinite(whole_result) else None
            ),
            **check.directions,
        )
