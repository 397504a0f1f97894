"""The guides applied to a bridge: each check at its worst place, and the density that it allows."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from crowdsway.arrays import Floats, Integers
from crowdsway.assessment.modal import GuideMode, GuideModes
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import limit_at
from crowdsway.choices import Direction
from crowdsway.guides import BY_DIRECTION
from crowdsway.guides.guide import Crowding, GuideCheck, Oscillator, Outcome, Traffic
from crowdsway.results.records import Check, Guide, Limit
from crowdsway.structure.moving_force import Crossing

DESIGN, SMALLER = "Design crowd", "Worst smaller crowd"
DENSITY_STEP = 0.025
JUST_UNDER_ONE = 0.9999
"""The equivalent number of walkers jumps at 1 person/m², so a smaller crowd can be the worse."""
NEARLY_AS_BAD = 1.02


class GuideChecks:
    """For a case whose shapes peak at 1."""

    def __init__(self, case: Case, direction: Direction = "lateral") -> None:
        self.direction, self.checks = direction, BY_DIRECTION[direction]
        self.case, self.criteria, self.modes = case, case.assess.criteria, GuideModes(case)
        self.failing = [guide for guide in self.checks.values() if guide.otherwise == "fail"]
        self.governing = [guide for guide in self.failing if case.assess.governs(guide)]

    def holds(self, density: float) -> bool:
        """Whether every governing guide is met by every crowd up to this density."""
        densities = self._densities(density)
        return all(
            self.utilisation(guide, mode, densities).max() <= 1
            for mode in self.modes.each
            for guide in self.governing
        )

    def limit(self, guide: GuideCheck, mode: GuideMode, top: float) -> Limit | None:
        """The density up to which a check is met; None if it is met up to `top`."""
        densities = self._densities(top)
        fails = self.utilisation(guide, mode, densities).max(axis=1) > 1
        if not fails.any():
            return None
        first = int(np.argmax(fails))
        low, high = densities[first - 1] if first else 0.0, densities[first]
        while high - low > 1e-5 * high > 1e-15:
            middle = (low + high) / 2
            met = self.utilisation(guide, mode, np.array([middle])).max() <= 1
            low, high = (middle, high) if met else (low, middle)
        nearly = self.utilisation(guide, mode, high * np.array([1, NEARLY_AS_BAD])).max(axis=0)
        run = int(np.argmax(nearly > 1)) if guide.by_span else mode.places.core
        limit = limit_at(
            self.case, low, guide.name, "guide", mode.index + 1, mode.places.stretch(run)
        )
        return limit.model_copy(update={"direction": self.direction})

    def utilisation(self, guide: GuideCheck, mode: GuideMode, densities: Floats) -> Floats:
        """The worse of the empty and the crowded deck, with shape (densities, runs tried)."""
        runs = _runs(guide, mode)
        if mode.places.still:
            return np.zeros((densities.size, runs.size))
        empty, crowded = (
            guide.utilisation(self._outcome(guide, mode, densities[:, None], runs, loaded)[2])
            for loaded in (False, True)
        )
        return np.broadcast_to(np.maximum(empty, crowded), (densities.size, runs.size))

    def rows(self, classes: bool = True) -> list[Check]:
        """Every guide, mode and crowd, empty and then crowded; the traffic `classes` if asked."""
        return [
            self._row(guide, mode, traffic, loaded)
            for mode in self.modes.each
            for guide in self.checks.values()
            for traffic in self._traffic(guide, mode, classes)
            for loaded in (False, True)
        ]

    @cached_property
    def _splits(self) -> list[list[float]]:
        """For each vertical mode, the other frequencies that dampers give it, over its own."""
        if self.direction == "lateral" or not self.case.bridge.dampers:
            return [[] for _ in self.modes.each]
        found = map(Crossing(self.case).frequencies, range(len(self.modes.each)))
        return [[hertz / own for hertz in others] for own, *others in found]

    def _outcome(
        self, guide: GuideCheck, mode: GuideMode, density: Floats, runs: Integers, loaded: bool
    ) -> tuple[Oscillator, Crowding, Outcome]:
        """A damper splits a mode, and may so bring it within reach: the worst frequency counts."""
        oscillator, crowd = mode.under(density, runs, loaded)
        own, outcome = oscillator.frequency, guide.evaluate(oscillator, crowd, self.criteria)
        for split in self._splits[mode.index]:
            other = guide.evaluate(replace(oscillator, frequency=split * own), crowd, self.criteria)
            worse = guide.utilisation(other) > guide.utilisation(outcome)
            frequency = np.where(worse, split * own, oscillator.frequency)
            oscillator = replace(oscillator, frequency=frequency)
            outcome = guide.evaluate(oscillator, crowd, self.criteria)
        return oscillator, crowd, outcome

    def _densities(self, top: float) -> Floats:
        """Between these, only the crowd's mass can turn a check round, and that acts slowly."""
        marks = [JUST_UNDER_ONE, 1.0, self.case.assess.design_density, top]
        densities = np.union1d(np.arange(1, top / DENSITY_STEP) * DENSITY_STEP, marks)
        return densities[densities <= top]

    def _traffic(self, guide: GuideCheck, mode: GuideMode, classes: bool) -> Iterator[Traffic]:
        yield from guide.traffic(self.criteria) if classes else ()
        densities = self._densities(self.case.assess.design_density)
        yield Traffic(DESIGN, densities[-1])
        if guide.otherwise == "fail":
            worst = self.utilisation(guide, mode, densities).max(axis=1)
            if worst.max() > worst[-1] * (1 + 1e-9):
                yield Traffic(SMALLER, densities[worst.argmax()])

    def _row(self, guide: GuideCheck, mode: GuideMode, traffic: Traffic, loaded: bool) -> Check:
        runs = np.append(_runs(guide, mode), len(mode.places.runs) - 1)
        density = traffic.density + traffic.group / (mode.places.lengths[runs] * mode.width)
        oscillator, crowd, outcome = self._outcome(guide, mode, density, runs, loaded)
        utilisation = np.broadcast_to(guide.utilisation(outcome), runs.shape)
        worst = int(np.argmax(utilisation >= (1 - 1e-9) * utilisation.max()))
        worst = worst if utilisation.max() and not mode.places.still else -1

        def of(values: object, index: int = worst) -> float:
            return float(np.broadcast_to(np.asarray(values), runs.shape)[index])

        applies = bool(of(outcome.applies)) and not mode.places.still
        result, frequency = of(outcome.result), of(oscillator.frequency)
        whole = of(outcome.result, -1) / (of(oscillator.neighbours, -1) if guide.by_span else 1)
        remark = guide.remark(frequency, of(density), result, self.criteria) if applies else ""
        if applies and mode.places.gapped[runs[worst]]:
            remark = f"{remark}; quiet spans left empty".removeprefix("; ")
        met = "pass" if of(utilisation) <= 1 else guide.otherwise
        return Check(
            guide=guide.name,
            mode=mode.index + 1,
            traffic=traffic.name,
            design=traffic.name in (DESIGN, SMALLER),
            with_crowd_mass=loaded,
            walkers=of(crowd.walkers),
            frequency=frequency,
            modal_mass=of(oscillator.mass),
            damping_ratio=of(oscillator.damping_ratio),
            inputs={name: of(values) for name, values in outcome.inputs.items() if applies},
            result=result if applies and math.isfinite(result) else None,
            limit=of(outcome.limit) if applies else None,
            status=met if applies else "not applicable",
            remark="the crowded deck does not move in this mode" if mode.places.still else remark,
            direction=self.direction,
            governs=self.case.assess.governs(guide),
            density=of(density),
            stretch=mode.places.stretch(int(runs[worst])),
            utilisation=of(utilisation) if applies else None,
            whole_deck_result=(
                whole if applies and of(outcome.applies, -1) and math.isfinite(whole) else None
            ),
        )


def describe_guides(case: Case, direction: Direction = "lateral") -> list[Guide]:
    """Each guide's formula, range and sourcing, with the case's values filled in."""
    values = case.assess.criteria.values
    return [
        Guide(
            name=guide.name,
            formula=guide.formula.format_map(values),
            quantity=guide.quantity,
            relation=guide.relation,
            validity=guide.validity.format_map(values),
            sourcing=sourcing(case, guide.value_prefixes, direction),
            direction=direction,
            governs=case.assess.governs(guide),
            comfort_class=(case.assess.comfort_classes or {}).get(guide.name),
        )
        for guide in BY_DIRECTION[direction].values()
    ]


def sourcing(case: Case, prefixes: tuple[str, ...], direction: Direction) -> str:
    """The statuses of the values whose names start with one of these."""
    own = {
        entry.status
        for key, entry in case.assess.guide_values.items()
        if key.startswith(prefixes) and (direction == "vertical" or "vertical" not in key)
    }
    return ", ".join(sorted(own))


def _runs(guide: GuideCheck, mode: GuideMode) -> Integers:
    return np.arange(len(mode.places.runs)) if guide.by_span else np.array([mode.places.moving])
