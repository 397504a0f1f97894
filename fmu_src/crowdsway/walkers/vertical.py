"""The vertical walker: a mass on a spring and damper, with a harmonic force at the feet.

The body's values are those of Shahabpoor, Pavic and Racic (2016), from their abstract. The load
factors are Young's, second-hand. They are design values, above the mean.
"""

import numpy as np

from ..arrays import Floats
from .gait import GAIT_FREQUENCY, GRAVITY, Bounds, Deck, Gait, Property, Walkers
from .runge_kutta import rk4_step

TURN = 2 * np.pi


def load_factors(footfall_rate: Floats) -> Floats:
    """The first four harmonics' amplitudes over the walker's weight, as rows."""
    f = np.outer([1, 2, 3, 4], footfall_rate)
    first = np.clip(0.41 * (f[0] - 0.95), 0.0, 0.56)
    return np.array([first, 0.069 + 0.0056 * f[1], 0.033 + 0.0064 * f[2], 0.013 + 0.0065 * f[3]])


class Vertical(Gait):
    """`z` is the body's rise on its spring. The force is upwards on the deck, less the weight."""

    name = "vertical"
    own_properties = (
        GAIT_FREQUENCY,
        Property("body_frequency", "Hz", "Of the body on its legs", 2.85, maximum=100.0),
        Property("body_damping", "1", "Share of critical damping of the body", 0.29, 0.0, 10.0),
        Property("load_factor", "1", "Scales the force of the footfalls", 1.0, 0.0),
    )
    state = ("z", "v", "turns")
    linear = True

    def rate(self, least: Bounds, most: Bounds) -> float:
        return TURN * most["body_frequency"] * max(1.0, 2 * most["body_damping"])

    def start(self, walkers: Walkers, chance: Floats) -> None:
        walkers["turns"][:] = chance

    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        omega, rate = TURN * walkers["body_frequency"], 2 * walkers["gait_frequency"]

        def pull(z: Floats, v: Floats) -> Floats:
            return omega * (omega * z + 2 * walkers["body_damping"] * v)

        walkers["z"][:], walkers["v"][:] = rk4_step(pull, walkers["z"], walkers["v"], deck, step)
        walkers["turns"][:] = (walkers["turns"] + rate * step) % 1
        waves = load_factors(rate) * np.cos(TURN * np.outer([1, 2, 3, 4], walkers["turns"]))
        footfalls = GRAVITY * walkers["load_factor"] * waves.sum(axis=0)
        return walkers["mass"] * (pull(walkers["z"], walkers["v"]) - footfalls)

    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        return np.cos(TURN * walkers["turns"]), np.sin(TURN * walkers["turns"])
