"""The inverted pendulum of Belykh, Jeter and Belykh: `f = λ(ẋ² - ν²u² + ν²a²)ẋ - ω²u`.

`u = x - side·p` is the distance from the stance foot, which changes where x changes sign.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Mask
from .gait import Bounds, Deck, Gait, Property, Walkers
from .runge_kutta import rk4_step

MOST_SWITCHES = 4


class InvertedPendulum(Gait):
    """With λ = 0 this is the paper's conservative walker."""

    name = "inverted-pendulum"
    own_properties = (
        Property("omega", "rad/s", "Pendulum rate, the root of gravity over leg length"),
        Property("lambda", "s/m2", "Strength of the pull towards the limit cycle", minimum=0.0),
        Property("a", "m", "Closest approach of the body to the stance foot"),
        Property("p", "m", "Half the step width"),
        Property("nu", "rad/s", "Rate of the limit cycle; 0 takes the walker's omega", 0.0, 0.0),
    )
    state = ("x", "v", "side")

    def conflict(self, least: Bounds, most: Bounds) -> tuple[str, str] | None:
        if least["p"] > most["a"]:
            return None
        return "p", "p must exceed a for every walker, or the gait dies out"

    def rate(self, least: Bounds, most: Bounds) -> float:
        nu = max(most["omega"], most["nu"])
        return max(nu, most["lambda"] * nu * nu * most["p"] * most["p"] / 2)

    def start(self, walkers: Walkers, chance: Floats) -> None:
        walkers["nu"][:] = np.where(walkers["nu"] > 0, walkers["nu"], walkers["omega"])
        walkers["x"][:] = (2 * chance - 1) * (walkers["p"] - walkers["a"])
        walkers["side"][:] = np.where(walkers["x"] >= 0, 1.0, -1.0)

    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        _walk(walkers, deck, np.full_like(walkers["x"], step), MOST_SWITCHES)
        return walkers["mass"] * _law(walkers)(walkers["x"], walkers["v"])

    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        p, a = walkers["p"], walkers["a"]
        return walkers["x"], -walkers["v"] * np.sqrt((p - a) / (p + a)) / walkers["nu"]

    def fallen(self, walkers: Walkers) -> Mask:
        # The saddle lies at |x| = p. At twice that no deck motion brings the walker back.
        return ~(np.abs(walkers["x"]) <= 2 * walkers["p"])


def _law(walkers: Walkers) -> Callable[[Floats, Floats], Floats]:
    lam, foot = walkers["lambda"], walkers["side"] * walkers["p"]
    omega2, nu2, a2 = walkers["omega"] ** 2, walkers["nu"] ** 2, walkers["a"] ** 2

    def f(x: Floats, v: Floats) -> Floats:
        u = x - foot
        return lam * (v * v - nu2 * (u * u - a2)) * v - omega2 * u

    return f


def _walk(walkers: Walkers, deck: Deck, span: Floats, switches: int) -> None:
    """Advance by `span`; whoever crosses x = 0 goes back, changes feet there and walks on."""
    x, v = rk4_step(_law(walkers), walkers["x"], walkers["v"], deck, span)
    who = np.flatnonzero(walkers["side"] * x < 0)
    if switches and who.size:
        some = {name: column[who] for name, column in walkers.items()}
        under = Deck(*(np.broadcast_to(field, x.shape)[who] for field in deck))
        time = _change_feet(some, under, span[who], x[who])
        later = under._replace(acceleration=under.acceleration_after(time))
        _walk(some, later, span[who] - time, switches - 1)
        x[who], v[who], walkers["side"][who] = some["x"], some["v"], some["side"]
    walkers["x"][:], walkers["v"][:] = x, v


def _change_feet(walkers: Walkers, deck: Deck, span: Floats, end: Floats) -> Floats:
    """Move to the crossing and return its time: a parabola's root, then one Newton step."""
    f, side = _law(walkers), walkers["side"]
    c, b = np.maximum(side * walkers["x"], 0), side * walkers["v"] * span
    a = side * end - b - c
    root = np.sqrt(np.maximum(b * b - 4 * a * c, 0))
    guess = span * np.clip(
        _ratio(np.where(b < 0, 2 * c, b + root), np.where(b < 0, root - b, -2 * a)), 0, 1
    )
    x, v = rk4_step(f, walkers["x"], walkers["v"], deck, guess)
    time = np.clip(guess - _ratio(x, v), 0, span)
    walkers["v"][:] = v - (f(x, v) + deck.acceleration_after(guess)) * (time - guess)
    walkers["x"][:] = 0
    walkers["side"][:] = -side
    return time


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom == 0, 1.0, bottom)
