"""How seldom a force that jumps at each footfall may be sampled.

Far above the pace such a force has the spectrum `C / ω²`. Samples h apart fold that down into an
even noise of `C h² / 12` for each rad/s. A lightly damped mode answers it at its own frequency,
even where no walker's harmonic lies, and then sways more than it should.
"""

import math

import numpy as np

from crowdsway.case import deck
from crowdsway.case.schema import Case
from crowdsway.theory.response import force_spectrum

SMOOTH = "van-der-pol", "phase", "equivalent-damper", "vertical"
PLACING_FEET = "foot-placement", "step-timing"
LEAST_SPREAD = 0.03
"""Hz. With paces more alike, the folded harmonics stay sharp and can hit a mode."""
DAMPING_LEFT = 1 / 3
"""Of a mode's own, under a crowd that feeds it."""
BROAD = 0.1
"""A damping ratio that leaves only the response away from resonance."""


def longest_clean_step(case: Case, added: float) -> float:
    """The step (s) whose noise adds this share to the deck's mean square acceleration.

    The case's shapes peak at 1. The step is 0 where the force's spectrum is not known.
    """
    crowd = case.crowd
    if crowd.model in SMOOTH or added == math.inf:
        return math.inf
    if crowd.model not in PLACING_FEET or crowd.properties["gait_frequency"].spread < LEAST_SPREAD:
        return 0.0
    hertz, mass, ratio = np.transpose(
        [(mode.hertz, mode.modal_mass, mode.damping_ratio) for mode in case.bridge.modes]
    )
    natural, ratio = 2 * np.pi * hertz, np.clip(DAMPING_LEFT * ratio, 1e-9, BROAD)
    omega, spacing = np.linspace(0.1, 100.0, 1000, retstep=True)
    power, tuning = force_spectrum(crowd, omega), natural[:, None] / omega
    tail = np.mean((power * omega**2)[omega > 50])
    broad = spacing * (power / ((tuning**2 - 1) ** 2 + (2 * BROAD * tuning) ** 2)).sum(axis=1)
    sharp = np.pi * natural / 4 * (1 / ratio - 1 / BROAD) * np.interp(natural, omega, power)
    weight = deck.mean_square_shapes(case, case.stretch) / mass**2
    noise = tail / 12 * weight @ (np.pi * natural / (4 * ratio))
    return math.sqrt(added * weight @ (broad + sharp) / noise) if noise else math.inf
