"""The `[ports]` table."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, StrictStr, model_validator

from crowdsway import limits
from crowdsway.case.fields import NonNegative, Number, Section, problem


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
