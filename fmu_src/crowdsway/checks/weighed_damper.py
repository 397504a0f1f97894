"""The equivalent damper with the crowd's mass on the deck, as a check on the model without it."""

import math
from dataclasses import replace

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import surface
from crowdsway.case.shapes import Stretch
from crowdsway.checks.walker_limits import ModelLimits
from crowdsway.choices import DIRECTIONS
from crowdsway.theory.linear import CrowdedBridge, Factors


class WeighedDamper(ModelLimits):
    """Up to the design crowd, on every mode that sways. Only `onsets` is meant to be read.

    The mass gathers close modes onto the crowded span, and detunes dampers. Growth counts in the
    motions that are within the model's reach on each drawn bridge, under that mass.
    """

    def __init__(self, massless: ModelLimits) -> None:
        design = massless.case.assess.design_density
        entries = [0.0 if entry < math.inf else entry for entry in massless.entries]
        super().__init__(massless.model, massless.stretches, entries, design, design)
        self._carried: dict[Stretch, Floats] = {}

    def crowded(
        self, factors: Factors, density: float, stretch: Stretch | None = None
    ) -> tuple[CrowdedBridge, float]:
        """One bridge that carries each walker's mass, and the walkers that a density means."""
        bridge, walkers = super().crowded(factors, density, stretch)
        if (stretch := stretch or self.case.stretch) not in self._carried:
            part = self.system(self.stages[0]).case.bridge
            products = np.sum([surface.mean_products(part, one, stretch) for one in DIRECTIONS], 0)
            mass = self.case.assess.criteria["person_mass"] * products
            self._carried[stretch] = np.pad(mass, (0, len(part.dampers)))
        highest = 2 * math.pi * (self.model.reach or 0.0)
        return replace(bridge, carried=self._carried[stretch], highest=highest), walkers
