"""What is said beside a verdict: doubts, which forbid a pass, then advice and assumptions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from crowdsway.case.assessment import DESIGN_CROWD
from crowdsway.case.schema import Case
from crowdsway.case.slips import Slip
from crowdsway.checks.crowds import rounded_down
from crowdsway.checks.reach import Reach
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_models import DAMPER, HIGHEST_DECIDED, RELATIVE
from crowdsway.checks.weighed_damper import WeighedDamper
from crowdsway.choices import COMFORT_LEVELS
from crowdsway.errors import NotApplicableError
from crowdsway.guides import aashto, highest_checked, hivoss, setra, uk_annex, uk_vertical
from crowdsway.guides.bases import BASES, EUROCODE
from crowdsway.results.records import ModelResult, Situation
from crowdsway.verdict.assessment import Assessment

SMALL_MARGIN = 0.05
BEYOND = 1.2
"""A slip counts in a mode up to this many times the highest frequency that a guide checks."""


class Note(NamedTuple):
    """Its `kind` names a sentence in `report.sentences`, which the `facts` fill in."""

    kind: str
    facts: dict[str, Any]


def doubts(
    found: Assessment, models: Sequence[ModelResult], slips: Sequence[Slip]
) -> Iterator[Note]:
    """Where nothing objects but the evidence or the input is in doubt, the answer is not a pass."""
    case, settings, guides = found.case, found.case.assess, found.guides
    for model in models:
        if model.decides and model.cannot_tell:
            yield Note("model", {"model": model})
    lowest, lateral = guides.criteria.values["arup_range"][0], guides.stretches.get("lateral")
    for index, mode in enumerate(case.bridge.modes):
        if lateral and mode.hertz < lowest and not lateral.still[index] and _sways(found, index):
            yield Note("low mode", {"mode": index + 1, "hertz": mode.hertz, "lowest": lowest})
    yield from _unchecked(found)
    for slip in slips:
        if slip.flatters is not None and any(
            Reach(found.case, found.structure, one).entries(
                BEYOND * highest_checked(one, guides.criteria)
            )[slip.flatters]
            <= slip.lighter * found.top
            for one in case.bridge.modes[slip.flatters].directions
        ):
            yield Note("too good", {"message": slip.message + "." * (slip.message[-1] != "?")})
    for sentence in case.bridge.left_out or ():
        yield Note("left out", {"message": sentence.rstrip(".")})
    design, own = settings.design_density, case.crowd.density or 0.0
    if own > design:
        limits = found.limits(models)
        if not found.objections(limits) and any(limit.density < own for limit in limits):
            yield Note("denser crowd", {"density": own})
    stable = (one.stable.density for one in models if one.decides and one.stable)
    if design <= min(stable, default=math.inf) < (densest := densest_asked(case, False)):
        yield Note("denser class", {"name": settings.bridge_class, "density": densest})


def densest_asked(case: Case, own_crowd: bool = True) -> float:
    """With no basis, a UK class's crowd can be denser than the design's. So can the case's own."""
    densities = [one.density for one in case.assess.crowds]
    return max(case.assess.design_density, own_crowd * (case.crowd.density or 0.0), *densities)


def _sways(found: Assessment, index: int) -> bool:
    return bool(found.walkers and index in found.walkers.deciding[RELATIVE].swaying)


def _unchecked(found: Assessment) -> Iterator[Note]:
    """Walker models decide sideways. Only one guide looks along the deck, so it may be left out."""
    settings, guides = found.case.assess, found.guides
    governed = {c.load for c in guides.checks if c.otherwise == "fail" and settings.governs(c)}
    governed |= {"vertical" for row in found.group_rows if row.governs}
    if settings.basis == aashto.NAME:
        if max(guides.utilisations([aashto.VERTICAL]).values(), default=0.0) > 1:
            yield Note("evaluation", {})
    elif "vertical" in guides.loads and "vertical" not in governed:
        yield Note("no guide", {"direction": "vertical"})
    along = [c for c in guides.checks if "longitudinal" in (c.direction, c.load)]
    if "longitudinal" not in governed and max(guides.utilisations(along).values(), default=0) > 1:
        yield Note("along" if settings.basis else "no guide", {"direction": "longitudinal"})


