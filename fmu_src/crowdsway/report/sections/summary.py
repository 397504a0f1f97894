"""Page one, which stands alone."""

from collections.abc import Sequence

from crowdsway.case.schema import Case
from crowdsway.guides.bases import BASES
from crowdsway.report import remedy_wording, wording
from crowdsway.report.outline import (
    Blocks,
    Bullets,
    Heading,
    Panel,
    Paragraph,
    Span,
    Table,
    Text,
    bold,
)
from crowdsway.results.findings import Results

ROOM = 520
"""Letters of advice, and as many of warnings, that page one has room for."""


def page_one(r: Results, case: Case) -> Blocks:
    """Verdict and stability, the situations, margin and remedy, and the signatures."""
    signed = r.case.get("report", {})
    yield Heading(r.name, 0)
    yield Paragraph(
        f"Calculation of {wording.subject(r)} under people on foot. {case.description}", "note"
    )
    facts = [
        str(signed.get("project", "")),
        str(signed.get("revision", "")),
        wording.basis_title(r),
    ]
    yield Table("", ["Project", "Revision", "Design basis"], [facts], "lll", "title", form=True)
    tone = wording.TONES[r.verdict]
    lines = [
        Paragraph(bold(wording.headline(r), tone), "headline"),
        Paragraph(bold(wording.stability(r))),
        *map(Paragraph, filter(None, (*r.doubts, wording.unchecked(r)))),
    ]
    yield Panel(lines, tone, "verdict")
    if r.warnings:
        text = _as_far_as_room(r.warnings, 1)
        yield Panel([Paragraph((bold("Check these inputs. "), text))], "unsure")
    yield _situations(r)
    warning = bold("Warning: it is under 5\u00a0%. " * bool(wording.margin_warnings(r)), "unsure")
    action = " Allow for dampers, and measure the built bridge." * bool(warning.text)
    yield Paragraph((bold("Margin. "), warning, wording.margins(r), action))
    yield from _remedy(r)
    if r.bases:
        rows: list[list[Text]] = [
            [one.basis, verdict_cell(one.verdict), wording.unmet(one)] for one in r.bases
        ]
        yield Table(wording.HOW_TO_CHOOSE, ["Basis", "Verdict", "Not met"], rows, "lll", "bases")
    if lines_of_advice := advice(r):
        yield Paragraph((bold("Advice. "), _as_far_as_room(lines_of_advice, 4)))
    rows = [
        [bold(f"{role.title()} by"), signed.get(f"{role}_by", ""), "", ""]
        for role in ("prepared", "checked")
    ]
    yield Table("", ["Role", "Name", "Signature", "Date"], rows, "llll", "signatures", form=True)


def advice(r: Results) -> list[str]:
    """All but that on the margins, which have a line of their own."""
    return r.advice[len(wording.margin_warnings(r)) :]


def leading(lines: Sequence[str]) -> list[str]:
    """The first, and as many more as there is room for."""
    return [line for k, line in enumerate(lines) if not k or sum(map(len, lines[: k + 1])) <= ROOM]


def verdict_cell(verdict: str) -> Span:
    """In its tone, which goes by the words before any colon."""
    return bold(verdict, wording.TONES[verdict.partition(":")[0]])


def _as_far_as_room(lines: Sequence[str], section: int) -> str:
    shown = leading(lines)
    rest = len(lines) - len(shown)
    return " ".join(shown) + f" Section {section} has {rest} more." * bool(rest)


def _situations(r: Results) -> Table:
    ways = wording.directions(r)
    each = (wording.situation_cells(one, ways) for one in r.situations)
    rows: list[list[Text]] = [[*cells, verdict_cell(verdict)] for *cells, verdict in each]
    caption = (
        "The design situations: the largest acceleration on the walkway in m/s², against its limit."
    )
    if r.basis and BASES[r.basis].levels and "lateral" in ways:
        caption += " Sway must stay below the lock-in level, whatever comfort is asked."
        shown = (wording.governing_row(one, "lateral") for one in r.situations)
        if any(row and row.load_direction for row in shown):
            caption += " That level is not for sideways motion under the other loads, as here."
    if any(not check.governs for one in r.situations for check in one.checks):
        caption += " A figure in brackets is by HiVoSS, and only informs."
    header = [
        "Situation",
        "Crowd",
        "Comfort asked",
        *map(str.title, ways),
        "Comfort reached",
        "Verdict",
    ]
    return Table(caption, header, rows, "lll" + "r" * len(ways) + "ll", "situations")


def _remedy(r: Results) -> Blocks:
    if not r.remedy:
        needed = "None is needed." if r.passed else "None is proposed, since nothing fails."
        yield Paragraph((bold("Remedy. "), needed))
        return
    ways = remedy_wording.in_brief(r.remedy, r)
    if not ways:
        yield Paragraph(
            (bold("Remedy. "), "None was found. ", " ".join(remedy_wording.not_found(r.remedy, r)))
        )
        return
    start = "Any one of these meets" if len(ways) > 1 else "This meets"
    yield Paragraph((bold("Remedy. "), f"{start} every check that now fails (section 5):"))
    notes: dict[str, str] = {
        one.remedy: remedy_wording.reserve(one, r.remedy, r) for one in r.remedy.outcomes
    }
    yield Bullets([f"{text} {notes.get(name, '')}".rstrip() for name, text in ways.items()])
    if any(map(remedy_wording.is_tight, r.remedy.outcomes)):
        yield Paragraph(remedy_wording.WITH_RESERVE)
