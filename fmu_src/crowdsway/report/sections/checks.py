"""The checks that decide, worked through, and how sure they are."""

import math

from crowdsway.case import materials
from crowdsway.case.schema import Case
from crowdsway.checks.walker_models import PACED
from crowdsway.report import remedy_wording, wording
from crowdsway.report.outline import Blocks, Bullets, Heading, Paragraph, Picture, Table, bold
from crowdsway.report.pictures import Pictures
from crowdsway.report.rounding import percent
from crowdsway.report.sections.summary import advice, leading
from crowdsway.report.working import onset_working, working
from crowdsway.results.findings import Results
from crowdsway.results.records import Check, ModelResult, Situation

MOST_WORKED = 4
"""For each mode. Any more go to the appendix."""
Worked = list[tuple[Situation, Check]]


def worked(r: Results) -> tuple[Worked, Worked]:
    """The rows that govern each situation and direction, the tightest kept; and all the others."""
    every = [(one, row) for one in r.situations for row in one.checks]

    def governs(one: Situation, row: Check) -> bool:
        """Any other rule governs if it is the basis's own, or the only one that fails."""
        shown = wording.governing_row(one, row.direction)
        if row is shown or wording.is_acceleration(row):
            return row is shown and row.governs
        return row.guide == r.basis or (
            row.status == "fail" and not (shown and shown.status == "fail")
        )

    ranked = sorted(
        (pair for pair in every if governs(*pair)), key=lambda pair: -(pair[1].utilisation or 0)
    )
    kept = {id(row) for _, row in ranked[: MOST_WORKED * len(r.modes)]}
    return [pair for pair in every if id(pair[1]) in kept], [
        pair for pair in every if id(pair[1]) not in kept
    ]


def situations(r: Results, case: Case, pictures: Pictures) -> Blocks:
    """Each governing check with its numbers put in."""
    governing, others = worked(r)
    yield Heading("2. The design situations")
    if not governing:
        yield Paragraph("No check of a deciding guide applies at this bridge's frequencies.")
    else:
        yield Paragraph(
            "Each is shown at its worst: of all modes and spans, with and without the crowd's "
            "mass, and with any smaller crowd. φ is the shape with a peak of 1, and its means are "
            "over the crowded "
            "walkway. M is for that shape." + " Appendix A has the other checks." * bool(others),
            "note",
        )
    if corners := _psi(case, governing):
        yield Paragraph(f"ψ runs straight through 0, 1, 1, 0 at {'; '.join(corners)}.", "note")
    yield from (working(r, case, *pair) for pair in governing)
    if "crowd" in pictures:
        yield Picture(
            pictures["crowd"], "The largest acceleration on the walkway as the crowd grows."
        )


def stability(r: Results, case: Case) -> Blocks:
    """The three walker models that decide, each at the worse of its paces."""
    yield Heading("3. Stability")
    worst: dict[str, ModelResult] = {}
    for model in sorted((one for one in r.models if one.decides), key=_weakness):
        worst.setdefault(model.name.removesuffix(PACED), model)
    text = wording.stability(r).removesuffix(" That is in doubt: see below.")
    if "lateral" in r.directions and not worst:
        text += " No mode is low enough for a walker model to decide."
    yield Paragraph(" ".join([text, *wording.occupancy(r)]))
    rows = [
        [
            one.name,
            wording.onset(one, r),
            wording.scatter(one, r),
            "Cannot tell" if one.cannot_tell else wording.density(one.stable),
        ]
        for one in worst.values()
    ]
    yield Table(
        "Walkers feed energy into a swaying deck, and past a critical number they outweigh its "
        "damping. Three models decide; foot placement is shown at the worse of two paces.",
        [
            "Walker model",
            "Critical crowd as given",
            "90 % of drawn bridges",
            "Stable up to, per m²",
        ],
        rows,
        "lrrr",
        "models",
    )
    if onset := onset_working(r, case):
        yield onset


def certainty(r: Results, pictures: Pictures) -> Blocks:
    """The margins, the plot against frequency, and the advice that page one had no room for."""
    yield Heading("4. How sure it is")
    usual = ", ".join(f"{name} {percent(ratio)}" for name, ratio in materials.DAMPING.items())
    yield Paragraph(
        (
            bold(f"{wording.margins(r)} " if r.passed else _turning(r)),
            f"Usual damping by {materials.SOURCE} ({materials.STATUS}): {usual}.",
        )
    )
    if "shift" in pictures:
        caption = "Each situation if the modes' frequencies are out; its limit is dashed."
        yield Picture(
            pictures["shift"],
            caption + " Dampers keep their tuning." * bool(r.case["bridge"]["dampers"]),
        )
    yield Bullets(advice(r)[len(leading(advice(r))) :])


def _psi(case: Case, rows: Worked) -> list[str]:
    """The corners of each ψ that the rows' own guides have."""
    used = {
        (row.guide, row.load_direction or row.direction) for _, row in rows if "ψ" in row.inputs
    }
    checks = [one for one in case.assess.checks if (one.name, one.load) in used]
    found = []
    for key, corners in case.assess.criteria.values.items():
        if key.endswith("_psi") and (
            own := [one for one in checks if key.startswith(one.value_prefixes)]
        ):
            harmonic = ", second harmonic" * ("second" in key)
            found.append(
                f"{', '.join(f'{x:g}' for x in corners)} Hz ({own[0].name}, "
                f"{own[0].load}{harmonic})"
            )
    return found


def _weakness(model: ModelResult) -> tuple[bool, float, float]:
    stable = model.stable.density if model.stable else math.inf
    return not model.cannot_tell, stable, model.critical_walkers or math.inf


def _turning(r: Results) -> str:
    """The damping with which a failing bridge would pass."""
    if not (r.remedy and r.remedy.needs_confirmed):
        return ""
    ratios = remedy_wording.needed_ratios(r.remedy, r)
    if reserve := remedy_wording.within_margin(r):
        return f"A damping ratio of {ratios} passes{reserve}. Without that reserve, less may do. "
    return f"The verdict turns with a damping ratio of {ratios}. "
