"""An assessment's numbers and the report's sentences, joined into the findings."""

from dataclasses import asdict

from crowdsway.case.schema import Case
from crowdsway.case.slips import find_slips
from crowdsway.checks.crowds import people
from crowdsway.checks.guide_rows import described
from crowdsway.checks.probability import CONFIDENCE
from crowdsway.checks.walker_models import PACED
from crowdsway.guides import GROUP_CHECKS
from crowdsway.report.sentences import objection, sentence
from crowdsway.results.findings import Findings
from crowdsway.results.records import ModelResult
from crowdsway.verdict import guards
from crowdsway.verdict.assessment import Assessment
from crowdsway.version import __version__


def findings(given: Case, found: Assessment, models: list[ModelResult]) -> Findings:
    """For the user's case, from the assessment of its prepared form."""
    settings, limits, modes = given.assess, found.limits(models), found.modes(models)
    failures, slips = found.objections(limits), find_slips(given)
    doubts = list(guards.doubts(given, found, models, slips))
    lowest, titles = next(iter(limits), None), {row.title for row in found.rows}
    checks = [*found.guides.checks, *(GROUP_CHECKS if found.groups else ())]
    guides = [described(given, check) for check in checks]
    criticals = [one.critical_walkers for one in models if one.decides and one.critical_walkers]
    return Findings(
        version=__version__,
        name=given.name,
        verdict="fail" if failures else "cannot tell" if doubts else "pass",
        passed=not (failures or doubts),
        failures=failures,
        reasons=[objection(given, one) for one in failures] + [sentence(given, n) for n in doubts],
        advice=[sentence(given, note) for note in guards.advice(given, found, models)],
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
            name: asdict(entry) | {"values": list(entry.values)}
            for name, entry in settings.guide_values.items()
        },
        case=given.to_dict(),
    )
