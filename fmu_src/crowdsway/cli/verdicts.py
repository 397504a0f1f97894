"""A check or an assessment in a few lines for a person to read."""

from typing import TYPE_CHECKING

from crowdsway.cli.console import table
from crowdsway.cli.summaries import Lines

if TYPE_CHECKING:
    from crowdsway import Findings, Results


def check(found: "Findings") -> Lines:
    """The verdict, each mode's governing check, the walker models, and each guide at its worst."""
    from crowdsway.report import wording

    yield from _verdict(found)
    rows: list[tuple[str, ...]] = [
        ("Guide", "Mode", "Crowd, m", "Result", "Whole deck", "Limit", "")
    ]
    worst = wording.worst_by_guide(found)
    for row in filter(None, (worst[guide.title] for guide in wording.shown_guides(found))):
        values = map(wording.number, (row.result, row.whole_deck_result, row.limit))
        place = wording.mode_cell(found, row.mode), wording.stretch(row.stretch)
        rows.append((row.title, *place, *values, row.status + " (informs)" * (not row.governs)))
    yield table(rows) + "\n" if len(rows) > 1 else "No guide applies."
    yield from (f"Advice: {line}" for line in found.advice)


def assessment(results: "Results") -> Lines:
    """The verdict, the modes and the models, and the remedy."""
    from crowdsway.report import wording

    yield from _verdict(results)
    yield from (f"Advice: {line}" for line in results.advice)
    if results.sway:
        if results.sway.points and (band := results.sway.points[-1].amplitude):
            low, high = (wording.number(1000 * metres, 2) for metres in band)
            yield f"Sway to expect under the design crowd, as an indication: {low} to {high} mm."
        yield from (f"Sway to expect: {remark}" for remark in results.sway.remarks)
    if results.remedy:
        yield from (f"Remedy: {line}" for line in wording.remedies(results.remedy, results))
        yield from wording.not_found(results.remedy, results)


def _verdict(found: "Findings") -> Lines:
    from crowdsway.report import wording

    yield wording.headline(found)
    yield wording.occupancy(found)
    yield from (f"- {reason}" for reason in found.reasons)
    modes = [
        (
            wording.mode_cell(found, mode.mode),
            ", ".join(mode.directions),
            f"{mode.frequency:.3f}",
            wording.density(mode.limit),
            wording.stretch(mode.limit.stretch if mode.limit else None),
            wording.cause(mode.limit) if mode.limit else "",
        )
        for mode in found.modes
    ]
    yield (
        "\n"
        + table([("Mode", "Moves", "Hz", "Per m²", "Span, m", "Governing check"), *modes])
        + "\n"
    )
    models = [
        (
            model.name,
            wording.onset(model, found),
            wording.scatter(model, found),
            wording.design_response(model, found),
            "decides" if model.decides else "informs",
        )
        for model in found.models
    ]
    heading = "Walker model", "Critical crowd", "90 % within", "Rms / peak, m/s²", ""
    if models:
        yield table([heading, *models]) + "\n"
    yield from (f"Assumed: {line}" for line in found.assumptions)
