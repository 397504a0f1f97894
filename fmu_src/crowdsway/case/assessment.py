"""The `[assess]` table, and the guide values that it may override."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from crowdsway import limits
from crowdsway.case.fields import NonNegative, Positive, Section, problem, refuse_unknown

Scatter = Annotated[float, Field(strict=True, ge=0, le=1)]
OVERRIDDEN = "set by the case"


@dataclass(frozen=True)
class GuideValue:
    """A number or list from a design guide, and how well it is sourced."""

    values: tuple[float, ...]
    status: str
    description: str


@cache
def _shipped() -> dict[str, GuideValue]:
    text = files(__package__).joinpath("guide_values.toml").read_text("utf-8")
    return {
        name: GuideValue(_listed(entry["value"]), entry["status"], entry["description"])
        for name, entry in tomllib.loads(text).items()
    }


def _listed(value: Any) -> Any:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


class Assessment(Section):
    """What `assess` designs for and how unsure the bridge's data are."""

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
    guides: dict[str, tuple[NonNegative, ...]] = Field(
        default_factory=dict, description="Guide values to replace, by name"
    )

    @field_validator("guides", mode="before")
    @classmethod
    def _as_lists(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        refuse_unknown(data, _shipped())
        return {name: _listed(value) for name, value in data.items()}

    @model_validator(mode="after")
    def _like_the_shipped(self) -> Self:
        for name, values in self.guides.items():
            usual = _shipped()[name].values
            if len(values) != len(usual):
                raise problem(f"guides.{name}", f"needs {len(usual)} value(s), like {list(usual)}")
            if min(usual) > 0 and min(values) < 1e-30:
                raise problem(f"guides.{name}", "must be above 0")
            if list(usual) == sorted(usual) and list(values) != sorted(values):
                raise problem(f"guides.{name}", "the values must increase")
        return self

    @property
    def guide_values(self) -> dict[str, GuideValue]:
        """Every guide value, after this case's overrides."""
        return _shipped() | {
            name: replace(_shipped()[name], values=values, status=OVERRIDDEN)
            for name, values in self.guides.items()
        }
