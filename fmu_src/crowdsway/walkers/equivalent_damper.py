"""The design guides' linear walker: a dashpot with force `-c ẏ` and no inertia."""

import numpy as np

from ..arrays import Floats
from ..numpy_engine.variables import LARGEST
from .gait import Bounds, Deck, Gait, Property, Walkers


class EquivalentDamper(Gait):
    """It has no gait, so it never starts a deck moving and its order parameter is zero."""

    name = "equivalent-damper"
    own_properties = (
        Property("damping", "N.s/m", "Damping of a walker; negative feeds sway", -300.0, -LARGEST),
    )
    state = ()
    linear = True

    def rate(self, least: Bounds, most: Bounds) -> float:
        return 0.0

    def start(self, walkers: Walkers, chance: Floats) -> None:
        """There is no state to set."""

    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        return -walkers["damping"] * deck.velocity_after(step)

    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        return np.zeros_like(walkers["mass"]), np.zeros_like(walkers["mass"])
