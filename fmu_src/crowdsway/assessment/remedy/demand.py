"""An estimate of the damping ratio that each mode would need on its own, without dampers.

It only gives the searches their start and their proportions. What is reported is then tested.
"""

from dataclasses import dataclass, replace

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.assessment.modal import GuideMode
from crowdsway.checks.guide_checks import JUST_UNDER_ONE
from crowdsway.guides.guide import GuideCheck
from crowdsway.theory.impedance import at_own_pace, walker_damping_and_mass
from crowdsway.theory.response import force_spectrum
from crowdsway.verdict.assessment import Screening

PEAK_OVER_RMS = 4.2


@dataclass(frozen=True)
class Demand:
    """`own` allows for the scatter of a bridge's damping; `added`, for dampers, does not."""

    own: float
    added: float
    reason: str


def demands(screening: Screening) -> list[Demand]:
    """For each mode, the most that a deciding model or a governing guide asks."""
    found = []
    for mode in screening.guides.modes.each:
        asked = [Demand(0.0, 0.0, "none"), *_of_models(screening, mode)]
        for guide in screening.guides.governing if not mode.places.still else ():
            ratio = _of_guide(screening, guide, mode)
            asked.append(Demand(ratio, ratio, guide.name))
        most = max(asked, key=lambda demand: demand.own)
        found.append(replace(most, added=max(demand.added for demand in asked)))
    return found


def _of_models(screening: Screening, mode: GuideMode) -> list[Demand]:
    """The walkers' feeding, plus what keeps a lightly damped resonance within the comfort limit."""
    settings, own = screening.case.assess, screening.case.bridge.modes[mode.index]
    weight = settings.design_density * mode.width * mode.places.squares[-1]
    asked = []
    for name, limits in screening.deciding.items():
        if any(s.start <= settings.design_density and mode.index in s.felt for s in limits.stages):
            frequency, mass, damping = np.transpose(limits.samples)
            hertz, mass = own.hertz * frequency, own.modal_mass * mass
            crowded = at_own_pace(limits.case, settings.design_density)
            ratio = (
                -weight * walker_damping_and_mass(crowded, hertz)[0] / (4 * np.pi * hertz * mass)
            )
            if limits.case.crowd.model == "foot-placement":
                power = weight * force_spectrum(crowded.crowd, 2 * np.pi * hertz)
                allowed = (mass * settings.comfort_limit / PEAK_OVER_RMS) ** 2
                ratio += power * np.pi**2 * hertz / (2 * allowed)
            worst = [np.sort(each)[-1 - limits.tolerated] for each in (ratio / damping, ratio)]
            asked.append(Demand(float(worst[0]), float(worst[1]), name))
    return asked


def _of_guide(screening: Screening, guide: GuideCheck, mode: GuideMode) -> float:
    """The damping ratio from which a guide's check holds, by bisection; 0 if it always does."""
    design = screening.case.assess.design_density
    densities: Floats = np.array([[design / 2], [min(design, JUST_UNDER_ONE)], [design]])
    runs = np.arange(len(mode.places.runs)) if guide.by_span else np.array([mode.places.moving])
    states = [mode.under(densities, runs, loaded) for loaded in (False, True)]

    def fails(ratio: float) -> bool:
        changed = [(replace(own, damping_ratio=np.array(ratio)), crowd) for own, crowd in states]
        outcomes = (guide.evaluate(*state, screening.guides.criteria) for state in changed)
        return any(guide.utilisation(outcome).max() > 1 for outcome in outcomes)

    low, high = 1e-6, 100.0
    if not fails(low):
        return 0.0
    while high > 1.005 * low:
        middle = (low * high) ** 0.5
        low, high = (middle, high) if fails(middle) else (low, middle)
    return high
