"""A first tuning of dampers for several modes, which makes the most of a total mass."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from crowdsway.arrays import Floats
from crowdsway.case import surface
from crowdsway.case.bridge import Damper
from crowdsway.case.schema import Case
from crowdsway.parallel import stop_if_cancelled
from crowdsway.remedy.sites import Site
from crowdsway.structure.walkway import walkway_of
from crowdsway.theory.linear import Factors, LinearSystem

DEVIATIONS = 2.0
HEAVIEST = 0.25
"""Past a quarter of the modal mass, a damper is a second bridge."""
NEGLIGIBLE = 0.02
"""A damper with less than this share of the mass that its mode alone would need gets none."""
DAMPING_RANGE = 0.04, 0.3
"""Friction alone gives a real damper about the first. The heaviest is best with the second."""
FAR_BELOW = 0.6
SQUARINGS = 4
"""The highest peak is approached by the 32nd power's mean, which has a gradient."""


class Tuner:
    """A damper at each site for the mode in `indices`, which may repeat, and a ratio in `targets`.

    The dampers minimise the largest gain of the modes' mobility, each scaled by its target. That
    covers every combination of close modes that moves the walkway. It is taken with the deck empty
    and crowded and, if `scattered`, with the frequencies two standard deviations either way and the
    damping two below.
    """

    def __init__(
        self,
        case: Case,
        indices: list[int],
        targets: list[float],
        sites: Sequence[Site],
        scattered: bool,
    ) -> None:
        settings, self.sites, sharing = case.assess, sites, np.bincount(indices)[indices]
        system = LinearSystem(case.with_gait("equivalent-damper"))
        bridge, wanted = system.case.bridge, np.array(targets)
        shapes = np.transpose([surface.motion(bridge, way, x, y) for x, y, way in sites])
        hertz, masses = np.array([(one.hertz, one.modal_mass) for one in bridge.modes])[indices].T
        masses = masses / sharing
        reach = shapes[indices, np.arange(len(indices))] ** 2
        # Den Hartog's optimum gives a damping ratio of √(μ/8).
        ratios = np.minimum(8 * wanted**2, HEAVIEST)
        self.alone, self.heaviest = (
            ratios * masses / reach,
            HEAVIEST * masses / surface.largest_motion(bridge)[indices] ** 2,
        )
        tuning = hertz / (1 + ratios), np.sqrt(3 * ratios / (8 * (1 + ratios))) + 0.03
        self.start = self.latest = np.log([self.alone, *tuning]).ravel()

        shift = math.exp(DEVIATIONS * settings.frequency_scatter * scattered)
        weak = math.exp(-DEVIATIONS * settings.damping_scatter * scattered)
        states = [system.structure(Factors(f, 1.0, weak)) for f in sorted({1 / shift, 1, shift})]
        crowd, empty = (
            walkway_of(bridge).crowd_mass((case.stretch,)),
            system.structure(),
        )
        added = settings.design_density * settings.criteria["person_mass"] * crowd
        states.append(replace(empty, mass=empty.mass + np.pad(added, (0, len(bridge.dampers)))))
        lightest = float((empty.mass.diagonal() / states[-1].mass.diagonal()).min()) ** 0.5
        band = np.log(2 * np.pi * np.array([0.7 * lightest * hertz.min(), 1.35 * hertz.max()]))
        omega = np.exp(np.arange(band[0], band[1], np.clip(wanted.min() / 3, 0.003, 0.01)))
        forces = np.zeros((len(empty.mass), 2 * len(indices)))
        overlap = crowd[np.ix_(indices, indices)]
        sizes = np.sqrt(overlap.diagonal().clip(1e-30))
        strengths, mixtures = np.linalg.eigh(overlap / np.outer(sizes, sizes))
        alike = mixtures * np.sqrt(strengths.clip(0)) @ mixtures.T
        scales = np.sqrt(4 * np.pi * wanted * hertz * masses)
        forces[:, : len(indices)] = np.eye(len(forces))[:, indices] * scales @ alike
        forces[: len(shapes), len(indices) :] = shapes
        s = 1j * omega + 1e-9
        self.s = np.tile(s, len(states))[:, None]
        self.receptance = np.concatenate([forces.T @ one.receptance(s, forces) for one in states])
        self._designs: dict[float, list[Damper]] = {}

    def dampers(self, total: float) -> list[Damper]:
        """The best dampers that weigh `total` kg together."""
        if total not in self._designs:
            share, frequency, _ = self.start.reshape(3, -1)
            bounds = [(x - 8, x + 3) for x in share] + [(x - 0.5, x + 0.3) for x in frequency]
            bounds += [tuple(np.log(DAMPING_RANGE))] * share.size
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
            self._designs[total] = self._listed(total)
        return self._designs[total]

    def _listed(self, total: float) -> list[Damper]:
        share, frequency, damping = self.latest.reshape(3, -1)
        masses = np.minimum(total * softmax(share), self.heaviest)
        masses *= softmax(share) >= NEGLIGIBLE * self.alone / self.alone.sum()
        values = np.transpose([masses, np.exp(frequency), np.exp(damping)]).tolist()
        return [
            Damper.model_construct(
                **site._asdict(), mass=mass, frequency=hertz, damping_ratio=ratio
            )
            for site, (mass, hertz, ratio) in zip(self.sites, values, strict=True)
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
