"""The damping ratios with which a bridge passes, and with 10 % less of which it does not."""

from crowdsway.assessment.remedy.demand import Demand
from crowdsway.case.deck import with_parts
from crowdsway.case.schema import Case
from crowdsway.remedy.least import least, rounded_up
from crowdsway.results.records import Need
from crowdsway.verdict.assessment import Screening
from crowdsway.verdict.retest import Acceptance

HIGHEST_RATIO = 0.95
LEAST_SHARE = 0.05
"""Dampers seem to cover a mode's whole demand at times; it then still starts from this share."""
SLACK = 0.93
"""A mode that passes with this share of its need has its own need searched for."""


def needed_damping(
    screening: Screening, demands: list[Demand], acceptance: Acceptance
) -> tuple[list[Need], bool]:
    """Each mode's need, and whether the bridge passes with them. If not, they are estimates."""
    case = screening.case
    present = [mode.damping_ratio for mode in case.bridge.modes]
    estimates = [
        max(demand.own - (float(with_dampers) - own), LEAST_SHARE * demand.own)
        for demand, own, with_dampers in zip(
            demands, present, screening.guides.modes.ratios, strict=True
        )
    ]

    def scaled(ratios: list[float], scale: float) -> list[float]:
        raised = (min(rounded_up(scale * ratio), HIGHEST_RATIO) for ratio in ratios)
        return [max(pair) for pair in zip(present, raised, strict=True)]

    def scaled_to_pass(ratios: list[float], tests: int) -> list[float] | None:
        most = 10 * HIGHEST_RATIO / max(ratios)
        scale = least(
            lambda k: with_damping(case, scaled(ratios, k)), acceptance.tests[:tests], 1.0, most
        )
        return scaled(ratios, scale) if scale else None

    needed = None
    while any(estimates) and (needed := scaled_to_pass(estimates, 1)):
        needed = _each_at_its_least(case, present, needed, acceptance)
        damped = with_damping(case, needed)
        # A sample that fails here joins the quick test, and the search starts again.
        if acceptance.screened(damped) or acceptance.quickly(damped):
            break
    if needed and not acceptance.in_runs(with_damping(case, needed)):
        # Only the modes nearest to their need can be at fault.
        nearest = max(e / n for e, n in zip(estimates, needed, strict=True) if n)
        start = [
            n if n > own else e / nearest
            for n, own, e in zip(needed, present, estimates, strict=True)
        ]
        needed = scaled_to_pass(start, 3)
    ratios = needed or [max(pair) for pair in zip(present, estimates, strict=True)]
    needs = [
        Need(
            mode=k + 1,
            present=own,
            needed=ratio,
            reason=demands[k].reason if ratio > own else "none",
        )
        for k, (own, ratio) in enumerate(zip(present, ratios, strict=True))
    ]
    return needs, bool(needed)


def _each_at_its_least(
    case: Case, present: list[float], needed: list[float], acceptance: Acceptance
) -> list[float]:
    """One scale serves the mode that binds. The others may do with less."""
    raised = [index for index, own in enumerate(present) if needed[index] > own]
    for index in raised if len(raised) > 1 else ():

        def changed(ratio: float, index: int = index, others: list[float] = needed) -> list[float]:
            return [*others[:index], max(rounded_up(ratio), present[index]), *others[index + 1 :]]

        lower = SLACK * needed[index]
        if acceptance.quickly(with_damping(case, changed(lower))):
            tests = [acceptance.quickly]
            ratio = least(lambda r: with_damping(case, changed(r)), tests, lower, lower)
            needed = changed(ratio or lower)
    return needed


def with_damping(case: Case, ratios: list[float]) -> Case:
    """The case with these damping ratios."""
    pairs = zip(case.bridge.modes, ratios, strict=True)
    modes = tuple(mode.model_copy(update={"damping_ratio": ratio}) for mode, ratio in pairs)
    return with_parts(case, modes=modes)
