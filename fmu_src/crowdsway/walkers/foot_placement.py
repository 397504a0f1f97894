"""Balance by foot placement (Macdonald 2009, Proc. R. Soc. A 465:1055).

With `z = x - u` the body's offset from the foot and `W = √(g/L)`, the law is `f = -W²z`.
Every `1/(2 f_g)` the other foot lands at `u = x + v/W ± b`.
"""

import numpy as np

from ..arrays import Floats
from .gait import GAIT_FREQUENCY, GRAVITY, Bounds, Deck, Gait, Property, Walkers


class FootPlacement(Gait):
    """Linear between footfalls, so each stretch is stepped exactly."""

    name = "foot-placement"
    own_properties: tuple[Property, ...] = (
        GAIT_FREQUENCY,
        Property("leg_length", "m", "Length of the inverted pendulum", 1.2),
        Property("stability_margin", "m", "How far the foot lands beyond balance", 0.0157, 0.0),
        Property(
            "control",
            "1",
            "Velocity that places the foot: 0 relative to the deck, 1 absolute",
            default=0.0,
            minimum=0.0,
            maximum=1.0,
            choices=("relative", "absolute"),
        ),
    )
    state = ("z", "v", "side", "countdown")
    linear = True

    def conflict(self, least: Bounds, most: Bounds) -> tuple[str, str] | None:
        if np.sqrt(GRAVITY / least["leg_length"]) <= 20 * least["gait_frequency"]:
            return None
        return "gait_frequency", "gait_frequency is too low for any walker of this leg_length"

    def rate(self, least: Bounds, most: Bounds) -> float:
        # The second rate keeps footfalls to one a substep.
        return max(float(np.sqrt(GRAVITY / least["leg_length"])), 2 * most["gait_frequency"])

    def start(self, walkers: Walkers, chance: Floats) -> None:
        """Join the steady gait on rigid ground at a random moment of the stride."""
        w, stance = np.sqrt(GRAVITY / walkers["leg_length"]), 0.5 / walkers["gait_frequency"]
        side = np.where(chance < 0.5, 1.0, -1.0)
        elapsed = (2 * chance % 1) * stance
        closest = -side * walkers["stability_margin"] * np.exp(w * stance / 2)
        walkers["z"][:] = closest * np.cosh(w * (elapsed - stance / 2))
        walkers["v"][:] = closest * w * np.sinh(w * (elapsed - stance / 2))
        walkers["side"][:], walkers["countdown"][:] = side, stance - elapsed

    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        w, countdown = np.sqrt(GRAVITY / walkers["leg_length"]), walkers["countdown"]
        lands = countdown < step
        first = np.minimum(countdown, step)
        z, v = _swing(walkers["z"], walkers["v"], w, deck.acceleration, deck.jerk, first)
        walkers["side"][lands] *= -1
        sensed = v + walkers["control"] * deck.velocity_after(first)
        z = np.where(lands, -sensed / w - walkers["side"] * walkers["stability_margin"], z)
        countdown += np.where(lands, self.stance(walkers, w, z), 0.0) - step
        z, v = _swing(z, v, w, deck.acceleration_after(first), deck.jerk, step - first)
        walkers["z"][:], walkers["v"][:] = z, v
        return -walkers["mass"] * w * w * z

    def stance(self, walkers: Walkers, w: Floats, z: Floats) -> Floats:
        """How long a stance lasts that begins with the body at z from the foot."""
        return 0.5 / walkers["gait_frequency"]

    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        angle = np.pi * (0.5 - 2 * walkers["gait_frequency"] * walkers["countdown"])
        return walkers["side"] * np.cos(angle), walkers["side"] * np.sin(angle)


def _swing(
    z: Floats, v: Floats, w: Floats, acceleration: Floats, jerk: Floats, t: Floats
) -> tuple[Floats, Floats]:
    """The exact solution of `z̈ = W²z - acceleration - jerk·t`."""
    s1 = np.sinh(w * t) / w
    s2 = 2 * (np.sinh(w * t / 2) / w) ** 2
    s3 = (s1 - t) / (w * w)
    push = w * w * z - acceleration
    return z + v * s1 + push * s2 - jerk * s3, v + push * s1 + (w * w * v - jerk) * s2
