"""The figures of the deck and the crowd against crowd size."""

from typing import Any

import numpy as np

from crowdsway import theory
from crowdsway.analysis.diagnostics import observe
from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.paper_figures.plate import Plate, columns_csv
from crowdsway.paper_figures.sweeps import SIZES, amplitudes, first_locked, sweep
from crowdsway.report.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    image_bytes,
    log_ticks,
    mark,
    panels,
)
from crowdsway.theory.locked_orbit import transversal_exponents
from crowdsway.theory.stability import stability_limit

Table = dict[str, Floats]
CROWD = "Number of walkers n"


def onset_panel(axes: Any, table: Table, published: int) -> None:
    """Deck amplitude against crowd size, with both thresholds."""
    axes.plot(
        table["walkers"],
        table["amplitude"],
        "o",
        color=BLUE,
        markersize=3,
        label="Deck released from y = 1",
    )
    axes.plot(
        table["walkers"],
        table["amplitude_from_rest"],
        "x",
        color=ORANGE,
        markersize=3,
        label="Deck at rest",
    )
    mark(axes, first_locked(table), f"Measured threshold, {first_locked(table)}", RED, "-")
    mark(axes, published, f"The paper's, {published}", "black", ":")
    axes.set(ylabel="Final deck amplitude", xlabel=CROWD)
    axes.legend(loc="upper left")


def figure3(case: Case, published: int) -> Plate:
    """Fig. 3, with ω following the frequency rule above the published threshold."""
    system = theory.PaperSystem.from_case(case)
    table = sweep(
        case, SIZES, lambda n: {"omega": theory.frequency_rule(system, n)} if n > published else {}
    )
    first = first_locked(table)
    seen = observe(
        case.varied(crowd={"omega": theory.frequency_rule(system, case.walkers)}),
        window=30,
    )
    figure, (top, middle, bottom) = panels(3, 1, 7.4)
    above = [n for n in SIZES if n >= published]
    top.plot(
        above,
        [theory.frequency_one_orbit(system, n).deck_amplitude for n in above],
        color=GREY,
        label="Closed form",
    )
    onset_panel(top, table, published)
    middle.plot(seen.time, seen.sway, color=BLUE, linewidth=0.5)
    middle.plot(seen.time, seen.deck, "--", color=RED)
    middle.set(
        xlabel="Time",
        ylabel="Displacement",
        title=f"All {case.walkers} walkers (blue) and the deck (red)",
    )
    for column, label in (("walker_period", "Walkers"), ("deck_period", "Deck")):
        bottom.plot(table["walkers"], 2 * np.pi / table[column], "o", markersize=3, label=label)
    bottom.set(xlabel=CROWD, ylabel="Angular frequency")
    bottom.legend()
    caption = (
        f"As in the paper, ω is fixed up to n = {published} and follows the frequency rule above. "
        f"Released from y = 1, this crowd stays locked from n = {first}. From rest the deck never "
        f"exceeds {table['amplitude_from_rest'].max():.2g}. In a quiet crowd the first harmonics "
        "cancel, and the deck's faint motion is mostly their third."
    )
    series = columns_csv({"time": seen.time, "walker_1": seen.sway[:, 0], "deck": seen.deck})
    return Plate(
        "fig3",
        "Fig. 3: locking at frequency one",
        caption,
        image_bytes(figure),
        {"": columns_csv(table), "-series": series},
    )


def figure4(case: Case, table: Table, published: int) -> Plate:
    """Fig. 4."""
    system, omega = theory.PaperSystem.from_case(case), case.crowd.properties["omega"].centre
    sizes = np.arange(5, 301, 5)
    exponents = transversal_exponents(system, omega, sizes)
    stable = theory.locking_crowd(system, omega)
    figure, (top, middle, bottom) = panels(3, 1, 7.0)
    onset_panel(top, table, published)
    _mismatch_panel(middle, table)
    bottom.plot(sizes, exponents)
    bottom.axhline(0, color=GREY, linewidth=0.8)
    mark(bottom, stable, f"Changes sign at {stable:.1f}", GREEN)
    bottom.set(xlabel=CROWD, ylabel="Transversal exponent", xlim=top.get_xlim())
    bottom.legend()
    caption = (
        f"After {case.run.duration:g} time units. The locked orbit is stable from n = "
        f"{stable:.1f}, but this release reaches it only from n = {first_locked(table)}. ΔΦ is in "
        "cycles: 0 in step, 0.25 at random."
    )
    tables = {
        "": columns_csv(table),
        "-exponent": columns_csv({"walkers": sizes, "transversal_exponent": exponents}),
    }
    return Plate(
        "fig4", "Fig. 4: locking at another frequency", caption, image_bytes(figure), tables
    )


