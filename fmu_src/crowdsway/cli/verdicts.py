"""A check or an assessment in a few lines for a person to read."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from crowdsway.cli.console import table
from crowdsway.cli.summaries import Lines

if TYPE_CHECKING:
    from crowdsway import Findings, Results


def check(found: "Findings") -> Lines:
    """The verdict and the situations, the walker models, and each guide at its worst."""
    from crowdsway.report import wording

    yield from _verdict(found)
    rows: list[Sequence[str]] = [("Guide", "Mode", "Crowd, m", "Result", "Must be", "")]
    worst = wording.worst_by_guide(found)
    for guide in wording.shown_guides(found):
        if (row := worst[guide.title]) and (guide.governs or not found.basis):
            place = wording.mode_cell(found, row.mode), wording.stretch(row.stretch)
            status = row.status + " (informs)" * (not row.governs)
            rows.append((row.title, *place, *wording.compared(row, guide), status))
    yield table(rows) + "\n" if len(rows) > 1 else "No guide applies."
    yield from _beside(found)


def assessment(results: "Results") -> Lines:
    """The verdict and the situations, the walker models, and the remedy."""
    from crowdsway.report import remedy_wording
    from crowdsway.report.rounding import number

    yield from _verdict(results)
    yield from _beside(results)
    if results.sway:
        if results.sway.points and (band := results.sway.points[-1].amplitude):
            low, high = (number(1000 * metres, 2) for metres in band)
            yield f"Sway to expect under the design crowd, as an indication: {low} to {high} mm."
        yield from (f"Sway to expect: {remark}" for remark in results.sway.remarks)
    if results.remedy:
        yield from (f"Remedy: {line}" for line in remedy_wording.remedies(results.remedy, results))
        yield from remedy_wording.not_found(results.remedy, results)


def _verdict(found: "Findings") -> Lines:
    from crowdsway.report import wording

    yield f"{wording.headline(found)} {wording.unchecked(found)}".rstrip()
    yield wording.stability(found)
    yield from wording.occupancy(found)
    yield from (f"- {reason}" for reason in found.reasons)
    ways = wording.directions(found)
    heading = (
        "Situation",
        "Crowd",
        "Asked",
        *(f"{way.title()}, m/s²" for way in ways),
        "Reached",
        "",
    )
    rows = [
        [cell.replace("\n", ", ") for cell in wording.situation_cells(one, ways)]
        for one in found.situations
    ]
    yield "\n" + table([heading, *rows]) + "\n"
    if found.scatter and found.passed:
        yield f"Margin: {wording.margins(found)}"
    if found.bases:
        yield wording.HOW_TO_CHOOSE
        rows = [[one.basis, one.verdict, wording.unmet(one)] for one in found.bases]
        yield "\n" + table([("Basis", "Verdict", "Not met"), *rows]) + "\n"
    models = [
        (
            model.name,
            wording.onset(model, found),
            wording.scatter(model, found),
            wording.density(model.stable),
        )
        for model in found.models
        if model.decides
    ]
    if models:
        yield (
            table([("Walker model", "Critical crowd", "90 % within", "Stable to, per m²"), *models])
            + "\n"
        )


def _beside(found: "Findings") -> Lines:
    yield from (f"Assumed: {line}" for line in found.assumptions)
    yield from (f"Advice: {line}" for line in found.advice)
