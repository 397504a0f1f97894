"""Where on the walkway, and in which direction, a device does the most for a mode."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case import deck, surface
from crowdsway.case.bridge import Damper, Dashpot
from crowdsway.case.schema import Case
from crowdsway.case.shapes import Stretch
from crowdsway.choices import DIRECTIONS, Direction

CLOSE = 1.15
"""Modes within this ratio of frequencies get their dampers in different places."""
APART, OTHERS = 0.03, 0.005
"""Of places that serve a mode about equally, one far from the other dampers is taken, or else one
that serves the other modes. Dampers that all stand at one end leave the other end free to move."""


class Site(NamedTuple):
    """As a device has them."""

    position: float
    offset: float
    direction: Direction


def _candidates(case: Case, allowed: Sequence[Stretch]) -> tuple[list[Site], Floats]:
    """Candidates, and each mode's motion at them over its largest anywhere: (modes, sites)."""
    bridge, sites, motions = case.bridge, [], []
    stations = surface.stations(bridge, (0.0, bridge.span))
    inside = [stations[(stations > first) & (stations < last)] for first, last in allowed]
    x = np.union1d(np.concatenate(inside), allowed)
    for direction in (one for one in DIRECTIONS if case.mode_numbers(one)):
        # The middle line comes first, so that it is taken wherever it does as well.
        for y in [0 * x, *surface.lines(bridge, direction, x)]:
            sites += [Site(*point, direction) for point in zip(x.tolist(), y.tolist(), strict=True)]
            motions.append(surface.motion(bridge, direction, x, y))
    return sites, np.hstack(motions) / surface.largest_motion(bridge)[:, None]


def allowed_stretches(case: Case) -> Sequence[Stretch]:
    """Where a remedy may put tuned dampers."""
    return case.assess.damper_positions or [(0.0, case.bridge.span)]


def best_sites(
    case: Case, indices: Sequence[int], allowed: Sequence[Stretch]
) -> tuple[list[Site], Floats]:
    """For each of these modes in turn, the allowed site at which it moves most, and how much.

    A mode's shape is first freed of what the dampers of close modes already reach, as in Gaussian
    elimination. Two equal spans so get one damper each, in whatever form their modes are given.
    """
    sites, shapes = _candidates(case, allowed)
    modes, shared = case.bridge.modes, 1 + OTHERS * (shapes[list(indices)] ** 2).mean(axis=0)
    positions = np.array([site.position for site in sites]) / case.bridge.span
    placed: list[tuple[float, int, Floats]] = []
    for index in indices:
        rest = shapes[index]
        for hertz, at, other in placed:
            if 1 / CLOSE < hertz / modes[index].hertz < CLOSE and abs(other[at]) > 1e-6:
                rest = rest - other * rest[at] / other[at]
        # The damper must also reach the mode itself.
        merit = (np.abs(rest * shapes[index]) + 1e-3 * shapes[index] ** 2) * shared
        if placed:
            merit *= 1 + APART * np.min([np.abs(positions - positions[k]) for _, k, _ in placed], 0)
        placed.append((modes[index].hertz, int(np.argmax(merit.round(12))), rest))
    chosen = [at for _, at, _ in placed]
    return [sites[at] for at in chosen], np.abs(shapes[list(indices), chosen])


def adding(case: Case, devices: Sequence[Damper | Dashpot]) -> Case:
    """The case with more dampers or dashpots. A damper without mass is left out."""
    bridge = case.bridge
    return deck.with_parts(
        case,
        dampers=(
            *bridge.dampers,
            *(one for one in devices if isinstance(one, Damper) and one.mass),
        ),
        dashpots=(*bridge.dashpots, *(one for one in devices if isinstance(one, Dashpot))),
    )
