"""The appendix on the walker models and their runs."""

import math
from collections.abc import Iterable

from crowdsway.case.schema import Case
from crowdsway.report import wording
from crowdsway.report.outline import Blocks, Heading, Paragraph, Picture, Table, Text, bold
from crowdsway.report.pictures import Pictures
from crowdsway.report.rounding import number, percent
from crowdsway.results.findings import Results
from crowdsway.results.records import Point, Share, Sway


def models(r: Results, case: Case, pictures: Pictures) -> Blocks:
    """All of them, how sure they are, and what simulated crowds do."""
    yield Heading("Appendix C. Simulated crowds")
    if "lateral" in r.directions:
        yield from _side_by_side(r, pictures)
        yield from _chances(r, case, pictures)
        if r.sway:
            yield from _sway(r.sway, pictures)
    elif not r.vertical_response:
        yield Paragraph("No mode is low enough for a simulated crowd to excite.")
    yield Table(
        "A simulated crowd, vertically, in m/s² at the liveliest point over five runs of "
        f"{case.run.duration:g} s. Its walkers also damp the deck, which the guides do not count. "
        "It does not enter the verdict.",
        ["Per m²", "People", "Rms", "Median peak", "Highest peak", "The guides' worst crowd"],
        [
            [
                f"{p.density:g}",
                f"{p.walkers:,}",
                *(
                    number(x, 2)
                    for x in (
                        p.rms,
                        p.median_peak,
                        p.highest_peak,
                        wording.guides_vertical(r, p.density),
                    )
                ),
            ]
            for p in r.vertical_response
        ],
        "rrrrrr",
        "vertical",
    )


def _side_by_side(r: Results, pictures: Pictures) -> Blocks:
    accepted = r.stability.walkers if r.stability else r.design_walkers
    early = [
        one.name
        for one in r.models
        if not one.sample_limits and (one.critical_walkers or math.inf) <= accepted
    ]
    yield Paragraph(
        "The equivalent damper rests on full-scale crowd tests, and foot placement on "
        "measurements of people. Both its controls count, since they disagree in sign below 0.7 "
        "Hz. They decide for modes up to 1.3 and 1.5 Hz. The phase model and the pendulum hang on "
        "a parameter that is fitted or unmeasured, so they only inform. λ* is the pendulum's pull "
        "towards its gait, as in its paper and in its authors' later code."
        + f" These lock even below the accepted crowd: {'; '.join(early)}."
        * bool(early)
    )
    yield Picture(
        pictures["models"],
        "Each model's critical crowd. Dots: the bridge as given. Bars: the middle 90 % of the "
        "drawn bridges or, for the pendulum, the sizes between which it locks. Arrows: beyond the "
        "sizes examined. Blue models decide, and grey ones inform.",
    )


def _chances(r: Results, case: Case, pictures: Pictures) -> Blocks:
    yield Picture(
        pictures["probability"],
        "Left: eigenvalues with the average walker (lines, with 90 % bands) and simulated crowds "
        "(dots). Right: the peak that the bridge as given passes with a chance of "
        f"{percent(r.probability)} in {case.run.duration:g} s (lines), and the runs' median peak "
        "(dots).",
    )
    points = [
        (one.name, p) for one in r.models if one.sample_limits for p in one.points if p.exceeds
    ]
    yield _runs(r, case, points, "The runs on the drawn bridges")
    if r.remedy:
        yield _runs(r, case, r.remedy.confirmation.items(), "The same with the tuned dampers")
    rows: list[list[Text]] = [
        [
            one.name,
            f"{c.density:.3g}",
            str(c.runs),
            number(c.closed_form),
            f"{c.ratio:.2f} ± {c.error:.2f}",
            "within sampling error" if c.agrees else bold("they differ", "unsure"),
        ]
        for one in r.models
        for c in one.cross_checks
    ]
    yield Table(
        "The runs against the closed form, as the modes' rms acceleration in those runs that "
        "settled.",
        ["Model", "Per m²", "Runs", "Closed form, m/s²", "Runs over that", "Agreement"],
        rows,
        "lrrrrl",
    )
    yield Picture(
        pictures["envelope"],
        "One run of the design crowd, by foot placement with relative control. A line that ends "
        "early was growing without bound.",
    )


def _runs(r: Results, case: Case, points: Iterable[tuple[str, Point]], title: str) -> Table:
    def chance(share: Share) -> str:
        low, high = math.floor(100 * share.low), math.ceil(100 * share.high)
        return f"{100 * share.probability:.0f} ({low}–{high})"

    levels = sorted({r.onset_level, case.assess.comfort_limit} & {*r.comfort_limits})
    rows = [
        [
            name,
            f"{p.walkers:,}",
            chance(p.unstable),
            *(chance(p.exceeds[r.comfort_limits.index(x)]) if p.exceeds else "–" for x in levels),
            number(p.median_peak, 2),
            f"{p.median_onset_time:.0f} s" if p.reached_onset else "–",
        ]
        for name, p in points
    ]
    header = [
        "Model",
        "People",
        "Unstable",
        *(f"Above {x:g} m/s²" for x in levels),
        "Peak, m/s²",
        "Onset",
    ]
    caption = (
        f"{title}: chances in per cent, with 90 % intervals. The peak is the stable runs' median, "
        f"and the onset the median time to {r.onset_level:g} m/s²."
    )
    return Table(caption, header, rows, "l" + "r" * (len(header) - 1))


def _sway(sway: Sway, pictures: Pictures) -> Blocks:
    yield Heading("Sway to expect", 2)
    yield Paragraph(
        " ".join(
            [
                "Walkers who also time their steps make the sway level off near their own pace. "
                "That law has been set beside one observation only, and does not enter the "
                "verdict.",
                *sway.remarks,
            ]
        )
    )
    if "sway" in pictures:
        yield Picture(
            pictures["sway"],
            "The band spans the law's two published constants and two paces, on the bridge as "
            "given. The figures are √2 times the rms, so single peaks are higher.",
        )
