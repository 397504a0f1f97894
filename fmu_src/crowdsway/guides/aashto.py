"""AASHTO's guide for pedestrian bridges: a least frequency."""

from dataclasses import replace

import numpy as np

from crowdsway.guides import hivoss
from crowdsway.guides.guide import Criteria, Crowding, GuideCheck, Outcome, Resonance

NAME = "AASHTO"
KIP = 453.59237
"""kg."""


def lateral(mode: Resonance, crowd: Crowding, criteria: Criteria) -> Outcome:
    """A low frequency is no failure: it calls for an assessment such as this one."""
    return Outcome(True, mode.frequency, criteria["aashto_frequency"])


LATERAL = GuideCheck(
    NAME,
    lateral,
    hivoss.traffic,
    value_prefixes=("aashto_frequency",),
    formula="f, the mode's frequency",
    validity="Any lateral mode; a lower frequency calls for an assessment and is no failure",
    quantity="frequency, Hz",
    relation=">",
    otherwise="assess",
    by_span=False,
)


def vertical(mode: Resonance, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The frequency against the lower of the usual least and what the span's weight allows."""
    kips, (least, decay) = (
        mode.mass_per_metre * mode.span / KIP,
        criteria.values["aashto_vertical_weight"],
    )
    limit = np.clip(np.log(least / kips) / decay, 0.0, criteria["aashto_vertical_frequency"])
    return Outcome(True, mode.empty_frequency, limit, {"W, kip": kips})


VERTICAL = replace(
    LATERAL,
    evaluate=vertical,
    value_prefixes=("aashto_vertical",),
    formula="f, against {aashto_vertical_frequency[0]:g} Hz or the f at which the span's weight is "
    "W = {aashto_vertical_weight[0]:g} exp(-{aashto_vertical_weight[1]:g} f) kip",
    validity="Any vertical mode; a lower frequency calls for an assessment and is no failure. A "
    "limit of 0 means that the span is heavy enough at any frequency",
    direction="vertical",
    load="vertical",
)
