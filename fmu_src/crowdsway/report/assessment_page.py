"""The report of an assessment."""

from crowdsway.case.schema import Case
from crowdsway.case.storage import case_text
from crowdsway.report import assessment_plots, wording
from crowdsway.report.figures import data_uri, image_bytes, styled
from crowdsway.report.plots import shapes_plot
from crowdsway.results.findings import Results
from crowdsway.templates import render

LONGEST_PRINTED_CASE = 120
"""Lines. A longer case stays on the screen, folded, and is left out of the printed pages."""


def report_page(results: Results) -> str:
    """The report, from the results alone."""
    case = Case.validated(results.case)
    with styled():
        figures = {"deck": assessment_plots.deck_plot(results, case), "shapes": shapes_plot(case)}
        if "lateral" in results.directions:
            comfort = case.assess.comfort_limit
            figures["models"] = assessment_plots.models_plot(results)
            figures["probability"] = assessment_plots.probability_plot(results, comfort)
            figures["envelope"] = assessment_plots.envelope_plot(results, comfort)
        if results.sway and any(point.amplitude for point in results.sway.points):
            figures["sway"] = assessment_plots.sway_plot(results)
        images = {
            name: data_uri(image_bytes(figure, "svg"), "svg") for name, figure in figures.items()
        }
    text = case_text(case)
    return render(
        "report/report.html",
        r=results,
        case=case,
        case_text=text,
        case_is_long=text.count("\n") > LONGEST_PRINTED_CASE,
        images=images,
        say=wording,
    )
