"""The `[run]` table."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from crowdsway import limits
from crowdsway.case.fields import Positive, Section, problem


class Run(Section):
    """How long and how finely to simulate."""

    duration: Positive = Field(300.0, description="s")
    step: Positive = Field(0.01, description="s, the communication step")
    input_timing: Literal["start", "constant", "predicted"] = Field(
        "start", description="The start value of both FMUs' `input_timing`"
    )
    substep_angle: Positive = Field(
        0.15, ge=1e-3, le=0.75, description="rad: the most a walker advances in one substep"
    )
    fast: bool = Field(
        False,
        strict=True,
        description="Our own runs predict the inputs, over a longer step that is as accurate",
    )

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.step > self.duration:
            raise problem("step", f"longer than run.duration = {self.duration:g} s")
        if self.steps > limits.STEPS:
            raise problem("duration", f"needs more than the limit of {limits.STEPS} steps")
        return self

    @property
    def steps(self) -> int:
        """The number of communication steps."""
        return math.ceil(self.duration / self.step - 1e-9)
