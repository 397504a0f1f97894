"""EN 1990, Annex A2: limits on acceleration, for which it gives no load."""

import numpy as np

from crowdsway.guides import hivoss, setra
from crowdsway.guides.guide import Criteria, Crowding, GuideCheck, Oscillator, Outcome

NAME = "EN 1990"
EXCEPTIONAL_DENSITY = 1.0


def lateral(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """A borrowed acceleration against the limit for normal use or for an exceptional crowd."""
    limits = [criteria[f"en1990_{_use(density, criteria)}"] for density in (0, EXCEPTIONAL_DENSITY)]
    return Outcome(
        mode.frequency < criteria["en1990_frequency"],
        setra.borrowed_acceleration(mode, crowd, criteria),
        np.where(crowd.density < EXCEPTIONAL_DENSITY, limits[0], limits[1]),
    )


def _use(density: float, criteria: Criteria) -> str:
    usual = "normal" if density < EXCEPTIONAL_DENSITY else "exceptional"
    return criteria.comfort_classes.get(NAME, usual)


LATERAL = GuideCheck(
    NAME,
    lateral,
    hivoss.traffic,
    value_prefixes=("en1990_",),
    formula=setra.BORROWED,
    validity="Modes under {en1990_frequency[0]:g} Hz; a crowd of 1 person/m² or more is taken as "
    "exceptional, unless the case picks one limit for all",
    remark=lambda _, density, __, criteria: f"{_use(density, criteria)} use",
    comfort_classes=("normal", "exceptional"),
)


def vertical(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """A borrowed acceleration against the one limit."""
    one, other = (guide.vertical(mode, crowd, criteria) for guide in (hivoss, setra))
    applies = (mode.frequency < criteria["en1990_vertical_frequency"]) & (
        one.applies | other.applies
    )
    return Outcome(applies, np.maximum(one.result, other.result), criteria["en1990_vertical"])


VERTICAL = GuideCheck(
    NAME,
    vertical,
    hivoss.traffic,
    value_prefixes=("en1990_vertical",),
    formula=setra.BORROWED,
    validity="Modes under {en1990_vertical_frequency[0]:g} Hz",
)
