"""The `[bridge]` and `[ports]` tables."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, StrictStr, model_serializer, model_validator

from crowdsway import limits
from crowdsway.case.fields import NonNegative, Number, Positive, Section, problem, suggestion
from crowdsway.choices import DIRECTIONS, Direction

SHAPE_KEYS = {"lateral": "shape", "vertical": "vertical_shape"}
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
        if len(self.positions) != len(self.values) or len(self.positions) == 1:
            raise problem("", "positions and values need the same length, at least 2")
        if any(a >= b for a, b in pairwise(self.positions)):
            raise problem("positions", "must increase")
        if self.values and max(map(abs, self.values)) < 1e-30:
            raise problem("", "the shape is zero everywhere")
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


class Mode(Section):
    """One mode of the empty bridge. It may move the deck sideways, up and down, or both."""

    name: StrictStr | None = Field(None, description="A label for reports")
    frequency: Positive | None = Field(None, description="Hz")
    angular_frequency: Positive | None = Field(None, description="rad/s, instead of `frequency`")
    modal_mass: Positive = Field(description="kg, for the shape as given")
    damping_ratio: NonNegative = Field(description="Share of critical: 0.0075 is 0.75 %")
    shape: Shape | None = Field(
        None,
        description='Lateral: `"sine"`, `"uniform"`, `{ half_waves }`, `{ file, column }` '
        "or `{ positions, values }`",
    )
    vertical_shape: Shape | None = Field(
        None, description="Beside or instead of `shape`, in the same forms and to the same scale"
    )
    confirmed: StrictBool | None = Field(
        None, description="`true` if an unusual damping ratio or modal mass is meant"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.frequency is None) == (self.angular_frequency is None):
            raise problem("frequency", "give either frequency (Hz) or angular_frequency (rad/s)")
        if not (self.shape or self.vertical_shape):
            raise problem("shape", "the value is missing; give shape, vertical_shape or both")
        if self.damping_ratio >= 1:
            hint = f"for {self.damping_ratio:g} % write {self.damping_ratio / 100:g}"
            raise problem("damping_ratio", f"must be below 1; {hint}")
        return self

    @property
    def shapes(self) -> dict[Direction, Shape]:
        """Those that it has, by direction."""
        given = zip(DIRECTIONS, (self.shape, self.vertical_shape), strict=True)
        return {direction: shape for direction, shape in given if shape}

    @property
    def felt(self) -> Shape:
        """The lateral shape, or else the vertical: in a case `toward` a direction, that one."""
        return next(iter(self.shapes.values()))

    @property
    def hertz(self) -> float:
        """The frequency in Hz, however it was given."""
        return self.frequency or (self.angular_frequency or 0.0) / (2 * math.pi)


class Damper(Section):
    """A tuned mass damper. Its mass is not part of any modal mass."""

    position: NonNegative = Field(description="m along the deck")
    mass: Positive = Field(description="kg")
    frequency: Positive = Field(description="Hz, on a fixed base")
    damping_ratio: NonNegative = Field(description="Share of critical, on a fixed base")
    direction: Direction = Field(default="lateral", description="In which it moves")


class Dashpot(Section):
    """A viscous damper between the deck and the ground."""

    position: NonNegative = Field(description="m along the deck")
    coefficient: NonNegative = Field(description="N s/m")
    direction: Direction = Field(default="lateral", description="In which it acts")


class Bridge(Section):
    """The deck and what moves with it."""

    length: Positive | None = Field(None, description="m; needed unless every shape is uniform")
    width: Positive | None = Field(None, description="m of walkway; needed wherever density is")
    initial_displacement: Number = Field(0.0, description="m, of the first mode at its peak")
    loaded: StrictBool = Field(
        False, description="Frequency and damping are those of deck plus crowd, as in the paper"
    )
    modes: tuple[Mode, ...] = Field((), max_length=limits.MODES, description="See below")
    dampers: tuple[Damper, ...] = Field((), max_length=limits.DAMPERS, description="See below")
    dashpots: tuple[Dashpot, ...] = Field((), max_length=limits.DAMPERS, description="See below")

    @property
    def span(self) -> float:
        """The length in m; 1 for a uniform deck on which it plays no part."""
        return self.length or 1.0

    @model_validator(mode="after")
    def _on_the_deck(self) -> Self:
        shapes = {
            f"modes.{number}.{SHAPE_KEYS[direction]}": shape
            for number, mode in enumerate(self.modes)
            for direction, shape in mode.shapes.items()
        }
        if self.length is None and (
            self.dampers or self.dashpots or any(one.half_waves != 0 for one in shapes.values())
        ):
            raise problem("length", "the value is missing")
        slack = 1e-6 * self.span
        for place, shape in shapes.items():
            ends = shape.positions
            if ends and (abs(ends[0]) > slack or abs(ends[-1] - self.span) > slack):
                raise problem(
                    place,
                    f"the table runs from {ends[0]:g} to {ends[-1]:g} m, but the deck from 0 to "
                    f"bridge.length = {self.span:g} m",
                )
        if len({s for shape in shapes.values() for s in shape.positions}) > limits.STATIONS:
            raise problem("modes", f"more than the limit of {limits.STATIONS} stations in all")
        for key in ("dampers", "dashpots"):
            for number, device in enumerate(getattr(self, key)):
                if device.position > self.span:
                    raise problem(f"{key}.{number}.position", f"beyond the deck's {self.span:g} m")
        return self


class Ports(Section):
    """How the crowd FMU meets the structure, and where the FE model's deck nodes are."""

    kind: Literal["modal", "nodal"] = Field("modal", description="One port a mode, or one a node")
    positions: tuple[NonNegative, ...] = Field(
        (), max_length=limits.PORTS, description="m along the deck, of each node"
    )
    count: Annotated[int, Field(strict=True, ge=2, le=limits.PORTS)] | None = Field(
        None, description="Evenly spaced nodes from end to end, instead of `positions`"
    )
    nodes: tuple[StrictStr | Annotated[int, Field(strict=True)], ...] = Field(
        (), description="The nodes' numbers in the FE model"
    )
    directions: tuple[tuple[Number, Number, Number], ...] = Field(
        (), description="The lateral unit vector at each node, or one for all"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size = self.count or len(self.positions)
        if (self.count and self.positions) or (self.kind == "nodal" and not size):
            raise problem("positions", "give either positions or count")
        if any(b - a < 1e-6 * self.positions[-1] or a == b for a, b in pairwise(self.positions)):
            raise problem("positions", "must increase")
        if len(self.nodes) not in (0, size):
            raise problem("nodes", f"needs one entry for each of the {size} positions")
        if len(self.directions) not in (0, 1, size):
            raise problem("directions", f"needs one entry, or one for each of the {size} positions")
        if any(abs(math.hypot(*direction) - 1) > 1e-3 for direction in self.directions):
            raise problem("directions", "each must have length 1")
        return self
