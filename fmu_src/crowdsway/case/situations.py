"""A design situation, as agreed with the client."""

from typing import Annotated, Any

from pydantic import Field, StrictStr, field_validator

from crowdsway.case.fields import Section, letters, one_of, problem
from crowdsway.choices import COMFORT_LEVELS, Comfort

DENSEST = 5.4
"""Persons/m². Nobody walks in a denser crowd."""


def unaliased(level: Any) -> Any:
    """Sétra's "mean" is medium. CL1 to CL3 are no aliases: guides count them in opposite ways."""
    return "medium" if isinstance(level, str) and letters(level) == "mean" else level


class Situation(Section):
    """A crowd, and the comfort that it is to have."""

    name: Annotated[StrictStr, Field(min_length=1, max_length=200)] = Field(
        description="Its row in the report"
    )
    density: Annotated[float, Field(strict=True, ge=1e-30, le=DENSEST)] = Field(
        description="Persons per m²"
    )
    comfort: Comfort = Field("medium", description="The level asked for")

    @field_validator("name")
    @classmethod
    def _visible(cls, name: str) -> str:
        if not any(letter.isprintable() and not letter.isspace() for letter in name):
            raise problem("", "must not be blank")
        return name

    @field_validator("comfort", mode="before")
    @classmethod
    def _known_level(cls, name: Any) -> Any:
        return one_of("comfort level", unaliased(name), COMFORT_LEVELS)
