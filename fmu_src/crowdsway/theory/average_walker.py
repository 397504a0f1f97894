"""The average walker as the eigenvalue problems need it: exact, and as a few states."""

from functools import cached_property

import numpy as np

from crowdsway.arrays import Floats, Mask
from crowdsway.case.schema import Case
from crowdsway.theory.growth import SLOWEST_GROWTH
from crowdsway.theory.impedance import at_own_pace, impedance_of
from crowdsway.theory.rational import Rational, fit_rational, refitted
from crowdsway.theory.timing_impedance import NARROWEST
from crowdsway.walkers.population import DENSEST_PACED

DENSITY_STEP = 0.25
NEAR = 1.25
"""The small fit holds within this factor of the bridge's natural frequencies."""


class AverageWalker:
    """A case's walkers on a bridge whose natural angular frequencies are `natural`.

    Eigenvalue problems grow with the cube of the walker's states, so there are two fits. `near`
    is small and serves while the crowd leaves the frequencies near their own; `wide` always does.
    """

    def __init__(self, case: Case, natural: Floats, like: "AverageWalker | None" = None) -> None:
        self.case, self.like = case, like
        self.crowd, self.impedance, self.natural = case.crowd, impedance_of(case), natural
        self._paced: dict[float, AverageWalker] = {}
        self.mass = case.crowd.properties["mass"].centre

    def at(self, density: float) -> "AverageWalker":
        """The walkers of a crowd this dense. They borrow their fits' poles from a pace nearby."""
        if not self.crowd.pace_follows_density:
            return self
        density = min(density, DENSEST_PACED)
        if density not in self._paced:
            nearby = round(density / DENSITY_STEP) * DENSITY_STEP
            like = None if nearby == density else self.at(nearby)
            self._paced[density] = AverageWalker(
                at_own_pace(self.case, density), self.natural, like
            )
        return self._paced[density]

    @cached_property
    def landmarks(self) -> Floats:
        """Angular frequencies that resolve the walkers' own resonance, if they have one."""
        if self.crowd.model not in ("phase", "step-timing"):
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
        """The impedance within 0.1 %, around the natural frequencies."""
        if self.landmarks.size:
            return self.wide
        omega = np.geomspace(self.natural.min() / NEAR, self.natural.max() * NEAR, 200)
        return self._fit(
            omega[self.is_near(omega, 1.001 * NEAR)], 1e-3, self.like.near if self.like else None
        )

    @cached_property
    def wide(self) -> Rational:
        """The impedance from rest to well past the highest natural frequency."""
        return self._fit(
            self._wide_band(),
            3e-5 if self.crowd.model != "step-timing" else 3e-4,
            self.like.wide if self.like else None,
        )

    def is_near(self, omega: Floats, factor: float = NEAR) -> Mask:
        """Where the small fit holds."""
        ratios = omega[:, None] / self.natural
        return np.abs(np.log(ratios)).min(axis=1) < np.log(factor)

    def _wide_band(self) -> Floats:
        top = max(2.2 * self.natural.max(), 2 * np.pi * 3)
        omega = np.union1d(
            np.linspace(0, top, int(np.clip(top, 250, 900)))[1:], np.geomspace(top / 100, top, 100)
        )
        return np.union1d(omega, self.landmarks)

    def _fit(self, omega: Floats, tolerance: float, like: Rational | None) -> Rational:
        s = SLOWEST_GROWTH + 1j * omega
        values = self.impedance(s)
        if np.all(values == values[0].real):
            return Rational.constant(float(values[0].real))
        # A mode's own damping force rises with its frequency, and so does the error it forgives.
        problem = s, values, np.minimum(1, self.natural.min() / omega)
        return (like and refitted(like, *problem, 2 * tolerance)) or fit_rational(
            *problem, tolerance
        )
