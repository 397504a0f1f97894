"""The fast scheme of our own runs: inputs predicted by a cubic, over the longest step that allows.

Over a step h, extrapolating a wave of angular frequency ω errs by `5/12 (ωh)²` along a line and by
`251/720 (ωh)⁴` along a cubic. The fast step is the one at which the second is no more than the
first at the case's own step.
"""

import math
from collections.abc import Sequence

import numpy as np

from crowdsway.case import deck, surface
from crowdsway.case.fields import Spread
from crowdsway.case.schema import Case
from crowdsway.theory.aliasing import longest_clean_step
from crowdsway.theory.impedance import at_own_pace

LINE_ERROR, CUBIC_ERROR = 5 / 12, 251 / 720
FEWEST_STEPS_A_PERIOD = 16
STABLE_DRAG = 0.3
"""A cubic runs away if the crowd's drag takes over this share of the deck's speed in a step."""
HUMAN_DRAG = 10.0
"""1/s, for each kg of a walker: that of the legs, and three times what foot placement gives."""
NOISE = 1e-3
"""The share that sampling the footfalls may add to the deck's mean square acceleration."""
NOTCH = 4
"""A tuned damper quietens the deck at the pace more than it does the noise, by about this much."""
WIDEST_SUBSTEP = 0.5
"""rad. A Runge-Kutta step this long errs by under 0.1 %, which is less than the coupling does."""


def as_run(case: Case, walkers: int | None = None, noise: float = NOISE) -> Case:
    """The case with the settings of our own runs, for crowds up to `walkers` or its own.

    With `run.fast` the step becomes a whole number of the case's. The run still ends on time, and
    people still come and go on time: those who walk along the deck do so at any step.
    """
    run, crowd = case.run, case.crowd
    moving = crowd.properties["speed"].centre > 0 and noise < math.inf
    if not run.fast or run.input_timing != "start" or moving:
        return case
    noise /= NOTCH if case.bridge.dampers else 1
    times = min(int(longest_step(case, walkers, noise) / run.step), run.steps)
    if crowd.schedule:
        due = (math.ceil(stage.time / run.step - 1e-9) for stage in crowd.schedule)
        common = math.gcd(run.steps, *due)
        times = max(k for k in range(1, max(times, 1) + 1) if common % k == 0)
    if times < 2:
        return case
    return at_step(case, float(f"{run.steps * run.step / math.ceil(run.steps / times):.15g}"))


def at_step(case: Case, step: float) -> Case:
    """The case with predicted inputs at a longer step, and substeps that grow with it."""
    run = case.run
    angle = max(run.substep_angle, min(run.substep_angle * step / run.step, WIDEST_SUBSTEP))
    changes = {"step": step, "input_timing": "predicted", "substep_angle": angle, "fast": False}
    return case.model_copy(update={"run": run.model_copy(update=changes)})


def longest_step(
    case: Case, walkers: int | None = None, noise: float = NOISE, felt: Sequence[int] = ()
) -> float:
    """The longest step (s) that is as accurate with predicted inputs as the case's is without.

    The walkers act on the modes indexed in `felt`, by default all. The case's shapes peak at 1.
    """
    walkers = case.most_walkers if walkers is None else walkers
    case = at_own_pace(deck.with_only(case, felt) if felt else case, walkers / (case.area or 1.0))
    masses = [mode.modal_mass for mode in case.bridge.modes]
    per_kg = walkers * float(np.max(deck.mean_square_shapes(case, case.stretch) / masses))
    walker = case.crowd.properties
    omega = math.hypot(_fastest_motion(case), _device_rate(case))
    omega *= math.sqrt(1 + per_kg * walker["mass"].centre)
    drag = per_kg * _strongest_drag(walker)
    return min(
        math.sqrt(math.sqrt(LINE_ERROR / CUBIC_ERROR) * case.run.step / omega),
        2 * math.pi / omega / FEWEST_STEPS_A_PERIOD,
        STABLE_DRAG / drag if drag else math.inf,
        longest_clean_step(case, noise),
    )


def _fastest_motion(case: Case) -> float:
    """The highest angular frequency that passes between crowd and deck."""
    walker = case.crowd.properties
    omega = 2 * math.pi * max(mode.hertz for mode in case.bridge.modes)
    if "gait_frequency" in walker:
        # A vertical walker's force has four harmonics of the footfalls.
        harmonic = 8 if case.crowd.pushes == "vertical" else 1
        return max(omega, 2 * math.pi * harmonic * walker["gait_frequency"].centre)
    return max(omega, walker["omega"].bounds[1]) if "omega" in walker else omega


def _device_rate(case: Case) -> float:
    """About how fast (1/s) dampers and dashpots make the deck answer a jump in the force."""
    bridge = case.bridge
    pulls = [(one.coefficient, 0.0) for one in bridge.dashpots]
    for one in bridge.dampers:
        omega = 2 * math.pi * one.frequency
        pulls.append((2 * one.damping_ratio * omega * one.mass, omega**2 * one.mass))
    if not pulls:
        return 0.0
    damping, stiffness = np.transpose(pulls)
    masses = np.array([mode.modal_mass for mode in bridge.modes])
    reach = surface.at_devices(bridge, bridge.dashpots + bridge.dampers) / np.sqrt(masses)[:, None]
    rate, square = (np.linalg.norm(reach * one @ reach.T, 2) for one in (damping, stiffness))
    return math.sqrt(rate**2 + square)


def _strongest_drag(walker: dict[str, Spread]) -> float:
    """About the most (N s/m) with which a walker answers the deck's velocity."""
    if "damping" in walker:
        return 2 * abs(walker["damping"].centre)
    if "lambda" in walker:  # At twice its own speed.
        return 12 * walker["mass"].centre * walker["lambda"].centre * walker["a"].centre ** 2
    return HUMAN_DRAG * walker["mass"].centre
