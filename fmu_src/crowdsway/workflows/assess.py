"""An assessment and the files that present it."""

from functools import partial
from pathlib import Path
from typing import Any

from crowdsway.arrays import plain
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case, case_text
from crowdsway.digests import digest
from crowdsway.files import check_targets, json_text, write_files
from crowdsway.parallel import Progress, no_progress, part_of, small_matrices
from crowdsway.remedy.search import find_remedy
from crowdsway.report.assessment_tables import TABLES, assessment_tables
from crowdsway.report.calculation import calculation
from crowdsway.report.sentences import sentence
from crowdsway.report.web_page import web_page
from crowdsway.report.word_file import word_file
from crowdsway.results.findings import FORMAT, Results
from crowdsway.results.records import Envelope
from crowdsway.study import bounce
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.envelope import envelope
from crowdsway.study.journal import NAME as JOURNAL
from crowdsway.study.journal import Journal
from crowdsway.study.runs import case_json, software
from crowdsway.study.study import confirmation, runs_agree, tested_models
from crowdsway.study.sway import sway_to_expect
from crowdsway.study.workers import open_workers
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.curves import crowd_curves, shift_curves
from crowdsway.verdict.guards import with_crowd_mass
from crowdsway.verdict.inputs import prepared
from crowdsway.workflows.findings import findings, outcome

REMEDY, DASHPOT_REMEDY = "remedy.toml", "remedy-dashpots.toml"
FILES = ("report.html", "report.docx", "results.json", *TABLES, REMEDY, DASHPOT_REMEDY, JOURNAL)


@small_matrices()
def assess(
    case: CaseLike,
    out: str | Path,
    *,
    basis: str | None = None,
    scheduler: str | None = None,
    cores: int | None = None,
    fresh: bool = False,
    progress: Progress = no_progress,
) -> Results:
    """Assess a bridge and write `report.html`, `report.docx`, `results.json` and tables in `out`.

    `case` is a `Case`, a case file or a shipped name, and `basis` replaces its own. The result has
    all that `check` gives, after runs have tested it, and a `remedy` if the bridge fails. The
    bridge with that remedy is written as `remedy.toml` for tuned dampers, and as
    `remedy-dashpots.toml` for viscous ones.

    Runs use all local cores, or `cores`, or the Dask cluster at the address `scheduler`. Finished
    runs are kept in `out` and reused unless `fresh`.

    >>> results = assess("millennium-north", "report")  # doctest: +SKIP
    >>> results.verdict, results.remedy.dampers[0].position  # doctest: +SKIP
    ('fail', 40.5)
    """
    case, folder = as_case(case).on_basis(basis), Path(out)
    check_targets([folder / name for name in FILES], case.inputs)
    results = _study(case, folder, scheduler, plain(cores), fresh, progress)
    outline = calculation(results)
    contents: dict[str, bytes | str] = {
        "report.html": web_page(outline),
        "report.docx": word_file(outline),
        "results.json": json_text(results.model_dump()),
    }
    contents |= assessment_tables(results) | {
        name: case_text(Case.validated(tables)) for name, tables in remedy_cases(results).items()
    }
    write_files({folder / name: text for name, text in contents.items()}, case.inputs)
    for name in {REMEDY, DASHPOT_REMEDY} - contents.keys() if fresh else ():
        (folder / name).unlink(missing_ok=True)  # It would belong to the study that was discarded.
    return results


def _study(
    given: Case,
    folder: Path,
    scheduler: str | None,
    cores: int | None,
    fresh: bool,
    progress: Progress,
) -> Results:
    """Find the limits as `check` does, let runs lower them, and look for a remedy on failure."""
    case = prepared(given)
    found, remedy, sway = Assessment(case), None, None
    with open_workers(scheduler, cores) as workers:
        # The title block is left out, so that signing a report does not cost its runs.
        journal = Journal(folder, digest(case_json(given.varied(report=None)), software()), fresh)
        ensemble = Ensemble(case, journal, workers)
        models = tested_models(found, ensemble, cores, part_of(progress, 0, 0.6))
        known = findings(given, found, models)
        if known.verdict == "fail":
            if found.walkers:
                sway = sway_to_expect(found.walkers, known.critical_walkers, cores)
            reasons = {mode.mode: mode.limit.title for mode in known.modes if mode.limit}
            remedy, fitted = find_remedy(
                given, found, reasons, partial(runs_agree, ensemble), part_of(progress, 0.6, 1)
            )
            outcomes = [
                outcome(given, name, one, k == 0) for k, (name, one) in enumerate(fitted.items())
            ]
            remedy = remedy and remedy.model_copy(update={"outcomes": outcomes})
            if (damped := fitted.get("dampers")) and damped.walkers:
                shown = {
                    "confirmation": confirmation(ensemble, damped.walkers),
                    "envelope": envelope(damped.walkers),
                    "advice": [sentence(given, note) for note in with_crowd_mass(damped)],
                }
                remedy = remedy.model_copy(update=shown)
    response = bounce.simulated_response(case, cores)
    seeds = ensemble.seeds if found.walkers else case.crowd.seeds(bounce.SEEDS)
    return Results(
        **dict(known),
        format=FORMAT,
        comfort_limits=ensemble.comfort_limits if found.walkers else [],
        onset_level=ensemble.onset_level,
        envelope=envelope(found.walkers) if found.walkers else Envelope(time=[], acceleration=[]),
        remedy=remedy,
        sway=sway,
        vertical_response=response,
        shift_curves=shift_curves(found),
        crowd_curves=crowd_curves(found),
        step=max(ensemble.steps, default=case.run.step),
        runs=len(ensemble.used) + bounce.SEEDS * len(response),
        seeds=(seeds[0], seeds[-1]),
    )


def remedy_cases(results: Results) -> dict[str, dict[str, Any]]:
    """The remedied bridges by their file names."""
    remedy = results.remedy
    cases = {REMEDY: remedy.case, DASHPOT_REMEDY: remedy.dashpot_case} if remedy else {}
    return {name: tables for name, tables in cases.items() if tables}
