"""Damping ratios by material, for a bridge that has not been measured."""

import math

from crowdsway.case.fields import letters

SOURCE, STATUS = "PD 6688-2", "second-hand"
DAMPING = {
    "steel": 0.0048,
    "composite": 0.0064,
    "concrete": 0.008,
    "timber": 0.0095,
    "aluminium": round(0.02 / (2 * math.pi), 5),
    "glass fibre": round(0.04 / (2 * math.pi), 5),
}
"""Composite is steel with concrete. Timber and glass fibre have a range, of which this is the low
end; the high end is twice that. The last two are given as logarithmic decrements."""
_SPELLINGS = {"aluminum": "aluminium", "glassfiber": "glassfibre"}


def damping_of(material: str) -> float | None:
    """In any letter case; None for an unknown material."""
    key = letters(material)
    return {letters(name): ratio for name, ratio in DAMPING.items()}.get(_SPELLINGS.get(key, key))
