"""The critical crowd, found one way and confirmed another.

The search over frequency uses the walkers' exact impedance. The eigenvalues share only the
matrices with it, and they show every growing motion, whether or not the search saw it cross.
"""

import math
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from crowdsway import limits
from crowdsway.errors import NotApplicableError
from crowdsway.theory.crossing import Onset, lowest_crossing
from crowdsway.theory.estimate import Estimate
from crowdsway.theory.growth import SLOWEST_GROWTH, grows
from crowdsway.theory.linear import CrowdedBridge, within_precision
from crowdsway.walkers.population import DENSEST_PACED, JAM_DENSITY

MARGIN = 0.005
"""The eigenvalues must decay this far below a limit and grow this far above it."""
RUNG = math.sqrt(2)
"""Smaller crowds are tried in steps of this factor: a crowd's mass can also end an instability."""
PACED_RUNG = 1.08
"""A pace that falls with the crowd can pass a mode by, so a confirmed onset looks more closely."""
NARROW = 1.01
"""Across a few of these factors the growth rate is taken as straight."""
_DISAGREE = "the search for the critical crowd and the eigenvalues disagree"
LOWEST_RUNG = 1e-3
HEAVIEST_CROWD = 20.0
"""Times the modal mass. No deck carries more, so "no onset" is confirmed up to here."""


@within_precision()
def confirmed_onset(bridge: CrowdedBridge) -> Onset | None:
    """The smallest unstable crowd, or None. Raises `NotApplicableError` if the two ways differ."""
    if bridge.walker.crowd.pace_follows_density or bridge.carried is not None:
        return _drifting_onset(bridge)
    hints: list[complex] = []
    for _ in range(3):
        found = lowest_crossing(bridge, hints)
        below = (1 - MARGIN) * found.walkers if found else math.inf
        sooner = first_unstable(bridge, min(below, _heaviest(bridge)))
        if sooner is not None:
            if entering := _entering(bridge, sooner):
                return entering
            roots = bridge.roots(sooner)
            roots = roots[roots.imag <= 1.01 * bridge.highest]
            hints.append(complex(-1e-3, roots[roots.real.argmax()].imag))
        elif not found or _crosses(bridge, found.walkers):
            return found
        else:
            break
    raise NotApplicableError(_DISAGREE)


@within_precision()
def first_unstable(
    bridge: CrowdedBridge,
    most: float,
    least: float = 0.0,
    rung: float = RUNG,
    guess: float = math.inf,
    estimate: bool = False,
) -> float | None:
    """The smallest crowd from `least` to `most` with a growing eigenvalue, to about 0.01 %.

    A `guess` only adds a rung on either side of itself: if it is good, no search follows. If an
    `estimate` is allowed, it passes over the rungs that are clearly stable.
    """
    if most <= bridge.surely_stable:
        return None

    @cache
    def growth(walkers: float) -> float:
        return bridge.growth_rate(walkers) - SLOWEST_GROWTH

    def unstable(walkers: float) -> bool:
        return not (rough and rough.clearly_stable(walkers)) and growth(walkers) > 0

    rough, low = Estimate(bridge) if estimate else None, max(least, 0.99 * bridge.surely_stable)
    if least > bridge.surely_stable and unstable(least):
        return least
    while low < most:
        close = (at for at in (guess / NARROW, guess * NARROW) if at > low)
        high = min(most, rung * max(low, LOWEST_RUNG * most), *close)
        if unstable(high):
            if growth(low) > 0:
                return (rough and first_unstable(bridge, low, least, rung)) or low
            if high > NARROW**3 * low:
                return float(brentq(growth, low, high, rtol=1e-4))
            return low + (high - low) * growth(low) / (growth(low) - growth(high))
        low = high
    return None


def _drifting_onset(bridge: CrowdedBridge) -> Onset | None:
    """Where the pace or the bridge's mass changes with the crowd, the eigenvalues find the onset.

    The search over frequency confirms it with both held at that crowd's.
    """
    densest = DENSEST_PACED if bridge.carried is None else JAM_DENSITY
    jammed = min(densest * bridge.area, _heaviest(bridge))
    walkers = first_unstable(bridge, jammed, rung=PACED_RUNG)
    held = replace(bridge, walker=bridge.walker_of(walkers or jammed), carried=None)
    if bridge.carried is not None:
        held = replace(held, empty=bridge.structure(walkers or jammed))
    if walkers is None:  # The pace falls no further, and no more people fit.
        beyond = confirmed_onset(held)
        return beyond and replace(beyond, walkers=max(beyond.walkers, jammed))
    found = lowest_crossing(held)
    if not found or abs(found.walkers / walkers - 1) > 10 * MARGIN:
        raise NotApplicableError(_DISAGREE)
    return replace(found, walkers=walkers)


def _entering(bridge: CrowdedBridge, walkers: float) -> Onset | None:
    """A motion that already grows can drift down to where growth counts, and crosses nothing."""
    roots, used = bridge.damping_used((1 + MARGIN) * walkers)
    growing = (roots.imag > (1 - MARGIN * 10) * bridge.highest) & (used.max(axis=1) > 1)
    if not growing.any():
        return None
    return Onset(walkers, bridge.highest / (2 * math.pi), 1 + int(used[growing][0].argmax()))


def _crosses(bridge: CrowdedBridge, walkers: float) -> bool:
    below, above = (bridge.growth_rate(walkers * (1 + side * MARGIN)) for side in (-1, 1))
    return grows(above) and not grows(below)


def _heaviest(bridge: CrowdedBridge) -> float:
    return min(float(limits.WALKERS), HEAVIEST_CROWD / bridge.weight) if bridge.weight else 0.0
