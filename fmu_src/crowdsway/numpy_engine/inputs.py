"""What an input does between two communication points."""

import numpy as np

from ..arrays import Floats

TIMINGS = ("start", "end", "constant", "predicted")
START, END, CONSTANT, PREDICTED = range(4)
DEPTH = 3


class InputHistory:
    """Turns the value set before a step into a straight line across that step.

    A held input lags by half a step, and on a lightly damped deck that lag reads as damping.
    """

    def __init__(self, value: Floats) -> None:
        self.past = np.tile(value, (DEPTH, 1))
        self.steps = np.zeros(DEPTH)

    def line(self, timing: int, value: Floats, step: float) -> tuple[Floats, Floats]:
        """The input at the step's start and its slope; `value` then joins the history."""
        if timing == END:
            line = self.past[0].copy(), (value - self.past[0]) / step
        elif timing == CONSTANT or self.steps[0] == 0:
            line = value.copy(), np.zeros_like(value)
        elif timing == PREDICTED and np.all(np.abs(self.steps - step) <= 1e-6 * step):
            line = self._fit_to_cubic(value, step)
        else:
            line = value.copy(), self._slope(value, step)
        self.remember(value, step)
        return line

    def remember(self, value: Floats, step: float) -> None:
        """Add the value that was set before a step."""
        self.past[1:], self.steps[1:] = self.past[:-1], self.steps[:-1]
        self.past[0], self.steps[0] = value, step

    def _slope(self, value: Floats, step: float) -> Floats:
        # A jump across one tiny step must not be extrapolated across a long one.
        back, span = 0, self.steps[0]
        while span < step / 8 and back + 1 < DEPTH and self.steps[back + 1] > 0:
            back += 1
            span += self.steps[back]
        return (value - self.past[back]) / max(span, step / 8)

    def _fit_to_cubic(self, value: Floats, step: float) -> tuple[Floats, Floats]:
        # Least-squares line through the cubic that continues the last four values.
        first = value - self.past[0]
        second = value - 2 * self.past[0] + self.past[1]
        third = value - 3 * self.past[0] + 3 * self.past[1] - self.past[2]
        return value - second / 12 - 7 / 60 * third, (first + second + 59 / 60 * third) / step
