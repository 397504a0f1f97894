"""The load model that HiVoSS and Sétra share: an equivalent crowd in step, at resonance."""

from collections.abc import Sequence

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.guides.guide import Criteria, Crowding, Oscillator, Outcome

COMFORT_CLASSES = ("maximum", "medium", "minimum")
FORMULA = (
    "a = P ψ n′ κ · mean |φ| / (2 ζ M); n′ = {hivoss_equivalent[0]:g} √(ζ n) under 1 person/m², "
    "else {hivoss_equivalent[1]:g} √n"
)


def resonance(
    mode: Oscillator,
    crowd: Crowding,
    criteria: Criteria,
    harmonics: Sequence[tuple[Floats | float, tuple[float, ...]]],
    limit: float,
) -> Outcome:
    """The peak acceleration under the worst harmonic: a force (N) with the corners of its ψ."""
    sparse, dense = criteria.values["hivoss_equivalent"]
    factor = np.where(crowd.density < 1, sparse * np.sqrt(mode.damping_ratio), dense)
    equivalent = factor * np.sqrt(crowd.walkers)
    force, psi = np.zeros((2, *mode.frequency.shape))
    for size, corners in harmonics:
        own = np.interp(mode.frequency, corners, [0, 1, 1, 0])
        worse = size * own > force * psi
        force, psi = np.where(worse, size, force), np.where(worse, own, psi)
    load = force * psi * equivalent * mode.neighbours * mode.mean_size
    inputs = {"P": force, "ψ": psi, "n′": equivalent, "κ": mode.neighbours}
    acceleration = load / (2 * mode.damping_ratio * mode.mass)
    return Outcome(psi > 0, acceleration, limit, inputs | {"mean |φ|": mode.mean_size})


def comfort_limit(guide: str, prefix: str, criteria: Criteria) -> float:
    """The bound of the comfort class that the case picks; without one, the start of lock-in."""
    if chosen := criteria.comfort_classes.get(guide):
        return criteria.values[f"{prefix}_comfort"][COMFORT_CLASSES.index(chosen)]
    return criteria[f"{prefix}_lock_in"]


def vertical_limit(guide: str, prefix: str, criteria: Criteria) -> float:
    """The bound of the comfort class that the case picks; without one, of medium comfort."""
    chosen = criteria.comfort_classes.get(guide, "medium")
    return criteria.values[f"{prefix}_vertical_comfort"][COMFORT_CLASSES.index(chosen)]


def vertical_remark(prefix: str, acceleration: float, criteria: Criteria) -> str:
    """The comfort class reached."""
    reached = int(np.searchsorted(criteria.values[f"{prefix}_vertical_comfort"], acceleration))
    return f"{(*COMFORT_CLASSES, 'unacceptable')[reached]} comfort"


def comfort_remark(prefix: str, acceleration: float, criteria: Criteria) -> str:
    """The comfort class reached, and whether walkers may lock in."""
    reached = int(np.searchsorted(criteria.values[f"{prefix}_comfort"], acceleration))
    locks = ", above lock-in" * (acceleration > criteria[f"{prefix}_lock_in"])
    return f"{(*COMFORT_CLASSES, 'unacceptable')[reached]} comfort{locks}"
