"""The probe, which stands in for the crowd to measure a host.

It shakes one mode and then acts on it as a known dashpot. It reads its input exactly as the crowd
does, so whatever the host does to the crowd's force it also does to that dashpot.
"""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..numpy_engine.model import Model, ModelError, count_substeps
from ..numpy_engine.variables import INPUT_TIMING
from .deck_motion import DeckMotion


@dataclass(frozen=True)
class ProbePlan:
    """Field for field the C engine's `ProbePlan`. Its values lie where the crowd's do.

    `pattern` weights the ports' velocities into one, and spreads one force over the ports. Each
    stage has a force that swells and fades at `period`, and a dashpot. Their sum stays within
    `most_force`, so a wrong unit cannot blow the run up. A step beyond `longest_step` gets that
    force steadily, which shows in the history.
    """

    input: int
    first_input: int
    pattern: tuple[float, ...]
    peaks: tuple[float, ...]
    stage_ends: tuple[float, ...]
    stage_forces: tuple[float, ...]
    stage_dashpots: tuple[float, ...]
    period: float
    most_force: float
    longest_step: float


class ProbeModel(Model):
    """It has the crowd's variables, and heeds only `input_timing`, `host_lag` and the ports."""

    def __init__(self, plan: ProbePlan, values: Floats) -> None:
        self.plan, self.values, self.pattern = plan, values, np.array(plan.pattern)
        self.input, self.force = values[plan.first_input : -1].reshape(2, -1)
        self.motion, self.elapsed = DeckMotion(plan.input, self.input), np.zeros(1)

    def step(self, step: float) -> None:
        count_substeps(step, 1.0)
        timing, lag = int(self.values[INPUT_TIMING]), self.values[-1]
        with np.errstate(all="ignore"):
            start, jerk = self.motion.line(timing, lag, self.input, step)
            self.motion.velocity += (start + jerk * (step / 2)) * step
            velocity = float(self.pattern @ self.motion.velocity)
        if not np.isfinite(velocity):
            raise ModelError("the deck's motion is no longer finite")
        self.elapsed += step
        too_long = step > self.plan.longest_step
        self.force[:] = self.pattern * (self.plan.most_force if too_long else self._force(velocity))

    def doubt(self, step: float) -> str | None:
        plan = self.plan
        return self.motion.doubt(self.input, np.array(plan.peaks), step, plan.longest_step)

    def changed(self, reference: int) -> None:
        """Nothing follows an input until the next step."""

    def refresh(self, reference: int) -> None:
        """Every output is always up to date."""

    def state(self) -> list[Floats]:
        return [self.elapsed, *self.motion.state()]

    def prepare_for(self, state: Floats) -> None:
        """Its arrays never change size."""

    def _force(self, velocity: float) -> float:
        plan, time = self.plan, float(self.elapsed[0])
        ends, k = plan.stage_ends, bisect_right(plan.stage_ends, time)
        if not 0 < k < len(ends):
            return 0.0
        angle = 2 * np.pi * (time - ends[k - 1])
        swell = (1 - np.cos(angle / (ends[k] - ends[k - 1]))) / 2
        push = plan.stage_forces[k] * swell * np.cos(angle / plan.period)
        force = push - plan.stage_dashpots[k] * velocity
        return float(np.clip(force, -plan.most_force, plan.most_force))
