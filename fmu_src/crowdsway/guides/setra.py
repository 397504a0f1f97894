"""Sétra 2006: the resonant acceleration against lock-in or a comfort class."""

from collections.abc import Callable

import numpy as np

from crowdsway.guides import hivoss
from crowdsway.guides.guide import Criteria, Crowding, Force, Load, Resonance, Traffic
from crowdsway.guides.resonance import FORMULA, Harmonics, comfort_checks, in_step

NAME = "Sétra"
_SHARED = "hivoss_equivalent", "setra_densities"


def traffic(criteria: Criteria) -> list[Traffic]:
    """The classes of footbridge that need a check."""
    names = "Class III", "Class II", "Class I"
    return list(map(Traffic, names, criteria.values["setra_densities"]))


def _lateral(crowd: Crowding, criteria: Criteria) -> Harmonics:
    first, second = criteria.values["setra_forces"]
    return [(first, criteria.values["setra_psi"]), (second, criteria.values["setra_second_psi"])]


def _vertical(crowd: Crowding, criteria: Criteria) -> Harmonics:
    """The second harmonic counts only for the crowds of classes I and II."""
    first, second = criteria.values["setra_vertical_forces"]
    dense = crowd.density > criteria["setra_densities"]
    return [
        (first, criteria.values["setra_vertical_psi"]),
        (np.where(dense, second, 0.0), criteria.values["setra_vertical_second_psi"]),
    ]


LATERAL = Load(
    "lateral",
    in_step(_lateral),
    traffic,
    ("setra_forces", "setra_psi", "setra_second_psi", *_SHARED),
    FORMULA,
    "Resonances from {setra_psi[0]:g} to {setra_second_psi[3]:g} Hz, the upper ones by the second "
    "harmonic",
)
VERTICAL = Load(
    "vertical",
    in_step(_vertical),
    traffic,
    ("setra_vertical_forces", "setra_vertical_psi", "setra_vertical_second", *_SHARED),
    FORMULA,
    "Resonances from {setra_vertical_psi[0]:g} to {setra_vertical_second_psi[3]:g} Hz, the upper "
    "ones by the second harmonic and only above class III's {setra_densities[0]:g} per m²",
)
CHECKS = comfort_checks(NAME, "setra", [LATERAL, VERTICAL])


def borrowed(direction: str, classes: Callable[[Criteria], list[Traffic]]) -> Load:
    """For a standard that gives a limit but no load: the larger of this guide's and HiVoSS's."""
    own, other = (
        (LATERAL, hivoss.LATERAL) if direction == "lateral" else (VERTICAL, hivoss.VERTICAL)
    )

    def larger(resonance: Resonance, crowd: Crowding, criteria: Criteria) -> Force:
        first, second = (load.force(resonance, crowd, criteria) for load in (own, other))
        force = np.maximum(first[1], second[1])
        parts = {k: np.where(force == first[1], v, second[2][k]) for k, v in first[2].items()}
        return first[0] | second[0], force, {"F": force} | parts

    formula = "a = F R; F is the larger of HiVoSS's and Sétra's P ψ n′"
    return Load(own.direction, larger, classes, (), formula, "It gives no load of its own")
