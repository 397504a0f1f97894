"""The order of an assessment's work. The runs and the pictures go on beside the remedy's search."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from crowdsway.case.schema import Case
from crowdsway.case.slips import find_slips
from crowdsway.helpers import alongside, later, shared
from crowdsway.parallel import Progress, no_progress, part_of
from crowdsway.parallel import cores as all_cores
from crowdsway.remedy.search import Fitted, find_remedy
from crowdsway.report.pictures import SHOW_THE_REMEDY, Pictures, drawn, wanted
from crowdsway.report.sentences import sentence
from crowdsway.results.findings import FORMAT, Results
from crowdsway.results.records import Envelope, ModelResult, Outcome, Remedy
from crowdsway.study import bounce
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.envelope import envelope
from crowdsway.study.study import confirmation, runs_agree, tested_models
from crowdsway.study.sway import sway_to_expect
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.curves import crowd_curves, shift_curves
from crowdsway.verdict.guards import with_crowd_mass
from crowdsway.verdict.margins import frequency_margin
from crowdsway.workflows.findings import findings, outcome

Drawn = tuple[Results, Pictures]


def studied(
    given: Case, found: Assessment, ensemble: Ensemble, cores: int | None, progress: Progress
) -> Drawn:
    """Find the limits as `check` does, let runs lower them, and look for a remedy on failure."""
    models = [model for model, _ in found.walkers.results] if found.walkers else []
    as_given = partial(_as_given, given, found, ensemble, max((cores or all_cores()) - 1, 1))
    if found.objections(found.limits(models)):  # The runs cannot turn that into a pass.
        progress(0.1)
        waiting = alongside(partial(as_given, no_progress))
        remedy, fitted = _remedy(given, found, models, ensemble, part_of(progress, 0.1, 0.8))
        results, pictures = _with_remedy(given, waiting, remedy, fitted, ensemble)
    else:
        results, pictures = as_given(part_of(progress, 0, 0.9))
        if results.verdict == "fail":
            remedy, fitted = _remedy(given, found, results.models, ensemble, no_progress)
            results, pictures = _with_remedy(
                given, lambda: (results, pictures), remedy, fitted, ensemble
            )
    progress(0.95)
    counts = {
        "step": max(ensemble.steps, default=found.case.run.step),
        "runs": len(ensemble.used) + bounce.SEEDS * len(results.vertical_response),
    }
    return results.model_copy(update=counts), pictures | _pictures(results, pictures)


def _as_given(
    given: Case, found: Assessment, ensemble: Ensemble, threads: int, progress: Progress
) -> Drawn:
    """All but the remedy, and the pictures that would show one."""
    case, walkers = found.case, found.walkers
    bouncing, curves = later(bounce.simulated_response, case, threads), shift_curves(found)
    trace = later(envelope, walkers) if walkers else None
    known, sway = findings(given, found, tested_models(found, ensemble, progress)), None
    if walkers and known.verdict == "fail":
        sway = later(sway_to_expect, walkers, known.critical_walkers, threads)()
    seeds = ensemble.seeds if walkers else case.crowd.seeds(bounce.SEEDS)
    results = Results(
        **dict(known),
        format=FORMAT,
        comfort_limits=ensemble.comfort_limits if walkers else [],
        onset_level=ensemble.onset_level,
        envelope=trace() if trace else Envelope(time=[], acceleration=[]),
        remedy=None,
        sway=sway,
        vertical_response=bouncing(),
        shift_curves=curves(),
        crowd_curves=crowd_curves(found),
        step=case.run.step,
        runs=0,
        seeds=(seeds[0], seeds[-1]),
    )
    return results, _pictures(results, SHOW_THE_REMEDY)


def _remedy(
    given: Case,
    found: Assessment,
    models: list[ModelResult],
    ensemble: Ensemble,
    progress: Progress,
) -> tuple[Remedy, Fitted]:
    reasons = {mode.mode: mode.limit.title for mode in found.modes(models) if mode.limit}
    return find_remedy(given, found, reasons, partial(runs_agree, ensemble), progress)


def _with_remedy(
    given: Case, as_given: Callable[[], Drawn], remedy: Remedy, fitted: Fitted, ensemble: Ensemble
) -> Drawn:
    """Each remedy gets the findings on the bridge that has it, and devices their margin too."""
    shown: dict[str, Any] = {}
    outcomes: list[Outcome] = []
    if first := next(iter(fitted.values()), None):
        curves = shift_curves(first)
        outcomes = [outcome(given, *pair) for pair in fitted.items()]
        if walkers := first.walkers if remedy.dampers else None:
            trace, notes = later(envelope, walkers), later(with_crowd_mass, walkers)
        more: dict[str, Any] = {"crowd_curves": crowd_curves(first)}
        for index, (one, found) in enumerate(zip(outcomes, fitted.values(), strict=True)):
            if one.verdict == "pass" and one.remedy != "damping":
                margin = frequency_margin(found, find_slips(given))
                outcomes[index] = one.model_copy(update={"frequency_margin": margin})
        if walkers:
            shown["confirmation"], shown["envelope"] = confirmation(ensemble, walkers), trace()
            shown["advice"] = [sentence(given, note) for note in notes()]
        outcomes[0] = outcomes[0].model_copy(update=more | {"shift_curves": curves()})
    results, pictures = as_given()
    remedy = remedy.model_copy(update=shown | {"outcomes": outcomes})
    return results.model_copy(update={"remedy": remedy}), pictures


def _pictures(results: Results, but: Collection[str]) -> Pictures:
    names = [name for name in wanted(results) if name not in but]
    return dict(zip(names, shared(partial(drawn, results), names), strict=True))
