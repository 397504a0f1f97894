"""The average walker as the eigenvalue problems need it: exact, and as a few states."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from crowdsway.arrays import Floats, Mask
from crowdsway.case.crowd import Crowd
from crowdsway.theory.growth import SLOWEST_GROWTH
from crowdsway.theory.impedance import Impedance, crowd_impedance
from crowdsway.theory.rational import Rational, fit_rationals
from crowdsway.theory.timing_impedance import NARROWEST
from crowdsway.walkers.population import DENSEST_PACED, pace_at

NEAR = 1.25
"""The small fit holds within this factor of the bridge's natural frequencies."""
GRAIN = 0.04
"""Its bands are widened to multiples of this in log frequency, so that like bridges share a fit."""
DENSITY_STEP = 0.25

Bands = tuple[tuple[float, float], ...]
"""Ranges of angular frequency, in order and apart."""


def average_walker(crowd: Crowd, natural: Floats) -> "AverageWalker":
    """A crowd's walker on a bridge whose natural angular frequencies are `natural`."""
    bands: list[tuple[float, float]] = []
    for omega in np.sort(natural).tolist():
        low = math.exp(GRAIN * math.floor(math.log(omega / NEAR) / GRAIN))
        high = math.exp(GRAIN * math.ceil(math.log(omega * NEAR) / GRAIN))
        bands.append((bands.pop()[0] if bands and bands[-1][1] >= low else low, high))
    return _shared(crowd.model_dump_json(exclude_none=True), tuple(bands))


@lru_cache(maxsize=256)
def _shared(crowd: str, bands: Bands) -> "AverageWalker":
    return AverageWalker(Crowd.model_validate_json(crowd), bands)


