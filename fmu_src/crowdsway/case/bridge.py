"""The `[bridge]` table."""

import math
from typing import Self

from pydantic import Field, StrictBool, StrictStr, model_validator

from crowdsway import limits
from crowdsway.case.fields import NonNegative, Number, Positive, Section, problem
from crowdsway.case.shapes import Shape
from crowdsway.choices import DIRECTIONS, Direction

SHAPE_KEYS = {"lateral": "shape", "vertical": "vertical_shape"}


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
