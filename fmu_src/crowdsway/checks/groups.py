"""The UK annex's walking groups and joggers, who cross at each resonance of the empty bridge."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.guides import GROUP_CHECKS, uk_vertical
from crowdsway.guides.guide import GroupCheck
from crowdsway.results.records import Check
from crowdsway.structure.lobes import Lobes
from crowdsway.structure.moving_force import MovingForce, Peaks
from crowdsway.structure.resonances import LEAST_DAMPING, Structure

NOTHING = 1e-6
"""m/s². Motion across the load that is less than this gets no row."""
SINE_MEAN = 0.634
"""The annex's mean of a half wave, by which a lobe's area gives its effective span."""


@dataclass(frozen=True)
class GroupRow:
    """A check at one resonance, and the largest readings of any gauges under its group."""

    check: Check
    readings: Floats


class Groups:
    """`lobes` are those of each vertical mode. For `gauges`, see `MovingForce`.

    `bridge_class` indexes the case's class, or else the first whose crowd covers the design's.
    """

    def __init__(
        self,
        case: Case,
        structure: Structure,
        lobes: Mapping[int, Lobes],
        gauges: Floats | None = None,
    ) -> None:
        self.case, self.criteria, self.structure = case, case.assess.criteria, structure
        self.lobes, self._gauges, settings = lobes, gauges, case.assess
        self.bridge_class = (
            uk_vertical.CLASSES.index(settings.bridge_class)
            if settings.bridge_class
            else bisect_left(self.criteria.values["uk_densities"][:-1], settings.design_density)
        )
        self._read = structure.walkway.coupled["vertical"]
        moving = structure.peaks(structure.empty.vectors)["vertical"] > 0
        moving &= ~structure.empty.between
        self._parts = (
            structure.empty.parts_among(structure.walkway.moves["vertical"]) & moving[:, None]
        )

    @cached_property
    def peaks(self) -> Callable[[float, float], Peaks]:
        """Under 1 N of a frequency that crosses at a speed."""
        return cache(MovingForce(self.structure, self._gauges).peaks)

    def size(self, gait: str) -> float:
        """Of the group of the bridge's class."""
        return self.criteria.values[f"uk_{gait}_sizes"][self.bridge_class]

    def deciding(self) -> list[GroupCheck]:
        """The groups that the bridge must carry, each by its vertical check."""
        own = (one for one in GROUP_CHECKS if one.direction == one.load and self.size(one.gait))
        return list(filter(self.case.assess.governs, own))

    def on_one_span(self, row: Check) -> Check:
        """A row's group on its mode alone, taken as a half sine on the liveliest lobe.

        The amplitude obeys `A' + β A = β F sin Ωt / (2 ζ M)`, with `β = 2π f ζ` and `Ω = π v / S`.
        """
        mode, lobes = self.case.bridge.modes[row.mode - 1], self.lobes[row.mode - 1]
        gait = next(one.gait for one in GROUP_CHECKS if one.name == row.guide)
        ratio, span = max(mode.damping_ratio, LEAST_DAMPING), float(np.ptp(lobes.span))
        (inputs,) = self._forces(gait, [row.walkers], mode.hertz, ratio, row.inputs["S_eff"])
        beta, omega = (
            2 * np.pi * mode.hertz * ratio,
            np.pi * self.criteria[f"uk_{gait}_speed"] / span,
        )
        time = np.linspace(0, np.pi / omega, 400)
        rise = beta * np.sin(omega * time) + omega * (np.exp(-beta * time) - np.cos(omega * time))
        built = float(beta * rise.max() / (beta**2 + omega**2))
        result = built * inputs["F"] / (2 * ratio * row.modal_mass)
        inputs |= {"S": span, "β": beta, "Ω": omega, "t": float(time[rise.argmax()]), "ρ": built}
        found = {
            "frequency": mode.hertz,
            "damping_ratio": ratio,
            "inputs": inputs,
            "result": result,
        }
        used = result / (row.limit or math.inf)
        found |= {"design": False, "utilisation": used, "status": "fail" if used > 1 else "pass"}
        return row.model_copy(update=found | {"whole_deck_result": result})

    def rows(self, groups: Sequence[GroupCheck]) -> list[Check]:
        """For each mode within reach and each class that has such a group, its worst resonance."""
        worst: dict[tuple[object, ...], Check] = {}
        for mode in self.lobes:
            for check in (row.check for group in groups for row in self.at(mode, group)):
                rival = worst.setdefault(key := (mode, check.title, check.traffic), check)
                worst[key] = max(rival, check, key=lambda one: one.result or 0.0)
        return list(worst.values())

    def at(self, mode: int, group: GroupCheck) -> Iterator[GroupRow]:
        """Each class's group at each resonance in which a mode has a part."""
        criteria, found, bridge = self.criteria, self.structure.empty, self.case.bridge
        lobes, gait = self.lobes[mode], group.gait
        span = float(np.ptp(lobes.span)) * min(lobes.mean_size / SINE_MEAN, 1.0)
        reached = self._parts[:, mode] & group.bound.covers(found.hertz, criteria)
        peak = np.abs(self.structure.walkway.points["vertical"][mode]).max()
        for entry in np.flatnonzero(reached) if group.direction in self._read else ():
            hertz, ratio = float(found.hertz[entry]), min(float(found.ratio[entry]), 1.0)
            peaks = self.peaks(hertz, criteria[f"uk_{gait}_speed"])
            limit = float(group.bound.limit(np.zeros(()), criteria))
            sizes = criteria.values[f"uk_{gait}_sizes"]
            forces = self._forces(gait, sizes, hertz, ratio, span)
            for index, (size, inputs) in enumerate(zip(sizes, forces, strict=True)):
                if not size:
                    continue
                result = inputs["F"] * peaks.acceleration[group.direction]
                if group.direction != group.load and result < NOTHING:
                    continue
                check = Check(
                    guide=group.name,
                    mode=mode + 1,
                    traffic=f"Class {uk_vertical.CLASSES[index]}",
                    design=index == self.bridge_class,
                    with_crowd_mass=False,
                    walkers=size,
                    frequency=hertz,
                    modal_mass=bridge.modes[mode].modal_mass / peak**2,
                    damping_ratio=ratio,
                    inputs=inputs,
                    result=result,
                    limit=limit,
                    status="pass" if result <= limit else "fail",
                    remark="",
                    governs=self.case.assess.governs(group),
                    density=0.0,
                    stretch=(0.0, bridge.span),
                    utilisation=result / limit,
                    whole_deck_result=result,
                    **group.directions,
                )
                yield GroupRow(check, inputs["F"] * peaks.readings)

    def _forces(
        self, gait: str, sizes: Sequence[float], hertz: float, ratio: float, span: float
    ) -> list[dict[str, float]]:
        k = float(uk_vertical.frequency_factor(gait, hertz, self.criteria))
        gamma = uk_vertical.group_gamma(span, ratio, self.criteria)
        one, shared = self.criteria[f"uk_{gait}_force"] * k, {"k(f)": k, "γ": gamma, "S_eff": span}
        return [shared | {"F": one * math.sqrt(max(1 + gamma * (n - 1), 0))} for n in sizes]
