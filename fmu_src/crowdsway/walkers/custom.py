"""A researcher's own smooth law `ẍ + f(x, ẋ) = -ÿ`, adapted to the crowd."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from ..arrays import Floats, Mask
from ..numpy_engine.variables import LARGEST
from .gait import Bounds, Deck, Gait, Property, Walkers
from .runge_kutta import rk4_step


class GaitLaw(Protocol):
    """What `export_gait` needs of a class. It inherits nothing, so its file needs only NumPy."""

    @property
    def properties(self) -> Mapping[str, tuple[float, str]]:
        """Each property's value and unit. `omega` (rad/s) and `sway` (m) must be among them."""

    def f(self, x: Floats, v: Floats, walkers: Walkers) -> Floats:
        """The contact force per unit mass (m/s²); `walkers[name]` holds each property."""


class CustomGait(Gait):
    """`omega` sets the substep, and `sway` the start and the bounds of a fall."""

    state = ("x", "v")

    def __init__(self, law: GaitLaw) -> None:
        self.law = law
        self.name = type(law).__name__
        self.own_properties = tuple(
            Property(name, unit, f"Property of {self.name}", value)
            if name in ("omega", "sway")
            else Property(name, unit, f"Property of {self.name}", value, -LARGEST)
            for name, (value, unit) in law.properties.items()
        )

    def rate(self, least: Bounds, most: Bounds) -> float:
        return most["omega"]

    def start(self, walkers: Walkers, chance: Floats) -> None:
        walkers["x"][:] = walkers["sway"] * np.cos(2 * np.pi * chance)
        walkers["v"][:] = -walkers["sway"] * walkers["omega"] * np.sin(2 * np.pi * chance)

    def advance(self, walkers: Walkers, deck: Deck, step: float) -> Floats:
        x, v = walkers["x"], walkers["v"]
        x[:], v[:] = rk4_step(lambda x, v: self.law.f(x, v, walkers), x, v, deck, step)
        return walkers["mass"] * self.law.f(x, v, walkers)

    def phasor(self, walkers: Walkers) -> tuple[Floats, Floats]:
        return walkers["x"], -walkers["v"] / walkers["omega"]

    def fallen(self, walkers: Walkers) -> Mask:
        return ~(np.hypot(*self.phasor(walkers)) <= 100 * walkers["sway"])
