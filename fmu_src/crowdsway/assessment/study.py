"""A whole assessment: the screening, the runs that check it, and a remedy."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from crowdsway.assessment.directions import combined, combined_remedy, renumbered, sides
from crowdsway.assessment.findings import conclude, deciding_limits, linear_models
from crowdsway.assessment.vertical.checking import VerticalChecks, vertical_findings
from crowdsway.assessment.vertical.remedy import vertical_remedy
from crowdsway.case.schema import Case
from crowdsway.checks.walker_limits import ModelLimits
from crowdsway.checks.walker_models import DAMPER, PACED
from crowdsway.choices import Direction
from crowdsway.digests import digest
from crowdsway.parallel import Progress, part_of
from crowdsway.remedy.search import find_remedy
from crowdsway.results.findings import FORMAT, Results
from crowdsway.results.records import Envelope, ModelResult
from crowdsway.study.bounce import SEEDS, simulated_response
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.envelope import envelope
from crowdsway.study.journal import Journal
from crowdsway.study.limit_runs import ModelRuns
from crowdsway.study.lock_in import informing_model
from crowdsway.study.runs import case_json, software
from crowdsway.study.sway import sway_to_expect
from crowdsway.study.workers import open_workers
from crowdsway.verdict.assessment import Screening
from crowdsway.verdict.inputs import prepared

COUNTED_SIZES = 8


def study(
    case: Case,
    folder: Path,
    scheduler: str | None,
    cores: int | None,
    fresh: bool,
    progress: Progress,
) -> Results:
    """Each direction in which the case has modes, and then one verdict and one remedy."""
    parts: dict[Direction, Results] = {}
    for direction, side in sides(case).items():
        own = (
            _lateral(side, folder, scheduler, cores, fresh, progress)
            if direction == "lateral"
            else _vertical(side, cores)
        )
        parts[direction] = renumbered(own, case, direction)
    remedy = combined_remedy(case, [one.remedy for one in parts.values() if one.remedy])
    response = [point for one in parts.values() for point in one.vertical_response]
    findings = dict(combined(case, parts))
    return Results.model_validate(findings | {"remedy": remedy, "vertical_response": response})


def _vertical(given: Case, cores: int | None) -> Results:
    checks = VerticalChecks(prepared(given, for_runs=False))
    findings, design = vertical_findings(given, checks), given.assess.design_density
    failing = [one.limit for one in findings.modes if one.limit and one.limit.density < design]
    response, seeds = simulated_response(checks.case, cores), given.crowd.seeds(SEEDS)
    return Results(
        **dict(findings),
        format=FORMAT,
        comfort_limits=[],
        onset_level=given.assess.criteria["hivoss_lock_in"],
        envelope=Envelope(time=[], acceleration=[]),
        remedy=vertical_remedy(checks, failing) if failing else None,
        vertical_response=response,
        step=checks.case.run.step,
        runs=SEEDS * len(response),
        seeds=(seeds[0], seeds[-1]),
    )


def _lateral(
    given: Case,
    folder: Path,
    scheduler: str | None,
    cores: int | None,
    fresh: bool,
    progress: Progress,
) -> Results:
    """Find the limits as `check` does, let runs lower them, and look for a remedy on failure."""
    case = prepared(given)
    screening = Screening(case)
    with open_workers(scheduler, cores) as workers:
        # The title block is left out, so that signing a report does not cost its runs.
        journal = Journal(folder, digest(case_json(given.varied(report=None)), software()), fresh)
        ensemble = Ensemble(case, journal, workers)
        linear = linear_models(screening, cores)
        progress(0.1)
        models = _with_runs(screening, linear, ensemble, part_of(progress, 0.1, 0.5))
        occupancy = _occupancy(screening, models)
        for model in (model for model in screening.models if not model.reach):
            models.append(informing_model(model, screening, ensemble, occupancy))
        progress(0.6)
        findings = conclude(given, screening, models)
        remedy = sway = None
        if findings.verdict == "fail":
            sway = sway_to_expect(screening, findings.critical_walkers, cores)
            remedy = find_remedy(screening, ensemble, part_of(progress, 0.6, 1))
    advice = [*_disagreements(models), *findings.advice]
    return Results(
        **dict(findings.model_copy(update={"advice": advice})),
        format=FORMAT,
        comfort_limits=ensemble.comfort_limits,
        onset_level=ensemble.onset_level,
        envelope=envelope(case),
        remedy=remedy,
        sway=sway,
        step=max(ensemble.steps, default=case.run.step),
        runs=len(ensemble.used),
        seeds=(ensemble.seeds[0], ensemble.seeds[-1]),
    )


def _with_runs(
    screening: Screening,
    linear: list[tuple[ModelResult, ModelLimits | None]],
    ensemble: Ensemble,
    progress: Progress,
) -> list[ModelResult]:
    """Run foot placement at its own limit or the design crowd, and at the occupancy.

    At the usual pace the design crowd is always run, to show what would happen.
    """
    models, design = [model for model, _ in linear], screening.case.assess.design_density
    running = {
        index: ModelRuns(limits, ensemble)
        for index, (model, limits) in enumerate(linear)
        if limits and model.name in screening.to_run()
    }
    for done, (index, runs) in enumerate(running.items(), 1):
        limit = models[index].limit
        if not models[index].name.endswith(PACED):
            runs.faulty(design)
        models[index] = runs.lowered(models[index], min(limit.density if limit else design, design))
        progress(0.7 * done / len(running))
    confirmed = None
    while (occupancy := _occupancy(screening, models)) != confirmed and occupancy:
        confirmed = occupancy
        for index, runs in running.items():
            if models[index].decides:
                models[index] = runs.lowered(
                    models[index], _occupancy(screening, models) or occupancy
                )
    for index, (model, limits) in enumerate(linear):
        if index in running:
            models[index] = running[index].summarised(models[index])
        elif limits and model.name == DAMPER:
            lowest = max(min(occupancy or design, design), 1e-3) / 2
            densities = np.union1d(
                np.geomspace(lowest, screening.top, COUNTED_SIZES).round(6), design
            )
            onsets = [density for density, _ in limits.onsets]
            points = [ensemble.counted_point(density, onsets) for density in densities.tolist()]
            models[index] = model.model_copy(update={"points": points})
    return models


def _occupancy(screening: Screening, models: list[ModelResult]) -> float | None:
    return next((limit.density for limit in deciding_limits(screening, models)), None)


def _disagreements(models: list[ModelResult]) -> Iterator[str]:
    for model in models:
        if model.lowered_by_runs and model.limit:
            yield (
                f"{model.name}: the runs are worse than the eigenvalues and the closed form, which "
                "know only the average crowd, so the runs set its limit of "
                f"{model.limit.density:g} per m²."
            )
        if apart := [check for check in model.cross_checks if not check.agrees]:
            yield (
                f"{model.name}: at {apart[0].density:g} per m² the runs give {apart[0].ratio:.2f} "
                "times the closed form's response, which is more than their sampling error "
                "explains. The worse of the two governs."
            )
