"""The rule that turns limits into a verdict, and what is said beside it."""

from collections.abc import Iterator, Sequence

from crowdsway.case.schema import Case
from crowdsway.case.slips import Slip, find_slips
from crowdsway.checks.walker_models import HIGHEST_DECIDED, entry_densities
from crowdsway.guides import uk_annex
from crowdsway.results.records import Check, Limit, ModelResult, titled
from crowdsway.verdict.assessment import Screening

DASHPOT_CAVEAT = (
    "A dashpot does less if the deck yields locally around it, most of all near a support or on a "
    "cable-like deck. Only the listed modes show that: list several above those that matter."
)
_CAUSES = {"instability": "stable", "comfort": "comfortable", "guide": "met"}


def advise(
    given: Case, informing: Sequence[Limit], models: Sequence[ModelResult], checks: Sequence[Check]
) -> list[str]:
    """What does not decide but should be known."""
    higher = [model.limit for model in models if model.limit and not model.decides]
    advice = [
        f"{line} No crowd has been seen to make a mode above {HIGHEST_DECIDED:g} Hz sway, so this "
        "does not decide."
        for line in objections(given, higher)
    ]
    advice += [f"{line} This guide only informs." for line in objections(given, informing)]
    if any(c.guide == uk_annex.PROVISION.name and c.status == "assess" for c in checks):
        advice.append("The UK annex's 2020 amendment asks that dampers can be fitted later.")
    if given.bridge.dashpots:
        advice.append(DASHPOT_CAVEAT)
    if given.crowd.stretch and given.stretch != (0.0, given.bridge.span):
        first, last = given.stretch
        advice.append(
            f"Only a crowd between {first:g} and {last:g} m was assessed, as the case says."
        )
    return advice


def objections(case: Case, limits: Sequence[Limit]) -> list[str]:
    """One sentence for each source whose lowest limit is below the design crowd."""
    lowest: dict[str, Limit] = {}
    for limit in sorted(limits, key=lambda limit: limit.density):
        lowest.setdefault(limit.source, limit)
    return [
        f"{titled(limit.source, limit.direction)}: "
        + (
            f"{_CAUSES[limit.cause]} in mode {limit.mode} only up to "
            f"{limit.density:g} per m² ({_people(limit)})."
            if limit.density
            else f"not met in mode {limit.mode}, even with no crowd."
        )
        for limit in lowest.values()
        if limit.density < case.assess.design_density
    ]


def _people(limit: Limit) -> str:
    where = " between {:.0f} and {:.0f} m".format(*limit.stretch)
    return f"{limit.stretch_walkers:,} people{where * (limit.stretch_walkers < limit.walkers)}"


def doubts(
    given: Case, screening: Screening, limits: Sequence[Limit], models: Sequence[ModelResult]
) -> Iterator[str]:
    """Where nothing objects but the evidence or the input is in doubt, the answer is not a pass."""
    criteria, modes = given.assess.criteria, screening.guides.modes.each
    for model in models:
        if model.decides and model.cannot_tell:
            yield f"{model.name} cannot tell, and sets no limit here: {model.cannot_tell}."
    lowest = criteria.values["arup_range"][0]
    for number, mode in enumerate(given.bridge.modes, 1):
        if mode.hertz < lowest and not modes[number - 1].places.still:
            yield (
                f"Mode {number}, at {mode.hertz:.3g} Hz, is below {lowest:g} Hz, where no model "
                "has been checked against a crowd."
            )
    entries = entry_densities(screening.case, criteria["en1990_frequency"])
    for slip in find_slips(given):
        if slip.flatters is not None and entries[slip.flatters] <= screening.top:
            yield too_good(slip)
    yield from denser_crowd(given, limits)


def too_good(slip: Slip) -> str:
    """The doubt that a flattering input raises."""
    return f"This looks too good to rely on. {slip.message}{'.' * (slip.message[-1] != '?')}"


def denser_crowd(given: Case, limits: Sequence[Limit]) -> Iterator[str]:
    """The doubt that the case's own crowd raises, if it is denser than the bridge carries."""
    own = given.crowd.density or 0.0
    if any(given.assess.design_density <= limit.density < own for limit in limits):
        yield (
            f"The bridge does not carry crowd.density = {own:g} per m². If that is the crowd to "
            "design for, give it as assess.design_density."
        )
