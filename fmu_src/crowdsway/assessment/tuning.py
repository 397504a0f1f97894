"""The lightest tuned mass damper that gives one mode a needed damping ratio."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize

from crowdsway.assessment.modal import Modes, equivalent_damping, receptance, resonances
from crowdsway.case import deck

LIGHTEST, HEAVIEST = 1e-4, 0.25
"""The range of mass ratios. Past a quarter of the modal mass, a damper is a second bridge."""
DEVIATIONS = 2.0


@dataclass(frozen=True)
class Tuning:
    """`tolerance` spans the relative errors in `frequency` that the bridge as given forgives."""

    position: float
    mass: float
    frequency: float
    damping_ratio: float
    tolerance: tuple[float, float]


class _Variant:
    """One possible state of the mode, to which a damper is added by a rank-one update."""

    def __init__(
        self,
        modes: Modes,
        index: int,
        position: float,
        frequency: float,
        mass: float,
        damping: float,
    ) -> None:
        structure = modes.structure(
            index, frequency=frequency, modal_mass=mass, damping_ratio=max(damping, 1e-6)
        )
        at_damper = np.zeros(len(structure.mass))
        at_damper[: modes.count] = deck.shapes_at(modes.case, np.array([position]))[:, 0]
        self.frequency, self.mass, self.omega = frequency, mass, resonances(structure, frequency)
        direct = receptance(structure, self.omega, index)
        self.direct, self.cross = direct[:, index], direct @ at_damper
        self.local = receptance(structure, self.omega, at_damper) @ at_damper

    def damping(self, mass: float, frequency: float, ratio: float) -> float:
        s, own = 1j * self.omega, 2 * math.pi * frequency
        spring = 2 * ratio * own * s + own**2
        reaction = mass * s * s * spring / (s * s + spring)
        response = self.direct - self.cross**2 * reaction / (1 + reaction * self.local)
        return equivalent_damping(self.omega, response, self.frequency, self.mass)


def lightest_damper(modes: Modes, index: int, needed: float, crowd_mass: float) -> Tuning | None:
    """A damper at the mode's peak, or None if even the heaviest falls short.

    It must serve with the crowd's mass on the deck, and with the empty mode's frequency two
    standard deviations either way and its own damping two below.
    """
    case, mode = modes.case, modes.case.bridge.modes[index]
    stations = deck.stations_in(case, (0.0, case.bridge.span))
    position = float(stations[np.argmax(np.abs(deck.shapes_at(case, stations)[index]))])
    shift = math.exp(DEVIATIONS * case.assess.frequency_scatter)
    loaded = modes.oscillator(index, crowd_mass)
    weak = mode.damping_ratio * math.exp(-DEVIATIONS * case.assess.damping_scatter)
    states = [
        (mode.hertz, mode.modal_mass, mode.damping_ratio),
        (loaded.frequency, loaded.mass, mode.damping_ratio),
        (mode.hertz * shift, mode.modal_mass, weak),
        (mode.hertz / shift, mode.modal_mass, weak),
    ]
    variants = [_Variant(modes, index, position, *state) for state in states]

    def tuned(log_ratio: float) -> tuple[float, float, float]:
        """The best worst-case damping for a mass ratio, then its frequency and damping."""
        ratio = math.exp(log_ratio)
        den_hartog = np.log(
            [mode.hertz / (1 + ratio), math.sqrt(3 * ratio / (8 * (1 + ratio))) + 0.03]
        )
        best = minimize(
            lambda x: -min(v.damping(ratio * mode.modal_mass, *np.exp(x)) for v in variants),
            den_hartog,
            method="Nelder-Mead",
            bounds=[(den_hartog[0] - 1, den_hartog[0] + 1), (math.log(0.01), math.log(0.7))],
            options={
                "initial_simplex": den_hartog + np.array([[0, 0], [0.03, 0], [0, 0.2]]),
                "xatol": 1e-4,
                "fatol": 1e-7,
            },
        )
        return -best.fun, math.exp(best.x[0]), math.exp(best.x[1])

    low, high = math.log(LIGHTEST), math.log(HEAVIEST)
    if tuned(high)[0] < needed:
        return None
    least = (
        low
        if tuned(low)[0] >= needed
        else brentq(lambda x: tuned(x)[0] - needed, low, high, xtol=1e-3)
    )
    mass = _rounded_up(1.002 * math.exp(least) * mode.modal_mass)
    _, frequency, damping = (float(f"{x:.4g}") for x in tuned(math.log(mass / mode.modal_mass)))

    def forgiven(sign: int) -> float:
        errors = sign * 0.005 * np.arange(101)
        fails = (
            k
            for k, e in enumerate(errors)
            if variants[0].damping(mass, frequency * (1 + e), damping) < needed
        )
        return float(errors[max(0, next(fails, errors.size) - 1)])

    return Tuning(position, mass, frequency, damping, (forgiven(-1), forgiven(1)))


def _rounded_up(value: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.ceil(value / unit) * unit
