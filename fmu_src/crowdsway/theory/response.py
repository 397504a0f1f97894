"""The deck's steady response to foot-placement walkers below their limit, in closed form.

On rigid ground a walker with stance `T = 1/(2 f_g)` pushes with odd harmonics at `w = 2π k f_g`,
of amplitude `m W² b e^(WT/2) (4/T) w cosh(WT/2) / (W² + w²)`. Walkers are independent, so their
mean squares add, through the receptance of the bridge *with* the crowd's damping and mass.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from crowdsway.arrays import Complexes, Floats
from crowdsway.case.crowd import Crowd
from crowdsway.case.fields import Spread
from crowdsway.errors import NotApplicableError
from crowdsway.theory.growth import SLOWEST_GROWTH
from crowdsway.theory.impedance import quadrature
from crowdsway.theory.linear import CrowdedBridge
from crowdsway.walkers.draws import TRUNCATION
from crowdsway.walkers.gait import GRAVITY

FEWEST_HARMONICS = 4
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True)
class Response:
    """`moments[k]` is the covariance of the k-th time derivative of the coordinates, for k to 3.

    `decay_rate` (1/s) is that of the slowest free motion: the response takes its inverse to build.
    """

    moments: Floats
    decay_rate: float

    def rms(self, points: Floats, derivative: int = 2) -> Floats:
        """Of each column's combination of the first coordinates; by default its acceleration."""
        covariance = self.moments[derivative, : len(points), : len(points)]
        return np.sqrt(np.maximum(0, np.einsum("jp,jp->p", points, covariance @ points)))

    def peak(self, points: Floats, duration: float, chance: float, derivative: int = 2) -> float:
        """The level that some point passes within `duration` with the given chance.

        Rice's formula gives each crest of the response along the deck its rate of crossings. For
        one span, 300 s and 5 %, the level is about 4.2 times the rms.
        """
        rms, faster = self.rms(points, derivative), self.rms(points, derivative + 1)
        padded = np.concatenate([[0.0], rms, [0.0]])
        crests = (rms > padded[:-2]) & (rms >= padded[2:]) & (rms > 1e-3 * rms.max())
        if not crests.any():
            return 0.0
        share, allowed = rms[crests] / rms.max(), -math.log1p(-chance)
        cycles = np.maximum(duration * faster[crests] / rms[crests] / (2 * np.pi), 2 * allowed)
        factor = math.sqrt(2 * math.log(cycles.sum() / allowed))  # If all crests were the highest.
        if share.size > 1:
            rates = -0.5 / share**2
            square = brentq(
                lambda x: math.log(cycles @ np.exp(rates * x) / allowed), 0, factor**2 + 1
            )
            factor = math.sqrt(square)
        return float(factor * rms.max())


def steady_response(bridge: CrowdedBridge, walkers: float) -> Response | None:
    """The response to the average crowd; None if it does not settle."""
    walker = bridge.walker_of(walkers)
    crowd = walker.crowd
    if crowd.model != "foot-placement" or not crowd.properties["gait_frequency"].spread:
        raise NotApplicableError("the closed form needs foot-placement walkers of varied pace")
    roots = bridge.roots(walkers)
    if roots.real.max() > SLOWEST_GROWTH:
        return None
    omega, power = _spectrum(crowd, roots, walker.highest)
    structure, s = bridge.structure(walkers), 1j * omega[:, None, None]
    crowding = walkers * walker.impedance(1j * omega)[:, None, None] * bridge.products
    stiffness = (structure.mass * s + structure.damping + crowding) * s + structure.stiffness
    motion = np.linalg.solve(
        stiffness, np.broadcast_to(bridge.contact, (s.size, *bridge.contact.shape))
    )
    parts = motion.view(float)  # Real and imaginary ones, side by side.
    products = parts @ parts.mT
    weights = walkers * power * omega ** (2 * np.arange(4)[:, None])
    return Response(np.tensordot(weights, products, 1), -float(roots.real.max()))


def force_spectrum(crowd: Crowd, omega: Floats) -> Floats:
    """An average walker's mean square force on rigid ground, in N² for each rad/s."""
    walker = crowd.properties
    gait = walker["gait_frequency"]
    per_pace = 2 * np.pi * _orders(gait, float(omega.max()))[:, None]
    pace = omega / per_pace
    squares = _density(gait, pace) / per_pace
    order, at = np.nonzero(squares)  # Few of the harmonics reach any one frequency.
    leg, by_leg = quadrature(walker["leg_length"])
    w, stance, omega = np.sqrt(GRAVITY / leg)[:, None], 0.5 / pace[order, at], omega[at]
    force = w * w * (1 + np.exp(w * stance)) * 2 / stance * omega / (w * w + omega**2)
    squares[order, at] *= by_leg @ force**2 / 2
    sizes = _mean_square(walker["mass"]) * _mean_square(walker["stability_margin"])
    return sizes * squares.sum(axis=0)


def _orders(gait: Spread, highest: float) -> Floats:
    """The odd harmonics, up to past an angular frequency."""
    return 2.0 * np.arange(math.ceil(highest / (4 * np.pi * gait.bounds[0])) + 1) + 1


def _spectrum(crowd: Crowd, roots: Complexes, highest: float) -> tuple[Floats, Floats]:
    """Angular frequencies that resolve every resonance, and the mean square force at each."""
    gait = crowd.properties["gait_frequency"]
    orders = _orders(gait, max(highest, 2 * np.pi * FEWEST_HARMONICS * gait.centre))
    bands = 2 * np.pi * np.outer(orders, np.linspace(*gait.bounds, 5))
    widths = np.maximum(-roots.real, SLOWEST_GROWTH)[:, None] * 3.0 ** np.arange(-0.5, 12)
    centres = np.broadcast_to(roots.imag[:, None], widths.shape)
    sharp = widths < np.pi * gait.spread
    near = np.concatenate([(centres + side * widths)[sharp] for side in (-1, 1)])
    edges = np.union1d(bands, near[(near > bands.min()) & (near < bands.max())])
    half = np.diff(edges)[:, None] / 2
    omega, weights = (edges[:-1, None] + half * (1 + _POINTS)).ravel(), (half * _WEIGHTS).ravel()
    power = weights * force_spectrum(crowd, omega)
    return omega[power > 0], power[power > 0]


def _density(spread: Spread, values: Floats) -> Floats:
    offset = (values - spread.centre) / spread.spread
    if spread.flat:
        return (np.abs(offset) < 1) / (2 * spread.spread)
    area = math.sqrt(2 * math.pi) * spread.spread * math.erf(TRUNCATION / math.sqrt(2))
    return (np.abs(offset) < TRUNCATION) * np.exp(-(offset**2) / 2) / area


def _mean_square(spread: Spread) -> float:
    values, weights = quadrature(spread)
    return float(weights @ values**2)
