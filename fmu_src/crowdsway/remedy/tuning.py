"""Tuned mass dampers for several modes: where they go, and how a total mass is best used."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from crowdsway.arrays import Floats
from crowdsway.case import deck
from crowdsway.case.bridge import Damper
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import area_of
from crowdsway.parallel import stop_if_cancelled
from crowdsway.remedy.least import rounded_up
from crowdsway.theory.linear import Factors, LinearSystem

DEVIATIONS = 2.0
CLOSE = 1.15
"""Modes within this ratio of frequencies get their dampers in different places."""
HEAVIEST = 0.25
"""Past a quarter of the modal mass, a damper is a second bridge."""
NEGLIGIBLE = 0.02
"""A damper with less than this share of the mass that its mode alone would need is left out."""
LEAST_DAMPING = 0.04
"""Friction alone gives a real damper about this much."""
FAR_BELOW = 0.6
SQUARINGS = 4
"""The highest peak is approached by the 32nd power's mean, which has a gradient."""


def damper_positions(case: Case, indices: list[int]) -> Floats:
    """For each of these modes in turn, the allowed point at which it moves most.

    A mode's shape is first freed of what the dampers of close modes already reach, as in Gaussian
    elimination. Two equal spans so get one damper each, in whatever form their modes are given.
    """
    allowed = case.assess.damper_positions or [(0.0, case.bridge.span)]
    stations = deck.stations_in(case, (0.0, case.bridge.span))
    inside = [stations[(stations > first) & (stations < last)] for first, last in allowed]
    points = np.union1d(np.concatenate(inside), allowed)
    shapes, modes = deck.shapes_at(case, points), case.bridge.modes
    placed: list[tuple[float, int, Floats]] = []
    for index in indices:
        rest = shapes[index]
        for hertz, at, other in placed:
            if 1 / CLOSE < hertz / modes[index].hertz < CLOSE and other[at]:
                rest = rest - other * rest[at] / other[at]
        # The damper must also reach the mode itself.
        merit = np.abs(rest * shapes[index]) + 1e-6 * shapes[index] ** 2
        placed.append((modes[index].hertz, int(np.argmax(merit.round(12))), rest))
    return points[[at for _, at, _ in placed]]


