"""The `[assess]` table, and the guide values that it may override."""

import math
import unicodedata
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, StrictStr, field_validator, model_validator

from crowdsway import limits
from crowdsway.case.fields import (
    NonNegative,
    Positive,
    Section,
    problem,
    refuse_unknown,
    suggestion,
)
from crowdsway.guides import CHECKS, GROUP_CHECKS, uk_annex, uk_vertical
from crowdsway.guides.guide import Check, Criteria
from crowdsway.guides.values import GuideValue, listed, shipped_values

Scatter = Annotated[float, Field(strict=True, ge=0, le=1)]
SiteFactor = Annotated[float, Field(strict=True, ge=0.5, le=1.6)]
OVERRIDDEN = "set by the case"
_UK_CROWDS = [check for check in CHECKS if uk_annex.NAME in (check.name, check.part_of)]


class Assessment(Section):
    """What `check` and `assess` design for, and how unsure the bridge's data are."""

    design_density: Positive = Field(1.0, le=5.4, description="Walkers per m² to design for")
    probability: Positive = Field(
        0.05, lt=1, description="Accepted chance of instability or discomfort"
    )
    comfort_limit: Positive = Field(0.30, description="m/s² that the design crowd may reach")
    damping_scatter: Scatter = Field(0.25, description="Standard deviation of log damping ratio")
    frequency_scatter: Scatter = Field(0.03, description="Standard deviation of log frequency")
    mass_scatter: Scatter = Field(0.05, description="Standard deviation of log modal mass")
    samples: Annotated[int, Field(strict=True, ge=2, le=limits.SAMPLES)] = Field(
        100, description="Bridges and crowds drawn for each model and crowd size"
    )
    governing: tuple[StrictStr, ...] | None = Field(
        None, description="The guides that decide, by their names in the report; else all"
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
    dashpot_positions: tuple[NonNegative, ...] | None = Field(
        None, max_length=limits.DAMPERS, description="m: where a remedy may put viscous dampers"
    )
    guides: dict[str, tuple[NonNegative, ...]] = Field(
        default_factory=dict, description="Guide values to replace, by name"
    )

    @field_validator("governing")
    @classmethod
    def _known_guides(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return names and tuple(_guide(name).name for name in names)

    @field_validator("comfort_classes")
    @classmethod
    def _known_classes(cls, given: dict[str, str] | None) -> dict[str, str] | None:
        chosen = {}
        for name, level in (given or {}).items():
            guide, level = _guide(name), {"mean": "medium"}.get(level.lower(), level.lower())
            if not guide.comfort_classes:
                raise problem(name, "this guide has no comfort classes")
            if level not in guide.comfort_classes:
                hint = suggestion(level, guide.comfort_classes)
                raise problem(name, f"unknown comfort class {level!r}; {hint}")
            chosen[guide.name] = level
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

    def governs(self, guide: Check) -> bool:
        """Whether a check decides the verdict. Naming a guide picks all its checks."""
        return self.governing is None or bool({guide.name, guide.part_of} & {*self.governing})

    def density_for(self, source: str) -> float:
        """The crowd that a guide or a walker model must carry. A stated UK class brings its own."""
        if not self.bridge_class or not any(source == one.name for one in _UK_CROWDS):
            return self.design_density
        crowds = self.guide_values["uk_densities"].values
        return max(self.design_density, crowds[uk_vertical.CLASSES.index(self.bridge_class)])

    @property
    def criteria(self) -> Criteria:
        """What the guides' checks need of this table."""
        values = {name: entry.values for name, entry in self.guide_values.items()}
        return Criteria(values, self.comfort_classes or {}, math.prod(self.site_factors or ()))

    @property
    def guide_values(self) -> dict[str, GuideValue]:
        """Every guide value, after this case's overrides."""
        return shipped_values() | {
            name: replace(shipped_values()[name], values=values, status=OVERRIDDEN)
            for name, values in self.guides.items()
        }


def _guide(name: str) -> Check:
    """A guide by its name, whatever the case, spaces and accents."""

    def letters(text: str) -> str:
        return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text))).casefold()

    known: list[Check] = [*CHECKS, *GROUP_CHECKS]
    for guide in known:
        if letters(guide.name) == letters(name):
            return guide
    names = ", ".join(dict.fromkeys(guide.name for guide in known))
    raise problem("", f"unknown guide {name!r}; expected one of: {names}")
