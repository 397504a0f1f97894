"""The walker models that an assessment sets side by side, none of them tuned to the bridge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from crowdsway.case.deck import with_parts
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import highest_density
from crowdsway.structure.walkway import walkway_of
from crowdsway.walkers.gait import GRAVITY

DAMPER = "Equivalent damper"
RELATIVE = "Foot placement, relative"
ABSOLUTE = "Foot placement, absolute"
PACED = ", pace by density"
HIGHEST_DECIDED = 1.5
"""Hz. No crowd has been seen to make a higher mode sway, so there the models only advise."""
COUPLED = 1.5
USUAL_GAIT_SD = 0.08
STROGATZ_SD, STROGATZ_GAIN = 0.63 / (2 * math.pi), 2 * 16.0
HALF_STEP_WIDTH = 0.046
PENDULUM_STRENGTHS = (2.04, 14.9)


@dataclass(frozen=True)
class WalkerModel:
    """`case` holds these walkers on the bridge. A model may decide for modes up to `reach` Hz.

    A mode that is `beyond` this, in Hz, is fed only as a part of lower motions.
    """

    name: str
    basis: str
    case: Case
    reach: float | None = None
    beyond: float = math.inf


def deciding_models(case: Case) -> list[WalkerModel]:
    """The equivalent damper, each control of foot placement, and those again at a slower pace."""
    measured = "Balance model calibrated on people, not on a bridge; the foot is placed by "
    slower = "Foot placement at the slower pace of a denser crowd, by a law from one source"
    people, usual, paced = _people(case), [], []
    for name, control, basis in (
        (RELATIVE, "relative", "velocity relative to the deck"),
        (ABSOLUTE, "absolute", "absolute velocity"),
    ):
        walking = people.varied(crowd={"control": control})
        usual.append(WalkerModel(name, measured + basis, walking, HIGHEST_DECIDED))
        walking = walking.varied(crowd={"pace_follows_density": True})
        paced.append(WalkerModel(name + PACED, slower, walking, HIGHEST_DECIDED))
    return [_damper(case), *usual, *paced]


def informing_models(case: Case) -> list[WalkerModel]:
    """Those that can neither pass nor fail a bridge."""
    people = _people(case)
    models = [WalkerModel("Phase", "Its sensitivity was fitted to one bridge", _phase(people))]
    for strength in PENDULUM_STRENGTHS:
        for identical in (True, False):
            name = f"Pendulum, λ* = {strength:g}, {'identical' if identical else 'varied'}"
            basis = "The paper's walker at human scale; λ is unmeasured and decides the answer"
            models.append(WalkerModel(name, basis, human_pendulum(people, strength, identical)))
    return models


class Acting(NamedTuple):
    """A `case` of the modes indexed in `kept`. Walkers act on those indexed in `felt`."""

    case: Case
    felt: tuple[int, ...]
    kept: tuple[int, ...]


def acting_on(case: Case, felt: Sequence[int]) -> Acting:
    """The part of the bridge that moves with the felt modes.

    A device ties together the modes that move its way. So does the crowd's mass across the walkers'
    own direction, for modes that are not far higher.
    """
    bridge, kept, before = case.bridge, set(felt), 0
    devices = {one.direction for one in bridge.dampers + bridge.dashpots}
    near = COUPLED * max(bridge.modes[index].hertz for index in felt)
    while len(kept) > before:
        before, ways = len(kept), {one for index in kept for one in bridge.modes[index].directions}
        for index, mode in enumerate(bridge.modes):
            tying = devices | ways - {case.crowd.pushes} if mode.hertz < near else devices
            if ways.intersection(tying, mode.directions):
                kept.add(index)
    order = tuple(sorted(kept))
    part = with_parts(
        case,
        modes=tuple(bridge.modes[index] for index in order),
        dampers=tuple(one for one in bridge.dampers if one.direction in ways),
        dashpots=tuple(one for one in bridge.dashpots if one.direction in ways),
    )
    return Acting(part, tuple(map(order.index, felt)), order)


def human_pendulum(people: Case, strength: float, identical: bool) -> Case:
    """The paper's pendulum with a person's leg, step width and pace; `strength` is `λ ω a²`."""
    walker = people.crowd.properties
    omega, gait = math.sqrt(GRAVITY / walker["leg_length"].centre), walker["gait_frequency"]

    def closest(frequency: float) -> float:
        return HALF_STEP_WIDTH / math.cosh(omega / (4 * frequency))

    a: Any = closest(gait.centre)
    keys = {"omega": omega, "p": HALF_STEP_WIDTH, "lambda": strength / (omega * a * a)}
    if not identical:
        # The pace is set through a, whose spread is that of the pace to first order.
        slope = (closest(gait.centre + 1e-6) - a) / 1e-6
        sd = slope * gait.spread / (math.sqrt(3) if gait.flat else 1)
        a = {"mean": a, "sd": min(sd, 0.33 * min(a, HALF_STEP_WIDTH - a))}
    return people.with_gait("inverted-pendulum", a=a, **keys)


def with_varied_pace(case: Case) -> Case:
    """The case with a spread of paces if it gives none. Real crowds never share one pace."""
    gait = case.crowd.properties["gait_frequency"]
    if gait.spread:
        return case
    return case.varied(
        crowd={"gait_frequency": {"mean": gait.centre, "sd": min(USUAL_GAIT_SD, gait.centre / 10)}}
    )


def _people(case: Case) -> Case:
    return with_varied_pace(case.with_gait("foot-placement", pace_follows_density=False))


def _damper(case: Case) -> WalkerModel:
    own, criteria = case.crowd.model_extra or {}, case.assess.criteria
    damping = own["damping"].centre if "damping" in own else -criteria["arup_k"]
    reach = min(criteria["aashto_frequency"], HIGHEST_DECIDED)
    basis = (
        f"{damping:g} N s/m a walker, as the guides have it from crowd tests; applied up to "
        f"{reach:g} Hz"
    )
    masses = np.array([mode.modal_mass for mode in case.bridge.modes])
    ratio = walkway_of(case.bridge).mass_ratio(case.stretch, masses) * criteria["person_mass"]
    beyond = reach * math.sqrt(1 + ratio * highest_density(case))
    walking = case.with_gait("equivalent-damper", damping=damping)
    return WalkerModel(DAMPER, basis, walking, reach, beyond)


def _phase(people: Case) -> Case:
    """Strogatz et al.'s crowd, which walks at the deck's frequency, as far as people can."""
    gait = people.crowd.properties["gait_frequency"]
    swaying = [mode.hertz for mode in people.bridge.modes if mode.shape]
    nearest = min(swaying, key=lambda hertz: abs(hertz - gait.centre))
    reach = 2 * USUAL_GAIT_SD
    centre = max(min(nearest, gait.centre + reach), gait.centre - reach, 4 * STROGATZ_SD)
    keys = {"gait_frequency": {"mean": centre, "sd": STROGATZ_SD}}
    return people.with_gait(
        "phase", sensitivity=STROGATZ_GAIN / (2 * math.pi * centre) ** 2, **keys
    )