class AverageWalker:
    """Eigenvalue problems grow with the cube of the walker's states, so there are two fits.

    `near` is small and serves while the crowd leaves the frequencies within `bands`; `wide` always
    does. If the pace follows density, only the walkers `at` a density have an impedance and fits.
    """

    def __init__(self, crowd: Crowd, bands: Bands) -> None:
        self.crowd, self.bands = crowd, bands

    @property
    def highest(self) -> float:
        """About the bridge's highest natural angular frequency."""
        return self.bands[-1][1] / NEAR

    def at(self, density: float) -> "AverageWalker":
        """The walkers of a crowd this dense."""
        if not self.crowd.pace_follows_density:
            return self
        return self._jammed if density >= DENSEST_PACED else _AtDensity(self, density)

    @cached_property
    def mass(self) -> float:
        """In kg."""
        return self.crowd.properties["mass"].centre

    @cached_property
    def impedance(self) -> Impedance:
        """The exact one."""
        return crowd_impedance(self.crowd)

    @property
    def resonates(self) -> bool:
        """Whether the walkers have a resonance of their own, at their pace."""
        return self.crowd.model in ("phase", "step-timing")

    @cached_property
    def landmarks(self) -> Floats:
        """Angular frequencies that resolve that resonance."""
        if not self.resonates:
            return np.zeros(0)
        gait = self.crowd.properties["gait_frequency"]
        width = gait.spread if self.crowd.model == "phase" else max(gait.spread, NARROWEST)
        edges = 1 + np.outer([-1, 1], np.geomspace(1e-7, 0.3, 50)).ravel()
        offsets = np.concatenate([np.linspace(-6, 6, 98), np.geomspace(6, 600, 20), edges])
        omega = 2 * np.pi * (gait.centre + width * np.concatenate([offsets, -offsets]))
        return np.unique(omega[omega > 0])

    @cached_property
    def strongest_feeding(self) -> float:
        """The most negative damping (N s/m) at any frequency, as a positive number; else 0."""
        if self.crowd.pace_follows_density:
            densities = np.arange(0, DENSEST_PACED + 0.01, DENSITY_STEP).tolist()
            return 1.02 * max(self.at(density).strongest_feeding for density in densities)
        omega = np.union1d(2 * np.pi * np.linspace(0.01, 6, 600), self._wide_band())
        return 1.01 * max(0.0, -float(self.impedance(SLOWEST_GROWTH + 1j * omega).real.min()))

    @cached_property
    def near(self) -> Rational:
        """The impedance within 0.1 %, in the bands."""
        return self.wide if self.resonates else self._fits([self], self._near_band(), 1e-3)[0]

    @cached_property
    def wide(self) -> Rational:
        """The impedance from rest to well past the highest natural frequency."""
        tolerance = 3e-4 if self.crowd.model == "step-timing" else 3e-5
        return self._fits([self], self._wide_band(), tolerance)[0]

    @cached_property
    def near_by_density(self) -> Callable[[float], Rational]:
        """`near` for a pace that follows density."""
        return self._by_density(self._near_band(), 1e-3)

    @cached_property
    def wide_by_density(self) -> Callable[[float], Rational]:
        """`wide` for a pace that follows density."""
        return self._by_density(self._wide_band(), 3e-5)

    def is_near(self, omega: Floats) -> Mask:
        """Where the small fit holds."""
        return np.searchsorted(self._edges, omega) % 2 == 1

    @cached_property
    def _edges(self) -> Floats:
        return np.ravel(self.bands)

    @cached_property
    def _jammed(self) -> "AverageWalker":
        return _AtDensity(self, DENSEST_PACED)

    def _near_band(self) -> Floats:
        omega = np.geomspace(self._edges[0], self._edges[-1], 100 + 20 * len(self.bands))
        return np.union1d(omega[self.is_near(omega)], self._edges)

    def _wide_band(self) -> Floats:
        top = max(2.2 * self.highest, 2 * np.pi * 3)
        omega = np.union1d(
            np.linspace(0, top, int(np.clip(top, 250, 900)))[1:], np.geomspace(top / 100, top, 100)
        )
        return np.union1d(omega, self.landmarks)

    def _by_density(self, omega: Floats, tolerance: float) -> Callable[[float], Rational]:
        """Fits at a few densities share their poles, so the rest can be interpolated between them.

        The faster the deck, the more the impedance turns with the stance, and the more it takes.
        """
        nodes = chebyshev.chebpts2(7 + int(omega.max() / 5))
        walkers = [self.at(DENSEST_PACED * (1 + node) / 2) for node in nodes.tolist()]
        fits = self._fits(walkers, omega, tolerance)
        series = chebyshev.chebfit(nodes, [[*fit.c, fit.d] for fit in fits], nodes.size - 1)
        orders = np.arange(nodes.size)

        def fit_at(density: float) -> Rational:
            found = np.cos(orders * math.acos(2 * density / DENSEST_PACED - 1)) @ series
            return Rational(fits[0].a, fits[0].b, found[:-1], float(found[-1]))

        return fit_at

    def _fits(
        self, walkers: list["AverageWalker"], omega: Floats, tolerance: float
    ) -> list[Rational]:
        s = SLOWEST_GROWTH + 1j * omega
        values = np.array([walker.impedance(s) for walker in walkers])
        if np.all(values == values[0, 0].real):
            return [Rational.constant(float(values[0, 0].real))] * len(walkers)
        # A mode's own damping force rises with its frequency, and so does the error it forgives.
        return fit_rationals(s, values, np.minimum(1, NEAR * self.bands[0][0] / omega), tolerance)


class _AtDensity(AverageWalker):
    """A resonance moves with the pace, so such walkers cannot share poles and are fitted alone."""

    def __init__(self, paced: AverageWalker, density: float) -> None:
        self.paced, self.density, self.bands = paced, density, paced.bands

    @cached_property
    def crowd(self) -> Crowd:  # type: ignore[override]
        return self.paced.crowd.at_pace(pace_at(self.density))

    @property
    def resonates(self) -> bool:
        return self.paced.resonates

    def is_near(self, omega: Floats) -> Mask:
        return self.paced.is_near(omega)

    @cached_property
    def near(self) -> Rational:
        return self.wide if self.resonates else self.paced.near_by_density(self.density)

    @cached_property
    def wide(self) -> Rational:
        return super().wide if self.resonates else self.paced.wide_by_density(self.density)
