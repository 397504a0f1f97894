"""The figures that need no crowd: one walker's cycle, and the balance curves."""

import numpy as np

from crowdsway import theory
from crowdsway.case.components import crowd_component
from crowdsway.case.schema import Case
from crowdsway.numpy_engine.variables import start_values
from crowdsway.paper_figures.plate import Plate, columns_csv
from crowdsway.report.figures import BLUE, GREY, RED, image_bytes, panels
from crowdsway.walkers.crowd import CrowdModel

AXES = {"xlabel": "Walker amplitude B", "ylabel": "Deck amplitude A"}


def limit_cycle(fig8: Case) -> Plate:
    """Fig. 1, right."""
    walker = {name: spread.centre for name, spread in fig8.crowd.properties.items()}
    one = crowd_component(fig8.varied(crowd={"walkers": 1, "omega": walker["omega"]}))
    model, step, rows = CrowdModel(one.plan, fig8.crowd.gait, start_values(one.variables)), 0.02, []
    for index in range(1, 2251):
        model.step(step)
        rows.append(
            (
                index * step,
                model.walkers["x"][0],
                model.walkers["v"][0],
                -model.force[0] / walker["mass"],
            )
        )
    time, x, v, acceleration = np.transpose(rows)
    figure, (left, right) = panels(1, 2, 2.9, width_ratios=(1, 1.6))
    left.plot(x, v, color=GREY, linewidth=0.6)
    left.plot(x[-750:], v[-750:], color=BLUE)
    left.set(xlabel="x", ylabel="dx/dt")
    right.plot(time[-750:], acceleration[-750:])
    right.set(xlabel="Time", ylabel="Acceleration")
    period = 4 / walker["omega"] * np.arccosh(walker["p"] / walker["a"])
    caption = (
        f"One inverted-pendulum walker on rigid ground, with ω = ν = {walker['omega']:g}. Its "
        f"sway settles at {np.abs(x[-750:]).max():.4f}; the closed form has p − a = "
        f"{walker['p'] - walker['a']:g} and a period of {period:.3f}."
    )
    table = columns_csv({"time": time, "x": x, "velocity": v, "acceleration": acceleration})
    return Plate(
        "fig1", "Fig. 1: the pendulum's limit cycle", caption, image_bytes(figure), {"": table}
    )


def balance(fig3: Case, published: int) -> Plate:
    """Fig. 2."""
    system, omega = theory.PaperSystem.from_case(fig3), fig3.crowd.properties["omega"].centre
    size, critical = np.linspace(0, 1.35, 271), theory.critical_crowd(system, omega)
    columns = {
        "walker_amplitude": size,
        "walker_balance": theory.walker_balance(system, omega, size),
    }
    figure, axes = panels(height=3.4)
    axes.plot(size, columns["walker_balance"], label="Walker's balance")
    for walkers, style in ((100, ":"), (published, "--"), (250, "-.")):
        line = columns[f"deck_balance_{walkers}"] = theory.deck_balance(system, walkers, size)
        axes.plot(
            size, line, style, color="black", linewidth=1, label=f"Deck's balance, n = {walkers}"
        )
    axes.fill_between(
        size,
        theory.deck_balance(system, critical, size),
        color=GREY,
        alpha=0.15,
        label="No intersection",
    )
    orbit = theory.frequency_one_orbit(system, published)
    axes.plot(
        orbit.walker_amplitude,
        orbit.deck_amplitude,
        "o",
        color=RED,
        label=f"Orbit at n = {published}",
    )
    axes.set(**AXES, xlim=(0, 1.35), ylim=(0, 0.5))
    axes.legend()
    caption = (
        f"With ω = {omega:g} the two balances first meet at n = {critical:.1f}. The frequency "
        f"rule gives ω = {orbit.omega:.4f} at n = {published}, and there B = "
        f"{orbit.walker_amplitude:.4f} and A = {orbit.deck_amplitude:.4f}: B lies below a, where "
        "the paper's sign puts it above."
    )
    return Plate(
        "fig2",
        "Fig. 2: the amplitude balances",
        caption,
        image_bytes(figure),
        {"": columns_csv(columns)},
    )


def strip(fig3: Case) -> Plate:
    """Fig. 7, which the paper draws as a sketch."""
    system, size = theory.PaperSystem.from_case(fig3), np.linspace(0, 1.35, 271)
    omegas, amplitude = np.linspace(1.09, 1.12, 200), 0.2
    low, high = (theory.walker_balance(system, omega, size) for omega in (omegas[0], omegas[-1]))
    orbit = theory.synthesise(system, omegas, amplitude)
    figure, axes = panels(height=3.4)
    axes.fill_between(
        size,
        low,
        high,
        color=BLUE,
        alpha=0.3,
        label=f"Balances for ω from {omegas[0]:g} to {omegas[-1]:g}",
    )
    axes.axhline(
        amplitude, color="black", linestyle="--", linewidth=1, label="Chosen deck amplitude"
    )
    axes.plot(
        np.abs(orbit.walkers),
        np.full(omegas.size, amplitude),
        ".",
        color=RED,
        label="Each walker's largest root",
    )
    axes.set(**AXES, xlim=(0, 1.35), ylim=(0, 0.5))
    axes.legend()
    caption = (
        f"The paper's figure is a sketch, so the range of ω is ours. These {omegas.size} walkers "
        f"have an exact locked orbit on a deck with Ω = {orbit.system.deck_frequency:.4f} and h = "
        f"{orbit.system.deck_decay:.4f}; the fastest of them have only a small root. On Fig. 3's "
        f"deck, fewer than n* = {theory.no_locking_bound(system, omegas[0], omegas[-1]):.0f} of "
        "them cannot lock at frequency one; that rules out no other kind of sway."
    )
    tables = {
        "": columns_csv({"walker_amplitude": size, "slowest": low, "fastest": high}),
        "-orbit": columns_csv(
            {"omega": omegas, "amplitude": np.abs(orbit.walkers), "phase": np.angle(orbit.walkers)}
        ),
    }
    return Plate("fig7", "Fig. 7: non-identical walkers", caption, image_bytes(figure), tables)
