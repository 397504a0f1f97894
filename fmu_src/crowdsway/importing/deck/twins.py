"""Two decks side by side at one level, which must not be averaged into one."""

import numpy as np
from scipy.spatial import KDTree

from crowdsway.arrays import Integers, Mask
from crowdsway.importing.deck.line import DeckLine
from crowdsway.importing.model import FeModel
from crowdsway.importing.selection import HIGHEST_FREQUENCY, LEAST_LATERAL_SHARE

DIFFERENT = 0.1
"""The sides of one deck sway alike. These differ by more than this share of their sway."""
STRETCHES = 12


def separate_sides(model: FeModel, line: DeckLine, nodes: Integers) -> list[Mask]:
    """Those of `nodes` to the left and to the right of the line, if they sway apart; else none."""
    if not line.width:
        return []
    station = KDTree(line.points).query(model.points[nodes])[1]
    offset, left = model.points[nodes] - line.points[station], line.left[station]
    ahead = np.gradient(line.points, line.distance, axis=0)[station]
    along, across = (
        line.distance[station] + (offset * ahead).sum(axis=1),
        (offset * left).sum(axis=1),
    )
    sides = [side * across > 0.1 * line.width for side in (1, -1)]
    stretch = (along / line.length * STRETCHES).clip(0, STRETCHES - 1).astype(int)
    counts = [np.bincount(stretch[side], minlength=STRETCHES) for side in sides]
    both = (counts[0] > 0) & (counts[1] > 0)
    for mode in np.flatnonzero((model.frequencies <= HIGHEST_FREQUENCY) & both.any()).tolist():
        motion = model.translations[mode, nodes]
        sway = (motion * left).sum(axis=1)
        if sway @ sway < LEAST_LATERAL_SHARE * np.square(motion).sum():
            continue
        middle = np.interp(along, line.distance, (line.motion(model, mode) * line.left).sum(axis=1))
        one, other = (
            np.bincount(stretch[side], (sway - middle)[side], STRETCHES)[both] / count[both]
            for side, count in zip(sides, counts, strict=True)
        )
        if np.mean((one - other) ** 2) > DIFFERENT**2 * np.mean(np.square(motion).sum(axis=1)):
            return sides
    return []
