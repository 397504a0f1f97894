"""Each walker model against each published observation, with no tuning per bridge.

    python examples/field_comparison.py

Prints the tables of docs/validation.md.
"""

import numpy as np

import crowdsway
from crowdsway.assessment.models import walker_models

NORTH_SPAN = crowdsway.load_case("millennium-north")


def bridge(length: float, **mode: float) -> crowdsway.Case:
    return NORTH_SPAN.replace(bridge={"length": length, "modes": [mode | {"shape": "sine"}]})


def onset(case: crowdsway.Case) -> str:
    try:
        return f"{crowdsway.stability(case).critical_walkers:.0f}"
    except crowdsway.NotApplicableError:
        return str(
            crowdsway.threshold(case, seeds=3, most_walkers=600).critical_walkers or "none to 600"
        )


def damping(case: crowdsway.Case) -> str:
    """N s/m a walker: in closed form, or measured on a deck too heavy to feel the crowd."""
    hertz = case.bridge.modes[0].hertz
    try:
        return f"{crowdsway.theory.walker_damping_and_mass(case, hertz)[0]:.0f}"
    except crowdsway.NotApplicableError:
        mode = {"frequency": hertz, "modal_mass": 1e15, "damping_ratio": 0.0, "shape": "uniform"}
        shaken = case.replace(
            bridge={"modes": [mode], "initial_displacement": 0.1 / (2 * np.pi * hertz) ** 2}
        )
        history = crowdsway.simulate(shaken, walkers=500, duration=200.0).history
        velocity = np.gradient(history.displacement[:, 0], history.time)
        weighted = velocity * np.hanning(velocity.size)
        return f"{-(history.force[:, 0] @ weighted) / (velocity @ weighted) / 500:.0f}"


def compare(quantity, columns: dict[str, tuple[crowdsway.Case, str]]) -> None:
    print("| Model |", " | ".join(columns), "|\n|---|" + "---|" * len(columns))
    print("| Observed |", " | ".join(seen for _, seen in columns.values()), "|")
    for models in zip(*(walker_models(case) for case, _ in columns.values()), strict=True):
        print(f"| {models[0].name} |", " | ".join(quantity(model.case) for model in models), "|")
    print()


def main() -> None:
    pedro = bridge(144.0, frequency=0.91, modal_mass=166000.0, damping_ratio=0.0058)
    compare(
        onset,
        {"Millennium, north span": (NORTH_SPAN, "157 to 166"), "Pedro e Inês": (pedro, "about 70")},
    )
    seen = {
        "Clifton, 0.524 Hz": (0.524, "-160"),
        "Clifton, 0.746 Hz": (0.746, "-210"),
        "Changi, 0.88 Hz": (0.88, "-375"),
    }
    # A walker's damping depends on the deck's frequency only.
    any_deck = {"modal_mass": 1e5, "damping_ratio": 0.01}
    compare(
        damping,
        {
            name: (bridge(81.0, frequency=f, **any_deck), f"about {c}")
            for name, (f, c) in seen.items()
        },
    )


if __name__ == "__main__":
    main()
