"""One classical Runge-Kutta step for a walker obeying `ẍ + f(x, ẋ) = -ÿ`."""

from collections.abc import Callable

from ..arrays import Floats
from .gait import Deck


def rk4_step(
    f: Callable[[Floats, Floats], Floats], x: Floats, v: Floats, deck: Deck, h: Floats | float
) -> tuple[Floats, Floats]:
    """Position and velocity after `h`. All arrays have one entry a walker; each k is `-ẍ`."""
    half = h / 2
    middle = deck.acceleration_after(half)
    k1 = f(x, v) + deck.acceleration
    v2 = v - half * k1
    k2 = f(x + half * v, v2) + middle
    v3 = v - half * k2
    k3 = f(x + half * v2, v3) + middle
    k4 = f(x + h * v3, v - h * k3) + deck.acceleration_after(h)
    return x + h * v - h * h / 6 * (k1 + k2 + k3), v - h / 6 * (k1 + 2 * (k2 + k3) + k4)
