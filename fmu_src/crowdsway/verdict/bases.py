"""The verdict under each basis, for a case that has not chosen one."""

from collections.abc import Sequence

from crowdsway.case.slips import Slip
from crowdsway.guides.bases import BASES
from crowdsway.results.records import BasisVerdict, ModelResult
from crowdsway.verdict.assessment import Assessment, verdict_of
from crowdsway.verdict.guards import doubts

STABILITY = "Stability by the walker models"


def under_each_basis(
    found: Assessment, models: Sequence[ModelResult], slips: Sequence[Slip]
) -> list[BasisVerdict]:
    """As `check` would give it, from the trials and the walker models' limits already found."""
    verdicts = []
    for name in BASES:
        case = found.case.varied(assess={"basis": name, "governing": None})
        other = Assessment(case, True, found.scatter, like=(found, 1.0))
        design, own = case.assess.design_density, models
        if other.walkers and design > found.top:
            own = [result for result, _ in other.walkers.results]
        own = [model.limited_to(model.stable) for model in own]
        unmet = [title for title, used in other.utilisations().items() if used > 1]
        if any(one.decides and one.limit and one.limit.density < design for one in own):
            unmet.insert(0, STABILITY)
        doubtful = any(doubts(other, own, slips))
        verdicts.append(BasisVerdict(basis=name, verdict=verdict_of(unmet, doubtful), unmet=unmet))
    return verdicts
