"""An FMU variable, declared once for the XML, the C table, the Python slave and the docs."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Floats

LARGEST = sys.float_info.max
SMALLEST = sys.float_info.min
"""As a minimum, this means "greater than zero"."""

TIME, INPUT_TIMING, WALKERS = 0, 1, 2
"""Value references that both FMUs use alike."""

Role = Literal["input", "output", "fixed", "tunable"]


@dataclass(frozen=True)
class Variable:
    """One scalar. `reference` is also its index in a model's array of values.

    That array is in SI units. `scale` is the size of `unit`, in which the host sees the value.
    """

    reference: int
    name: str
    role: Role
    description: str
    unit: str = "1"
    start: float = 0.0
    integer: bool = False
    minimum: float = -LARGEST
    maximum: float = LARGEST
    feedthrough: bool = False
    scale: float = 1.0

    def accepts(self, value: float) -> bool:
        """Whether a value is in range. NaN and infinity never are."""
        return self.minimum <= value <= self.maximum and (not self.integer or value == int(value))


def start_values(variables: Sequence[Variable]) -> Floats:
    """The array of values that a fresh model starts from."""
    values = np.zeros(1 + max(variable.reference for variable in variables))
    for variable in variables:
        values[variable.reference] = variable.start
    return values
