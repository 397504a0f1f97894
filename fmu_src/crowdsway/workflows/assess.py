"""An assessment and the files that present it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from crowdsway.assessment.journal import NAME as JOURNAL
from crowdsway.assessment.results import Check, Results
from crowdsway.assessment.study import study
from crowdsway.case.schema import Case
from crowdsway.case.storage import CaseLike, as_case, case_text
from crowdsway.files import check_targets, csv_text, json_text, write_files
from crowdsway.parallel import Progress, no_progress
from crowdsway.report import assessment_plots, wording
from crowdsway.report.figures import data_uri, image_bytes, styled
from crowdsway.report.plots import shapes_plot
from crowdsway.templates import render

REMEDY = "remedy.toml"
FILES = ("report.html", "results.json", "checks.csv", "models.csv", "probabilities.csv")


def assess(
    case: CaseLike,
    out: str | Path,
    *,
    scheduler: str | None = None,
    cores: int | None = None,
    fresh: bool = False,
    progress: Progress = no_progress,
) -> Results:
    """Assess a bridge and write `report.html`, `results.json` and CSV tables in `out`.

    A failing bridge also gets `remedy.toml`. Runs use all local cores, or `cores`, or the Dask
    cluster at `scheduler`. Finished runs are kept in `out` and reused unless `fresh`.
    """
    case, folder = as_case(case), Path(out)
    check_targets([folder / name for name in (*FILES, REMEDY, JOURNAL)], case.inputs)
    results = study(case, folder, scheduler, cores, fresh, progress)
    tables = map(_spreadsheet, (_checks(results), _models(results), _probabilities(results)))
    contents = dict(
        zip(FILES, (report_page(results), json_text(results.model_dump()), *tables), strict=True)
    )
    if results.remedy and results.remedy.case:
        contents[REMEDY] = case_text(Case.validated(results.remedy.case))
    write_files({folder / name: text for name, text in contents.items()}, case.inputs)
    if fresh and REMEDY not in contents:  # It would belong to the study that was discarded.
        (folder / REMEDY).unlink(missing_ok=True)
    return results


def report_page(results: Results) -> str:
    """The report, from the results alone."""
    case = Case.validated(results.case)
    with styled():
        figures = {
            "models": assessment_plots.models_plot(results),
            "probability": assessment_plots.probability_plot(results, case.assess.comfort_limit),
            "envelope": assessment_plots.envelope_plot(results, case.assess.comfort_limit),
            "shapes": shapes_plot(case),
        }
        images = {
            name: data_uri(image_bytes(figure, "svg"), "svg") for name, figure in figures.items()
        }
    return render(
        "report/report.html",
        r=results,
        case=case,
        case_text=case_text(case),
        images=images,
        say=wording,
    )


def _spreadsheet(rows: Iterator[Sequence[object]]) -> str:
    # Without a byte-order mark, spreadsheets on Windows misread the accents and Greek letters.
    return "\ufeff" + csv_text([str(heading) for heading in next(rows)], rows)


def _checks(results: Results) -> Iterator[Sequence[object]]:
    yield ["case", *Check.model_fields, "formula", "validity", "sourcing"]
    guides = {guide.name: guide for guide in results.guides}
    for check in results.checks:
        cells = dict(check) | {
            "inputs": "; ".join(f"{k} = {v:.6g}" for k, v in check.inputs.items())
        }
        guide = guides[check.guide]
        yield [results.name, *cells.values(), guide.formula, guide.validity, guide.sourcing]


def _models(results: Results) -> Iterator[Sequence[object]]:
    keys = (
        "decides",
        "applicable",
        "critical_walkers",
        "mode",
        "occupancy_limit",
        "limited_by",
        "basis",
    )
    yield ["case", "model", *keys, "searched_up_to"]
    for model in results.models:
        yield [
            results.name,
            model.name,
            *(getattr(model, key) for key in keys),
            results.searched_up_to,
        ]


def _probabilities(results: Results) -> Iterator[Sequence[object]]:
    yield [
        "model",
        "walkers",
        "samples",
        "event",
        "probability",
        "low",
        "high",
        "median_onset_time_s",
    ]
    events = ["unstable or locked", *(f"above {limit:g} m/s2" for limit in results.comfort_limits)]
    for model in results.models:
        for point in model.points:
            for event, share in zip(events, (point.unstable, *point.exceeds), strict=False):
                yield [
                    model.name,
                    point.walkers,
                    point.samples,
                    event,
                    *dict(share).values(),
                    point.median_onset_time,
                ]
