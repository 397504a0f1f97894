"""What a design guide's check is given, and what it gives.

Checks work on arrays, with one entry for each crowd and each resonance that is tried.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from crowdsway.arrays import Floats, Integers, Mask
from crowdsway.choices import COMFORT_LEVELS, Comfort, Direction

ACCELERATION = "acceleration, m/s²"


@dataclass(frozen=True)
class Resonance:
    """One resonance of the bridge with a crowd on a stretch, in SI units.

    `response` is the largest acceleration on the walkway when 1 N is spread over the stretch with
    the worst signs. The rest is for its shape with a peak of 1, with means over the stretch. `span`
    is the length of its liveliest lobe, and `width` the walkway's where it moves.
    """

    frequency: Floats
    damping_ratio: Floats
    response: Floats
    mass: Floats
    mean_square: Floats
    mean_size: Floats
    empty_frequency: Floats
    mass_per_metre: Floats
    width: Floats
    span: Floats


@dataclass(frozen=True)
class Crowding:
    """A crowd on a stretch: persons, and persons/m²."""

    walkers: Floats
    density: Floats


@dataclass(frozen=True)
class Criteria:
    """A case's guide values by name, and the comfort class that it picks for a guide.

    `site_factor` is the product of the UK annex's k1 to k4. `situations` pairs densities with
    comfort levels, and then stands in place of those classes.
    """

    values: Mapping[str, tuple[float, ...]]
    comfort_classes: Mapping[str, str]
    site_factor: float = 1.0
    situations: tuple[tuple[float, Comfort], ...] = ()

    def __getitem__(self, name: str) -> float:
        """A value that is a single number."""
        return self.values[name][0]

    def level_at(self, density: Floats) -> Integers:
        """The index of the best comfort that a situation as dense or denser asks for.

        A crowd grows through every lower density. Past the densest situation, its level holds.
        """
        densities, levels = zip(*sorted(self.situations), strict=True)
        best = np.minimum.accumulate([COMFORT_LEVELS.index(one) for one in levels[::-1]])[::-1]
        return best[np.searchsorted(densities, np.minimum(density, densities[-1]))]


@dataclass(frozen=True)
class Outcome:
    """Where a check applies, its result and limit, and the inputs that a checker needs."""

    applies: Mask | bool
    result: Floats | float
    limit: Floats | float
    inputs: Mapping[str, Floats | float] = field(default_factory=dict)


@dataclass(frozen=True)
class Traffic:
    """A traffic class: a density in persons/m², or a group of so many persons."""

    name: str
    density: float = 0.0
    group: float = 0.0


def no_remark(frequency: float, density: float, result: float, criteria: Criteria) -> str:
    """The remark of a guide that has none to make."""
    return ""


@dataclass(frozen=True, kw_only=True)
class Check:
    """One check of one guide, on the motion in a `direction` under a `load` in one.

    `formula` and `validity` are filled in with the guide values, and the values whose names start
    with one of `value_prefixes` give its sourcing. One `for_stability` guards against lock-in or
    runaway sway, and the others against discomfort.
    """

    name: str = field(kw_only=False)
    value_prefixes: tuple[str, ...]
    formula: str
    validity: str
    quantity: str = ACCELERATION
    relation: Literal["≤", ">"] = "≤"
    comfort_classes: tuple[str, ...] = ()
    part_of: str | None = None
    direction: Direction = "lateral"
    load: Direction = "lateral"
    for_stability: bool = False

    @property
    def directions(self) -> dict[str, Any]:
        """As the results hold them."""
        across = None if self.load == self.direction else self.load
        return {"direction": self.direction, "load_direction": across}


@dataclass(frozen=True)
class GuideCheck(Check):
    """A check of a crowd. If it is not met, it `otherwise` fails or only calls for an assessment.

    One that is `by_span` is tried on every stretch; the others cannot be worse than with the whole
    moving deck crowded.
    """

    evaluate: Callable[[Resonance, Crowding, Criteria], Outcome]
    traffic: Callable[[Criteria], list[Traffic]]
    otherwise: Literal["fail", "assess"] = "fail"
    by_span: bool = True
    remark: Callable[[float, float, float, Criteria], str] = no_remark

    def utilisation(self, outcome: Outcome) -> Floats:
        """Demand over capacity: above 1 where the check is not met, 0 where it does not apply."""
        with np.errstate(divide="ignore"):
            if self.relation == "≤":
                ratio = np.divide(outcome.result, outcome.limit)
            else:
                ratio = np.divide(outcome.limit, outcome.result) * (1 + 1e-15) + 1e-30
        return np.where(outcome.applies, ratio, 0.0)

    def without_comfort(self) -> Self:
        """The same check against its lock-in level, whatever comfort is asked."""

        def evaluate(resonance: Resonance, crowd: Crowding, criteria: Criteria) -> Outcome:
            bare = replace(criteria, comfort_classes={}, situations=())
            return self.evaluate(resonance, crowd, bare)

        return replace(self, evaluate=evaluate)


@dataclass(frozen=True)
class Load:
    """A guide's crowd as a harmonic force in one direction, for its `traffic` classes.

    `force` gives where it applies, its total amplitude in N, and the inputs that a checker needs.
    """

    direction: Direction
    force: Callable[[Resonance, Crowding, Criteria], "Force"]
    traffic: Callable[[Criteria], list[Traffic]]
    value_prefixes: tuple[str, ...]
    formula: str
    validity: str


Force = tuple[Mask, Floats, dict[str, Floats]]


@dataclass(frozen=True)
class Bound:
    """A guide's limit on the acceleration in one direction, by the crowd's density.

    It holds below the frequency in the guide value named `below`, or else at any. One that
    `locks_in` is the level from which walkers fall into step with the deck.
    """

    direction: Direction
    limit: Callable[[Floats, Criteria], Floats | float]
    value_prefixes: tuple[str, ...]
    validity: str
    below: str | None = None
    remark: Callable[[float, float, float, Criteria], str] = no_remark
    locks_in: bool = False

    def covers(self, frequency: Floats | float, criteria: Criteria) -> Mask:
        """Where it holds."""
        return np.less(frequency, criteria[self.below] if self.below else np.inf)


def acceleration_check(name: str, load: Load, bound: Bound, **keys: Any) -> GuideCheck:
    """The response to a load against a bound."""

    def evaluate(resonance: Resonance, crowd: Crowding, criteria: Criteria) -> Outcome:
        applies, force, inputs = load.force(resonance, crowd, criteria)
        return Outcome(
            applies & bound.covers(resonance.frequency, criteria) & (resonance.response > 0),
            force * resonance.response,
            bound.limit(crowd.density, criteria),
            inputs,
        )

    return GuideCheck(
        name,
        evaluate,
        load.traffic,
        value_prefixes=load.value_prefixes + bound.value_prefixes,
        formula=load.formula,
        validity=f"{load.validity}. {bound.validity}",
        remark=bound.remark,
        direction=bound.direction,
        load=load.direction,
        for_stability=bound.locks_in,
        **keys,
    )


@dataclass(frozen=True)
class GroupCheck(Check):
    """A group that crosses the deck with a pulsating force. Its values' names start with `gait`."""

    gait: str
    bound: Bound


def outside(frequency: float, tested: tuple[float, ...]) -> str:
    """A remark on a frequency that the tests behind a guide did not cover."""
    return "" if tested[0] <= frequency <= tested[1] else "outside the tested range"
