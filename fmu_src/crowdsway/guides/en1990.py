"""EN 1990, Annex A2: limits on acceleration, for which it gives no load."""

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.guides import hivoss, setra
from crowdsway.guides.guide import Bound, Criteria, acceleration_check

NAME = "EN 1990"
EXCEPTIONAL_DENSITY = 1.0


def _use(density: float, criteria: Criteria) -> str:
    usual = "normal" if density < EXCEPTIONAL_DENSITY else "exceptional"
    return criteria.comfort_classes.get(NAME, usual)


def _lateral_limit(density: Floats, criteria: Criteria) -> Floats:
    sparse, dense = (criteria[f"en1990_{_use(one, criteria)}"] for one in (0, EXCEPTIONAL_DENSITY))
    return np.where(density < EXCEPTIONAL_DENSITY, sparse, dense)


LATERAL = Bound(
    "lateral",
    _lateral_limit,
    ("en1990_frequency", "en1990_normal", "en1990_exceptional"),
    "Its limit holds under {en1990_frequency[0]:g} Hz; a crowd of 1 person/m² or more is taken as "
    "exceptional, unless the case picks one limit for all",
    below="en1990_frequency",
    remark=lambda _, density, __, criteria: f"{_use(density, criteria)} use",
)
VERTICAL = Bound(
    "vertical",
    lambda _, criteria: criteria["en1990_vertical"],
    ("en1990_vertical",),
    "Its limit holds under {en1990_vertical_frequency[0]:g} Hz",
    below="en1990_vertical_frequency",
)
CHECKS = [
    acceleration_check(
        NAME, setra.borrowed(load, hivoss.traffic), bound, comfort_classes=("normal", "exceptional")
    )
    for load in ("lateral", "vertical")
    for bound in (LATERAL, VERTICAL)
]
