"""Arup's criterion (Dallard et al. 2001): the number of walkers that cancels a mode's damping."""

import numpy as np

from crowdsway.guides import hivoss
from crowdsway.guides.guide import Criteria, Crowding, GuideCheck, Outcome, Resonance, outside


def lateral(mode: Resonance, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The critical number against the crowd."""
    k = criteria["arup_k"]
    critical = 4 * np.pi * mode.damping_ratio * mode.frequency * mode.mass / (k * mode.mean_square)
    applies = mode.frequency <= criteria["aashto_frequency"]
    return Outcome(applies, critical, crowd.walkers, {"k": k, "mean φ²": mode.mean_square})


LATERAL = GuideCheck(
    "Arup",
    lateral,
    hivoss.traffic,
    value_prefixes=("arup_",),
    formula="N = 4π ζ f M / (k · mean φ²)",
    validity="Measured from {arup_range[0]:g} to {arup_range[1]:g} Hz; "
    "applied here up to {aashto_frequency[0]:g} Hz",
    quantity="critical number N",
    relation=">",
    by_span=False,
    for_stability=True,
    remark=lambda frequency, _, __, criteria: outside(frequency, criteria.values["arup_range"]),
)
