"""The paper's system: Van der Pol walkers on one uniform mode."""

import math
from dataclasses import dataclass
from typing import Self

from crowdsway.case.deck import normalised
from crowdsway.case.schema import Case
from crowdsway.errors import InputError, NotApplicableError


@dataclass(frozen=True)
class PaperSystem:
    """`ẍ + λ(ẋ² + x² - a²)ẋ + ω²x = -ÿ` and `ÿ + 2hẏ + Ω²y = -r Σ ẍ`, with `r = m/(M + nm)`."""

    deck_frequency: float
    """Ω"""
    deck_decay: float
    """h"""
    strength: float
    """λ"""
    cycle_size: float = 1.0
    """a"""
    walker_mass: float = 70.0
    """m"""
    deck_mass: float = 113000.0
    """M"""
    loaded: bool = True
    """Whether Ω and h are those of deck plus crowd, as in the paper, or of the empty deck."""

    def __post_init__(self) -> None:
        for name in ("deck_frequency", "strength", "cycle_size", "walker_mass", "deck_mass"):
            if not 0 < getattr(self, name) < math.inf:
                raise InputError(f"{name}: must be above 0; got {getattr(self, name)}")
        if not 0 <= self.deck_decay < math.inf:
            raise InputError(f"deck_decay: must be at least 0; got {self.deck_decay}")

    @classmethod
    def from_case(cls, case: Case) -> Self:
        """The system of a case, whose walkers may differ in `omega` only."""
        bridge, walker = normalised(case).bridge, case.crowd.properties
        shapes = [m.shape and ({*m.shape.values} or m.shape.half_waves) for m in bridge.modes]
        if case.crowd.model != "van-der-pol" or bridge.dampers or shapes not in ([0], [{1.0}]):
            raise NotApplicableError("the theory covers Van der Pol walkers on one uniform mode")
        if walker["speed"].centre or any(walker[name].spread for name in ("lambda", "a", "mass")):
            raise NotApplicableError("the theory covers walkers in place who differ in omega only")
        if not walker["lambda"].centre:
            raise NotApplicableError("with lambda = 0 the walkers have no limit cycle")
        mode = bridge.modes[0]
        omega = 2 * math.pi * mode.hertz
        strength, size, mass = (walker[name].centre for name in ("lambda", "a", "mass"))
        return cls(
            omega, mode.damping_ratio * omega, strength, size, mass, mode.modal_mass, bridge.loaded
        )

    def mass_share(self, walkers: float) -> float:
        """`r n`: the crowd's share of the moving mass."""
        if not 0 < walkers < math.inf:
            raise InputError(f"walkers: must be above 0; got {walkers}")
        return walkers * self.walker_mass / (self.deck_mass + walkers * self.walker_mass)

    def crowd_with_share(self, share: float) -> float:
        """The n at which `r n` equals `share`."""
        if not share < 1:
            raise NotApplicableError(
                f"no crowd is large enough: it would need r n = {share:.3g} ≥ 1"
            )
        return share / (1 - share) * self.deck_mass / self.walker_mass

    @property
    def detuning(self) -> complex:
        """`(Ω² - 1) + 2ih`, the deck's dynamic stiffness at frequency one. Its size is √Δ."""
        if not self.loaded:
            raise NotApplicableError("the closed forms hold for a loaded bridge only")
        return complex(self.deck_frequency**2 - 1, 2 * self.deck_decay)
