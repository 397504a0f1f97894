"""The pictures of a report, drawn once for both its forms."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from crowdsway.case.schema import Case
from crowdsway.report import assessment_plots, situation_plots
from crowdsway.report.figures import image_bytes, styled
from crowdsway.report.plots import shapes_plot
from crowdsway.results.findings import Results
from crowdsway.results.records import Outcome

Pictures = dict[str, bytes]
DPI = 200
SHOW_THE_REMEDY = "deck", "crowd", "envelope", "remedied"


def wanted(results: Results) -> dict[str, Callable[[], Figure]]:
    """How to draw each picture that the results call for, by its name."""
    case, r = Case.validated(results.case), results
    comfort, height = case.assess.comfort_limit, 1.5 + 0.1 * min(len(case.bridge.modes), 11)
    found: dict[str, Callable[[], Figure]] = {
        "deck": partial(assessment_plots.deck_plot, r, case),
        "shapes": partial(shapes_plot, case, height),
    }
    if r.crowd_curves:
        found["crowd"] = partial(situation_plots.crowd_plot, r)
    states: list[Results | Outcome] = [r, *(r.remedy.outcomes if r.remedy else ())]
    for name, one in zip(("shift", "remedied"), states, strict=False):
        if one.shift_curves:
            facts = one.shift_curves, one.situations, one.frequency_margin
            found[name] = partial(situation_plots.shift_plot, *facts)
    if "lateral" in r.directions:
        found["models"] = partial(assessment_plots.models_plot, r)
        found["probability"] = partial(assessment_plots.probability_plot, r, comfort)
        found["envelope"] = partial(assessment_plots.envelope_plot, r, comfort)
    if r.sway and any(point.amplitude for point in r.sway.points):
        found["sway"] = partial(assessment_plots.sway_plot, r)
    return found


def drawn(results: Results, name: str) -> bytes:
    """One of them, as a PNG."""
    with styled():
        return image_bytes(wanted(results)[name](), dpi=DPI)
