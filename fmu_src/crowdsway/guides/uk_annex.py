"""The UK National Annex to EN 1991-2, with the two lateral rules of its 2020 amendment."""

import numpy as np

from crowdsway.guides import setra
from crowdsway.guides.guide import (
    Bound,
    Criteria,
    Crowding,
    GuideCheck,
    Outcome,
    Resonance,
    Traffic,
    acceleration_check,
    outside,
)

NAME = "UK National Annex"


def traffic(criteria: Criteria) -> list[Traffic]:
    """The crowds of the bridge classes."""
    return list(map(Traffic, (f"Class {k}" for k in "ABCD"), criteria.values["uk_densities"]))


def stability(mode: Resonance, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The mass damping parameter against the stability boundary."""
    frequencies = criteria.values["uk_frequencies"]
    boundary = np.interp(mode.frequency, frequencies, criteria.values["uk_boundary"])
    crowd_mass = criteria["person_mass"] * crowd.density * mode.width
    with np.errstate(divide="ignore"):
        parameter = mode.mass_per_metre * mode.damping_ratio / crowd_mass
    inputs = {"m_bridge": mode.mass_per_metre, "m_crowd": crowd_mass}
    return Outcome(mode.frequency < frequencies[-1], parameter, boundary, inputs)


def provision(mode: Resonance, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The amendment asks that dampers can be fitted later. That is no failure."""
    least = criteria["uk_2020_provision"]
    return Outcome(mode.empty_frequency < least, mode.empty_frequency, least)


def _remark(frequency: float, density: float, result: float, criteria: Criteria) -> str:
    return outside(frequency, criteria.values["uk_tested_range"]) if density else "no crowd"


STABILITY = GuideCheck(
    NAME,
    stability,
    traffic,
    value_prefixes=("uk_frequencies", "uk_boundary", "uk_tested", "uk_densities", "person_"),
    formula="D = m_bridge ζ / m_crowd, both in kg/m",
    validity="Modes under {uk_frequencies[13]:g} Hz; tests cover {uk_tested_range[0]:g} to "
    "{uk_tested_range[1]:g} Hz. There the boundary is Arup's constant again, from the same tests: "
    "the two checks share one origin and do not confirm each other",
    quantity="mass damping parameter D",
    relation=">",
    by_span=False,
    remark=_remark,
    for_stability=True,
)
AMENDMENT = "UK 2020 acceleration"
LATERAL = Bound(
    "lateral",
    lambda _, criteria: criteria["uk_2020_limit"],
    ("uk_2020_frequency", "uk_2020_limit"),
    "The limit is that of the annex's 2020 amendment, under {uk_2020_frequency[0]:g} Hz",
    below="uk_2020_frequency",
)
BORROWED = setra.borrowed("lateral", traffic)
"""We know of no lateral load of the annex's own to go with that limit."""
ACCELERATION = acceleration_check(AMENDMENT, BORROWED, LATERAL, part_of=NAME)
PROVISION = GuideCheck(
    "UK 2020 dampers",
    provision,
    lambda criteria: [],
    value_prefixes=("uk_2020_provision",),
    formula="f, the empty mode's frequency",
    validity="Under {uk_2020_provision[0]:g} Hz, the annex's 2020 amendment asks that dampers can "
    "be fitted later; that is no failure",
    quantity="frequency, Hz",
    relation=">",
    otherwise="assess",
    by_span=False,
    remark=lambda *_: "make provision for dampers",
    part_of=NAME,
)
