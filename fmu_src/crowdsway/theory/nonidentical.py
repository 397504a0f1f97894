"""Walkers of different ω locked at frequency one."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from crowdsway.arrays import Complexes, Floats
from crowdsway.errors import InputError, NotApplicableError
from crowdsway.theory.identical import critical_crowd
from crowdsway.theory.paper_system import PaperSystem


@dataclass(frozen=True)
class Synthesis:
    """An exact orbit: `x_i = Re(walkers[i] e^{it})` and `y = deck_amplitude · cos t`."""

    system: PaperSystem
    walkers: Complexes
    deck_amplitude: float


def locked_amplitudes(system: PaperSystem, omega: float, deck_amplitude: float) -> Floats:
    """Every B, in rising order, at which a walker's balance curve meets the deck amplitude A."""
    if not (0 < deck_amplitude < math.inf and 0 < omega < math.inf):
        raise InputError("omega and deck_amplitude: must be above 0")
    lam2, a2 = system.strength**2, system.cycle_size**2
    roots = np.roots(
        [lam2, -2 * lam2 * a2, lam2 * a2**2 + (omega**2 - 1) ** 2, -(deck_amplitude**2)]
    )
    return np.sqrt(np.sort(roots.real[np.abs(roots.imag) <= 1e-9 * np.abs(roots)]))


def synthesise(system: PaperSystem, omegas: ArrayLike, deck_amplitude: float) -> Synthesis:
    """Find the deck on which these walkers lock with this amplitude; Ω and h are the results.

    Each walker takes its largest root, the one that continues its free cycle. The deck then feels
    the complex mean of the walkers, where the paper has mean amplitude and mean phase. The orbit
    exists; nothing says that it is stable.
    """
    omega = np.atleast_1d(np.asarray(omegas, dtype=np.float64))
    share = system.mass_share(omega.size)
    size = np.array([locked_amplitudes(system, one, deck_amplitude)[-1] for one in omega])
    walkers = deck_amplitude / (
        omega**2 - 1 + 1j * system.strength * (size**2 - system.cycle_size**2)
    )
    detuning = complex(share * walkers.mean() / deck_amplitude)
    if detuning.imag < 0:
        raise NotApplicableError(
            "at this deck amplitude the walkers absorb energy, so the deck would need h < 0"
        )
    if detuning.real <= -1:
        raise NotApplicableError("the deck would need Ω² ≤ 0")
    omega_deck, decay = math.sqrt(1 + detuning.real), detuning.imag / 2
    deck = replace(system, deck_frequency=omega_deck, deck_decay=decay, loaded=True)
    return Synthesis(deck, walkers, deck_amplitude)


def printed_bound(system: PaperSystem, slowest: float) -> float:
    """The paper's n*, from the slowest walker. It is a bound only if every ω is above one."""
    return critical_crowd(system, slowest)


def no_locking_bound(system: PaperSystem, slowest: float, fastest: float) -> float:
    """The tight n*: no smaller crowd with ω in this range can lock at frequency one.

    Since `|X_i| ≤ |Y|/|ω_i² - 1|`, the walker nearest ω = 1 decides; a range that holds 1 gives 0.
    It says nothing of locking at another frequency, of partial locking or of sway without
    locking, so it is no safety guarantee.
    """
    if not 0 < slowest <= fastest < math.inf:
        raise InputError("slowest and fastest: must be above 0 and in order")
    return critical_crowd(system, min(max(1.0, slowest), fastest))
