"""Foot placement that also times each step (Model 2 of Belykh et al. 2021, Nat. Commun. 12:7223).

A stance lasts `T (1 + max(-1/2, (d² - z²) / (4 s²)))`, where z is the body's offset from the new
foot, and `d = b / (1 - tanh(WT/2))` that offset on rigid ground. The law and its constant were read
from its authors' code, not from their paper.
"""

import numpy as np

from ..arrays import Floats
from .foot_placement import FootPlacement
from .gait import Bounds, Property, Walkers


class StepTiming(FootPlacement):
    """A wide step comes sooner. Near the walkers' pace, that makes the sway level off."""

    name = "step-timing"
    own_properties = (
        *FootPlacement.own_properties,
        Property("timing_scale", "m", "How wide a step must be to hasten the next", 0.36, 0.01),
    )
    linear = False

    def rate(self, least: Bounds, most: Bounds) -> float:
        return max(super().rate(least, most), 4 * most["gait_frequency"])

    def stance(self, walkers: Walkers, w: Floats, z: Floats) -> Floats:
        usual = super().stance(walkers, w, z)
        d = walkers["stability_margin"] * (1 + np.exp(w * usual)) / 2
        return usual * (1 + np.maximum(-0.5, (d * d - z * z) / (4 * walkers["timing_scale"] ** 2)))
