"""The phase walker of Eckhardt et al.: `θ' = 2π f_g - c ÿ cos(θ + ξ)`, force `G cos θ`."""

import numpy as np

from ..arrays import Floats
from .gait import GAIT_FREQUENCY, Bounds, Deck, Gait, Property, Walkers

TURN = 2 * np.pi


class Phase(Gait):
    """Only the timing of the steps responds to the deck. Defaults: Strogatz et al. 2005."""

    name = "phase"
    own_properties = (
        GAIT_FREQUENCY,
        Property("force_amplitude", "N", "Amplitude of the lateral force", 30.0, 0.0),
        Property("sensitivity", "s/m", "Response of the phase to deck acceleration", 0.764, 0.0),
        Property("phase_lag", "rad", "Lag of that response", 0.0, -100.0, 100.0),
    )
    state = ("theta",)

    def rate(self, least: Bounds, most: Bounds) -> float:
        # The second rate is the pull of a deck accelerating at 1 m/s².
        return max(TURN * most["gait_frequency"], most["sensitivity"])

    def start(self, walkers: Walkers, chance: Floats) -> None:
        walkers["theta"][:] = TURN * chance

    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        pace, theta = TURN * walkers["gait_frequency"], walkers["theta"]

        def slope(angle: Floats, time: float) -> Floats:
            pull = walkers["sensitivity"] * deck.acceleration_after(time)
            return pace - pull * np.cos(angle + walkers["phase_lag"])

        k1 = slope(theta, 0.0)
        k2 = slope(theta + step / 2 * k1, step / 2)
        k3 = slope(theta + step / 2 * k2, step / 2)
        k4 = slope(theta + step * k3, step)
        theta[:] = (theta + step / 6 * (k1 + 2 * (k2 + k3) + k4)) % TURN
        return walkers["force_amplitude"] * np.cos(theta)

    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        return np.cos(walkers["theta"]), np.sin(walkers["theta"])