def bump(case: Case) -> Plate:
    """Whether Fig. 4's bump at 10 to 40 walkers lasts."""
    sizes, seeds = np.arange(2, 81, 3), range(1, 6)
    settings = [{"walkers": int(n), "seed": seed} for n in sizes for seed in seeds]
    figure, axes = panels(height=3.2)
    columns, heights = {"walkers": sizes.astype(np.float64)}, []
    for duration in (500, 2000, 10_000, 50_000):
        found = amplitudes(case.varied(run={"duration": float(duration)}), settings)[0]
        median = columns[f"amplitude_at_{duration}"] = np.median(
            found.reshape(len(sizes), -1), axis=1
        )
        axes.plot(sizes, median, "o-", markersize=3, label=f"t = {duration:,}")
        heights.append(f"{median[(sizes >= 10) & (sizes <= 40)].max():.2g} at t = {duration:,}")
    axes.set(xlabel=CROWD, ylabel="Deck amplitude", yscale="log")
    log_ticks(axes.yaxis, (1,))
    figure.legend(loc="outside right upper")
    caption = (
        f"Medians over {len(seeds)} seeds. The highest between 10 and 40 walkers is "
        f"{'; '.join(heights)}. The release puts the whole crowd in step. That state is unstable, "
        "but the smaller the crowd, the more slowly it breaks up."
    )
    return Plate(
        "fig4-bump",
        "Fig. 4's small bump, against run length",
        caption,
        image_bytes(figure),
        {"": columns_csv(columns)},
    )


def figure6(table: Table) -> Plate:
    """Fig. 6."""
    figure, (left, right) = panels(1, 2, 2.9)
    left.plot(table["walkers"], table["period_ratio"], "o", markersize=3)
    left.set(xlabel=CROWD, ylabel="Deck period / walker period")
    right.plot(table["walkers"], table["walker_period"], "o", markersize=3)
    right.set(xlabel=CROWD, ylabel="Walker period")
    locked = table["walker_period"][table["walkers"] >= first_locked(table)]
    caption = (
        f"Fig. 4's runs. Once locked the ratio is 1, and the period goes from {locked[0]:.2f} to "
        f"{locked[-1]:.2f} as the crowd grows."
    )
    columns = {
        name: table[name] for name in ("walkers", "period_ratio", "walker_period", "deck_period")
    }
    return Plate(
        "fig6", "Fig. 6: periods", caption, image_bytes(figure), {"": columns_csv(columns)}
    )


def figure8(case: Case, published: int) -> Plate:
    """Fig. 8."""
    table = sweep(case, SIZES)
    figure, (top, middle, bottom) = panels(3, 1, 7.0)
    onset_panel(top, table, published)
    _mismatch_panel(middle, table)
    bottom.plot(table["walkers"], table["locked_share"], "o", markersize=3)
    bottom.set(xlabel=CROWD, ylabel="Share locked to the deck", ylim=(-0.03, 1.03))
    rest = table["walkers"][table["amplitude_from_rest"] > 0.1]
    caption = (
        f"With p = 2 and ν = ω. Released, the deck wobbles from n = {first_locked(table)}; from "
        f"rest, first at n = {rest.min(initial=np.inf):g}. Locking stays partial, with phase "
        "slips. The paper's figure has two panels; the third is ours."
    )
    return Plate(
        "fig8",
        "Fig. 8: non-identical pendulum walkers",
        caption,
        image_bytes(figure),
        {"": columns_csv(table)},
    )


def basins(case: Case, published: int) -> Plate:
    """Which crowd sizes and releases end locked: the figure that the paper lacks."""
    sizes, releases, seeds = np.arange(140, 301, 4), np.arange(0, 2.01, 0.125), range(1, 4)
    grid = [(int(n), float(y), seed) for y in releases for n in sizes for seed in seeds]
    locked = amplitudes(
        case, [{"walkers": n, "initial_displacement": y, "seed": s} for n, y, s in grid]
    )[1]
    share = locked.reshape(len(releases), len(sizes), -1).mean(axis=2)
    stable = stability_limit(case)
    figure, axes = panels(height=3.8)
    figure.colorbar(
        axes.pcolormesh(sizes, releases, share, cmap="Blues", vmin=0, vmax=1),
        label="Share of seeds that end locked",
    )
    axes.axvspan(
        sizes[0] - 2,
        stable,
        hatch="//",
        fill=False,
        color=GREY,
        linewidth=0,
        label="No lock lasts here",
    )
    mark(axes, stable, f"Locked orbit stable, {stable:.1f}", ORANGE)
    mark(axes, published, f"The paper's threshold, {published}", RED, ":")
    axes.set(xlabel=CROWD, ylabel="Initial deck displacement")
    axes.legend(loc="lower right")
    caption = (
        f"Fig. 3's system with ω fixed, {len(seeds)} seeds a cell. The quiet and the locked state "
        "coexist, so the threshold depends on the push. In the hatched part the locked orbit is "
        f"unstable: those runs are still breaking up at t = {case.run.duration:g}."
    )
    columns = {
        "walkers": np.tile(sizes, len(releases)),
        "release": np.repeat(releases, len(sizes)),
        "locked_share": share.ravel(),
    }
    return Plate(
        "basins",
        "Not in the paper: what ends locked",
        caption,
        image_bytes(figure),
        {"": columns_csv(columns)},
    )


def _mismatch_panel(axes: Any, table: Table) -> None:
    axes.plot(table["walkers"], table["phase_mismatch"], "o", markersize=3)
    axes.set(xlabel=CROWD, ylabel="Phase mismatch ΔΦ", ylim=(-0.01, None))
