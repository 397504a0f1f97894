"""The `[ports]` table."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StrictStr, field_validator, model_validator

from crowdsway import limits
from crowdsway.arrays import Floats
from crowdsway.case.bridge import Bridge
from crowdsway.case.fields import NonNegative, Number, Section, problem
from crowdsway.choices import Direction

CLOSEST_LINES = 0.01
"""Of the width. Closer lines would carry a walker's moment as forces of 50 times its own."""
Vector = tuple[Number, Number, Number]


class Ports(Section):
    """How the crowd FMU meets the structure, and where the FE model's deck nodes are."""

    kind: Literal["modal", "nodal"] = Field("modal", description="One port a mode, or one a node")
    positions: tuple[NonNegative, ...] = Field(
        (), max_length=limits.PORTS, description="m along the deck, of each node of a line"
    )
    count: Annotated[int, Field(strict=True, ge=2, le=limits.PORTS)] | None = Field(
        None, description="Evenly spaced nodes from end to end, instead of `positions`"
    )
    offsets: tuple[tuple[Number, ...], ...] | None = Field(
        None,
        max_length=limits.LINES,
        description="m, of two or more lines of nodes: a number each, or a list by position",
    )
    nodes: tuple[StrictStr | Annotated[int, Field(strict=True)], ...] = Field(
        (), description="The nodes' numbers in the FE model, line after line"
    )
    directions: tuple[Vector, ...] = Field(
        (), description="The lateral unit vector at each node, at each position, or one for all"
    )
    up: Vector | None = Field(None, description="The upward unit vector, for a vertical crowd")

    @property
    def per_line(self) -> int:
        """The number of nodes on each line."""
        return self.count or len(self.positions)

    @property
    def size(self) -> int:
        """The number of nodes in all."""
        return self.per_line * len(self.offsets or [0])

    @property
    def line_offsets(self) -> Floats:
        """In m, with shape (lines, positions). Without `offsets` there is only the middle line."""
        return np.array([np.broadcast_to(line, self.per_line) for line in self.offsets or [(0.0,)]])

    def along(self, span: float) -> Floats:
        """The positions of one line's nodes on a deck of this length."""
        if self.count:
            return np.linspace(0, span, self.count)
        return np.array(self.positions, dtype=np.float64)

    def vectors(self, direction: Direction) -> Floats | None:
        """Each node's unit vector in a crowd's direction, if the case gives it: (nodes, 3)."""
        given = self.directions if direction == "lateral" else self.up
        return np.resize(given, (self.size, 3)) if given else None

    def check_offsets(self, bridge: Bridge) -> None:
        """Refuse lines that leave the walkway, or that are too close to carry its twist."""
        if not self.offsets:
            return
        positions, offsets = self.along(bridge.span), self.line_offsets
        widths = bridge.width_at(positions)
        for index, line in enumerate(offsets):
            worst = np.argmax(np.abs(line) / widths)
            bridge.check_offset(f"ports.offsets.{index}", positions[worst], line[worst])
        if (close := offsets[-1] - offsets[0] < CLOSEST_LINES * widths).any():
            raise problem(
                "ports.offsets",
                f"at {positions[close][0]:g} m the lines are too close together to carry the "
                "deck's twist; take nodes nearer its edges",
            )

    @field_validator("offsets", mode="before")
    @classmethod
    def _one_offset_for_a_line(cls, data: Any) -> Any:
        if not isinstance(data, list | tuple):
            return data
        return [line if isinstance(line, list | tuple) else [line] for line in data]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        needed = self.kind == "nodal" or self.offsets
        if (self.count and self.positions) or (needed and not self.per_line):
            raise problem("positions", "give either positions or count")
        if any(b - a < 1e-6 * self.positions[-1] or a == b for a, b in pairwise(self.positions)):
            raise problem("positions", "must increase")
        each = f"each of the {self.per_line} positions"
        if self.offsets is not None:
            self._check_lines(self.offsets, each)
        on_lines = f" on each of the {len(self.offsets)} lines" if self.offsets else ""
        if len(self.nodes) not in (0, self.size):
            raise problem("nodes", f"needs one entry for {each}{on_lines}")
        if len(self.directions) not in (0, 1, self.per_line, self.size):
            or_all = f", or for each of the {self.size} nodes" if self.offsets else ""
            raise problem("directions", f"needs one entry, or one for {each}{or_all}")
        if any(abs(math.hypot(*direction) - 1) > 1e-3 for direction in self.directions):
            raise problem("directions", "each must have length 1")
        if self.up and abs(math.hypot(*self.up) - 1) > 1e-3:
            raise problem("up", "must have length 1")
        return self

    def _check_lines(self, lines: tuple[tuple[float, ...], ...], each: str) -> None:
        if len(lines) < 2:
            raise problem("offsets", "needs two lines or more; leave it out for the middle line")
        for index, line in enumerate(lines):
            if len(line) not in (1, self.per_line):
                raise problem(f"offsets.{index}", f"needs one number, or one for {each}")
        if self.size > limits.PORTS:
            raise problem("offsets", f"gives {self.size} nodes; the limit is {limits.PORTS}")
        if not (np.diff(self.line_offsets, axis=0) > 0).all():
            raise problem("offsets", "must increase from each line to the next")
