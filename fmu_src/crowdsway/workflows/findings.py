"""An assessment's numbers and the report's sentences, joined into the findings."""

from crowdsway.case.schema import Case
from crowdsway.case.slips import find_slips
from crowdsway.checks.crowds import people
from crowdsway.checks.guide_rows import described
from crowdsway.checks.probability import CONFIDENCE
from crowdsway.checks.walker_models import PACED
from crowdsway.report.sentences import reasons, sentence
from crowdsway.results.findings import Findings
from crowdsway.results.records import ModelResult, Outcome, RemedyKind
from crowdsway.verdict import guards
from crowdsway.verdict.assessment import Assessment, verdict_of
from crowdsway.verdict.bases import under_each_basis
from crowdsway.verdict.margins import damping_margin, frequency_margin
from crowdsway.verdict.situations import situations
from crowdsway.version import __version__


def outcome(given: Case, remedy: RemedyKind, found: Assessment) -> Outcome:
    """The findings on the bridge with a remedy."""
    models = found.walkers.limits() if found.walkers else []
    doubts = [sentence(given, note) for note in guards.doubts(found, models, find_slips(given))]
    each, stability = situations(found, models, bool(doubts)), found.stability(models)
    return Outcome(
        remedy=remedy,
        verdict=verdict_of(found.objections(found.limits(models)), doubts),
        doubts=doubts,
        stable_density=stability.density if stability else None,
        situations=each,
    )


def findings(
    given: Case, found: Assessment, models: list[ModelResult], margins: bool = True
) -> Findings:
    """For the user's case, from the assessment of its prepared form."""
    settings, limits, modes = given.assess, found.limits(models), found.modes(models)
    failures, slips = found.objections(limits), find_slips(given)
    doubts = [sentence(given, note) for note in guards.doubts(found, models, slips)]
    verdict, stability = verdict_of(failures, doubts), found.stability(models)
    each = situations(found, models, bool(doubts))
    turning = {
        kind: search(found, slips) if margins and verdict == "pass" else None
        for kind, search in (("frequency", frequency_margin), ("damping", damping_margin))
    }
    advice = *guards.cautions(each, turning), *guards.advice(given, found, models)
    lowest, titles = next(iter(limits), None), {row.title for row in found.rows}
    guides = [described(given, check) for check in (*found.checks, *found.group_checks)]
    criticals = [one.critical_walkers for one in models if one.decides and one.critical_walkers]
    return Findings(
        version=__version__,
        name=given.name,
        verdict=verdict,
        passed=verdict == "pass",
        basis=settings.basis,
        scatter=found.scatter,
        situations=each,
        stable_density=stability.density if stability else None,
        stability=stability,
        frequency_margin=turning["frequency"],
        damping_margin=turning["damping"],
        bases=[] if settings.basis else under_each_basis(found, models, slips),
        failures=failures,
        reasons=reasons(given, failures, each) + doubts,
        doubts=doubts,
        advice=[sentence(given, note) for note in advice],
        assumptions=[sentence(given, note) for note in guards.assumptions(given, found)],
        warnings=[slip.message for slip in slips],
        design_walkers=people(given, settings.design_density),
        probability=settings.probability,
        confidence=CONFIDENCE,
        occupancy_density=lowest.density if lowest else None,
        occupancy_limit=lowest.walkers if lowest else None,
        governing=lowest,
        governing_model=lowest.source if lowest else None,
        critical_walkers=min(criticals, default=None),
        peak_acceleration=max(mode.peak_acceleration or 0.0 for mode in modes) or None,
        searched_up_to=people(given, found.top),
        directions=found.structure.walkway.directions,
        modes=modes,
        models=sorted(models, key=lambda model: model.name.endswith(PACED)),
        guides=[guide for guide in guides if not guide.load_direction or guide.title in titles],
        checks=found.rows,
        guide_values={
            name: vars(entry) | {"values": list(entry.values)}
            for name, entry in settings.guide_values.items()
        },
        case=given.to_dict(),
    )
