"""The guides' checks as rows that a checker can follow: one for each mode, crowd and deck."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from crowdsway.case.assessment import DESIGN_CROWD
from crowdsway.case.schema import Case
from crowdsway.checks.guide_checks import GuideChecks
from crowdsway.checks.trials import Crowds, Trials, judged
from crowdsway.choices import DIRECTIONS
from crowdsway.guides.guide import ACCELERATION, Check, Criteria, GuideCheck, Traffic
from crowdsway.results import records
from crowdsway.structure.resonances import LEAST_DAMPING

SMALLER = "Worst smaller crowd"
ALONE = 0.005
"""A mode answers alone if other modes and devices change its response by less than this share."""


def guide_rows(
    guides: GuideChecks, checks: Sequence[GuideCheck], every_class: bool
) -> list[records.Check]:
    """Each of some checks for every mode and situation, empty and then crowded.

    So it is for `every_class` of traffic, if asked. Motion across the load has rows only where a
    check applies to it.
    """
    settings, found, groups = guides.case.assess, list[records.Check](), {}
    densest = settings.design_density
    asked = [Traffic(one.name, one.density) for one in settings.crowds if one.density <= densest]
    asked += [Traffic(DESIGN_CROWD, densest)] * all(one.density < densest for one in asked)
    for check in checks:
        load, required = guides.loads[check.load], settings.density_for(check)
        classes = [
            (one, densest < one.density == required) for one in check.traffic(guides.criteria)
        ]
        classes = [(one, design) for one, design in classes if design or every_class]
        for traffic, design in (*classes, *((one, one.density <= required) for one in asked)):
            if traffic.group and (check.load, traffic) not in groups:
                crowds = Crowds(np.arange(load.areas.size), traffic.group / load.areas)
                groups[check.load, traffic] = load.both_ways(crowds)
            trials = groups.get((check.load, traffic))
            trials = guides.table(check.load, [traffic.density]) if trials is None else trials
            trials = worst_trials(check, trials, guides.criteria)
            found += rows_of(guides, check, trials, traffic, design)
        if check.otherwise == "fail" and required:
            trials = _smaller(guides, check, guides.table(check.load, guides.densities(required)))
            found += rows_of(guides, check, trials, Traffic(SMALLER), True)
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


def worst_trials(check: GuideCheck, trials: Trials, criteria: Criteria) -> Trials:
    """Of each mode's trials, empty and loaded: the worst, and of equals the shortest."""
    utilisation = judged(check, trials, criteria)[1].clip(max=1e30)
    # Where nothing applies, the row shows the mode's main resonance with all of it crowded.
    rank = np.where(
        utilisation > 0, np.log(utilisation.clip(1e-300)).round(8), trials["moving"] - 1e3
    )
    keys = 2 * trials["mode"] + trials["loaded"]
    order = np.lexsort((-rank, keys))
    return trials[order[np.unique(keys[order], return_index=True)[1]]]


def bare_row(
    guides: GuideChecks, check: GuideCheck, trial: Trials, traffic: Traffic, criteria: Criteria
) -> list[records.Check]:
    """For a trial that no hand can repeat: its mode alone, bare, and crowded all over."""
    bridge, (row,) = guides.case.bridge, rows_of(guides, check, trial, traffic, True, criteria)
    own = bridge.modes[row.mode - 1].damping_ratio
    changes = row.inputs.get("κ", 1.0), trial["share"][0], own / row.damping_ratio
    if check.quantity != ACCELERATION or np.allclose(changes, 1, rtol=ALONE):
        return []
    both = np.repeat(trial, 2)
    both["loaded"], both["density"] = (False, True), traffic.density
    both["damping_ratio"] = max(own, LEAST_DAMPING)
    both = guides.loads[check.load].alone(both)
    worst = both[[judged(check, both, criteria)[1].argmax()]]
    (bare,) = rows_of(guides, check, worst, traffic, False, criteria)
    return [bare.model_copy(update={"stretch": (0.0, bridge.span), "remark": ""})]


def _smaller(guides: GuideChecks, check: GuideCheck, trials: Trials) -> Trials:
    """For each mode that a smaller crowd troubles more than the largest, that crowd's worst."""
    utilisation, chosen = judged(check, trials, guides.criteria)[1], np.zeros(trials.size, bool)
    smaller = trials["density"] < trials["density"].max()
    asked = {guides.case.assess.design_density, *(one.density for one in guides.case.assess.crowds)}
    for mode in np.unique(trials["mode"]):
        own = np.where(trials["mode"] == mode, utilisation, 0.0)
        density = trials["density"][own.argmax()]
        if own.max() > own[~smaller].max() * (1 + 1e-9) and density not in asked:
            chosen |= (trials["mode"] == mode) & (trials["density"] == density)
    return worst_trials(check, trials[chosen], guides.criteria)


def rows_of(
    guides: GuideChecks,
    check: GuideCheck,
    trials: Trials,
    traffic: Traffic,
    design: bool,
    criteria: Criteria | None = None,
) -> Iterator[records.Check]:
    """One for each trial, by the case's criteria or by others."""
    case, load = guides.case, guides.loads[check.load]
    criteria, governs = criteria or guides.criteria, case.assess.governs(check)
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
        inputs |= {"peak across": trials["peak"][:, read]} if check.load != check.direction else {}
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
