"""What a case gives along the deck: mode shapes and the walkway's width."""

from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_serializer, model_validator

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case.fields import Number, Positive, Section, problem, suggestion

Stretch = tuple[float, float]
"""From and to, in m along the deck."""

_NAMED_SHAPES = {"uniform": 0, "sine": 1}


class Shape(Section):
    """A sine of `half_waves` (0 is uniform), or a table that is straight between its points."""

    half_waves: Annotated[int, Field(strict=True, ge=0, le=200)] | None = None
    positions: Annotated[tuple[Number, ...], Field(max_length=limits.STATIONS)] = ()
    values: Annotated[tuple[Number, ...], Field(max_length=limits.STATIONS)] = ()

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        if data not in _NAMED_SHAPES:
            raise problem("", f"unknown shape {data!r}; {suggestion(data, _NAMED_SHAPES)}")
        return {"half_waves": _NAMED_SHAPES[data]}

    @classmethod
    def known_keys(cls, data: dict[str, Any]) -> list[str]:
        return [*super().known_keys(data), "file", "column"]

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.half_waves is None) == (not self.positions):
            raise problem("", "give half_waves, or file and column, or positions and values")
        if self.positions or self.values:
            _check_table(self.positions, self.values)
        return self

    @model_serializer
    def _short_form(self) -> Any:
        if self.half_waves is None:
            return {"positions": list(self.positions), "values": list(self.values)}
        names = {waves: name for name, waves in _NAMED_SHAPES.items()}
        return names.get(self.half_waves, {"half_waves": self.half_waves})

    @property
    def peak(self) -> float:
        """The value that is largest in size."""
        return max(self.values, key=abs, default=1.0)

    def at(self, positions: Floats, span: float) -> Floats:
        """Its values on a deck of this length."""
        if self.half_waves is None:
            return np.interp(positions, self.positions, self.values)
        if self.half_waves == 0:
            return np.ones_like(positions)
        # Rounded, so that the last bit of a platform's sine does not reach the FMU.
        sine = np.sin(np.pi * self.half_waves * positions / span)
        return np.round(sine, 12).astype(np.float64) + 0


class Line(Section):
    """A mode's vertical shape on one line along the deck."""

    offset: Number
    shape: Shape


class Width(Section):
    """A width that changes along the deck, straight between its stations."""

    positions: tuple[Number, ...] = Field(max_length=limits.STATIONS)
    values: tuple[Positive, ...] = Field(max_length=limits.STATIONS)

    @model_validator(mode="after")
    def _a_table(self) -> Self:
        _check_table(self.positions, self.values)
        return self


def _check_table(positions: tuple[float, ...], values: tuple[float, ...]) -> None:
    if len(positions) != len(values) or len(positions) < 2:
        raise problem("", "positions and values need the same length, at least 2")
    if any(a >= b for a, b in pairwise(positions)):
        raise problem("positions", "must increase")
