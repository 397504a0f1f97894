"""What HiVoSS and Sétra share: an equivalent crowd in step at resonance, and comfort classes."""

from collections.abc import Callable, Sequence

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.choices import COMFORT_LEVELS, Direction
from crowdsway.guides.guide import (
    Bound,
    Criteria,
    Crowding,
    Force,
    GuideCheck,
    Load,
    Resonance,
    acceleration_check,
)

FORMULA = (
    "a = P ψ n′ R; n′ = {hivoss_equivalent[0]:g} √(ζ n) under 1 person/m², "
    "else {hivoss_equivalent[1]:g} √n"
)
Harmonics = Sequence[tuple[Floats | float, tuple[float, ...]]]
"""Each a walker's force in N, with the corners of its ψ."""


def in_step(
    harmonics: Callable[[Crowding, Criteria], Harmonics],
) -> Callable[[Resonance, Crowding, Criteria], Force]:
    """The force of the equivalent crowd, by its worst harmonic."""

    def total(resonance: Resonance, crowd: Crowding, criteria: Criteria) -> Force:
        sparse, dense = criteria.values["hivoss_equivalent"]
        factor = np.where(crowd.density < 1, sparse * np.sqrt(resonance.damping_ratio), dense)
        equivalent = factor * np.sqrt(crowd.walkers)
        force, psi = np.zeros((2, *resonance.frequency.shape))
        for size, corners in harmonics(crowd, criteria):
            own = np.interp(resonance.frequency, corners, [0, 1, 1, 0])
            worse = size * own > force * psi
            force, psi = np.where(worse, size, force), np.where(worse, own, psi)
        return psi > 0, force * psi * equivalent, {"P": force, "ψ": psi, "n′": equivalent}

    return total


def comfort_checks(guide: str, prefix: str, loads: Sequence[Load]) -> list[GuideCheck]:
    """Each load against the comfort in each direction that has one."""
    return [
        acceleration_check(
            guide,
            load,
            _comfort(guide, prefix, read.direction, load.direction == read.direction == "lateral"),
            comfort_classes=COMFORT_LEVELS,
        )
        for load in loads
        for read in loads
    ]


def _comfort(guide: str, prefix: str, direction: Direction, locks_in: bool) -> Bound:
    """Walkers lock in only to sway at their own frequency, so only to that of a lateral load."""
    bounds = f"{prefix}{'_vertical' * (direction == 'vertical')}_comfort"
    lock_in = f"{prefix}_lock_in"

    def limit(density: Floats, criteria: Criteria) -> Floats | float:
        if criteria.situations:
            asked = np.take(criteria.values[bounds], criteria.level_at(density))
            return np.minimum(asked, criteria[lock_in]) if locks_in else asked
        chosen = criteria.comfort_classes.get(guide)
        if locks_in and not chosen:
            return criteria[lock_in]
        return criteria.values[bounds][COMFORT_LEVELS.index(chosen or "medium")]

    def remark(_: float, __: float, acceleration: float, criteria: Criteria) -> str:
        reached = int(np.searchsorted(criteria.values[bounds], acceleration))
        locks = ", above lock-in" * (locks_in and acceleration > criteria[lock_in])
        return f"{(*COMFORT_LEVELS, 'unacceptable')[reached]} comfort{locks}"

    validity = (
        "The limit is the start of lock-in. Without a basis, a comfort class replaces it"
        if locks_in
        else "The limit is that of the comfort asked for, or else of medium comfort"
    )
    prefixes = bounds, *[lock_in] * locks_in
    return Bound(direction, limit, prefixes, validity, remark=remark, locks_in=locks_in)
