"""The `[bridge]` table."""

import math
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, StrictBool, StrictStr, TypeAdapter, field_validator, model_validator

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case.fields import NonNegative, Number, Positive, Section, problem
from crowdsway.case.materials import DAMPING, damping_of
from crowdsway.case.shapes import Line, Shape, Stretch, Width
from crowdsway.choices import DIRECTIONS, Direction

SHAPE_KEYS: dict[Direction, str] = {
    "lateral": "shape",
    "vertical": "vertical_shape",
    "longitudinal": "longitudinal_shape",
}
"""A mode's shapes on the walkway's middle line."""
MOTION_KEYS = {direction: [key] for direction, key in SHAPE_KEYS.items()}
MOTION_KEYS["vertical"] += ["twist_shape", "vertical_lines"]
_OFFSET = "m from the middle of the walkway, positive the way that `shape` is"
_POSITIVE = TypeAdapter(Positive)


def mode_name(number: int, name: str | None) -> str:
    """A mode in a sentence: the FE model's name for it, or else its number in the case."""
    name = (name or "").strip() or str(number)
    return f"mode {name}" if name.isdecimal() else name


class Mode(Section):
    """One mode of the empty bridge. It may move the deck in any of the three directions at once."""

    name: StrictStr | None = Field(None, description="A label for reports")
    frequency: Positive | None = Field(None, description="Hz")
    angular_frequency: Positive | None = Field(None, description="rad/s, instead of `frequency`")
    modal_mass: Positive = Field(description="kg, for the shape as given")
    damping_ratio: NonNegative = Field(
        description='Share of critical: 0.0075 is 0.75 %. Or a material, such as `"steel"`'
    )
    shape: Shape | None = Field(
        None,
        description='Lateral: `"sine"`, `"uniform"`, `{ half_waves }`, `{ file, column }` '
        "or `{ positions, values }`",
    )
    vertical_shape: Shape | None = Field(
        None, description="Beside or instead of `shape`, in the same forms and to the same scale"
    )
    twist_shape: Shape | None = Field(
        None, description="The vertical motion at offset y is `vertical_shape + y · twist_shape`"
    )
    vertical_lines: tuple[Line, ...] | None = Field(
        None,
        max_length=limits.LINES,
        description="Instead of those two, for a deck that bends across: `{ offset, shape }` each",
    )
    longitudinal_shape: Shape | None = Field(None, description="Along the walking line")
    confirmed: StrictBool | None = Field(
        None, description="`true` if an unusual damping ratio or modal mass is meant"
    )

    @field_validator("damping_ratio", mode="before")
    @classmethod
    def _of_a_material(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        if (ratio := damping_of(data)) is None:
            known = ", ".join(DAMPING)
            raise problem("", f"must be a number, or one of: {known}; got {data!r:.60}")
        return ratio

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.frequency is None) == (self.angular_frequency is None):
            raise problem("frequency", "give either frequency (Hz) or angular_frequency (rad/s)")
        if self.vertical_lines is not None:
            if self.vertical_shape or self.twist_shape:
                raise problem("vertical_lines", "give these, or vertical_shape and twist_shape")
            offsets = [line.offset for line in self.vertical_lines]
            if len(offsets) < 2 or any(a >= b for a, b in pairwise(offsets)):
                raise problem("vertical_lines", "needs two lines or more, with rising offsets")
        if not self.directions:
            raise problem(
                "shape",
                "the value is missing; give shape, vertical_shape, twist_shape, vertical_lines or "
                "longitudinal_shape",
            )
        for shapes in map(self.along, self.directions):
            if all(abs(shape.peak) < 1e-30 for shape in shapes.values()):
                raise problem(next(iter(shapes)), "the shape is zero everywhere")
        if self.damping_ratio >= 1:
            hint = f"for {self.damping_ratio:g} % write {self.damping_ratio / 100:g}"
            raise problem("damping_ratio", f"must be below 1; {hint}")
        return self

    @property
    def shapes(self) -> dict[Direction, Shape]:
        """Those that it has on the walkway's middle line, by direction."""
        return {way: shape for way, key in SHAPE_KEYS.items() if (shape := getattr(self, key))}

    @property
    def felt(self) -> Shape:
        """The first of those: in a case `toward` a direction, that one."""
        return next(iter(self.shapes.values()))

    @property
    def varies_across(self) -> bool:
        """Whether its vertical motion depends on the offset."""
        return bool(self.twist_shape or self.vertical_lines)

    @property
    def directions(self) -> list[Direction]:
        """Those in which it moves the deck."""
        return [direction for direction in DIRECTIONS if self.along(direction)]

    def along(self, direction: Direction) -> dict[str, Shape]:
        """Every shape that makes up its motion in a direction, by its key in the case."""
        found = {SHAPE_KEYS[direction]: getattr(self, SHAPE_KEYS[direction])}
        if direction == "vertical":
            lines = enumerate(self.vertical_lines or ())
            found["twist_shape"] = self.twist_shape
            found |= {f"vertical_lines.{index}.shape": line.shape for index, line in lines}
        return {key: shape for key, shape in found.items() if shape}

    @property
    def hertz(self) -> float:
        """The frequency in Hz, however it was given."""
        return self.frequency or (self.angular_frequency or 0.0) / (2 * math.pi)


class Damper(Section):
    """A tuned mass damper. Its mass is not part of any modal mass."""

    position: NonNegative = Field(description="m along the deck")
    offset: Number = Field(default=0.0, description=_OFFSET)
    mass: Positive = Field(description="kg")
    frequency: Positive = Field(description="Hz, on a fixed base")
    damping_ratio: NonNegative = Field(description="Share of critical, on a fixed base")
    direction: Direction = Field(default="lateral", description="In which it moves")


