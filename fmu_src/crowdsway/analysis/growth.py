"""The growth rate of a linear crowd on its bridge, measured by time stepping."""

import math
from contextlib import suppress

import numpy as np

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.case.variables import numbered
from crowdsway.cosim.coupling import Coupling, Settings
from crowdsway.cosim.run import chunks
from crowdsway.errors import NotApplicableError
from crowdsway.theory.growth import grows
from crowdsway.theory.linear import LinearSystem

RELEASE = 1e-3
RANGE = 1e8
FEWEST_PERIODS, MOST_PERIODS = 40, 200
MOST_DOUBLINGS = 5
CLEAR_DECAY = 100.0
"""Every mode is released, so any motion that grows shows once the rest has fallen this far."""
DEAD = 1e3
AGREEMENT = 0.2


def unscheduled(case: Case) -> Case:
    """The case with its crowd held at the schedule's largest size."""
    return case.varied(crowd={"walkers": case.most_walkers, "schedule": None})


def growth_rate(
    coupling: Coupling,
    settings: Settings,
    expected: float | None = None,
    doublings: int = MOST_DOUBLINGS,
) -> float:
    """The rate (1/s) at which free sway grows; negative if it decays.

    In a linear crowd the footfalls force the deck but do not alter its stability. They are
    switched off (no margin or load factor) and every mode is released, so only free motion is left.
    The rate compares its mean square in the last two quarters of the run.

    With several modes or dampers, a slowly growing motion can hide under decaying ones. The run
    then goes on until the rate agrees with the `expected` one, by default the average crowd's
    eigenvalues, or the sway has clearly died, or it grows steadily.
    """
    case, modes = coupling.case, coupling.case.bridge.modes
    free = {
        numbered("initial_displacement", index, len(modes)): RELEASE
        / (mode.hertz**2 * math.sqrt(1 + index))
        for index, mode in enumerate(modes)
    }
    forcing = "stability_margin", "load_factor"
    free |= {v.name: 0.0 for v in coupling.crowd.variables if v.name.startswith(forcing)}
    period = 1 / min(mode.hertz for mode in modes)
    duration = min(max(case.run.duration, FEWEST_PERIODS * period), MOST_PERIODS * period)
    steps = math.ceil(duration / case.run.step)
    doublings = doublings if len(modes) + len(case.bridge.dampers) > 1 else 0
    looks = sorted({min(steps << doubling, limits.STEPS) for doubling in range(doublings + 1)})
    keep = 1 + looks[-1] // 400_000
    if doublings and expected is None:
        expected = _average_rate(case, settings.get("walkers", case.walkers))
    parts, earlier = [], math.nan
    with coupling.start({**settings, **free}) as pair:
        for chunk in chunks(coupling, pair, looks, ceiling=RANGE):
            parts.append(np.square(chunk.acceleration[-chunk.first % keep :: keep]).sum(axis=1))
            if chunk.end - 1 in looks:
                rate, fallen = _late_rate(np.concatenate(parts), keep * case.run.step)
                steady = rate > 0 and math.isclose(rate, earlier, rel_tol=AGREEMENT)
                foreseen = math.isclose(rate, expected or math.nan, rel_tol=AGREEMENT)
                if steady or foreseen or fallen > CLEAR_DECAY:
                    break
                earlier = rate
    power = np.concatenate(parts)
    if not (expected and grows(expected)):
        power = _above_floor(power)
    return _late_rate(power, keep * case.run.step)[0]


def _above_floor(power: Floats) -> Floats:
    """Without the end of a decay that has died away to a floor, whose ripple could read as growth.

    Moving dashpots leave one: they keep pushing with the small error in their deck's velocity.
    """
    start, floor = power[: 1 + power.size // 50].max(), power[power.size // 2 :].max()
    if not floor < start / DEAD**2 or power[-power.size // 4 :].max() < floor / CLEAR_DECAY:
        return power
    return power[: np.flatnonzero(power > CLEAR_DECAY**2 * floor)[-1] + 1]


def _average_rate(case: Case, walkers: float) -> float | None:
    with suppress(NotApplicableError):
        return LinearSystem(case).crowded().growth_rate(walkers)
    return None


def _late_rate(power: Floats, interval: float) -> tuple[float, float]:
    """The growth rate over the last half, and how many times the amplitude has fallen by then."""
    if not power.any():
        return 0.0, math.inf
    start = power[: 1 + power.size // 50].max()
    above_rounding = np.flatnonzero(power >= start / RANGE**2)
    quarter = max(1, int(above_rounding[-1]) // 4)
    window = np.hanning(quarter + 2)[1:-1]
    early, late = (
        max(float(window @ np.resize(power[k * quarter : (k + 1) * quarter], quarter)), 1e-300)
        for k in (2, 3)
    )
    return math.log(late / early) / (2 * quarter * interval), math.sqrt(start * window.sum() / late)
