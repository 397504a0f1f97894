"""What timing the steps adds to foot placement's impedance, for small sway.

Let θ be a footfall's delay times its side. A delay moves the next foot and the body's velocity, and
those the next delay, so for `e^{st}` it has the amplitude `θ = forcing / (λ + 1 + …)`, with
`λ = e^{sT}`. The denominator vanishes at the walker's own pace, where delays add up. The whole term
grows with the square of the stability margin over the timing scale.
"""

from collections.abc import Callable

import numpy as np

from crowdsway.arrays import Complexes, Floats
from crowdsway.case.fields import Spread
from crowdsway.walkers.draws import TRUNCATION
from crowdsway.walkers.gait import GRAVITY

PACES = 160
NARROWEST = 0.02
"""Hz. Walkers of one pace would resonate without bound, so their resonance is given this width."""


def timing_impedance(walker: dict[str, Spread]) -> Callable[[Complexes], Complexes]:
    """In N s/m. Leg length and timing scale are taken at their means, as the term is small."""
    paces, weights, blur = _paces(walker["gait_frequency"])
    w, stance = np.sqrt(GRAVITY / walker["leg_length"].centre), 0.5 / paces
    margin, absolute = walker["stability_margin"], walker["control"].centre
    b = np.hypot(margin.centre, margin.spread / (np.sqrt(3) if margin.flat else 1))
    e = np.exp(w * stance)
    d = b * (1 + e) / 2
    gain = stance * d / (2 * walker["timing_scale"].centre ** 2)

    def impedance(s: Complexes) -> Complexes:
        s = s[:, None]
        turn, blurred = np.exp(s * stance), np.exp((s + blur) * stance)
        # The body's velocity before a footfall: for a unit deck velocity, and for a unit θ.
        pushed = s * ((e - turn) / (w - s) + (turn - 1 / e) / (w + s))
        by_deck = -(absolute * (e - 1 / e) + pushed) / (2 * (turn - 1 / e))
        by_delay = -w * w * d * (1 + 1 / e) / (turn - 1 / e)
        delay = -gain * (by_deck + absolute) / w / (blurred + 1 + gain * (by_delay / w - d * w))
        rising, falling = -b * w, (b * e + 2 * d) * w - 2 * by_delay / w
        mean = rising * (e / turn - 1) / (w - s) - falling * (1 - 1 / (e * turn)) / (w + s)
        return walker["mass"].centre * (s * delay * w * mean / (2 * stance)) @ weights

    return impedance


def _paces(gait: Spread) -> tuple[Floats, Floats, float]:
    """Even steps across the paces, their weights, and the rate (1/s) that smooths over a step."""
    offsets = (np.arange(PACES) + 0.5) * 2 / PACES - 1
    reach = gait.spread * (1 if gait.flat else TRUNCATION)
    weights = np.ones(PACES) if gait.flat else np.exp(-((TRUNCATION * offsets) ** 2) / 2)
    blur = 2 * np.pi * max(3 * reach / PACES, NARROWEST - reach)
    return gait.centre + reach * offsets, weights / weights.sum(), blur
