"""AASHTO's guide for pedestrian bridges: a least lateral frequency."""

from crowdsway.guides import hivoss
from crowdsway.guides.guide import Criteria, Crowding, GuideCheck, Oscillator, Outcome


def lateral(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """A low frequency is no failure: it calls for an assessment such as this one."""
    return Outcome(True, mode.frequency, criteria["aashto_frequency"])


LATERAL = GuideCheck(
    "AASHTO",
    lateral,
    hivoss.traffic,
    value_prefixes=("aashto_",),
    formula="f, the mode's frequency",
    validity="Any lateral mode; a lower frequency calls for an assessment and is no failure",
    quantity="frequency, Hz",
    relation=">",
    otherwise="assess",
    by_span=False,
)
