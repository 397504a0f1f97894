"""The three remedies of a failing bridge, as they go into the results."""

from crowdsway.assessment.remedy.demand import demands
from crowdsway.case.schema import Case
from crowdsway.checks.walker_models import DAMPER
from crowdsway.parallel import Progress
from crowdsway.remedy.dampers import dashpots, tuned_dampers
from crowdsway.remedy.damping import needed_damping
from crowdsway.results.records import Point, Remedy
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.envelope import envelope
from crowdsway.verdict.assessment import Screening
from crowdsway.verdict.retest import Acceptance


def find_remedy(screening: Screening, ensemble: Ensemble, progress: Progress) -> Remedy:
    """Each remedy has passed the same tests as the verdict's, on the same drawn bridges.

    Its cases are left for `combined_remedy` to fill in.
    """
    case, acceptance, asked = screening.case, Acceptance(screening, ensemble), demands(screening)
    needs, confirmed = needed_damping(screening, asked, acceptance)
    progress(0.4)
    damped, tuned = tuned_dampers(case, needs, asked, acceptance) or (None, [])
    confirmation = _confirmation(damped, acceptance) if damped else {}
    progress(0.8)
    viscous = dashpots(case, needs, acceptance)
    return Remedy(
        needs=needs,
        needs_confirmed=confirmed,
        dampers=tuned,
        confirmed=bool(damped),
        confirmation=confirmation,
        envelope=envelope(damped) if damped else None,
        case=None,
        dashpots=viscous,
    )


def _confirmation(case: Case, acceptance: Acceptance) -> dict[str, Point]:
    design, damper = case.assess.design_density, acceptance.screening(case).deciding[DAMPER]
    points = {}
    if damper.stages:
        onsets = [density for density, _ in damper.onsets]
        points[DAMPER] = acceptance.ensemble.counted_point(design, onsets)
    for name, runs in acceptance.runs(case).items():
        if runs.applies(design):
            points[name] = runs.point(design)
    return points
