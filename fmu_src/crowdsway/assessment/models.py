"""The walker models that an assessment sets side by side, none of them tuned to the bridge."""

import math
from dataclasses import dataclass
from typing import Any

from crowdsway.assessment.guides import guide_numbers
from crowdsway.case.schema import Case
from crowdsway.walkers.gait import GRAVITY

DAMPER = "Equivalent damper"
RELATIVE = "Foot placement, relative"
ABSOLUTE = "Foot placement, absolute"
USUAL_GAIT_SD = 0.08
STROGATZ_SD, STROGATZ_GAIN = 0.63 / (2 * math.pi), 2 * 16.0
HALF_STEP_WIDTH = 0.046
PENDULUM_STRENGTHS = (2.04, 14.9)


@dataclass(frozen=True)
class WalkerModel:
    """`case` is None where the model does not apply. `modes` numbers the modes that it covers."""

    name: str
    decides: bool
    basis: str
    case: Case | None
    modes: tuple[int, ...]


def walker_models(case: Case) -> list[WalkerModel]:
    """Three that decide the verdict, then those that only inform it."""
    people, every = _people(case), tuple(range(1, len(case.bridge.modes) + 1))
    measured = "Balance model calibrated on people, not on a bridge; the foot is placed by "
    models = [
        _damper(case),
        WalkerModel(
            RELATIVE,
            True,
            measured + "velocity relative to the deck",
            people.varied(crowd={"control": "relative"}),
            every,
        ),
        WalkerModel(
            ABSOLUTE,
            True,
            measured + "absolute velocity",
            people.varied(crowd={"control": "absolute"}),
            every,
        ),
        WalkerModel(
            "Phase", False, "Its sensitivity was fitted to one bridge", _phase(people), every
        ),
    ]
    for strength in PENDULUM_STRENGTHS:
        for identical in (True, False):
            name = f"Pendulum, λ* = {strength:g}, {'identical' if identical else 'varied'}"
            basis = "The paper's walker at human scale; λ is unmeasured and decides the answer"
            models.append(
                WalkerModel(name, False, basis, human_pendulum(people, strength, identical), every)
            )
    return models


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


def _people(case: Case) -> Case:
    """Foot-placement walkers with the case's properties. Real crowds never share one pace."""
    people = case.with_gait("foot-placement")
    gait = people.crowd.properties["gait_frequency"]
    if gait.spread:
        return people
    return people.varied(
        crowd={"gait_frequency": {"mean": gait.centre, "sd": min(USUAL_GAIT_SD, gait.centre / 10)}}
    )


def _damper(case: Case) -> WalkerModel:
    values = guide_numbers(case)
    own = case.crowd.model_extra or {}
    damping = own["damping"].centre if "damping" in own else -values["arup_k"][0]
    highest = values["aashto_frequency"][0]
    reached = tuple(k for k, mode in enumerate(case.bridge.modes, 1) if mode.hertz <= highest)
    basis = (
        f"{damping:g} N s/m a walker, as the guides have it from crowd tests; applied up to "
        f"{highest:g} Hz"
    )
    if not reached:
        return WalkerModel(DAMPER, True, basis, None, ())
    modes = case.to_dict()["bridge"]["modes"]
    low = case.varied(bridge={"modes": [modes[k - 1] for k in reached]})
    return WalkerModel(
        DAMPER, True, basis, low.with_gait("equivalent-damper", damping=damping), reached
    )


def _phase(people: Case) -> Case:
    """Strogatz et al.'s crowd, which walks at the deck's frequency, as far as people can."""
    gait = people.crowd.properties["gait_frequency"]
    nearest = min((mode.hertz for mode in people.bridge.modes), key=lambda f: abs(f - gait.centre))
    reach = 2 * USUAL_GAIT_SD
    centre = max(min(nearest, gait.centre + reach), gait.centre - reach, 4 * STROGATZ_SD)
    keys = {"gait_frequency": {"mean": centre, "sd": STROGATZ_SD}}
    return people.with_gait(
        "phase", sensitivity=STROGATZ_GAIN / (2 * math.pi * centre) ** 2, **keys
    )
