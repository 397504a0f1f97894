"""The growth rate of a linear crowd on its bridge, measured by time stepping."""

import math

import numpy as np

from crowdsway import limits
from crowdsway.case.schema import Case
from crowdsway.case.variables import numbered
from crowdsway.cosim.coupling import Coupling, Settings
from crowdsway.cosim.run import chunks

RELEASE = 1e-3
RANGE = 1e8
FEWEST_PERIODS, MOST_PERIODS = 40, 200


def unscheduled(case: Case) -> Case:
    """The case with its crowd held at the schedule's largest size."""
    return case.replace(crowd={"walkers": case.most_walkers, "schedule": None})


def growth_rate(coupling: Coupling, settings: Settings) -> float:
    """The rate (1/s) at which free sway grows; negative if it decays.

    In a linear crowd the footfalls force the deck but do not alter its stability. They are
    switched off (no stability margin) and every mode is released, so only free motion is left.
    The rate compares its mean square in the last two quarters of the run.
    """
    case, modes = coupling.case, coupling.case.bridge.modes
    free = {
        numbered("initial_displacement", index, len(modes)): RELEASE
        / (mode.hertz**2 * math.sqrt(1 + index))
        for index, mode in enumerate(modes)
    }
    free |= {v.name: 0.0 for v in coupling.crowd.variables if v.name.startswith("stability_margin")}
    period = 1 / min(mode.hertz for mode in modes)
    duration = min(max(case.run.duration, FEWEST_PERIODS * period), MOST_PERIODS * period)
    steps = min(math.ceil(duration / case.run.step), limits.STEPS)
    keep = 1 + steps // 100_000
    with coupling.start({**settings, **free}) as pair:
        power = np.concatenate(
            [
                np.square(chunk.acceleration[-chunk.first % keep :: keep]).sum(axis=1)
                for chunk in chunks(coupling, pair, [steps], ceiling=RANGE)
            ]
        )
    if not power.any():
        return 0.0
    above_rounding = np.flatnonzero(power >= power[: 1 + power.size // 50].max() / RANGE**2)
    quarter = max(1, int(above_rounding[-1]) // 4)
    window = np.hanning(quarter + 2)[1:-1]
    early, late = (
        float(window @ np.resize(power[k * quarter : (k + 1) * quarter], quarter)) for k in (2, 3)
    )
    return math.log(max(late, 1e-300) / max(early, 1e-300)) / (2 * quarter * keep * case.run.step)
