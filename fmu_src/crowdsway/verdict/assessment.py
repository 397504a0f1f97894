"""All that decides a verdict without time stepping, and the rule that joins it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from crowdsway.case import surface
from crowdsway.case.schema import Case
from crowdsway.checks.crowds import highest_density, limit_at
from crowdsway.checks.groups import Groups
from crowdsway.checks.guide_checks import GuideChecks
from crowdsway.checks.guide_rows import guide_rows
from crowdsway.checks.walker_checks import WalkerChecks
from crowdsway.checks.walker_limits import ModelLimits
from crowdsway.choices import DIRECTIONS
from crowdsway.guides import GROUP_CHECKS
from crowdsway.guides.guide import ACCELERATION
from crowdsway.helpers import Remade
from crowdsway.results.records import Check, Limit, ModelResult, ModeSummary, Verdict
from crowdsway.structure.resonances import Structure


def verdict_of(fails: object, doubtful: object) -> Verdict:
    """A failure stands whatever else is in doubt."""
    return "fail" if fails else "cannot tell" if doubtful else "pass"


class Assessment(Remade):
    """Of a prepared case. It has `walkers` only if the deck moves sideways.

    If only the `verdict` is wanted, work that cannot change it is left out. Without `scatter` the
    walker models see only the bridge as given, and under a basis the other guides are left out.
    For `like`, see `GuideChecks`.
    """

    def __init__(
        self,
        case: Case,
        verdict: bool = False,
        scatter: bool = True,
        like: tuple[Self, float] | None = None,
    ) -> None:
        self.case, self.top, self.structure = case, highest_density(case), Structure(case)
        self.guides: GuideChecks = GuideChecks(
            case, self.structure, like and (like[0].guides, like[1]), thin=not scatter
        )
        self.scatter, self._verdict, settings = scatter, verdict, case.assess
        self.recipe = Assessment, case, verdict, scatter
        vertical = self.guides.stretches.get("vertical")
        self.groups = Groups(case, self.structure, vertical.spans) if vertical else None
        if self.groups and like and like[0].groups and like[1] == 1:
            self.groups.peaks = like[0].groups.peaks
        informs = not verdict and (scatter or not settings.basis)
        self.checks = [one for one in self.guides.checks if informs or settings.loads_by(one)]
        self.group_checks = [
            one for one in GROUP_CHECKS if vertical and (informs or settings.governs(one))
        ]
        every = *settings.checks, *GROUP_CHECKS
        self.governing = {one.name for one in every if settings.governs(one)}

    @cached_property
    def walkers(self) -> WalkerChecks | None:
        """The models that can decide."""
        if not (lateral := self.guides.stretches.get("lateral")):
            return None
        return WalkerChecks(self.case, self.structure, lateral, self._verdict, self.scatter)

    def acting(self, density: float | None = None) -> list[ModelLimits]:
        """Those that cover some mode at a density, by default the design's."""
        models = self.walkers.deciding.values() if self.walkers else ()
        return [one for one in models if one.acts_at(density or self.case.assess.design_density)]

    def solved(self, density: float) -> Iterator[ModelLimits]:
        """The same in turn, each with its limits found."""
        return self.walkers.solved(density) if self.walkers else iter(())

    @cached_property
    def group_rows(self) -> list[Check]:
        """Of every class."""
        return self.groups.rows(self.group_checks) if self.groups else []

    @cached_property
    def rows(self) -> list[Check]:
        """Of the guides' crowds and groups."""
        return guide_rows(self.guides, self.checks, self.scatter) + self.group_rows

    def utilisations(self, sure: bool = True) -> dict[str, float]:
        """The highest of each guide's check that can fail the bridge, by its title."""
        own = filter(self.case.assess.governs, self.guides.checks)
        found = self.guides.utilisations([one for one in own if one.otherwise == "fail"], sure)
        for row in (row for row in self.group_rows if row.design and row.governs):
            found[row.title] = max(found.get(row.title, 0.0), row.utilisation or 0.0)
        return found

    @cached_property
    def guide_limits(self) -> list[Limit]:
        """Of every guide that can fail, governing or not. A group that fails leaves no crowd."""
        found = list(self._limits[0])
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

    def stability(self, models: Sequence[ModelResult]) -> Limit | None:
        """The lowest limit by runaway sway or by lock-in, whatever comfort is asked."""
        limits = [model.stable for model in models if model.decides and model.stable]
        return min(limits + self._limits[1], key=lambda limit: limit.density, default=None)

    def objections(self, limits: Sequence[Limit]) -> list[Limit]:
        """The lowest limit of each check that does not carry its crowd, with sway first."""
        lowest: dict[str, Limit] = {}
        for limit in sorted(limits, key=lambda limit: limit.density):
            if limit.density < (limit.required or 0.0):
                lowest.setdefault(limit.title, limit)
        return sorted(
            lowest.values(), key=lambda one: DIRECTIONS.index(one.load_direction or one.direction)
        )

    @cached_property
    def _limits(self) -> tuple[list[Limit], list[Limit]]:
        """Of the guides' crowds as they are asked for, and of the governing ones by stability."""
        own = filter(self.case.assess.governs, self.checks)
        steady = [check.without_comfort() for check in own if check.for_stability]
        found: tuple[list[Limit], list[Limit]] = [], []
        for check, limit in self.guides.limits([*self.checks, *steady], self.top):
            found[any(check is one for one in steady)].append(limit)
        return found

    def modes(self, models: list[ModelResult]) -> list[ModeSummary]:
        """One entry a mode. Those that move sideways come first."""
        bridge, empty, limits = self.case.bridge, self.structure.empty, self.limits(models)
        peaks = np.abs([surface.peaks(bridge, one) for one in DIRECTIONS]).T
        accelerations = {one.name for one in GROUP_CHECKS} | {
            (one.name, one.direction) for one in self.checks if one.quantity == ACCELERATION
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
