"""The vertical checks of a bridge, and their verdict."""

from collections.abc import Iterator
from functools import cached_property

from crowdsway.assessment.findings import common_findings, mode_summary
from crowdsway.assessment.modal import GuideModes
from crowdsway.case.schema import Case
from crowdsway.case.slips import find_slips
from crowdsway.checks.crowds import highest_density, limit_at
from crowdsway.checks.groups import GroupRow, bridge_class, describe_groups, group_rows
from crowdsway.checks.guide_checks import GuideChecks, describe_guides
from crowdsway.guides import GROUP_CHECKS, uk_vertical
from crowdsway.results.findings import Findings
from crowdsway.results.records import Limit
from crowdsway.verdict.guards import denser_crowd, objections, too_good

HIGHEST_DOUBTED = 6.0
"""Hz. No crowd brings a higher mode within the guides' reach, so a slip in it does no harm."""


class VerticalChecks:
    """For a prepared case that is `toward` the vertical."""

    def __init__(self, case: Case) -> None:
        self.case, self.guides = case, GuideChecks(case, "vertical")
        # Wherever the crowd stands, groups cross the whole deck and a span weighs the same.
        self.whole = self.guides.modes
        if case.crowd.stretch:
            self.whole = GuideModes(case.varied(crowd={"stretch": None}))
            for own, other in zip(self.guides.modes.each, self.whole.each, strict=True):
                own.span = other.span

    @cached_property
    def groups(self) -> list[GroupRow]:
        """Of every class."""
        return list(group_rows(self.whole))

    def holds(self) -> bool:
        """Whether all that governs is met, by the design crowd and by the groups."""
        return self.guides.holds(self.case.assess.design_density) and not any(
            row.check.governs for row in self._failing_groups()
        )

    def limits(self) -> list[Limit]:
        """Of every check that can fail, governing or not, the lowest first."""
        guides, top = self.guides, highest_density(self.case)
        found = [
            guides.limit(guide, mode, top) for mode in guides.modes.each for guide in guides.failing
        ]
        for row in sorted(self._failing_groups(), key=lambda row: -(row.check.result or 0.0)):
            mode = self.whole.each[row.check.mode - 1]
            place = row.check.mode, mode.places.stretch(mode.places.liveliest)
            limit = limit_at(self.case, 0.0, row.check.guide, "guide", *place)
            found.append(limit.model_copy(update={"direction": "vertical"}))
        return sorted(filter(None, found), key=lambda limit: limit.density)

    def _failing_groups(self) -> Iterator[GroupRow]:
        return (row for row in self.groups if row.check.design and row.check.status == "fail")


def vertical_findings(given: Case, checks: VerticalChecks) -> Findings:
    """For the user's case `toward` the vertical."""
    case, modes, every = checks.case, checks.guides.modes, checks.limits()
    groups = [group for group in GROUP_CHECKS if case.assess.governs(group)]
    governing = {guide.name for guide in checks.guides.governing} | {one.name for one in groups}
    limits = [limit for limit in every if limit.source in governing]
    failures, doubts = objections(given, limits), list(_doubts(given, limits, bool(governing)))
    informing = objections(given, [limit for limit in every if limit not in limits])
    return Findings(
        **common_findings(given, case, limits, failures, doubts),
        advice=[f"{line} This guide only informs." for line in informing],
        critical_walkers=None,
        modes=[
            mode_summary(
                modes, k, next((one for one in limits if one.mode == k + 1), None), "vertical"
            )
            for k in range(len(modes.each))
        ],
        models=[],
        guides=describe_guides(case, "vertical") + describe_groups(case),
        checks=checks.guides.rows() + [row.check for row in checks.groups],
        directions=["vertical"],
        assumptions=list(_assumptions(case)),
    )


def _doubts(given: Case, limits: list[Limit], governed: bool) -> Iterator[str]:
    settings = given.assess
    if not governed:
        yield "No guide in assess.governing has a vertical check that can fail."
    for slip in find_slips(given):
        if slip.flatters is not None and given.bridge.modes[slip.flatters].hertz < HIGHEST_DOUBTED:
            yield too_good(slip)
    yield from denser_crowd(given, limits)
    crowd = settings.criteria.values["uk_densities"][bridge_class(given)]
    short = [limit for limit in limits if settings.design_density <= limit.density < crowd]
    if settings.bridge_class and any(limit.source == uk_vertical.CROWD.name for limit in short):
        yield (
            f"The bridge does not carry the {crowd:g} per m² of class {settings.bridge_class}. "
            "Give that as assess.design_density, or change the class."
        )


def _assumptions(case: Case) -> Iterator[str]:
    settings = case.assess
    if not settings.bridge_class:
        name = uk_vertical.CLASSES[bridge_class(case)]
        yield (
            f"The UK annex's class is taken as {name}, from the design density "
            "(assess.bridge_class)."
        )
    if not settings.site_factors:
        yield (
            "The UK annex's site factors are taken as 1, for a primary urban route 4 to 8 m high, "
            "which gives a limit of 1 m/s² (assess.site_factors)."
        )
    if unsaid := [
        name for name in ("HiVoSS", "Sétra") if name not in (settings.comfort_classes or {})
    ]:
        guides = " and ".join(unsaid)
        yield f"Vertically, medium comfort is asked of {guides} (assess.comfort_classes)."
