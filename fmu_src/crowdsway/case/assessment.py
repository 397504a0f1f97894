"""The `[assess]` table, and the guide values that it may override."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, StrictStr, field_validator, model_validator

from crowdsway import limits
from crowdsway.case.fields import (
    NonNegative,
    Positive,
    Section,
    one_of,
    problem,
    refuse_unknown,
)
from crowdsway.case.situations import Situation, unaliased
from crowdsway.guides import CHECKS, GROUP_CHECKS, hivoss, setra, uk_annex, uk_vertical
from crowdsway.guides.bases import BASES, EUROCODE, EUROCODE_CHECKS
from crowdsway.guides.guide import Check, Criteria, GuideCheck
from crowdsway.guides.values import GuideValue, listed, shipped_values

Scatter = Annotated[float, Field(strict=True, ge=0, le=1)]
SiteFactor = Annotated[float, Field(strict=True, ge=0.5, le=1.6)]
OVERRIDDEN = "set by the case"
DESIGN_CROWD = "Design crowd"
SPARSE = 0.1
"""Persons/m² that the walker models are asked to carry in the UK's class A, which has no crowd."""
_KNOWN: dict[str, Check] = {check.name: check for check in (*CHECKS, *GROUP_CHECKS)}


class Assessment(Section):
    """What `check` and `assess` design for, and how unsure the bridge's data are."""

    basis: StrictStr | None = Field(
        None, description=f"The one guide that decides: {', '.join(BASES)}; else all"
    )
    situations: tuple[Situation, ...] | None = Field(
        None, max_length=limits.SITUATIONS, description="See below; else the design crowd alone"
    )
    design_density: Positive = Field(
        1.0, description="Walkers per m² to design for; with situations, the densest or more"
    )
    probability: Positive = Field(
        0.05, lt=1, description="Accepted chance of instability or discomfort"
    )
    comfort_limit: Positive = Field(
        0.30, description="m/s² that the walker models may reach; under a basis it only informs"
    )
    damping_scatter: Scatter = Field(0.25, description="Standard deviation of log damping ratio")
    frequency_scatter: Scatter = Field(0.03, description="Standard deviation of log frequency")
    mass_scatter: Scatter = Field(0.05, description="Standard deviation of log modal mass")
    samples: Annotated[int, Field(strict=True, ge=2, le=limits.SAMPLES)] = Field(
        100, description="Bridges and crowds drawn for each model and crowd size"
    )
    governing: tuple[StrictStr, ...] | None = Field(
        None, description="Instead of `basis`: several guides that decide, by their names"
    )
    comfort_classes: dict[str, StrictStr] | None = Field(
        None, description="A comfort class for a guide, whose bound is then its limit"
    )
    bridge_class: Literal["A", "B", "C", "D"] | None = Field(
        None, description="The UK annex's, which sets its groups; else that of the design density"
    )
    site_factors: tuple[SiteFactor, SiteFactor, SiteFactor, SiteFactor] | None = Field(
        None,
        description="The UK annex's k1 to k4, for use, route, height and exposure; else 1 each",
    )
    damper_positions: tuple[tuple[NonNegative, NonNegative], ...] | None = Field(
        None,
        max_length=limits.STATIONS,
        description="Where a remedy may put tuned dampers: m, or `[from, to]`, each; else anywhere",
    )
    split_dampers: StrictBool | None = Field(
        None, description="Whether a remedy may give a mode several dampers; else if modes are few"
    )
    remedy_margin: Annotated[float, Field(strict=True, ge=0, le=0.15)] | None = Field(
        None, description="Share by which all frequencies may be out for a remedy, such as 0.05"
    )
    dashpot_positions: tuple[NonNegative, ...] | None = Field(
        None, max_length=limits.DAMPERS, description="m: where a remedy may put viscous dampers"
    )
    guides: dict[str, tuple[NonNegative, ...]] = Field(
        default_factory=dict, description="Guide values to replace, by name"
    )

    @field_validator("basis")
    @classmethod
    def _known_basis(cls, name: str | None) -> str | None:
        return None if name is None else one_of("basis", name, BASES)

    @field_validator("governing")
    @classmethod
    def _known_guides(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return names and tuple(one_of("guide", name, _KNOWN) for name in names)

    @field_validator("comfort_classes")
    @classmethod
    def _known_classes(cls, given: dict[str, str] | None) -> dict[str, str] | None:
        chosen = {}
        for name, level in (given or {}).items():
            guide = _KNOWN[one_of("guide", name, _KNOWN)]
            if not guide.comfort_classes:
                raise problem(name, "this guide has no comfort classes")
            known = guide.comfort_classes
            chosen[guide.name] = one_of("comfort class", unaliased(level), known, name)
        return chosen or None

    @field_validator("damper_positions", mode="before")
    @classmethod
    def _as_stretches(cls, data: Any) -> Any:
        if not isinstance(data, list | tuple):
            return data
        return [item if isinstance(item, list | tuple) else (item, item) for item in data]

    @field_validator("guides", mode="before")
    @classmethod
    def _as_lists(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        refuse_unknown(data, shipped_values())
        return {name: listed(value) for name, value in data.items()}

    @model_validator(mode="after")
    def _like_the_shipped(self) -> Self:
        for name, values in self.guides.items():
            usual = shipped_values()[name].values
            if len(values) != len(usual):
                raise problem(f"guides.{name}", f"needs {len(usual)} value(s), like {list(usual)}")
            if min(usual) > 0 and min(values) < 1e-30:
                raise problem(f"guides.{name}", "must be above 0")
            if list(usual) == sorted(usual) and list(values) != sorted(values):
                raise problem(f"guides.{name}", "the values must increase")
        if any(first > last for first, last in self.damper_positions or ()):
            raise problem("damper_positions", "each [from, to] must start with the smaller")
        return self

    @model_validator(mode="after")
    def _one_basis(self) -> Self:
        if self.basis and self.governing is not None:
            raise problem(
                "basis", "give either basis (one guide decides) or governing (several do), not both"
            )
        if self.situations and {hivoss.NAME, setra.NAME} & {*(self.comfort_classes or ())}:
            raise problem("comfort_classes", "with situations, give the comfort in each of them")
        names = [one.name.strip() for one in self.situations or ()]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise problem(f"situations.{index}.name", "each situation needs its own name")
        asked = [one.density for one in self.situations or ()]
        if self.basis and (crowd := self.class_density) is not None:
            asked.append(crowd or SPARSE)
        if asked:
            # Set past the frozen model, so that `model_fields_set` still tells if it was given.
            given = self.design_density * ("design_density" in self.model_fields_set)
            self.__dict__["design_density"] = max(given, *asked)
        return self

    @property
    def checks(self) -> list[GuideCheck]:
        """Every check of a crowd, whether it decides or informs."""
        if self.basis != EUROCODE:
            return CHECKS
        return [*EUROCODE_CHECKS, *(check for check in CHECKS if check.name != hivoss.NAME)]

    def governs(self, guide: Check) -> bool:
        """Whether a check decides the verdict. Naming a guide picks all its checks."""
        chosen = (self.basis,) if self.basis else self.governing
        return chosen is None or bool({guide.name, guide.part_of} & {*chosen})

    def loads_by(self, guide: Check) -> bool:
        """Whether its figures stand for the situations. A basis that has no load borrows one."""
        return self.governs(guide) or bool(self.basis and BASES[self.basis].borrowed == guide.name)

    @property
    def class_density(self) -> float | None:
        """The crowd of a stated UK class, unless another guide is the basis."""
        if not self.bridge_class or self.basis not in (None, uk_annex.NAME):
            return None
        crowds = self.guide_values["uk_densities"].values
        return crowds[uk_vertical.CLASSES.index(self.bridge_class)]

    @property
    def crowds(self) -> list[Situation]:
        """The stated situations, or else the design crowd; then that of a stated UK class."""
        found, own = list(self.situations or ()), self.class_density
        if not found and (own is None or not self.basis or self.design_density > max(own, SPARSE)):
            guide = setra.NAME if self.basis == setra.NAME else hivoss.NAME
            level = (self.comfort_classes or {}).get(guide, "medium")
            found = [self._situation(DESIGN_CROWD, self.design_density, level)]
        is_covered = any(
            own == one.density or (not self.basis and own < one.density) for one in found if own
        )
        if own and not is_covered and self.governs(uk_annex.STABILITY):
            found.append(self._situation(f"Crowd of class {self.bridge_class}", own, "medium"))
        return found

    def density_for(self, check: Check | None = None) -> float:
        """The crowd that a guide's check must carry, or else a walker model.

        Comfort is asked only in the situations. A stated UK class brings its own crowd.
        """
        if check is None:
            return self.design_density
        crowds = [one.density for one in self.crowds if one.density <= self.design_density]
        asked = self.design_density if check.for_stability else max(crowds, default=0.0)
        is_british = uk_annex.NAME in (check.name, check.part_of)
        return max(asked, is_british * (self.class_density or 0.0))

    @property
    def criteria(self) -> Criteria:
        """What the guides' checks need of this table."""
        values = {name: entry.values for name, entry in self.guide_values.items()}
        asked = self.situations or (self.crowds if self.basis else ())
        return Criteria(
            values,
            self.comfort_classes or {},
            math.prod(self.site_factors or ()),
            tuple((one.density, one.comfort) for one in asked),
        )

    @staticmethod
    def _situation(name: str, density: float, comfort: Any) -> Situation:
        return Situation.model_construct(name=name, density=density, comfort=comfort)

    @property
    def guide_values(self) -> dict[str, GuideValue]:
        """Every guide value, after this case's overrides."""
        return shipped_values() | {
            name: replace(shipped_values()[name], values=values, status=OVERRIDDEN)
            for name, values in self.guides.items()
        }
