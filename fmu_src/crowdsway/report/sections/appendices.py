"""What only informs: the other checks and guides, the guides' values, and the case."""

from crowdsway.case.schema import Case
from crowdsway.case.storage import case_text
from crowdsway.guides import GROUP_CHECKS
from crowdsway.report import wording
from crowdsway.report.outline import (
    Blocks,
    Heading,
    Listing,
    Paragraph,
    Picture,
    Span,
    Table,
    Text,
)
from crowdsway.report.pictures import Pictures
from crowdsway.report.rounding import number
from crowdsway.report.sections.checks import worked
from crowdsway.report.sections.remedies import TITLES
from crowdsway.report.sections.summary import verdict_cell
from crowdsway.report.working import working
from crowdsway.results.findings import Results
from crowdsway.results.records import Check, Guide, Outcome

LONGEST_PRINTED_CASE = 120
"""Lines. A longer case stays on the screen, folded, and is left out of the printed pages."""
LONGEST_LIST = 4
SLIGHT = 0.1
"""Motion across a load is left out below this share of its limit."""


def other_checks(r: Results, case: Case, pictures: Pictures) -> Blocks:
    """Those of the situations that do not govern, and all of them with each remedy."""
    yield Heading("Appendix A. The other checks of each situation", new_page=True)
    others = [
        (one, row)
        for one, row in worked(r)[1]
        if not row.load_direction or (row.utilisation or 0) > SLIGHT
    ]
    yield from (working(r, case, *pair) for pair in others)
    if not others:
        yield Paragraph("Section 2 has all that apply.")
    if r.remedy and r.remedy.outcomes:
        yield _with_remedies(r, r.remedy.outcomes)
    if "remedied" in pictures:
        caption = "With the first remedy, each situation if the modes' frequencies are out."
        yield Picture(pictures["remedied"], f"{caption} Dampers keep their tuning.")


def guides(r: Results) -> Blocks:
    """Every guide at its worst, and those that decide mode by mode."""
    yield Heading("Appendix B. All the guides")
    worst, shown = wording.worst_by_guide(r), wording.shown_guides(r)
    yield Table(
        "Each guide at its worst, over all modes, spans and crowds up to the design density. "
        "“Whole deck” is that mode alone with the crowd on all of the deck. Arup's formula and "
        "the UK boundary come from the same tests, so they do not confirm each other. checks.csv "
        "has every traffic class.",
        [
            "Guide",
            "Quantity",
            "Mode",
            "Per m²",
            "Crowd, m",
            "Result",
            "Must be",
            "Whole deck",
            "Status",
        ],
        [
            [one.title, one.quantity, *_cells(r, row, one), _status(row)]
            for one in shown
            if (row := worst[one.title])
        ],
        "lllrrrrrl",
        "guides",
    )
    if idle := [one.title for one in shown if not worst[one.title]]:
        yield Paragraph(f"These apply to no mode: {'; '.join(idle)}.", "note")
    if len(r.modes) > 1:
        each, by_title = wording.worst_checks(r), {one.title: one for one in shown if one.governs}
        own = [row for title in by_title for row in each[title] if row.status != "assess"]
        tightest = {row.mode: row for row in sorted(own, key=lambda row: row.utilisation or 0.0)}
        yield Table(
            "Each mode's worst check, of those that decide.",
            ["Guide", "Mode", "Per m²", "Crowd, m", "Result", "Must be", "Whole deck", "Status"],
            [
                [row.title, *_cells(r, row, by_title[row.title]), _status(row)]
                for _, row in sorted(tightest.items())
            ],
            "llrrrrrl",
        )
    for one in (
        one for one in shown if one.governs and worst[one.title] and not one.load_direction
    ):
        yield Paragraph(
            (Span(f"{one.title}: ", bold=True), f"{one.formula}. {one.validity}."), "note"
        )


def values(r: Results, case: Case) -> Blocks:
    """Those behind the checks that decide. A curve is given by its ends."""
    settings = case.assess
    titles = {(guide.name, guide.load_direction or guide.direction) for guide in r.guides}
    checks = (one for one in (*settings.checks, *GROUP_CHECKS) if (one.name, one.load) in titles)
    read = [one for one in checks if settings.loads_by(one) and one.direction in r.directions]
    prefixes = ("person_", *(prefix for one in read for prefix in one.value_prefixes))
    prefixes += ("arup_k",) * ("lateral" in r.directions)
    rows = []
    for key, entry in r.guide_values.items():
        numbers = [f"{value:g}" for value in entry["values"]]
        if len(numbers) > LONGEST_LIST:
            numbers = [f"{len(numbers)} points, from {numbers[0]} to {numbers[-1]}"]
        if key.startswith(prefixes) or key in settings.guides:
            rows.append([entry["description"], ", ".join(numbers), entry["status"], key])
    yield Heading("Appendix D. The guides' values")
    yield Table(
        "Second-hand values were read in engineers' open tools or in papers, and unconfirmed ones "
        "are from memory. A case can replace any by its key under [assess.guides]. results.json "
        "has all in full.",
        ["Meaning", "Value", "Status", "Key"],
        rows,
        "llll",
    )


def case_file(r: Results, case: Case) -> Blocks:
    """How to repeat the calculation."""
    text = case_text(case)
    is_long = text.count("\n") > LONGEST_PRINTED_CASE
    yield Heading("Appendix E. The case")
    yield Paragraph(
        f"Made by crowdsway {r.version} from {r.runs:,} runs at steps of up to {r.step:.3g} s, "
        f"with the seeds {r.seeds[0]} to {r.seeds[1]}. To repeat it, save the case as case.toml "
        "and run: crowdsway assess case.toml --out report"
    )
    if is_long:
        yield Paragraph("It is too long to print, but is in report.html and in results.json.")
    yield Listing(text, is_long)


def _with_remedies(r: Results, outcomes: list[Outcome]) -> Table:
    by_title, rows = {one.title: one for one in r.guides}, []

    def cell(own: list[Check], title: str) -> Text:
        if not (row := next((one for one in own if one.title == title), None)):
            return "–"
        result, limit = wording.compared(row, by_title[title])
        return f"{result} ({by_title[title].relation}\u00a0{limit}), ", verdict_cell(row.status)

    for index, situation in enumerate(r.situations):
        states = [situation.checks, *(one.situations[index].checks for one in outcomes)]
        noted = (row for own in states for row in own if row.governs and row.title in by_title)
        titles = dict.fromkeys(
            row.title for row in noted if not row.load_direction or (row.utilisation or 0) > SLIGHT
        )
        rows += [[situation.name, title, *(cell(own, title) for own in states)] for title in titles]
    header = ["Situation", "Check", "As given", *(TITLES[one.remedy] for one in outcomes)]
    caption = "Every deciding check with each remedy. What the result must be is in brackets."
    return Table(caption, header, rows, "ll" + "r" * (1 + len(outcomes)))


def _cells(r: Results, row: Check, guide: Guide) -> list[str]:
    result, limit = wording.compared(row, guide)
    whole = wording.compared(row.model_copy(update={"result": row.whole_deck_result}), guide)[0]
    place = (
        wording.mode_cell(r, row.mode),
        number(row.density, 4).rstrip("0").rstrip(".") or "0",
        wording.stretch(row.stretch),
    )
    return [*place, result, f"{guide.relation} {limit}", whole]


def _status(row: Check) -> Text:
    return verdict_cell(row.status) if row.governs else Span(f"{row.status} (informs)", tone="soft")
