"""The remedies beside the bridge as given, and their schedules."""

import math
from collections.abc import Sequence

from crowdsway.case.schema import Case
from crowdsway.report import remedy_wording, wording
from crowdsway.report.outline import Blocks, Heading, Paragraph, Table, Text
from crowdsway.report.rounding import capacity, number, percent, rounded_up, shift
from crowdsway.report.sections.summary import verdict_cell
from crowdsway.report.sentences import DASHPOT_CAVEAT
from crowdsway.results.findings import Results
from crowdsway.results.records import Outcome, Remedy, TunedDamper, ViscousDamper
from crowdsway.walkers.gait import GRAVITY

TITLES = {
    "dampers": "With tuned dampers",
    "dashpots": "With viscous dampers",
    "damping": "With more damping",
}
MOST_COMPARED = 8
"""Rows. With more, only those that fail as given are set side by side."""


def remedy(r: Results, case: Case) -> Blocks:
    """Before and after, then what to order."""
    yield Heading("5. Remedy")
    if not (found := r.remedy):
        yield Paragraph("None is proposed, since nothing fails.")
        return
    if found.outcomes:
        yield _side_by_side(r, found.outcomes, found.scattered)
    doubts = dict.fromkeys(line for one in found.outcomes for line in one.doubts)
    if left := [line for line in doubts if line not in r.doubts]:
        yield Paragraph(" ".join(["In doubt with a remedy:", *left]))
    if found.dampers:
        yield _tuned(r, found)
        yield Paragraph(
            " ".join(
                [
                    "This is the lightest set found, and is saved as remedy.toml.",
                    remedy_wording.tolerance(found, r),
                    "Ask that tuning can be adjusted on site. The guides try their loads at the "
                    "resonances, and another pace can do up to a fifth more.",
                    *found.advice,
                ]
            )
        )
    if found.dashpots:
        yield _viscous(found)
    if found.dampers or found.dashpots:
        yield Paragraph(
            "Strokes and forces are amplitudes, under the deciding loads and the walker models"
            f"{remedy_wording.within_margin(r) or ', at the frequencies given'}. Allow also for "
            "wind, temperature, deliberate excitation and friction.",
            "note",
        )
    raised = remedy_wording.raised(found)
    if found.needs_confirmed and len(raised) > 1:
        yield Table(
            "More damping in the modes themselves. Any devices stay, and other modes need no more.",
            ["Mode", "Present", "Needed", "Mainly for"],
            [
                [
                    wording.mode_cell(r, one.mode),
                    percent(one.present, 3),
                    percent(one.needed, 3),
                    one.reason,
                ]
                for one in raised
            ],
            "lrrl",
        )
    advice = remedy_wording.not_found(found, r)
    if not (found.dampers or found.dashpots):
        viscous = "viscous dampers (name their places in assess.dashpot_positions), "
        advice.append(
            f"Consider {viscous * (not case.assess.dashpot_positions)}a stiffer deck or limiting "
            "the crowd."
        )
    if advice:
        yield Paragraph(" ".join(advice))


def _side_by_side(r: Results, outcomes: Sequence[Outcome], scattered: bool) -> Table:
    states: list[Results | Outcome] = [r, *outcomes]
    design = wording.design_density(r)
    pairs = [
        (k, way)
        for k, one in enumerate(r.situations)
        for way in wording.directions(r)
        if getattr(one, way)
    ]
    failing = [(k, way) for k, way in pairs if ">" in wording.figure(r.situations[k], way)]
    rows: list[list[Text]] = [
        [
            f"{r.situations[k].name}, {way}, m/s²",
            *(wording.figure(one.situations[k], way) for one in states),
        ]
        for k, way in (pairs if len(pairs) <= MOST_COMPARED else failing)
    ]
    if "lateral" in r.directions:
        stable = (one.stable_density for one in states)
        cells = ["no limit found" if one is None else capacity(one, design) for one in stable]
        rows.insert(0, [f"Stable up to, per m² ({design:g} asked)", *cells])
    rows.append(["Frequency margin", "–", *map(_margin, outcomes)])
    rows.append(["Verdict", *(verdict_cell(one.verdict) for one in states)])
    tried = (
        "The walker models have tried each on the drawn bridges, and the guides on the bridge as "
        "given."
        if scattered
        else "No scatter in damping, frequency or mass was applied."
    )
    header = ["", "As given", *(TITLES[one.remedy] for one in outcomes)]
    caption = f"Before and after, by the same verdict. Each remedy is enough alone. {tried}"
    return Table(caption, header, rows, "l" + "r" * len(states), "before-and-after")


def _margin(one: Outcome) -> str:
    if one.verdict != "pass" or one.remedy == "damping":
        return "–"
    return shift(one.frequency_margin) if one.frequency_margin else "over 15 %"


def _tuned(r: Results, found: Remedy) -> Table:
    rows, sags = [], []
    for (tag, _), one in zip(remedy_wording.tagged(found), found.dampers, strict=False):
        tuning = number(one.mass), f"{one.frequency:.3f}", percent(one.damping_ratio, 3)
        spring = number((one.stiffness or 0.0) / 1000, 4)
        rows.append([tag, *_place(one), *tuning, spring, *_duty(one)])
        sags += [1000 * GRAVITY / (2 * math.pi * one.frequency) ** 2] * (
            one.direction == "vertical"
        )
    caption = (
        f"Schedule of tuned mass dampers, {number(sum(one.mass for one in found.dampers))} kg in "
        "all; also in schedule.csv. The mass is the moving one, and tuning and damping are on a "
        "fixed base."
    )
    caption += (
        f" The springs of a vertical one sag by up to {max(sags):.0f} mm under it." if sags else ""
    )
    header = ["Tag", *_PLACE, "Mass, kg", "Tuning, Hz", "Damping", "Spring, kN/m", *_DUTY]
    return Table(caption, header, rows, "lrrlrrrrrrr", "schedule")


def _viscous(found: Remedy) -> Table:
    tags = [tag for tag, _ in remedy_wording.tagged(found)][len(found.dampers) :]
    rows = [[tag, *_place(one), *_duty(one)] for tag, one in zip(tags, found.dashpots, strict=True)]
    caption = (
        "Schedule of linear viscous dampers to the ground, the softest found; saved as "
        f"remedy-dashpots.toml. They need rigid anchors. {DASHPOT_CAVEAT}"
    )
    return Table(caption, ["Tag", *_PLACE, *_DUTY], rows, "lrrlrrr")


_PLACE = "At, m", "Offset, m", "Acts"
_DUTY = "Dashpot, kN s/m", "Stroke, mm", "Force, kN"


def _place(one: TunedDamper | ViscousDamper) -> list[str]:
    return [f"{one.position:.2f}", f"{one.offset:.2f}", one.direction]


def _duty(one: TunedDamper | ViscousDamper) -> list[str]:
    stroke, force = (
        f"± {rounded_up(size)}" for size in (1000 * one.stroke, (one.force or 0.0) / 1000)
    )
    return [number((one.coefficient or 0.0) / 1000), stroke, force]
