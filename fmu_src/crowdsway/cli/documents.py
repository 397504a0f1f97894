"""The commands that give a verdict or write a page."""

from pathlib import Path
from typing import Annotated

import typer

from crowdsway.cli import verdicts
from crowdsway.cli.console import CaseArgument, Json, Out, Strict, exit_unless, progress_bar, report

HEADLINE_KEYS = {
    "verdict",
    "passed",
    "reasons",
    "failures",
    "peak_acceleration",
    "design_walkers",
    "advice",
    "occupancy_density",
    "occupancy_limit",
    "governing",
    "critical_walkers",
    "governing_model",
    "searched_up_to",
    "runs",
    "directions",
    "assumptions",
    "basis",
    "situations",
    "stable_density",
    "stability",
    "frequency_margin",
    "damping_margin",
    "bases",
    "warnings",
}


Basis = Annotated[
    str | None,
    typer.Option(
        metavar="GUIDE",
        help="The guide that decides: HiVoSS, Sétra, EN 1991-2, UK National Annex or AASHTO.",
    ),
]


def check(
    case: CaseArgument,
    basis: Basis = None,
    no_scatter: Annotated[
        bool, typer.Option("--no-scatter", help="A first look: the bridge as given, at once.")
    ] = False,
    strict: Strict = False,
    as_json: Json = False,
) -> None:
    """Give a verdict in seconds, without time stepping."""
    from crowdsway.cli.preparing import prepared
    from crowdsway.workflows.check import check

    found = check(prepared(case, basis=basis), scatter=not no_scatter)
    report(as_json, found.model_dump(exclude={"case"}), *verdicts.check(found))
    exit_unless(found.passed or not strict)


def assess(
    case: CaseArgument,
    out: Out,
    basis: Basis = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    cores: Annotated[int | None, typer.Option(help="Local cores to use.  [default: all]")] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Discard the runs kept in the folder.")
    ] = False,
    strict: Strict = False,
    as_json: Json = False,
) -> None:
    """Write a report to sign: verdict, stability, remedy.

    If it is interrupted, the same command resumes it.
    """
    from crowdsway.helpers import helpers

    with helpers(cores):  # They then start while we import.
        from crowdsway.cli.preparing import prepared
        from crowdsway.workflows.assess import assess, remedy_cases

        loaded = prepared(case, basis=basis)
        with progress_bar("Assessing") as progress:
            results = assess(
                loaded, out, scheduler=scheduler, cores=cores, fresh=fresh, progress=progress
            )
    names = {"report": "report.html", "report_docx": "report.docx", "results": "results.json"}
    files = {key: str(out / name) for key, name in names.items()}
    for name in remedy_cases(results):
        files[Path(name).stem.replace("-", "_")] = str(out / name)
    written = f"Wrote {', '.join(files.values())} and tables, from {results.runs} runs."
    report(
        as_json,
        results.model_dump(include=HEADLINE_KEYS) | files,
        *verdicts.assessment(results),
        written,
    )
    exit_unless(results.passed or not strict)


def paper(out: Out, as_json: Json = False) -> None:
    """Recompute the paper's figures."""
    from crowdsway.paper_figures.page import paper

    with progress_bar("Recomputing the figures") as progress:
        page = paper(out, progress=progress)
    report(as_json, {"page": str(page)}, f"Wrote {page}, with its data as CSV beside it.")
