"""The critical crowd, found one way and confirmed another.

The search over frequency uses the walkers' exact impedance. The eigenvalues share only the
matrices with it, and they show every growing motion, whether or not the search saw it cross.
"""

import math
from dataclasses import replace

from scipy.optimize import brentq

from crowdsway import limits
from crowdsway.errors import NotApplicableError
from crowdsway.theory.crossing import Onset, lowest_crossing
from crowdsway.theory.growth import SLOWEST_GROWTH, grows
from crowdsway.theory.linear import CrowdedBridge, within_precision
from crowdsway.walkers.population import DENSEST_PACED

MARGIN = 0.005
"""The eigenvalues must decay this far below a limit and grow this far above it."""
RUNG = math.sqrt(2)
"""Smaller crowds are tried in steps of this factor: a crowd's mass can also end an instability."""
PACED_RUNG = 1.08
"""A pace that falls with the crowd can pass a mode by, so a confirmed onset looks more closely."""
_DISAGREE = "the search for the critical crowd and the eigenvalues disagree"
LOWEST_RUNG = 1e-3
HEAVIEST_CROWD = 20.0
"""Times the modal mass. No deck carries more, so "no onset" is confirmed up to here."""


@within_precision()
def confirmed_onset(bridge: CrowdedBridge) -> Onset | None:
    """The smallest unstable crowd, or None. Raises `NotApplicableError` if the two ways differ."""
    if bridge.walker.crowd.pace_follows_density:
        return _paced_onset(bridge)
    hints: list[complex] = []
    for _ in range(3):
        found = lowest_crossing(bridge, hints)
        below = (1 - MARGIN) * found.walkers if found else math.inf
        sooner = first_unstable(bridge, min(below, _heaviest(bridge)))
        if sooner is not None:
            roots = bridge.roots(sooner)
            hints.append(complex(-1e-3, roots[roots.real.argmax()].imag))
        elif not found or _crosses(bridge, found.walkers):
            return found
        else:
            break
    raise NotApplicableError(_DISAGREE)


@within_precision()
def first_unstable(
    bridge: CrowdedBridge, most: float, least: float = 0.0, fine: bool = False
) -> float | None:
    """The smallest crowd from `least` to `most` with a growing eigenvalue, to within 0.01 %."""
    if most <= bridge.surely_stable:
        return None
    excess: dict[float, float] = {}

    def growth(walkers: float) -> float:
        if walkers not in excess:
            excess[walkers] = bridge.growth_rate(walkers) - SLOWEST_GROWTH
        return excess[walkers]

    if least > bridge.surely_stable and growth(least) > 0:
        return least
    rung = PACED_RUNG if bridge.walker.crowd.pace_follows_density and fine else RUNG
    low = max(least, 0.99 * bridge.surely_stable)
    while low < most:
        high = min(most, rung * max(low, LOWEST_RUNG * most))
        if growth(high) > 0:
            return low if growth(low) > 0 else float(brentq(growth, low, high, rtol=1e-4))
        low = high
    return None


def _paced_onset(bridge: CrowdedBridge) -> Onset | None:
    """The eigenvalues find it, and the search over frequency confirms it at that crowd's pace."""
    jammed = min(DENSEST_PACED * bridge.area, _heaviest(bridge))
    walkers = first_unstable(bridge, jammed, fine=True)
    at_one_pace = replace(bridge, walker=bridge.walker_of(walkers or jammed))
    if walkers is None:  # The pace falls no further.
        beyond = confirmed_onset(at_one_pace)
        return beyond and replace(beyond, walkers=max(beyond.walkers, jammed))
    found = lowest_crossing(at_one_pace)
    if not found or abs(found.walkers / walkers - 1) > 10 * MARGIN:
        raise NotApplicableError(_DISAGREE)
    return replace(found, walkers=walkers)


def _crosses(bridge: CrowdedBridge, walkers: float) -> bool:
    below, above = (bridge.growth_rate(walkers * (1 + side * MARGIN)) for side in (-1, 1))
    return grows(above) and not grows(below)


def _heaviest(bridge: CrowdedBridge) -> float:
    share = (bridge.products.diagonal() / bridge.empty.mass.diagonal()).max() * bridge.walker.mass
    return min(float(limits.WALKERS), HEAVIEST_CROWD / share) if share else 0.0