def advice(given: Case, found: Assessment, models: Sequence[ModelResult]) -> Iterator[Note]:
    """What does not decide but should be known."""
    for sentence in given.bridge.caveats or ():
        yield Note("caveat", {"message": sentence.rstrip(".")})
    settings, stability = given.assess, found.stability(models)
    lowest = stability, *found.limits(models)[:1]
    for model in models:
        if model.lowered_by_runs and model.limit and model.limit in lowest:
            yield Note("lowered", {"model": model})
        if apart := [check for check in model.cross_checks if not check.agrees]:
            yield Note("runs differ", {"model": model, "check": apart[0]})
    for limit in found.objections([one.limit for one in models if one.limit and not one.decides]):
        yield Note("high mode", {"limit": limit, "highest": HIGHEST_DECIDED})
    for limit in found.objections(found.guide_limits) if not settings.basis else ():
        if limit.source not in found.governing:
            yield Note("informs", {"limit": limit})
    if stability and not found.objections(
        [one for one in found.limits(models) if one.title == one.source]
    ):
        yield from (Note("lock-in", {"limit": one}) for one in found.objections([stability]))
    calls = {
        row.title
        for row in found.rows
        if row.status == "assess" and (row.governs or not settings.basis)
    }
    if uk_annex.PROVISION.name in calls:
        yield Note("provision", {})
    if settings.basis and aashto.NAME in calls:
        yield Note("low for AASHTO", {"least": found.guides.criteria["aashto_frequency"]})
    for model in models if settings.basis else ():
        peak = next((p.peak for p in model.response if p.density == settings.design_density), 0.0)
        if model.decides and peak > settings.comfort_limit:
            yield Note("lively", {"model": model, "peak": peak, "most": settings.comfort_limit})
            break
    yield from _between_harmonics(found)
    yield from with_crowd_mass(found.walkers) if found.walkers and found.scatter else ()
    if given.bridge.dashpots:
        yield Note("dashpots", {})


def cautions(
    situations: Sequence[Situation], margins: Mapping[str, float | None]
) -> Iterator[Note]:
    """What a reader of a pass must not miss: a small margin, or comfort that the basis ignores."""
    for kind, margin in margins.items():
        if margin is not None and abs(margin) < SMALL_MARGIN:
            yield Note(f"{kind} margin", {"margin": margin})
    grades = [*COMFORT_LEVELS, "unacceptable"]
    for one in situations:
        if one.verdict != "fail" and grades.index(one.comfort_reached) > grades.index(one.comfort):
            yield Note("less comfort", {"situation": one})


def assumptions(given: Case, found: Assessment) -> Iterator[Note]:
    """What the case left unsaid."""
    settings, ways = given.assess, {(one.load, one.direction) for one in found.guides.checks}
    if not found.scatter:
        yield Note("first look", {})
    for key in ("bridge_class", "site_factors"):
        if settings.basis not in (None, uk_annex.NAME) and getattr(settings, key):
            yield Note("unused", {"key": f"assess.{key}", "basis": settings.basis})
    for one in settings.crowds if not settings.situations else ():
        if settings.basis and one.name == DESIGN_CROWD:
            kind = "one situation" if BASES[settings.basis].levels else "one crowd"
            yield Note(kind, {"situation": one})
    if found.groups and settings.basis in (None, uk_annex.NAME):
        if not settings.bridge_class:
            yield Note("class", {"name": uk_vertical.CLASSES[found.groups.bridge_class]})
        if not settings.site_factors:
            yield Note("site", {})
    unsaid = [
        name for name in (hivoss.NAME, setra.NAME) if name not in (settings.comfort_classes or {})
    ]
    if unsaid and ways - {("lateral", "lateral")} and not found.guides.criteria.situations:
        yield Note("comfort", {"guides": " and ".join(unsaid)})


def with_crowd_mass(walkers: WalkerChecks) -> list[Note]:
    """Advice if the equivalent damper is met only without the crowd's mass, or out of its range."""
    massless, design = walkers.deciding[DAMPER], walkers.case.assess.design_density
    weighed = WeighedDamper(massless)
    with suppress(NotApplicableError):
        if massless.density >= design and weighed.stages:
            onsets = [density for density, _ in weighed.onsets]
            if onsets[sample := weighed.weakest[weighed.tolerated]] <= design:
                facts = {
                    "mode": weighed.growing_mode(weighed.samples[sample], *weighed.onsets[sample])
                    + 1,
                    "density": rounded_down(onsets[sample], 2),
                    "unstable": sum(onset <= design for onset in onsets),
                    "samples": len(onsets),
                    "reach": massless.model.reach,
                }
                return [Note("crowd's mass", facts)]
    return []


def _between_harmonics(found: Assessment) -> Iterator[Note]:
    """HiVoSS has no load there, yet no frequency is sure to within the gap's half width."""
    values = found.guides.criteria.values
    low, high = values["hivoss_vertical_psi"][-1], values["hivoss_vertical_second_psi"][0]
    titles = {f"{name}, vertical" for name in (hivoss.NAME, EUROCODE)}
    own = [row for row in found.rows if row.title in titles and row.design]
    own = [row for row in own if row.governs or not found.case.assess.basis]
    for mode, hertz in {row.mode: row.frequency for row in own if not row.with_crowd_mass}.items():
        if low <= hertz <= high:
            facts = {"low": low, "high": high, "down": 1 - low / hertz, "up": high / hertz - 1}
            yield Note("gap", {"mode": mode, "hertz": hertz} | facts)
