"""The manual's twisting deck with three layouts of dampers: python examples/twisting_deck.py OUT

The curves come from a few lines of NumPy, so they check the figures that crowdsway prints.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import crowdsway

MODES = [
    {"frequency": 1.9, "modal_mass": 150e3, "damping_ratio": 0.006, "vertical_shape": "sine"},
    {"frequency": 2.0, "modal_mass": 300e3, "damping_ratio": 0.006, "twist_shape": "sine"},
]
LAYOUTS = {"Bare": [], "8 t on one edge": [2.0], "4 t on each edge": [-2.0, 2.0]}
TUNING = {"position": 25.0, "frequency": 1.85, "damping_ratio": 0.15, "direction": "vertical"}


def response(hertz: float, offsets: list[float]) -> float:
    """HiVoSS's 200 people, read at the edges at midspan."""
    s, own = 2j * np.pi * hertz, 2 * np.pi * 1.85
    natural, spring = 2 * np.pi * np.array([1.9, 2.0]), own**2 + 0.3 * own * s
    stiffness = np.diag([150e3, 300e3] * (s**2 + 0.012 * natural * s + natural**2))
    for y in offsets:
        stiffness += (
            np.outer([1, y], [1, y]) * 8000 / len(offsets) * s**2 * spring / (s**2 + spring)
        )
    across = np.array([np.ones(80), np.linspace(-1.975, 1.975, 80)])
    influence = np.array([[1, -2], [1, 2]]) @ np.linalg.solve(stiffness, across) * s**2
    in_phase = (influence * np.exp(1j * np.linspace(0, np.pi, 90))[:, None, None]).real
    psi = np.interp(hertz, [1.25, 1.7, 2.1, 2.3], [0, 1, 1, 0])
    return psi * 280 * 1.85 * np.sqrt(200) * 2 / np.pi * np.abs(in_phase).mean(axis=2).max()


def main(out: Path) -> None:
    figure = Figure((7.2, 3.2), layout="constrained")
    axes, band = figure.subplots(), np.linspace(1.6, 2.2, 400)
    for name, offsets in LAYOUTS.items():
        dampers = [TUNING | {"offset": y, "mass": 8000 / len(offsets)} for y in offsets]
        bridge = {"length": 50.0, "width": 4.0, "modes": MODES, "dampers": dampers}
        crowd = {"model": "vertical", "walkers": 10}
        found = crowdsway.check(
            crowdsway.Case.from_dict({"format": 1, "bridge": bridge, "crowd": crowd})
        )
        rows = [
            row
            for row in found.checks
            if (row.guide, row.traffic, row.with_crowd_mass) == ("HiVoSS", "TC4", False)
        ]
        print(f"{name}: {max(row.result for row in rows):.2f} m/s², {found.verdict}")
        (line,) = axes.plot(band, [response(hertz, offsets) for hertz in band], label=name)
        axes.plot(
            *np.transpose([(row.frequency, row.result) for row in rows]),
            "o",
            color=line.get_color(),
        )
    axes.plot([], [], "ko", label="A mode's worst resonance, by check")
    axes.set(xlabel="Walking frequency, Hz", ylabel="Largest acceleration, m/s²", ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
    out.mkdir(exist_ok=True)
    figure.savefig(out / "twisting-deck.png", dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
