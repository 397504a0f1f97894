"""The UK annex's walking groups and joggers, who cross at each resonance of the empty bridge."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.case.schema import Case
from crowdsway.guides import GROUP_CHECKS, uk_vertical
from crowdsway.guides.guide import GroupCheck
from crowdsway.results.records import Check
from crowdsway.structure.lobes import Lobes
from crowdsway.structure.moving_force import MovingForce
from crowdsway.structure.resonances import Structure

NOTHING = 1e-6
"""m/s². Motion across the load that is less than this gets no row."""
SINE_MEAN = 0.634
"""The annex's mean of a half wave, by which a lobe's area gives its effective span."""


@dataclass(frozen=True)
class GroupRow:
    """A check at one resonance, and the largest readings of any gauges under its group."""

    check: Check
    readings: Floats


def bridge_class(case: Case) -> int:
    """The index of the case's class, or else of the first whose crowd covers the design's."""
    settings = case.assess
    if settings.bridge_class:
        return uk_vertical.CLASSES.index(settings.bridge_class)
    return int(
        np.searchsorted(settings.criteria.values["uk_densities"][:-1], settings.design_density)
    )


class Groups:
    """`lobes` are those of each vertical mode. For `gauges`, see `MovingForce`."""

    def __init__(
        self,
        case: Case,
        structure: Structure,
        lobes: Mapping[int, Lobes],
        gauges: Floats | None = None,
    ) -> None:
        self.case, self.criteria, self.structure = case, case.assess.criteria, structure
        self.lobes, self._peaks = lobes, cache(MovingForce(structure, gauges).peaks)
        self._read = structure.walkway.coupled["vertical"]
        moving = structure.peaks(structure.empty.vectors)["vertical"] > 0
        moving &= ~structure.empty.between
        self._parts = (
            structure.empty.parts_among(structure.walkway.moves["vertical"]) & moving[:, None]
        )

    def rows(self) -> list[Check]:
        """For each mode within reach and each class that has such a group, its worst resonance."""
        worst: dict[tuple[object, ...], Check] = {}
        for mode in self.lobes:
            for check in (row.check for group in GROUP_CHECKS for row in self.at(mode, group)):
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
            peaks = self._peaks(hertz, criteria[f"uk_{gait}_speed"])
            k = float(uk_vertical.frequency_factor(gait, hertz, criteria))
            gamma = uk_vertical.group_gamma(span, ratio, criteria)
            limit = float(group.bound.limit(np.zeros(()), criteria))
            for index, size in enumerate(criteria.values[f"uk_{gait}_sizes"]):
                if not size:
                    continue
                force = criteria[f"uk_{gait}_force"] * k * math.sqrt(max(1 + gamma * (size - 1), 0))
                result = force * peaks.acceleration[group.direction]
                if group.direction != group.load and result < NOTHING:
                    continue
                check = Check(
                    guide=group.name,
                    mode=mode + 1,
                    traffic=f"Class {uk_vertical.CLASSES[index]}",
                    design=index == bridge_class(self.case),
                    with_crowd_mass=False,
                    walkers=size,
                    frequency=hertz,
                    modal_mass=bridge.modes[mode].modal_mass / peak**2,
                    damping_ratio=ratio,
                    inputs={"k(f)": k, "γ": gamma, "S_eff": span, "F": force},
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
                yield GroupRow(check, force * peaks.readings)
