"""The walker models that an assessment sets side by side, none of them tuned to the bridge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.deck import shape_products, with_only
from crowdsway.case.schema import Case
from crowdsway.theory.linear import LinearSystem
from crowdsway.walkers.gait import GRAVITY

DAMPER = "Equivalent damper"
RELATIVE = "Foot placement, relative"
ABSOLUTE = "Foot placement, absolute"
PACED = ", pace by density"
HIGHEST_DECIDED = 1.5
"""Hz. No crowd has been seen to make a higher mode sway, so there the models only advise."""
LEAST_PART = 0.01
"""Of the deck's kinetic energy in a mixture of modes."""
USUAL_GAIT_SD = 0.08
STROGATZ_SD, STROGATZ_GAIN = 0.63 / (2 * math.pi), 2 * 16.0
HALF_STEP_WIDTH = 0.046
PENDULUM_STRENGTHS = (2.04, 14.9)


@dataclass(frozen=True)
class WalkerModel:
    """`case` holds these walkers on the bridge. A model may decide for modes up to `reach` Hz."""

    name: str
    basis: str
    case: Case
    reach: float | None = None


def walker_models(case: Case) -> list[WalkerModel]:
    """Three that can decide the verdict, those that only inform it, then two more that decide."""
    people = with_varied_pace(case.with_gait("foot-placement", pace_follows_density=False))
    measured = "Balance model calibrated on people, not on a bridge; the foot is placed by "
    models = [_damper(case)]
    for name, control, basis in (
        (RELATIVE, "relative", "velocity relative to the deck"),
        (ABSOLUTE, "absolute", "absolute velocity"),
    ):
        walking = people.varied(crowd={"control": control})
        models.append(WalkerModel(name, measured + basis, walking, HIGHEST_DECIDED))
    models.append(WalkerModel("Phase", "Its sensitivity was fitted to one bridge", _phase(people)))
    for strength in PENDULUM_STRENGTHS:
        for identical in (True, False):
            name = f"Pendulum, λ* = {strength:g}, {'identical' if identical else 'varied'}"
            basis = "The paper's walker at human scale; λ is unmeasured and decides the answer"
            models.append(WalkerModel(name, basis, human_pendulum(people, strength, identical)))
    for model in models[1:3]:
        paced = model.case.varied(crowd={"pace_follows_density": True})
        basis = "Foot placement at the slower pace of a denser crowd, by a law from one source"
        models.append(WalkerModel(model.name + PACED, basis, paced, HIGHEST_DECIDED))
    return models


def entry_densities(case: Case, reach: float) -> Floats:
    """For each mode, the density whose mass brings it down to `reach` Hz; 0 if it needs none.

    Dampers mix the modes. A mode then also counts with every mixture in which it has a part.
    """
    modes = case.bridge.modes
    masses, hertz = np.transpose([(mode.modal_mass, mode.hertz) for mode in modes])
    motions = np.eye(len(modes))
    if case.bridge.dampers or case.bridge.dashpots:
        structure = LinearSystem(case).structure()
        roots, vectors = np.linalg.eig(structure.state_matrix())
        swaying = roots.imag > -roots.real * 2
        masses, hertz = (
            structure.mass.diagonal(),
            np.append(hertz, roots.imag[swaying] / (2 * np.pi)),
        )
        motions = np.hstack([np.eye(masses.size, len(modes)), vectors[: masses.size, swaying]])
    energies, of_deck = masses[:, None] * np.abs(motions) ** 2, motions[: len(modes)]
    squares = (of_deck.conj() * (shape_products(case, case.stretch) @ of_deck)).real.sum(axis=0)
    added = case.assess.criteria["person_mass"] * (case.area or 0.0) * squares
    entries = np.maximum(energies.sum(axis=0) * ((hertz / reach) ** 2 - 1), 0) / (added + 1e-30)
    takes_part = energies[: len(modes)] > LEAST_PART * energies[: len(modes)].sum(axis=0)
    return np.where(takes_part, entries, np.inf).min(axis=1)


def acting_on(case: Case, felt: Sequence[int]) -> tuple[Case, tuple[int, ...]]:
    """The case and the felt modes' indices in it. Without dampers the others play no part."""
    if case.bridge.dampers or case.bridge.dashpots:
        return case, tuple(felt)
    return with_only(case, felt), tuple(range(len(felt)))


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


def _damper(case: Case) -> WalkerModel:
    own, criteria = case.crowd.model_extra or {}, case.assess.criteria
    damping = own["damping"].centre if "damping" in own else -criteria["arup_k"]
    reach = min(criteria["aashto_frequency"], HIGHEST_DECIDED)
    basis = (
        f"{damping:g} N s/m a walker, as the guides have it from crowd tests; applied up to "
        f"{reach:g} Hz"
    )
    return WalkerModel(DAMPER, basis, case.with_gait("equivalent-damper", damping=damping), reach)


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
