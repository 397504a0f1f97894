"""The critical crowd, found one way and confirmed another.

The search over frequency uses the walkers' exact impedance. The eigenvalues share only the
matrices with it, and they show every growing motion, whether or not the search saw it cross.
"""

import math

from scipy.optimize import brentq

from crowdsway import limits
from crowdsway.errors import NotApplicableError
from crowdsway.theory.crossing import Onset, lowest_crossing
from crowdsway.theory.growth import SLOWEST_GROWTH, grows
from crowdsway.theory.linear import CrowdedBridge, within_precision

MARGIN = 0.005
"""The eigenvalues must decay this far below a limit and grow this far above it."""
RUNG = math.sqrt(2)
"""Smaller crowds are tried in steps of this factor: a crowd's mass can also end an instability."""
LOWEST_RUNG = 1e-3
HEAVIEST_CROWD = 20.0
"""Times the modal mass. No deck carries more, so "no onset" is confirmed up to here."""


@within_precision()
def confirmed_onset(bridge: CrowdedBridge) -> Onset | None:
    """The smallest unstable crowd, or None. Raises `NotApplicableError` if the two ways differ."""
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
    raise NotApplicableError("the search for the critical crowd and the eigenvalues disagree")


@within_precision()
def first_unstable(bridge: CrowdedBridge, most: float, least: float = 0.0) -> float | None:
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
    low = max(least, 0.99 * bridge.surely_stable)
    while low < most:
        high = min(most, RUNG * max(low, LOWEST_RUNG * most))
        if growth(high) > 0:
            return low if growth(low) > 0 else float(brentq(growth, low, high, rtol=1e-4))
        low = high
    return None


def _crosses(bridge: CrowdedBridge, walkers: float) -> bool:
    below, above = (bridge.growth_rate(walkers * (1 + side * MARGIN)) for side in (-1, 1))
    return grows(above) and not grows(below)


def _heaviest(bridge: CrowdedBridge) -> float:
    share = (bridge.products.diagonal() / bridge.empty.mass.diagonal()).max() * bridge.walker.mass
    return min(float(limits.WALKERS), HEAVIEST_CROWD / share) if share else 0.0
