"""The three remedies of a failing bridge, as they go into the results."""

from crowdsway.assessment.ensemble import Ensemble
from crowdsway.assessment.envelope import envelope
from crowdsway.assessment.models import DAMPER
from crowdsway.assessment.records import Point, Remedy
from crowdsway.assessment.remedy.acceptance import Acceptance
from crowdsway.assessment.remedy.damping import needed_damping
from crowdsway.assessment.remedy.demand import demands
from crowdsway.assessment.remedy.devices import dashpots, tuned_dampers
from crowdsway.assessment.screening import Screening
from crowdsway.case.schema import Case
from crowdsway.parallel import Progress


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
