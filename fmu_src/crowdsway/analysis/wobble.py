"""Telling a wobbling deck from a quiet one, for each kind of walker."""

import math
from dataclasses import dataclass

from crowdsway.analysis.growth import growth_rate
from crowdsway.case.schema import Case
from crowdsway.cosim.coupling import Coupling
from crowdsway.cosim.measure import Measures, measure
from crowdsway.theory.growth import grows
from crowdsway.walkers.gait import GRAVITY

IN_STEP = 0.5
BY_CHANCE = 3.0
"""n walkers at random phases exceed an order parameter of 3/√n about once in 8,000 looks."""
NOTICEABLE = 0.05


@dataclass(frozen=True)
class Trial:
    """One run. `value` is a linear model's growth rate (1/s), else the amplitude (m)."""

    seed: int
    walkers: int
    wobbles: bool
    value: float


def criterion(case: Case) -> str:
    """The rule that `trial` applies, in words."""
    if case.crowd.gait.linear:
        return "free sway of the deck grows instead of decaying"
    if case.crowd.model == "step-timing":
        return (
            f"over the last tenth of the run the deck's amplitude exceeds "
            f"{walkers_sway(case):.3g} m, a walker's own sway on rigid ground"
        )
    rule = (
        f"over the last tenth of the run the order parameter exceeds {IN_STEP} and {BY_CHANCE:g}/√n"
    )
    if least := _least_amplitude(case):
        rule += f", and the deck's amplitude {least:.3g} m ({NOTICEABLE:.0%} of a walker's sway)"
    return rule


def is_locked(case: Case, walkers: int, found: Measures) -> bool:
    """Whether a crowd ended in step, beyond chance, and moved the deck.

    Walkers who time their steps feed the deck without being in step, so only its sway counts.
    """
    if case.crowd.model == "step-timing":
        return found.amplitude > walkers_sway(case)
    level = max(IN_STEP, BY_CHANCE / math.sqrt(max(walkers, 1)))
    return found.order_parameter > level and found.amplitude > _least_amplitude(case)


def trial(coupling: Coupling, walkers: int, seed: int) -> Trial:
    """Run one crowd and judge it."""
    settings = {"walkers": walkers, "seed": seed}
    if coupling.case.crowd.gait.linear:
        rate = growth_rate(coupling, settings)
        return Trial(seed, walkers, grows(rate), rate)
    found = measure(coupling, settings)
    return Trial(seed, walkers, is_locked(coupling.case, walkers, found), found.amplitude)


def walkers_sway(case: Case) -> float:
    """The amplitude (m) of a foot-placing walker's body on rigid ground, and at least 5 mm."""
    centre = {name: spread.centre for name, spread in case.crowd.properties.items()}
    half = math.sqrt(GRAVITY / centre["leg_length"]) / (4 * centre["gait_frequency"])
    return max(centre["stability_margin"] * math.exp(half) * (math.cosh(half) - 1), 0.005)


def _least_amplitude(case: Case) -> float:
    centre = {name: spread.centre for name, spread in case.crowd.properties.items()}
    sway = centre["p"] - centre["a"] if "p" in centre else centre.get("a", 0.0)
    return NOTICEABLE * sway
