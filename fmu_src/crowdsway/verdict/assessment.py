"""All that decides a verdict without time stepping, and the rule that joins it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from crowdsway.case import surface
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import highest_density, limit_at
from crowdsway.checks.groups import Groups
from crowdsway.checks.guide_checks import GuideChecks
from crowdsway.checks.guide_rows import guide_rows
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.choices import DIRECTIONS
from crowdsway.guides import CHECKS, GROUP_CHECKS
from crowdsway.guides.guide import ACCELERATION
from crowdsway.results.records import Check, Limit, ModelResult, ModeSummary
from crowdsway.structure.resonances import Structure


class Assessment:
    """Of a prepared case. It has `walkers` only if the deck moves sideways.

    If only the `verdict` is wanted, work that cannot change it is left out.
    """

    def __init__(self, case: Case, verdict: bool = False) -> None:
        self.case, self.top, self.structure = case, highest_density(case), Structure(case)
        self.guides = GuideChecks(case, self.structure)
        lateral, vertical = (self.guides.stretches.get(one) for one in DIRECTIONS[:2])
        self.walkers = WalkerChecks(case, self.structure, lateral, verdict) if lateral else None
        self.groups = Groups(case, self.structure, vertical.spans) if vertical else None
        self.governing = {one.name for one in (*CHECKS, *GROUP_CHECKS) if case.assess.governs(one)}

    @cached_property
    def group_rows(self) -> list[Check]:
        """Of every class."""
        return self.groups.rows() if self.groups else []

    @cached_property
    def rows(self) -> list[Check]:
        """Of the guides' crowds and groups."""
        return guide_rows(self.guides) + self.group_rows

    @cached_property
    def guide_limits(self) -> list[Limit]:
        """Of every guide that can fail, governing or not. A group that fails leaves no crowd."""
        found = self.guides.limits(self.top)
        for row in sorted(self.group_rows, key=lambda row: -(row.utilisation or 0.0)):
            if row.design and row.status == "fail":
                span = self.guides.stretches["vertical"].lobes[row.mode - 1].span
                ways = row.model_dump(include={"direction", "load_direction"})
                limit = limit_at(self.case, 0.0, row.guide, "guide", row.mode, span)
                found.append(limit.model_copy(update=ways))
        return sorted(found, key=lambda limit: limit.density)

    def limits(self, models: Sequence[ModelResult]) -> list[Limit]:
        """Those of the deciding models and the governing guides, the lowest first."""
        limits = [model.limit for model in models if model.decides and model.limit]
        limits += [limit for limit in self.guide_limits if limit.source in self.governing]
        return sorted(limits, key=lambda limit: limit.density)

    def objections(self, limits: Sequence[Limit]) -> list[Limit]:
        """The lowest limit of each check that does not carry its crowd, with sway first."""
        lowest: dict[str, Limit] = {}
        for limit in sorted(limits, key=lambda limit: limit.density):
            if limit.density < self.case.assess.density_for(limit.source):
                lowest.setdefault(limit.title, limit)
        return sorted(
            lowest.values(), key=lambda one: DIRECTIONS.index(one.load_direction or one.direction)
        )

    def modes(self, models: list[ModelResult]) -> list[ModeSummary]:
        """One entry a mode. Those that move sideways come first."""
        bridge, empty, limits = self.case.bridge, self.structure.empty, self.limits(models)
        peaks = np.abs([surface.peaks(bridge, one) for one in DIRECTIONS]).T
        accelerations = {one.name for one in GROUP_CHECKS} | {
            (one.name, one.direction) for one in CHECKS if one.quantity == ACCELERATION
        }
        reached: dict[int, float] = {}
        for row in self.rows:
            if (
                row.design
                and row.governs
                and {row.guide, (row.guide, row.direction)} & accelerations
            ):
                reached[row.mode] = max(reached.get(row.mode, 0.0), row.result or 0.0)
        found = []
        for index, (mode, peak) in enumerate(zip(bridge.modes, peaks, strict=True)):
            limit = next((limit for limit in limits if limit.mode == index + 1), None)
            ratio = min(float(empty.ratio[empty.parts[:, index]].min()), 1.0)
            found.append(
                ModeSummary(
                    mode=index + 1,
                    name=mode.name,
                    frequency=mode.hertz,
                    modal_mass=mode.modal_mass / peak.max() ** 2,
                    damping_ratio=mode.damping_ratio,
                    with_dampers=float(f"{ratio:.7g}"),
                    walker_models_decide=bool(
                        self.walkers and self.walkers.covering(index, models)
                    ),
                    limit=self.walkers.mode_limit(index, models, limit) if self.walkers else limit,
                    direction=DIRECTIONS[peak.argmax()],
                    directions=mode.directions,
                    peak_acceleration=reached.get(index + 1) or None,
                )
            )
        return sorted(found, key=lambda mode: "lateral" not in mode.directions)
