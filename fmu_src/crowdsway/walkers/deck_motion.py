"""From a host's input to the deck's motion across one step, as the walkers are to feel it.

A host's lag is cancelled by letting the walkers feel the deck that much later, by a polynomial
through the last samples. Leading their force instead would magnify its jump at each footfall.
"""

import numpy as np

from ..arrays import Floats
from ..numpy_engine.inputs import CONSTANT, DEPTH, END, InputHistory

INPUTS = ("acceleration", "velocity", "displacement")
FROM_ACCELERATION, FROM_VELOCITY, FROM_DISPLACEMENT = range(3)
FASTEST, HARDEST = 3.0, 10.0
"""m/s and m/s². Nobody walks on a deck that moves more."""


class DeckMotion:
    """`velocity` is each port's; whoever steps the walkers keeps it up to date."""

    def __init__(self, kind: int, value: Floats) -> None:
        self.kind, self.velocity = kind, np.zeros(value.size)
        self.history = InputHistory(value)

    def state(self) -> list[Floats]:
        """What a rollback restores."""
        return [self.velocity, self.history.past, self.history.steps]

    def line(self, timing: int, lag: float, value: Floats, step: float) -> tuple[Floats, Floats]:
        """The acceleration at the step's start, and the jerk.

        A velocity or a displacement gives the velocity to reach at the step's end. Its errors
        therefore never add up, and a static offset drops out.
        """
        if self.kind == FROM_ACCELERATION and not lag:
            return self.history.line(timing, value, step)
        ages, d = self._differences(timing, value, step)
        to_end = {END: 0.0, CONSTANT: 0.5}.get(timing, 1.0)
        a = (lag + to_end) * step
        b, c = a + np.append(ages[1:], [0.0, 0.0])[:2]
        if self.kind == FROM_ACCELERATION:
            (start, jerk), lead = self.history.line(timing, value, step), lag * step
            return start + lead * (d[0] + (b + (to_end - 2) * step) * d[1]), jerk + 2 * lead * d[1]
        self.history.remember(value, step)
        aim, jerk = value + a * (d[0] + b * d[1]), 2 * d[1]
        if self.kind == FROM_DISPLACEMENT:
            slope = d[0] + (a + b) * d[1] + (a * b + (a + b) * c) * d[2]
            aim, jerk = slope if ages.size > 1 else self.velocity, 6 * d[2]
        return (aim - self.velocity) / step - jerk * (step / 2), jerk

    def doubt(self, value: Floats, peaks: Floats, step: float, longest_step: float) -> str | None:
        """What is implausible about the step just taken. `peaks` turn port into deck motion."""
        if step > longest_step:
            return "the step is too long for walkers; check the unit of time"
        with np.errstate(all="ignore"):
            hard = self.kind == FROM_ACCELERATION and np.abs(value * peaks).max() > HARDEST
            if hard or np.abs(self.velocity * peaks).max() > FASTEST:
                return (
                    "the deck moves more than walkers could stand; unless it is unstable, check "
                    "the unit of length"
                )
        return None

    def _differences(self, timing: int, value: Floats, step: float) -> tuple[Floats, Floats]:
        """The samples' ages, and Newton's divided differences: zero where the samples run out."""
        steps, ages, values, age = self.history.steps, [0.0], [value], 0.0
        gaps = [step, *steps] if timing == END else steps
        for past, gap, taken in zip(self.history.past, gaps, steps, strict=False):
            if not taken > 0 or len(ages) > (3 if self.kind == FROM_DISPLACEMENT else 2):
                break
            age += gap
            # Samples across a tiny step would magnify their rounding across a long one.
            if age - ages[-1] >= step / 8:
                ages.append(age)
                values.append(past)
        at, table, d = np.array(ages), np.array(values), np.zeros((DEPTH, value.size))
        for order in range(1, at.size):
            table = (table[:-1] - table[1:]) / (at[order:] - at[:-order])[:, None]
            d[order - 1] = table[0]
        return at, d
