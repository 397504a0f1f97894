"""Each walker model against each published observation, with no tuning per bridge.

    python examples/field_comparison.py

Prints the scoreboard of docs/validation.md.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import crowdsway
from crowdsway import Case
from crowdsway.checks.walker_models import deciding_models, informing_models

NORTH, CENTRE, RETROFITTED = (
    crowdsway.load_case(f"millennium-{name}") for name in ("north", "centre", "retrofitted")
)
SEARCHED = 600


class Observation(NamedTuple):
    """`measure` gives a model's figure for what was `seen`, or words where it has none."""

    title: str
    case: Case
    measure: Callable[[Case], float | str]
    seen: float | str


def models(case: Case) -> dict[str, Case]:
    deciding = deciding_models(case)
    models = *deciding[:3], *informing_models(case), *deciding[3:]
    found = {model.name: model.case for model in models}
    return found | {"Step timing": found["Foot placement, relative"].with_gait("step-timing")}


def onset(case: Case) -> float | str:
    try:
        return crowdsway.stability(case).critical_walkers or "none"
    except crowdsway.NotApplicableError:
        found = crowdsway.threshold(case, seeds=3, most_walkers=SEARCHED)
        return found.critical_walkers or f"none to {SEARCHED}"


def amplitude(case: Case) -> float | str:
    run = crowdsway.simulate(case)
    return "no bound" if run.unstable else 1000 * run.amplitude


def state(case: Case) -> str:
    """Quiet means under 0.3 m/s² throughout."""
    peak = crowdsway.simulate(case).peak_acceleration
    return "quiet" if peak is not None and peak < 0.3 else "**sways**"


def damping(case: Case) -> float:
    """In closed form, or measured on a deck too heavy to feel the crowd, shaken at 0.1 m/s²."""
    hertz = case.bridge.modes[0].hertz
    try:
        return float(crowdsway.theory.walker_damping_and_mass(case, hertz)[0])
    except crowdsway.NotApplicableError:
        mode = {"frequency": hertz, "modal_mass": 1e15, "damping_ratio": 0.0, "shape": "uniform"}
        mode["confirmed"] = True
        shaken = case.replace(
            bridge={"modes": [mode], "initial_displacement": 0.1 / (2 * np.pi * hertz) ** 2}
        )
        history = crowdsway.simulate(shaken, walkers=500, duration=200.0).history
        velocity = np.gradient(history.displacement[:, 0], history.time)
        weighted = velocity * np.hanning(velocity.size)
        return -(history.force[:, 0] @ weighted) / (velocity @ weighted) / 500


def at(hertz: float) -> Case:
    """A walker's damping depends on the deck's frequency, and on the density, which is assumed."""
    return NORTH.with_mode(1, frequency=hertz).replace(crowd={"density": 1.0})


PEDRO = NORTH.with_mode(1, frequency=0.91, modal_mass=166000.0, damping_ratio=0.0058)
OBSERVATIONS = (
    Observation("Onset, north span", NORTH, onset, 166),
    Observation("Onset, Pedro e Inês", PEDRO.replace(bridge={"length": 144.0}), onset, 70),
    Observation(
        "Amplitude, centre span, mm",
        CENTRE.replace(bridge={"modes": CENTRE.to_dict()["bridge"]["modes"][1:]}),
        amplitude,
        70,
    ),
    Observation("Damping, Clifton, 0.524 Hz", at(0.524), damping, -160),
    Observation("Damping, Clifton, 0.746 Hz", at(0.746), damping, -210),
    Observation("Damping, Changi, 0.88 Hz", at(0.88), damping, -375),
    Observation("With dampers", RETROFITTED, state, "quiet"),
)


def cell(found: float | str, seen: float | str) -> str:
    return found if isinstance(found, str) else f"{found:.0f} ({found / float(seen):.2f})"


def podgorica() -> list[list[str]]:
    """Peak vertical accelerations, over the middle of the measured mean peaks."""
    case, seen = crowdsway.load_case("podgorica"), 0.44
    found = crowdsway.check(case.replace(assess={"design_density": case.walkers / case.area}))
    peaks = {
        f"{row.guide}{', class ' + row.traffic[-1] if row.density == 0 else ''}": row.result
        for row in found.checks
        if not row.with_crowd_mass
        and (row.traffic == "Design crowd" or row.guide == "UK walking groups")
        and row.guide not in ("AASHTO", "EN 1990")
    }
    runs = [crowdsway.simulate(case, seed=seed).peak_acceleration for seed in range(1, 11)]
    peaks |= {"Simulated crowd, mean of ten runs": np.mean(runs), "The same, highest": max(runs)}
    return [
        ["Podgorica, vertical, 20 walkers", "Peak, m/s²", "Over the measured mean"],
        ["---"] * 3,
        ["Measured with 15 to 26: mean; highest", "0.39 to 0.49; 0.59 to 0.80", ""],
        *([name, f"{peak:.2f}", f"{peak / seen:.2f}"] for name, peak in peaks.items()),
    ]


def main() -> None:
    columns = [
        {name: cell(one.measure(case), one.seen) for name, case in models(one.case).items()}
        for one in OBSERVATIONS
    ]
    rows = [["Model", *(one.title for one in OBSERVATIONS)], ["---"] * (1 + len(columns))]
    rows.append(["Observed", *(str(one.seen) for one in OBSERVATIONS)])
    rows += [[name, *(column[name] for column in columns)] for name in columns[0]]
    for table in (rows, podgorica()):
        print(*(f"| {' | '.join(row)} |" for row in table), sep="\n", end="\n\n")


if __name__ == "__main__":
    main()
