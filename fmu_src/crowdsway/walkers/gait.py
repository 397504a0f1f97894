"""What a gait law must provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..arrays import Floats, Mask
from ..numpy_engine.variables import LARGEST, SMALLEST

GRAVITY = 9.81

Walkers = Mapping[str, Floats]
"""Properties and state by name, one entry a walker. Laws update the state in place."""

Bounds = Mapping[str, float]


@dataclass(frozen=True)
class Property:
    """Something in which walkers may differ. Without a default, a case must give it."""

    name: str
    unit: str
    description: str
    default: float | None = None
    minimum: float = SMALLEST
    maximum: float = LARGEST
    choices: tuple[str, ...] = ()


SPEED = Property("speed", "m/s", "Walking speed along the deck; 0 walks in place", 0.0, 0.0, 20.0)
MASS = Property("mass", "kg", "Mass of a walker", 70.0)
GAIT_FREQUENCY = Property("gait_frequency", "Hz", "Sway frequency, half the footfall rate", 0.9)


class Deck(NamedTuple):
    """The deck under each walker at the start of a substep."""

    acceleration: Floats
    jerk: Floats
    velocity: Floats

    def acceleration_after(self, time: Floats | float) -> Floats:
        """The deck's acceleration some time into the substep."""
        return self.acceleration + self.jerk * time

    def velocity_after(self, time: Floats | float) -> Floats:
        """The deck's velocity some time into the substep."""
        return self.velocity + (self.acceleration + self.jerk * (time / 2)) * time


class Gait(ABC):
    """One law of lateral balance, for many walkers at once."""

    name: str
    own_properties: tuple[Property, ...]
    state: tuple[str, ...]
    linear = False
    """A linear law predicts an onset and a growth rate, never a final amplitude."""

    @property
    def properties(self) -> tuple[Property, ...]:
        """Every property, in the order of the FMU's parameters."""
        return (SPEED, MASS, *self.own_properties)

    def conflict(self, least: Bounds, most: Bounds) -> tuple[str, str] | None:
        """A property that contradicts another, and how."""
        return None

    @abstractmethod
    def rate(self, least: Bounds, most: Bounds) -> float:
        """The fastest rate (1/s) in any walker's motion; it sets the substep."""

    @abstractmethod
    def start(self, walkers: Walkers, chance: Floats) -> None:
        """Set the state of new walkers from one uniform number in [0, 1) each."""

    @abstractmethod
    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        """Take one substep and return each walker's force on the deck (N) at its end."""

    @abstractmethod
    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        """A vector that turns anticlockwise once a stride; its first part follows the sway."""

    def fallen(self, walkers: Walkers) -> Mask | None:
        """Who has lost balance for good, if this law lets walkers fall."""
        return None
