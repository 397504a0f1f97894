"""An assessment and the files that present it."""

from pathlib import Path
from typing import Any

from crowdsway.arrays import plain
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case, case_text
from crowdsway.digests import digest
from crowdsway.files import check_targets, json_text, write_files
from crowdsway.helpers import helpers, later
from crowdsway.parallel import Progress, no_progress, small_matrices
from crowdsway.report.assessment_tables import TABLES, assessment_tables
from crowdsway.report.calculation import calculation
from crowdsway.report.web_page import web_page
from crowdsway.report.word_file import word_file
from crowdsway.results.findings import Results
from crowdsway.study.ensemble import Ensemble
from crowdsway.study.journal import NAME as JOURNAL
from crowdsway.study.journal import Journal
from crowdsway.study.runs import case_json, software
from crowdsway.study.workers import open_workers
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from crowdsway.workflows.studying import studied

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
    cores = plain(cores)
    with open_workers(scheduler, cores) as workers, helpers(cores):
        # The title block is left out, so that signing a report does not cost its runs.
        found, study = (
            Assessment(prepared(case)),
            digest(case_json(case.varied(report=None)), software()),
        )
        ensemble = Ensemble(found.case, Journal(folder, study, fresh), workers)
        results, pictures = studied(case, found, ensemble, cores, progress)
        for_word = later(word_file, outline := calculation(results, pictures))
        contents: dict[str, bytes | str] = {
            "report.html": web_page(outline),
            "results.json": json_text(results.model_dump()),
            **assessment_tables(results),
        }
        for name, tables in remedy_cases(results).items():
            contents[name] = case_text(Case.validated(tables))
        contents["report.docx"] = for_word()
    write_files({folder / name: text for name, text in contents.items()}, case.inputs)
    for name in {REMEDY, DASHPOT_REMEDY} - contents.keys() if fresh else ():
        (folder / name).unlink(missing_ok=True)  # It would belong to the study that was discarded.
    return results


def remedy_cases(results: Results) -> dict[str, dict[str, Any]]:
    """The remedied bridges by their file names."""
    remedy = results.remedy
    cases = {REMEDY: remedy.case, DASHPOT_REMEDY: remedy.dashpot_case} if remedy else {}
    return {name: tables for name, tables in cases.items() if tables}