class Tuner:
    """One damper for each mode in `targets`, which maps its index to the damping ratio wanted.

    The dampers minimise the largest gain of the modes' mobility, each scaled by its target. That
    covers every combination of close modes. It is taken with the deck empty and crowded, and with
    the frequencies two standard deviations either way and the damping two below.
    """

    def __init__(self, case: Case, targets: Mapping[int, float]) -> None:
        indices = sorted(targets, key=lambda index: -targets[index])
        modes, settings = [case.bridge.modes[index] for index in indices], case.assess
        self.positions = damper_positions(case, indices)
        shapes = deck.shapes_at(case, self.positions)
        hertz, masses = np.transpose([(mode.hertz, mode.modal_mass) for mode in modes])
        wanted = np.array([targets[index] for index in indices])
        reach = np.maximum(shapes[indices, np.arange(len(indices))] ** 2, 1e-4)
        # Den Hartog's optimum gives a damping ratio of √(μ/8).
        ratios = np.minimum(8 * wanted**2, HEAVIEST)
        self.alone, self.heaviest = ratios * masses / reach, HEAVIEST * masses
        tuning = hertz / (1 + ratios), np.sqrt(3 * ratios / (8 * (1 + ratios))) + 0.03
        self.start = self.latest = np.log([self.alone, *tuning]).ravel()

        system = LinearSystem(case.with_gait("equivalent-damper"))
        shift = math.exp(DEVIATIONS * settings.frequency_scatter)
        weak = math.exp(-DEVIATIONS * settings.damping_scatter)
        states = [system.structure(Factors(factor, 1.0, weak)) for factor in (1 / shift, 1, shift)]
        crowd = settings.design_density * area_of(case) * settings.criteria["person_mass"]
        empty = system.structure()
        states.append(replace(empty, mass=empty.mass + crowd * system.crowded().products))
        lightest = float((empty.mass.diagonal() / states[-1].mass.diagonal()).min()) ** 0.5
        band = np.log(2 * np.pi * np.array([0.7 * lightest * hertz.min(), 1.35 * hertz.max()]))
        omega = np.exp(np.arange(band[0], band[1], np.clip(wanted.min() / 3, 0.003, 0.01)))
        forces = np.zeros((len(empty.mass), 2 * len(indices)))
        forces[indices, np.arange(len(indices))] = np.sqrt(4 * np.pi * wanted * hertz * masses)
        forces[: len(shapes), len(indices) :] = shapes
        s = 1j * omega + 1e-9
        self.s = np.tile(s, len(states))[:, None]
        self.receptance = np.concatenate([forces.T @ one.receptance(s, forces) for one in states])
        self._designs: dict[float, list[Damper]] = {}

    def dampers(self, total: float) -> list[Damper]:
        """The best dampers that weigh `total` kg together, with their values rounded."""
        if total not in self._designs:
            share, frequency, _ = self.start.reshape(3, -1)
            bounds = [(x - 8, x + 3) for x in share] + [(x - 0.5, x + 0.3) for x in frequency]
            bounds += [(math.log(LEAST_DAMPING), math.log(0.5))] * share.size
            # Peaks are ten times as sensitive to the tuning as to the other values.
            scale = np.repeat([1, 0.1, 1], share.size)

            def scaled_gain(x: Floats) -> tuple[float, Floats]:
                gain, slope = self._gain(x * scale, total)
                return gain, slope * scale

            found = minimize(
                scaled_gain,
                self.latest / scale,
                jac=True,
                method="L-BFGS-B",
                bounds=np.array(bounds) / scale[:, None],
                options={"maxiter": 60, "ftol": 2e-5},
            )
            self.latest = found.x * scale
            self._designs[total] = self._rounded(total)
        return self._designs[total]

    def _rounded(self, total: float) -> list[Damper]:
        share, frequency, damping = self.latest.reshape(3, -1)
        masses = np.minimum(total * softmax(share), self.heaviest)
        kept = softmax(share) >= NEGLIGIBLE * self.alone / self.alone.sum()
        return [
            Damper(
                position=float(self.positions[k]),
                mass=rounded_up(masses[k]),
                frequency=float(f"{math.exp(frequency[k]):.4g}"),
                damping_ratio=float(f"{math.exp(damping[k]):.3g}"),
            )
            for k in sorted(np.flatnonzero(kept), key=lambda k: self.positions[k])
        ]

    def _gain(self, values: Floats, total: float) -> tuple[float, Floats]:
        """The log of the smoothed largest gain, and its slope by the logs of the values."""
        stop_if_cancelled()
        share, frequency, damping = values.reshape(3, -1)
        count, s, masses = share.size, self.s, total * softmax(share)
        omega = 2 * np.pi * np.exp(frequency)
        dashpot = 2 * np.exp(damping) * omega * s
        spring = dashpot + omega**2
        flexibility = (1 / spring + 1 / s**2) / masses
        direct, cross = self.receptance[:, :count, :count], self.receptance[:, count:, :count]
        local = self.receptance[:, count:, count:] + flexibility[:, :, None] * np.eye(count)
        pull = np.linalg.solve(local, cross)
        mobility = s[:, :, None] * (direct - cross.swapaxes(1, 2) @ pull)
        columns = np.square(np.abs(mobility)).sum(axis=1)
        # At the 32nd power, frequencies well below the highest peak count for nothing.
        high = columns.sum(axis=1) > FAR_BELOW**2 * columns.max()
        size, s, mobility, pull = math.sqrt(columns.max()), s[high], mobility[high], pull[high]
        dashpot, spring, flexibility = dashpot[high], spring[high], flexibility[high]
        adjoint = mobility.conj().swapaxes(1, 2) / size
        power, product = adjoint @ mobility / size, adjoint
        for _ in range(SQUARINGS):
            product, power = power @ product, power @ power
        trace = float(np.einsum("wjj->", power).real)
        by_flexibility = s * np.einsum("wdj,wdj->wd", pull @ product, pull) / (size * trace)
        by_spring = -by_flexibility / (masses * spring**2)
        by_mass, by_frequency, by_damping = (
            (factor * change).sum(axis=0).real
            for factor, change in (
                (by_flexibility, -flexibility),
                (by_spring, dashpot + 2 * omega**2),
                (by_spring, dashpot),
            )
        )
        slope = np.concatenate([by_mass - softmax(share) * by_mass.sum(), by_frequency, by_damping])
        return math.log(size) + math.log(trace) / 2 ** (SQUARINGS + 1), slope