class Dashpot(Section):
    """A viscous damper between the deck and the ground."""

    position: NonNegative = Field(description="m along the deck")
    offset: Number = Field(default=0.0, description=_OFFSET)
    coefficient: NonNegative = Field(description="N s/m")
    direction: Direction = Field(default="lateral", description="In which it acts")


class Bridge(Section):
    """The deck and what moves with it."""

    length: Positive | None = Field(None, description="m; needed unless every shape is uniform")
    width: Width | float | None = Field(
        None, description="m of walkway, or `{ positions, values }`; needed wherever density is"
    )
    initial_displacement: Number = Field(0.0, description="m, of the first mode at its peak")
    loaded: StrictBool = Field(
        False, description="Frequency and damping are those of deck plus crowd, as in the paper"
    )
    left_out: tuple[StrictStr, ...] | None = Field(
        None, description="What an import could not bring in; while any is listed, nothing passes"
    )
    caveats: tuple[StrictStr, ...] | None = Field(
        None, description="What the modes do not cover; every verdict repeats these as advice"
    )
    modes: tuple[Mode, ...] = Field((), max_length=limits.MODES, description="See below")
    dampers: tuple[Damper, ...] = Field((), max_length=limits.DAMPERS, description="See below")
    dashpots: tuple[Dashpot, ...] = Field((), max_length=limits.DAMPERS, description="See below")

    @property
    def span(self) -> float:
        """The length in m; 1 for a uniform deck on which it plays no part."""
        return self.length or 1.0

    @property
    def widest(self) -> float:
        """The largest width in m; 1 if the case gives none."""
        return max(self.width.values) if isinstance(self.width, Width) else self.width or 1.0

    def width_at(self, positions: Floats) -> Floats:
        """In m; 1 if the case gives none."""
        if isinstance(self.width, Width):
            return np.interp(positions, self.width.positions, self.width.values)
        return np.full(np.shape(positions), self.widest)

    def area(self, stretch: Stretch) -> float:
        """Of the walkway on a stretch, in m²."""
        if not isinstance(self.width, Width):
            return self.widest * (stretch[1] - stretch[0])
        positions = np.clip([stretch[0], *self.width.positions, stretch[1]], *stretch)
        return float(np.trapezoid(self.width_at(positions), positions))

    def check_offset(self, key: str, position: float, offset: float) -> None:
        """Refuse a point that is not on the walkway."""
        if offset and self.width is None:
            raise problem(key, "an offset needs bridge.width")
        half = float(self.width_at(np.array(position))) / 2
        if abs(offset) > half * (1 + 1e-6):
            raise problem(
                key,
                f"{offset:g} m is outside the walkway, whose edges at {position:g} m are "
                f"{half:g} m from its middle",
            )

    @field_validator("width", mode="before")
    @classmethod
    def _one_form_of_width(cls, data: Any) -> Any:
        """Left to the union, an error would be told once for each form."""
        if isinstance(data, dict | Width):
            return Width.model_validate(data)
        return None if data is None else _POSITIVE.validate_python(data)

    @model_validator(mode="after")
    def _along_the_deck(self) -> Self:
        shapes = {
            f"modes.{index}.{key}": shape
            for index, mode in enumerate(self.modes)
            for direction in DIRECTIONS
            for key, shape in mode.along(direction).items()
        }
        tables = {key: shape.positions for key, shape in shapes.items() if shape.positions}
        tables |= {"width": self.width.positions} if isinstance(self.width, Width) else {}
        if self.length is None and (
            self.dampers or self.dashpots or tables or any(s.half_waves for s in shapes.values())
        ):
            raise problem("length", "the value is missing")
        for key, (first, *_, last) in tables.items():
            if max(abs(first), abs(last - self.span)) > 1e-6 * self.span:
                raise problem(
                    key,
                    f"the table runs from {first:g} to {last:g} m, but the deck from 0 to "
                    f"bridge.length = {self.span:g} m",
                )
        if len(set().union(*tables.values())) > limits.STATIONS:
            raise problem("modes", f"more than the limit of {limits.STATIONS} stations in all")
        for key in ("dampers", "dashpots"):
            for index, device in enumerate(getattr(self, key)):
                if device.position > self.span:
                    raise problem(f"{key}.{index}.position", f"beyond the deck's {self.span:g} m")
                self.check_offset(f"{key}.{index}.offset", device.position, device.offset)
        return self

    @model_validator(mode="after")
    def _across_the_deck(self) -> Self:
        half = self.widest / 2
        for index, mode in enumerate(self.modes):
            key = f"modes.{index}.{'twist_shape' if mode.twist_shape else 'vertical_lines'}"
            if mode.varies_across and self.width is None:
                raise problem(key, "needs bridge.width, to know where the walkway's edges are")
            offsets = [line.offset for line in mode.vertical_lines or ()]
            if offsets and min(-offsets[0], offsets[-1]) < half * (1 - 1e-6):
                raise problem(
                    key,
                    f"the lines run from {offsets[0]:g} to {offsets[-1]:g} m, but the walkway from "
                    f"{-half:g} to {half:g} m",
                )
        if len({one.offset for m in self.modes for one in m.vertical_lines or ()}) > limits.LINES:
            raise problem("modes", f"more than the limit of {limits.LINES} lines in all")
        return self
