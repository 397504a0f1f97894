"""How an average walker answers small deck motion: `force = -Z(s) · velocity` for `e^{st}`.

On the imaginary axis `Z = c + iω m`: the walker acts as a damper c and a mass m.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wofz

from crowdsway.arrays import Complexes, Floats
from crowdsway.case.crowd import Crowd
from crowdsway.case.fields import Spread
from crowdsway.case.schema import Case
from crowdsway.errors import InputError, NotApplicableError
from crowdsway.theory.timing_impedance import timing_impedance
from crowdsway.walkers.draws import TRUNCATION
from crowdsway.walkers.gait import GRAVITY
from crowdsway.walkers.population import pace_at

Impedance = Callable[[Complexes], Complexes]
Properties = dict[str, Spread]
_GAUSS = np.polynomial.legendre.leggauss(12)


def at_own_pace(case: Case, density: float) -> Case:
    """If the pace follows density, the case with the pace of this one."""
    if not case.crowd.pace_follows_density:
        return case
    return case.model_copy(update={"crowd": case.crowd.at_pace(pace_at(density))})


def impedance_of(case: Case) -> Impedance:
    """Z (N s/m) of the case's walkers, averaged over their population, at the case's density."""
    return crowd_impedance(at_own_pace(case, case.most_walkers / (case.area or 1.0)).crowd)


def crowd_impedance(crowd: Crowd) -> Impedance:
    """The same for a crowd at its own `gait_frequency`."""
    walker, model = crowd.properties, crowd.model
    if model == "step-timing":
        placing, timing = _foot_placement(walker), timing_impedance(walker)
        return lambda s: placing(s) + timing(s)
    if model == "equivalent-damper":
        return lambda s: np.full(s.shape, complex(walker["damping"].centre))
    if model == "foot-placement":
        return _foot_placement(walker)
    if model == "vertical":
        return _vertical(walker)
    if model != "phase":
        raise NotApplicableError(f"{model} walkers have no linear response in closed form")
    if not walker["gait_frequency"].spread:
        raise NotApplicableError("phase walkers of one gait_frequency have no linear limit")
    return partial(_phase, walker, quadrature(walker["phase_lag"]))


def walker_damping_and_mass(case: Case, frequency: ArrayLike) -> tuple[Floats, Floats]:
    """The average walker's damping (N s/m) and mass (kg) on a deck swaying at `frequency` (Hz)."""
    omega = 2 * np.pi * np.asarray(frequency, dtype=np.float64)
    if not np.all((omega > 0) & np.isfinite(omega)):
        raise InputError("frequency: must be above 0")
    z = impedance_of(case)(1j * omega.ravel()).reshape(omega.shape)
    return z.real.astype(np.float64), z.imag / omega


def quadrature(spread: Spread) -> tuple[Floats, Floats]:
    """Points and weights that average over a property."""
    if not spread.spread:
        return np.array([spread.centre]), np.ones(1)
    points, weights = _GAUSS
    if not spread.flat:
        points = TRUNCATION * points
        weights = weights * np.exp(-(points**2) / 2)
    return spread.centre + spread.spread * points, weights / weights.sum()


def _foot_placement(walker: Properties) -> Impedance:
    """`Z = m s W² Q / (s + W)`, with Q the mean over a stance of the distance from balance.

    That distance, `z + (ẋ + ẏ)/W`, obeys `q̇ = Wq - ẏ`, and each footfall resets it to `ẏ/W`
    under relative control and to 0 under absolute.
    """
    gait, by_gait = quadrature(walker["gait_frequency"])
    leg, by_leg = quadrature(walker["leg_length"])
    w, stance = np.sqrt(GRAVITY / leg), 0.5 / gait
    reset = (1 - walker["control"].centre) / w
    # `e^((W - s)T)` is split in two, which makes the mean over the paces a matrix product.
    by_stance = by_gait / stance
    falling = by_stance[:, None] * np.exp(np.outer(stance, w))

    def impedance(s: Complexes) -> Complexes:
        s = s[:, None]
        d = w - s
        mean = (1 + (reset - 1 / d) * (np.exp(-s * stance) @ falling - by_stance.sum())) / d
        return walker["mass"].centre * (s * w * w * mean / (s + w)) @ by_leg

    return impedance


def _vertical(walker: Properties) -> Impedance:
    """`Z = m s k / (s² + k)`, with `k = ω² + 2 ζ ω s` of the body on its legs."""
    (hertz, by_hertz), (zeta, by_zeta) = (
        quadrature(walker[f"body_{key}"]) for key in ("frequency", "damping")
    )
    omega = 2 * np.pi * hertz[:, None]

    def impedance(s: Complexes) -> Complexes:
        s = s[:, None, None]
        spring = omega * (omega + 2 * zeta * s)
        return walker["mass"].centre * (s * spring / (s * s + spring)) @ by_zeta @ by_hertz

    return impedance


def _phase(walker: Properties, lags: tuple[Floats, Floats], s: Complexes) -> Complexes:
    """The response of an incoherent crowd, as in the Kuramoto model's linear theory."""
    gait = walker["gait_frequency"]
    centre, width = 2 * np.pi * gait.centre, 2 * np.pi * gait.spread

    def resonance(mean: float) -> Complexes:
        """The mean of `1/(s - iω)` over the gaits."""
        if gait.flat:
            z = 1j * (np.maximum(s.real, 1e-12) + 1j * s.imag) + mean
            return 1j / (2 * width) * (np.log(z + width) - np.log(z - width))
        z = 1j * (np.maximum(s.real, -width) + 1j * s.imag) + mean
        return np.sqrt(np.pi / 2) / width * wofz(z / (np.sqrt(2) * width))

    lag = lags[1] @ np.exp(1j * lags[0])
    gain = walker["force_amplitude"].centre * walker["sensitivity"].centre
    return 0.25j * gain * s * (resonance(centre) * np.conj(lag) - resonance(-centre) * lag)
