"""The situations' accelerations, against the crowd and against a shift of frequency."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from crowdsway.choices import Direction
from crowdsway.report.figures import BLUE, GREEN, GREY, RED, panels
from crowdsway.report.outline import printable
from crowdsway.results.findings import Results
from crowdsway.results.records import CrowdCurve, ShiftCurve, Situation

HEIGHT = 2.15
ORDER: tuple[Direction, ...] = ("vertical", "lateral", "longitudinal")
MOST_NAMED, LONGEST_NAME = 8, 22


def crowd_plot(results: Results) -> Figure:
    """One panel a direction: the response, each situation's limit, and the first remedy."""
    remedied = results.remedy.outcomes[:1] if results.remedy else []
    after = [curve for one in remedied for curve in one.crowd_curves]
    figure, by_way = _panels(results.crowd_curves)
    for way, axes in by_way.items():
        for curves, colour, label in (
            (results.crowd_curves, BLUE, "As given"),
            (after, GREEN, "With the remedy"),
        ):
            for curve in (one for one in curves if one.direction == way):
                axes.plot(
                    [0, *curve.densities], [0, *curve.accelerations], color=colour, label=label
                )
        asked = [
            (one.density, one.limits[way])
            for one in results.situations
            if way in one.limits and not one.is_group
        ]
        if asked:
            style = {
                "color": RED,
                "markersize": 6,
                "label": "A situation's limit",
                "clip_on": False,
            }
            axes.plot(*np.transpose(asked), "v", **style)
        if way == "lateral" and (stable := results.stable_density or np.inf) < axes.get_xlim()[1]:
            axes.axvline(
                stable, color=GREY, linestyle="--", linewidth=1.1, label="Stable up to here"
            )
        axes.set(xlabel="Persons per m²", xlim=(0, None), ylim=(0, None))
    return _with_legend(figure)


def shift_plot(
    curves: Sequence[ShiftCurve], situations: Sequence[Situation], margin: float | None
) -> Figure:
    """One panel a direction: each situation's acceleration, and its limit dashed."""
    figure, by_way = _panels(curves)
    for curve in curves:
        index, axes = (
            [one.name for one in situations].index(curve.situation),
            by_way[curve.direction],
        )
        # A legend leaves out a label that starts with an underscore.
        label = "\u200b" + printable(curve.situation)[:LONGEST_NAME] if index < MOST_NAMED else "_"
        style = {
            "color": f"C{index}",
            "marker": "os^Dvp"[index % 6],
            "markevery": 0.15,
            "markersize": 3.5,
        }
        axes.plot(100 * np.array(curve.shifts), curve.accelerations, label=label, **style)
        if limit := situations[index].limits.get(curve.direction):
            axes.plot([-15, 15], [limit, limit], "--", linewidth=0.9, **style | {"markevery": None})
    for axes in by_way.values():
        axes.axvline(0, color=GREY, linewidth=0.8)
        if margin:
            axes.axvline(100 * margin, color="black", linestyle=":", label="The pass is lost")
        axes.set(xlabel="Shift of all frequencies, %", xlim=(-15.5, 15.5), ylim=(0, None))
    return _with_legend(figure)


def _panels(curves: Sequence[CrowdCurve | ShiftCurve]) -> tuple[Figure, dict[Direction, Any]]:
    ways = [way for way in ORDER if any(curve.direction == way for curve in curves)]
    figure, each = panels(1, len(ways), HEIGHT)
    for way, axes in zip(ways, np.ravel(each), strict=True):
        axes.set_title(f"{way.title()}, m/s²")
    return figure, dict(zip(ways, np.ravel(each), strict=True))


def _with_legend(figure: Figure) -> Figure:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside right upper")
    return figure
