"""Sétra 2006: the resonant acceleration against lock-in or a comfort class."""

from dataclasses import replace

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.guides import hivoss, resonance
from crowdsway.guides.guide import Criteria, Crowding, GuideCheck, Oscillator, Outcome, Traffic


def traffic(criteria: Criteria) -> list[Traffic]:
    """The classes of footbridge that need a check."""
    names = "Class III", "Class II", "Class I"
    return list(map(Traffic, names, criteria.values["setra_densities"]))


def lateral(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The worse of the first and second harmonics."""
    first, second = criteria.values["setra_forces"]
    harmonics = [
        (first, criteria.values["setra_psi"]),
        (second, criteria.values["setra_second_psi"]),
    ]
    limit = resonance.comfort_limit("Sétra", "setra", criteria)
    return resonance.resonance(mode, crowd, criteria, harmonics, limit)


def borrowed_acceleration(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Floats:
    """For a standard that gives a limit but no load: the larger of this guide's and HiVoSS's."""
    own, other = lateral(mode, crowd, criteria), hivoss.lateral(mode, crowd, criteria)
    return np.maximum(own.result, other.result)


BORROWED = "a = the larger of the HiVoSS and Sétra accelerations"
LATERAL = GuideCheck(
    "Sétra",
    lateral,
    traffic,
    value_prefixes=("setra_", "hivoss_equivalent"),
    formula=resonance.FORMULA,
    validity="Modes from {setra_psi[0]:g} to {setra_second_psi[3]:g} Hz, the upper ones by the "
    "second harmonic; the limit guards against lock-in, unless the case picks a comfort class",
    remark=lambda _, __, result, criteria: resonance.comfort_remark("setra", result, criteria),
    comfort_classes=resonance.COMFORT_CLASSES,
)


def vertical(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The second harmonic counts only for the crowds of classes I and II."""
    first, second = criteria.values["setra_vertical_forces"]
    dense = crowd.density > criteria["setra_densities"]
    harmonics: list[tuple[Floats | float, tuple[float, ...]]] = [
        (first, criteria.values["setra_vertical_psi"]),
        (np.where(dense, second, 0.0), criteria.values["setra_vertical_second_psi"]),
    ]
    limit = resonance.vertical_limit("Sétra", "setra", criteria)
    return resonance.resonance(mode, crowd, criteria, harmonics, limit)


VERTICAL = replace(
    LATERAL,
    evaluate=vertical,
    value_prefixes=("setra_vertical", "setra_densities", "hivoss_equivalent"),
    validity="Modes from {setra_vertical_psi[0]:g} to {setra_vertical_second_psi[3]:g} Hz, the "
    "upper ones by the second harmonic and only above class III's {setra_densities[0]:g} per m²",
    remark=lambda _, __, result, criteria: resonance.vertical_remark("setra", result, criteria),
)
