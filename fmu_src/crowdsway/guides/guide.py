"""What a design guide's check is given, and what it gives.

Checks work on arrays, with one entry for each crowd that is tried: a density on a stretch of deck.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from crowdsway.arrays import Floats, Mask

ACCELERATION = "acceleration, m/s²"


@dataclass(frozen=True)
class Oscillator:
    """A mode whose shape peaks at 1, in SI units. The means are over the crowded stretch.

    `neighbours` is the factor by which close modes add to its resonant response, and `span` the
    length of its liveliest lobe.
    """

    frequency: Floats
    mass: Floats
    damping_ratio: Floats
    mean_square: Floats
    mean_size: Floats
    neighbours: Floats
    empty_frequency: float
    mass_per_metre: float
    span: float


@dataclass(frozen=True)
class Crowding:
    """A crowd on a stretch: persons, persons/m² and persons/m."""

    walkers: Floats
    density: Floats
    per_metre: Floats


@dataclass(frozen=True)
class Criteria:
    """A case's guide values by name, and the comfort class that it picks for a guide.

    `site_factor` is the product of the UK annex's k1 to k4.
    """

    values: Mapping[str, tuple[float, ...]]
    comfort_classes: Mapping[str, str]
    site_factor: float = 1.0

    def __getitem__(self, name: str) -> float:
        """A value that is a single number."""
        return self.values[name][0]


@dataclass(frozen=True)
class Outcome:
    """Where a check applies, its result and limit, and the inputs that a checker needs."""

    applies: Mask | bool
    result: Floats | float
    limit: Floats | float
    inputs: Mapping[str, Floats | float] = field(default_factory=dict)


@dataclass(frozen=True)
class Traffic:
    """A traffic class: a density in persons/m², or a group of so many persons."""

    name: str
    density: float = 0.0
    group: float = 0.0


def no_remark(frequency: float, density: float, result: float, criteria: Criteria) -> str:
    """The remark of a guide that has none to make."""
    return ""


@dataclass(frozen=True)
class GuideCheck:
    """One check of one guide.

    `formula` and `validity` are filled in with the guide values, and the values whose names start
    with one of `value_prefixes` give its sourcing. A check that is not met `otherwise` either fails
    the bridge or only calls for an assessment. One that is `by_span` is tried on every run of
    lobes; the others cannot be worse than with the whole moving deck crowded.
    """

    name: str
    evaluate: Callable[[Oscillator, Crowding, Criteria], Outcome]
    traffic: Callable[[Criteria], list[Traffic]]
    value_prefixes: tuple[str, ...]
    formula: str
    validity: str
    quantity: str = ACCELERATION
    relation: Literal["≤", ">"] = "≤"
    otherwise: Literal["fail", "assess"] = "fail"
    by_span: bool = True
    remark: Callable[[float, float, float, Criteria], str] = no_remark
    comfort_classes: tuple[str, ...] = ()
    part_of: str | None = None

    def utilisation(self, outcome: Outcome) -> Floats:
        """Demand over capacity: above 1 where the check is not met, 0 where it does not apply."""
        with np.errstate(divide="ignore"):
            if self.relation == "≤":
                ratio = np.divide(outcome.result, outcome.limit)
            else:
                ratio = np.divide(outcome.limit, outcome.result) * (1 + 1e-15)
        return np.where(outcome.applies, ratio, 0.0)


@dataclass(frozen=True)
class GroupCheck:
    """A group that crosses the deck with a pulsating force. Its values' names start with `gait`."""

    name: str
    gait: str
    part_of: str
    comfort_classes: tuple[str, ...] = ()


Check = GuideCheck | GroupCheck


def outside(frequency: float, tested: tuple[float, ...]) -> str:
    """A remark on a frequency that the tests behind a guide did not cover."""
    return "" if tested[0] <= frequency <= tested[1] else "outside the tested range"
