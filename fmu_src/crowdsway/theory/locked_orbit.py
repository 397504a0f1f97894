"""The orbit of identical walkers in perfect step, at any frequency, and its stability."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from crowdsway.arrays import Floats
from crowdsway.errors import InputError, NotApplicableError
from crowdsway.theory.paper_system import PaperSystem

LARGEST_CROWD_MASS = 2.0
"""The search for a stable orbit ends where the crowd weighs this many times the deck."""


@dataclass(frozen=True)
class LockedOrbit:
    """`start` is (x, ẋ, y, ẏ) at the walkers' crest. Exponents are per unit time.

    `transversal_exponent` is the growth rate of one walker's departure from the others;
    `longitudinal_exponent` that of a disturbance which keeps all in step.
    """

    angular_frequency: float
    walker_amplitude: float
    deck_amplitude: float
    transversal_exponent: float
    longitudinal_exponent: float
    start: Floats

    @property
    def stable(self) -> bool:
        """Whether every small disturbance dies out."""
        return max(self.transversal_exponent, self.longitudinal_exponent) < 0


class _InStep:
    """One walker, who stands for all, and the empty deck."""

    def __init__(self, system: PaperSystem, omega: float, walkers: float) -> None:
        if not 0 < omega < math.inf:
            raise InputError(f"omega: must be above 0; got {omega}")
        share = system.mass_share(walkers)
        self.lam, self.a2, self.omega2 = system.strength, system.cycle_size**2, omega**2
        self.ratio = share / (1 - share)
        loading = 1 + self.ratio * system.loaded
        self.damping = 2 * system.deck_decay * loading
        self.stiffness = system.deck_frequency**2 * loading

    def slope(self, time: float, state: Floats) -> list[float]:
        x, v, y, w = state[:4].tolist()
        f = self.lam * (v * v + x * x - self.a2) * v + self.omega2 * x
        deck = self.ratio * f - self.damping * w - self.stiffness * y
        return [v, -f - deck, w, deck]

    def with_variations(self, time: float, state: Floats) -> Floats:
        """The state, then a 6 by 6 matrix of variations: four in step and two transversal."""
        x, v = state[:2].tolist()
        f_x, f_v = 2 * self.lam * x * v + self.omega2, self.lam * (3 * v * v + x * x - self.a2)
        jacobian = np.zeros((6, 6))
        jacobian[0, 1] = jacobian[2, 3] = jacobian[4, 5] = 1
        jacobian[3, :4] = self.ratio * f_x, self.ratio * f_v, -self.stiffness, -self.damping
        jacobian[1, :2] = jacobian[5, 4:] = -f_x, -f_v
        jacobian[1] -= jacobian[3]
        return np.concatenate(
            [self.slope(time, state), (jacobian @ state[4:].reshape(6, 6)).ravel()]
        )


def locked_orbit(
    system: PaperSystem, omega: float, walkers: float, near: LockedOrbit | None = None
) -> LockedOrbit:
    """Find the orbit by Newton shooting, from `near` or from where walkers in step settle.

    A heavy crowd can have a second orbit, above the deck's frequency. To follow one of them, pass
    the orbit of a similar crowd as `near`.
    """
    model = _InStep(system, omega, walkers)
    start, period = (near.start, 2 * math.pi / near.angular_frequency) if near else _settle(model)
    for _ in range(25):
        state = np.concatenate([start, np.eye(6).ravel()])
        run = solve_ivp(
            model.with_variations,
            (0, period),
            state,
            "DOP853",
            rtol=1e-10,
            atol=1e-12,
            dense_output=True,
        )
        end, monodromy = run.y[:4, -1], run.y[4:, -1].reshape(6, 6)
        if not run.success or abs(start[0]) < 1e-6 * system.cycle_size:
            break
        if np.abs(end - start).max() < 1e-9 * system.cycle_size:
            return _describe(run.sol, period, monodromy, start)
        # ẋ stays zero at the start; the period takes its place among the unknowns.
        matrix = monodromy[:4, :4] - np.eye(4)
        matrix[:, 1] = model.slope(0, end)
        change = np.linalg.lstsq(matrix, start - end)[0]
        change /= max(1, 5 * abs(change[1]) / period, 5 * np.abs(change).max() / abs(start[0]))
        start, period = start + change * [1, 0, 1, 1], period + change[1]
    if near:
        return locked_orbit(system, omega, walkers)
    raise NotApplicableError(f"{walkers:g} walkers in step settle on no periodic orbit")


def transversal_exponents(system: PaperSystem, omega: float, sizes: Iterable[float]) -> Floats:
    """The exponent at each crowd size, following one orbit from each size to the next."""
    orbit, exponents = None, []
    for walkers in sizes:
        orbit = locked_orbit(system, omega, float(walkers), orbit)
        exponents.append(orbit.transversal_exponent)
    return np.array(exponents)


def locking_crowd(system: PaperSystem, omega: float) -> float | None:
    """The smallest n at which the transversal exponent is negative; None if none is found.

    From there on the locked wobble can last. The quiet deck may stay stable beside it.
    """
    walkers, orbit = 1.0, locked_orbit(system, omega, 1.0)
    if orbit.transversal_exponent < 0:
        return walkers
    while walkers * system.walker_mass < LARGEST_CROWD_MASS * system.deck_mass:
        larger = walkers * (3 if system.mass_share(walkers) < 0.005 else 1.3)
        following = locked_orbit(system, omega, larger, orbit)
        if following.transversal_exponent < 0:
            return brentq(_exponent, walkers, larger, (system, omega, orbit), xtol=1e-3)
        walkers, orbit = larger, following
    return None


def _exponent(walkers: float, system: PaperSystem, omega: float, near: LockedOrbit) -> float:
    return locked_orbit(system, omega, walkers, near).transversal_exponent


def _settle(model: _InStep) -> tuple[Floats, float]:
    def crest(time: float, state: Floats) -> float:
        return state[1]

    crest.direction = -1  # type: ignore[attr-defined]
    span = 60 * 2 * math.pi / math.sqrt(model.omega2)
    run = solve_ivp(
        model.slope,
        (0, span),
        [math.sqrt(model.a2), 0, 0, 0],
        "LSODA",
        events=crest,
        rtol=1e-6,
        atol=1e-9,
    )
    times, states = run.t_events[0], run.y_events[0]
    if len(times) < 3:
        raise NotApplicableError("walkers in step stop swaying, so there is no locked orbit")
    return states[-1] * [1, 0, 1, 1], times[-1] - times[-2]


def _describe(path: Any, period: float, monodromy: Floats, start: Floats) -> LockedOrbit:
    x, _, y = np.abs(path(np.linspace(0, period, 2001))[:3]).max(axis=1)
    in_step = np.linalg.eigvals(monodromy[:4, :4])
    others = np.delete(in_step, np.argmin(np.abs(in_step - 1)))  # One is a shift along the orbit.
    across, along = (
        math.log(np.abs(multipliers).max()) / float(period)
        for multipliers in (np.linalg.eigvals(monodromy[4:, 4:]), others)
    )
    return LockedOrbit(2 * math.pi / float(period), float(x), float(y), across, along, start)
