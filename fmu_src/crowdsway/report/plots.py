"""The plots of single commands."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from crowdsway.analysis.simulate import Simulation
from crowdsway.analysis.threshold import Threshold
from crowdsway.arrays import Floats
from crowdsway.case import surface
from crowdsway.case.schema import Case
from crowdsway.choices import DIRECTIONS
from crowdsway.report.figures import BLUE, GREEN, GREY, RED, WALKERS, mark, panels
from crowdsway.theory.stability import EIGENVALUES, Stability

BANDS = 600


def simulation_plot(run: Simulation) -> Figure:
    """Motion and force at the liveliest port, and the crowd's synchrony."""
    history = run.history
    port = int(np.argmax(np.abs(history.acceleration).max(axis=0)))
    figure, axes = panels(4, 1, 6.6, sharex=True)
    cycles = run.duration * min(mode.hertz for mode in run.case.bridge.modes)
    labels = ("Displacement, m", "Acceleration, m/s²", "Crowd force, N")
    for each, label, values in zip(
        axes, labels, (history.displacement, history.acceleration, history.force), strict=False
    ):
        _trace(each, history.time, values[:, port], cycles)
        each.set_ylabel(label)
    axes[3].plot(history.time, history.order_parameter)
    axes[3].set(
        ylabel="Order parameter", xlabel="Time, s", ylim=(0, 1.05), xlim=(0, history.time[-1])
    )
    if np.ptp(history.walkers):
        count = axes[3].twinx()
        count.plot(history.time, history.walkers, color=GREY)
        count.set(ylabel="Walkers (grey)", ylim=(0, None))
        count.grid(False)
    state = f": unstable, growing at {run.growth_rate:.3g} 1/s" if run.unstable else ""
    where = run.case.mode_name(port + 1) if run.case.ports.kind == "modal" else f"port {port + 1}"
    where = f", {where}" * (history.force.shape[1] > 1)
    axes[0].set_title(
        f"{run.case.name[:70]}\n{run.walkers} {run.case.crowd.model} walkers{where}{state}"
    )
    figure.align_ylabels()
    return figure


def threshold_plot(found: Threshold) -> Figure:
    """Every run of a search, with the stability limit and the case's reference beside it."""
    figure, axes = panels(height=3.8)
    for wobbles, colour, label in ((False, BLUE, "Quiet"), (True, RED, "Wobbling")):
        trials = [one for one in found.trials if one.wobbles == wobbles]
        axes.plot(
            [t.walkers for t in trials],
            [t.value for t in trials],
            "o",
            color=colour,
            alpha=0.6,
            label=label,
        )
    mark(axes, found.critical_walkers, f"Measured onset, {found.critical_walkers}", RED, "-")
    limit = found.stability_limit
    mark(axes, limit, f"Stability limit, {limit or 0:.1f}", GREEN)
    if reference := found.case.reference:
        mark(axes, reference.walkers, f"Reference, {reference.walkers}", GREY, ":")
    quantity = "Growth rate, 1/s" if found.case.crowd.gait.linear else "Final deck amplitude, m"
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel=WALKERS, ylabel=quantity, title=found.case.name[:80])
    axes.legend()
    return figure


def stability_plot(found: Stability) -> Figure:
    """Damping, or the transversal exponent, against crowd size."""
    figure, axes = panels(height=3.8)
    if found.method == EIGENVALUES:
        for index in np.sort(np.argsort(found.curve.min(axis=0))[:6]):
            hertz = found.eigenvalues[index].imag / (2 * np.pi)
            axes.plot(found.walkers, 100 * found.curve[:, index], label=f"Near {hertz:.3g} Hz")
        axes.set_ylabel("Damping ratio with the crowd, %")
    else:
        axes.plot(found.walkers, found.curve[:, 0], label="Locked orbit")
        axes.set_ylabel("Transversal exponent, 1/s")
    axes.axhline(0, color=GREY, linewidth=0.8)
    mark(axes, found.critical_walkers, f"Limit, {found.critical_walkers or 0:.1f}", RED)
    axes.set(xlabel=WALKERS, title=found.case.name[:80])
    axes.legend()
    return figure


def shapes_plot(case: Case, height: float = 2.6) -> Figure:
    """The mode shapes, scaled to peak at 1, and where the dampers are."""
    figure, axes = panels(height=height)
    bridge, directions = case.bridge, [one for one in DIRECTIONS if case.mode_numbers(one)]
    x, sizes = surface.stations(bridge, (0.0, bridge.span)), surface.largest_motion(bridge)
    signs = np.sign([surface.peaks(bridge, one) for one in directions])
    for direction, style in zip(directions, ("-", ":", "-."), strict=False):
        shapes = surface.motion(bridge, direction, x, surface.lines(bridge, direction, x))
        for number in case.mode_numbers(direction):
            own = (
                shapes[number - 1]
                if bridge.modes[number - 1].varies_across
                else shapes[number - 1, :1]
            )
            own = own / sizes[number - 1] * signs[:, number - 1][signs[:, number - 1] != 0][0]
            name = mode_title(case, number) + f", {direction}" * (len(directions) > 1)
            name += ", both edges" * (len(own) > 1)
            (line,) = axes.plot(x, own[-1], style, color=f"C{number - 1}")
            line.set_label(name if len(axes.get_legend_handles_labels()[0]) < 12 else "_")
            axes.plot(x, own[:-1].T, style, color=line.get_color(), linewidth=0.7)
    for devices, marker, label in (
        (bridge.dampers, "s", "Tuned damper"),
        (bridge.dashpots, "^", "Dashpot"),
    ):
        if at := [one.position for one in devices]:
            axes.plot(at, np.zeros(len(at)), marker, color="black", label=label)
    label = f"{directions[0].title()} shape" if len(directions) == 1 else "Shape"
    axes.set(xlabel="Position along the deck, m", ylabel=label)
    figure.legend(loc="outside right upper")
    return figure


def mode_title(case: Case, number: int) -> str:
    """A mode's name and frequency, for a legend."""
    name = case.bridge.modes[number - 1].name and case.mode_name(number)
    return f"{(name or f'Mode {number}')[:24]}, {case.bridge.modes[number - 1].hertz:.3g} Hz"


def _trace(axes: Any, time: Floats, values: Floats, cycles: float) -> None:
    """A line; or, with too many cycles to tell apart, the band between its extremes."""
    if cycles < 80:
        axes.plot(time, values, linewidth=0.8)
        return
    starts = np.linspace(0, len(time), min(BANDS, int(cycles / 1.5)), endpoint=False).astype(int)
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    axes.fill_between(time[starts], low, high, color=BLUE, linewidth=0.6)
