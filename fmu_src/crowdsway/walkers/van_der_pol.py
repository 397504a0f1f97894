"""The Van der Pol walker of Belykh, Jeter and Belykh: `f = λ(ẋ² + x² - a²)ẋ + ω²x`."""

from ..arrays import Floats, Mask
from .gait import Bounds, Deck, Gait, Property, Walkers
from .runge_kutta import rk4_step


class VanDerPol(Gait):
    """A smooth self-sustained oscillator, simple enough for closed forms."""

    name = "van-der-pol"
    own_properties = (
        Property("omega", "rad/s", "Natural angular frequency of the sway"),
        Property("lambda", "s/m2", "Strength of the pull towards the limit cycle", minimum=0.0),
        Property("a", "m", "Size of the limit cycle"),
    )
    state = ("x", "v")

    def rate(self, least: Bounds, most: Bounds) -> float:
        return max(most["omega"], most["lambda"] * most["a"] * most["a"])

    def start(self, walkers: Walkers, chance: Floats) -> None:
        walkers["x"][:] = (2 * chance - 1) * walkers["a"]

    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        lam, a2, omega2 = walkers["lambda"], walkers["a"] ** 2, walkers["omega"] ** 2

        def f(x: Floats, v: Floats) -> Floats:
            return lam * (v * v + x * x - a2) * v + omega2 * x

        x, v = walkers["x"], walkers["v"]
        x[:], v[:] = rk4_step(f, x, v, deck, step)
        return walkers["mass"] * f(x, v)

    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        return walkers["x"], -walkers["v"] / walkers["omega"]

    def fallen(self, walkers: Walkers) -> Mask:
        # The law itself never falls, but ten times the cycle's speed is past what it describes.
        return ~(walkers["lambda"] * (walkers["v"] ** 2 - 100 * walkers["a"] ** 2) <= 0)
