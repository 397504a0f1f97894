"""Identical walkers locked at frequency one: `x = B sin(t + φ)`, `y = A sin(t + ψ)`.

With complex amplitudes the orbit obeys, exactly,

    X [(ω² - 1) + iλ(|X|² - a²)] = Y        Y [(Ω² - 1) + 2ih] = r n X
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from crowdsway.arrays import Floats
from crowdsway.errors import NotApplicableError
from crowdsway.theory.paper_system import PaperSystem


@dataclass(frozen=True)
class HarmonicOrbit:
    """The ω that it needs, then B, A and the walkers' lead φ - ψ (rad)."""

    omega: float
    walker_amplitude: float
    deck_amplitude: float
    phase: float


def walker_balance(system: PaperSystem, omega: float, amplitude: ArrayLike) -> Floats:
    """The deck amplitude A that holds a walker at amplitude B."""
    b = np.asarray(amplitude, dtype=np.float64)
    return b * np.hypot(omega**2 - 1, system.strength * (b**2 - system.cycle_size**2))


def deck_balance(system: PaperSystem, walkers: float, amplitude: ArrayLike) -> Floats:
    """The deck amplitude A that a crowd at amplitude B drives: `r n B / √Δ`."""
    return system.mass_share(walkers) / abs(_detuning(system)) * np.asarray(amplitude, np.float64)


def phase_balance(system: PaperSystem, omega: float, amplitude: float) -> tuple[float, float]:
    """The lead φ - ψ as the walker's equation needs it, and as the deck's does."""
    excess = system.strength * (amplitude**2 - system.cycle_size**2)
    return -math.atan2(excess, omega**2 - 1), cmath.phase(_detuning(system))


def critical_crowd(system: PaperSystem, omega: float) -> float:
    """The n below which the amplitude balances do not meet: `r n = |ω² - 1| √Δ`."""
    return system.crowd_with_share(abs(omega**2 - 1) * abs(system.detuning))


def frequency_rule(system: PaperSystem, walkers: float) -> float:
    """The ω at which n walkers lock at frequency one: `ω² = 1 + r n (Ω² - 1)/Δ`."""
    if abs(system.detuning.real) < 1e-12:
        raise NotApplicableError("the frequency rule is singular at Ω = 1: its C has a pole there")
    square = 1 + (system.mass_share(walkers) / system.detuning).real
    if square <= 0:
        raise NotApplicableError(f"no real frequency: the rule gives ω² = {square:.3g}")
    return math.sqrt(square)


def frequency_one_orbit(system: PaperSystem, walkers: float) -> HarmonicOrbit:
    """The locked orbit under the frequency rule.

    `B² = a² - 2h r n/(λΔ)`. The paper has a plus here, but walkers who feed the deck have B < a.
    """
    omega = frequency_rule(system, walkers)
    gain = system.mass_share(walkers) / system.detuning
    square = system.cycle_size**2 + gain.imag / system.strength
    if square <= 0:
        raise NotApplicableError(
            f"no real amplitude: B² = {square:.3g}, as the deck drains more than walkers supply"
        )
    return HarmonicOrbit(
        omega, math.sqrt(square), abs(gain) * math.sqrt(square), -cmath.phase(gain)
    )


def _detuning(system: PaperSystem) -> complex:
    if not system.detuning:
        raise NotApplicableError("an undamped deck with Ω = 1 has no finite amplitude")
    return system.detuning
