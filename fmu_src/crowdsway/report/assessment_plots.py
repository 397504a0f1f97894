"""The plots of the assessment report."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from crowdsway.assessment.probability import share
from crowdsway.assessment.results import ModelResult, Results, Share
from crowdsway.report.figures import (
    ACCELERATION,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    WALKERS,
    log_ticks,
    mark,
    panels,
)


def models_plot(results: Results) -> Figure:
    """Each model's critical crowd, with the middle 90 % of the drawn bridges."""
    models, top = [m for m in results.models if m.applicable], results.searched_up_to
    figure, axes = panels(height=0.9 + 0.3 * len(models))
    lowest = float(min(results.design_walkers, results.occupancy_limit or top))
    for row, model in enumerate(models):
        colour, span = BLUE if model.decides else GREY, _span(model, top)
        if span:
            axes.plot(
                span, [row, row], color=colour, linewidth=6, alpha=0.35, solid_capstyle="butt"
            )
            lowest = min(lowest, span[0])
        if model.critical_walkers is None or model.critical_walkers > top:
            axes.plot(top, row, ">", color=colour, markersize=7)
        elif not model.quiet_walkers:
            marker = "o" if model.quiet_walkers is None else "<"
            axes.plot(model.critical_walkers, row, marker, color=colour, markersize=7)
            lowest = min(lowest, model.critical_walkers)
    _limits(axes, results)
    axes.set(
        xscale="log",
        xlim=(max(lowest, 1) / 1.6, 1.15 * top),
        xlabel=WALKERS,
        ylim=(len(models) - 0.5, -0.5),
    )
    axes.set_yticks(range(len(models)), [model.name for model in models])
    log_ticks(axes.xaxis)
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def probability_plot(results: Results, comfort_limit: float) -> Figure:
    """The deciding models' chances of instability and of discomfort against crowd size."""
    figure, (left, right) = panels(1, 2, 3.3, sharey=True)
    index = results.comfort_limits.index(comfort_limit)
    for model, colour in zip(results.models, (BLUE, ORANGE, GREEN), strict=False):
        if not model.applicable:
            continue
        sizes = [point.walkers for point in model.points]
        fine = np.geomspace(sizes[0], sizes[-1], 150)
        known = [limit or math.inf for limit in model.sample_limits]
        _band(
            left,
            fine,
            [share(sum(n >= limit for limit in known), len(known)) for n in fine],
            colour,
            "-",
            model.name,
        )
        if model.points[0].exceeds:
            left.plot(
                sizes,
                [100 * point.unstable.probability for point in model.points],
                "o",
                color=colour,
            )
            _band(
                right, sizes, [point.exceeds[index] for point in model.points], colour, "o-", None
            )
    for axes, title in (
        (left, "Instability"),
        (right, f"Acceleration above {comfort_limit:g} m/s²"),
    ):
        axes.axhline(100 * results.probability, color=GREY, linewidth=0.8, label="Accepted chance")
        _limits(axes, results)
        axes.set(xscale="log", xlabel=WALKERS, title=title, ylim=(-2, 102))
        log_ticks(axes.xaxis)
    left.set_ylabel("Probability, %")
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def envelope_plot(results: Results, comfort_limit: float) -> Figure:
    """One run of the design crowd, as the bridge is and with the remedy."""
    figure, axes = panels(height=2.6)
    remedied = results.remedy.envelope if results.remedy else None
    for envelope, colour, label in (
        (results.envelope, BLUE, "As given"),
        (remedied, GREEN, "With the remedy"),
    ):
        if envelope:
            axes.plot(
                envelope.time, np.maximum(envelope.acceleration, 1e-6), color=colour, label=label
            )
    axes.axhline(comfort_limit, color=RED, linestyle="--", linewidth=1.1, label="Comfort limit")
    axes.axhline(results.onset_level, color=GREY, linestyle=":", linewidth=1.1, label="Onset level")
    axes.set(yscale="log", xlabel="Time, s", ylabel=ACCELERATION, xlim=(0, None))
    log_ticks(axes.yaxis, (1, 3))
    figure.legend(loc="outside right upper")
    return figure


def _span(model: ModelResult, top: int) -> tuple[float, float] | None:
    if model.critical_walkers and model.quiet_walkers:
        return model.quiet_walkers + 1, model.critical_walkers
    if not model.sample_limits:
        return None
    low, high = np.quantile([min(limit or top, top) for limit in model.sample_limits], [0.05, 0.95])
    return float(low), float(high)


def _limits(axes: Any, results: Results) -> None:
    mark(axes, results.occupancy_limit or None, f"Occupancy limit, {results.occupancy_limit}", RED)
    mark(axes, results.design_walkers, f"Design crowd, {results.design_walkers}", "black", ":")


def _band(
    axes: Any, sizes: Any, shares: list[Share], colour: str, style: str, label: str | None
) -> None:
    middle, low, high = 100 * np.transpose([(one.probability, one.low, one.high) for one in shares])
    axes.fill_between(sizes, low, high, color=colour, alpha=0.18, linewidth=0)
    axes.plot(sizes, middle, style, color=colour, label=label)
