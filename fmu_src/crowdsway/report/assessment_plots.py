"""The report's plots of the deck and of the walker models."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from crowdsway.case import surface
from crowdsway.case.schema import Case
from crowdsway.checks.probability import share
from crowdsway.checks.walker_models import PACED
from crowdsway.report.figures import (
    ACCELERATION,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    WALKERS,
    log_ticks,
    mark,
    panels,
)
from crowdsway.report.plots import mode_title
from crowdsway.results.findings import Results
from crowdsway.results.records import ModelResult, Share


def deck_plot(results: Results, case: Case) -> Figure:
    """The walkway in plan, shaded by the governing mode, with the governing span and dampers."""
    figure, axes = panels(height=1.75)
    bridge, limit = case.bridge, results.governing or results.stability
    number = limit.mode if limit else results.modes[0].mode if results.modes else 1
    mode = bridge.modes[number - 1]
    direction = limit.direction if limit and mode.along(limit.direction) else mode.directions[0]
    stations = surface.stations(bridge, (0.0, bridge.span))
    x = np.union1d(stations[:: 1 + stations.size // 200], np.linspace(0, bridge.span, 200))
    half = bridge.width_at(x) / 2
    y = np.linspace(-1, 1, 25)[:, None] * half
    shape = surface.motion(bridge, direction, x, y)[number - 1]
    shape /= surface.peaks(bridge, direction)[number - 1]
    levels = np.linspace(-1.0001, 1.0001, 22)
    shading = axes.contourf(x + 0 * y, y, shape, levels, cmap="PuOr_r", alpha=0.75)
    figure.colorbar(
        shading, ticks=[-1, 0, 1], label=f"{direction.title()} motion", pad=0.015, aspect=12
    )
    axes.plot(x, np.transpose([half, -half]), color="black", linewidth=1)
    if limit:
        style = {"color": RED, "linewidth": 3, "solid_capstyle": "butt", "label": "Governing span"}
        axes.plot(limit.stretch, [-0.62 * bridge.widest] * 2, **style)
    proposed = results.remedy.dampers if results.remedy else []
    for devices, marker, colour, label in (
        (bridge.dampers, "s", "black", "Tuned damper"),
        (bridge.dashpots, "^", "black", "Dashpot"),
        (proposed, "D", GREEN, "Proposed damper"),
    ):
        if devices:
            at = np.transpose([(one.position, one.offset) for one in devices])
            axes.plot(*at, marker, color=colour, markersize=7, markeredgecolor="white", label=label)
    axes.set(
        title=f"{mode_title(case, number)}, in plan",
        xlabel="Position along the deck, m",
        ylabel="Offset, m",
        ylim=(-0.7 * bridge.widest, 0.7 * bridge.widest),
    )
    axes.grid(False)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside upper right", ncols=4, borderaxespad=0)
    return figure


def models_plot(results: Results) -> Figure:
    """Each model's critical crowd, with the middle 90 % of the drawn bridges."""
    models, top = (
        [m for m in results.models if m.applicable and not m.cannot_tell],
        results.searched_up_to,
    )
    figure, axes = panels(height=0.9 + 0.3 * len(models))
    lowest = float(min(results.design_walkers, _stable(results) or top))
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
    """The linear models' chance of instability, and their response, against crowd size."""
    figure, (left, right) = panels(1, 2, 3.6)
    top = results.searched_up_to
    fine = np.geomspace(max(min(_stable(results) or top, results.design_walkers), 2) / 2, top, 150)
    paced = [model for model in results.models if model.name.endswith(PACED)]
    colours = BLUE, ORANGE, GREEN, PURPLE, "#1ba3a3"
    for model, colour in zip([*results.models[:3], *paced], colours, strict=False):
        if not model.sample_limits:
            continue
        limits = [limit or math.inf for limit in model.sample_limits]
        shares = [share(sum(n >= limit for limit in limits), len(limits)) for n in fine]
        _band(left, fine, shares, colour, model.name)
        run = [point for point in model.points if point.exceeds]
        chances = [100 * point.unstable.probability for point in run]
        left.plot([point.walkers for point in run], chances, "o", color=colour)
        curve = [(0, 0), *((point.walkers, point.peak) for point in model.response)]
        right.plot(*np.transpose(curve), color=colour)
        quiet = [point for point in run if point.unstable.probability < 0.5]
        right.plot([p.walkers for p in quiet], [p.median_peak for p in quiet], "o", color=colour)
    left.axhline(100 * results.probability, color=GREY, linewidth=0.8, label="Accepted")
    right.axhline(comfort_limit, color=GREY, linewidth=0.8)
    for axes in (left, right):
        _limits(axes, results)
    left.set(xscale="log", xlabel=WALKERS, title="Chance of instability, %", ylim=(-2, 102))
    right.set(
        xlabel=WALKERS,
        title="Peak acceleration, m/s²",
        xlim=(0, top),
        ylim=(0, 1.5 * comfort_limit),
    )
    log_ticks(left.xaxis)
    figure.legend(
        *left.get_legend_handles_labels(), loc="outside lower center", ncols=2 if paced else 3
    )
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


def sway_plot(results: Results) -> Figure:
    """The band of amplitudes and accelerations to expect, against crowd size."""
    figure, both = panels(1, 2, 2.4)
    points = results.sway.points if results.sway else []
    sizes = [point.walkers for point in points]
    for axes, key, scale, title in zip(
        both,
        ("amplitude", "acceleration"),
        (1000, 1),
        ("Amplitude, mm", "Acceleration, m/s²"),
        strict=True,
    ):
        bands = scale * np.reshape([getattr(p, key) or (np.nan, np.nan) for p in points], (-1, 2))
        axes.fill_between(sizes, *bands.T, color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(sizes, bands, "o-", color=BLUE, markersize=3, linewidth=1)
        axes.set(
            xlabel=WALKERS, title=title, xlim=(0, 1.05 * results.design_walkers), ylim=(0, None)
        )
    return figure


def _span(model: ModelResult, top: int) -> tuple[float, float] | None:
    if model.critical_walkers and model.quiet_walkers:
        return model.quiet_walkers + 1, model.critical_walkers
    if not model.sample_limits:
        return None
    low, high = np.quantile([min(limit or top, top) for limit in model.sample_limits], [0.05, 0.95])
    return float(low), float(high)


def _stable(results: Results) -> int | None:
    return results.stability.walkers if results.stability else None


def _limits(axes: Any, results: Results) -> None:
    if stable := results.stability:
        mark(axes, stable.walkers or None, f"Stable up to {stable.walkers}", RED)
    mark(axes, results.design_walkers, f"Design crowd, {results.design_walkers}", "black", ":")


def _band(axes: Any, sizes: Any, shares: list[Share], colour: str, label: str) -> None:
    middle, low, high = 100 * np.transpose([(one.probability, one.low, one.high) for one in shares])
    axes.fill_between(sizes, low, high, color=colour, alpha=0.18, linewidth=0)
    axes.plot(sizes, middle, color=colour, label=label)
