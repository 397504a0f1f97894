"""The `[crowd]` table."""

from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, StrictBool, model_validator

from crowdsway import limits
from crowdsway.case.fields import Count, NonNegative, Section, Spread, problem, suggestion
from crowdsway.choices import Direction
from crowdsway.numpy_engine.variables import SMALLEST
from crowdsway.walkers import GAITS
from crowdsway.walkers.gait import GAIT_FREQUENCY, Gait, Property
from crowdsway.walkers.population import FREE_SPEED, JAM_DENSITY, pace_at


class Stage(Section):
    """One stair of a schedule."""

    time: NonNegative = Field(description="s from the start of the run")
    walkers: Count = Field(description="The crowd's size from then on")


class Crowd(Section):
    """Who walks, how many and where. Its other keys are the properties of the gait law."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Spread] = Field(init=False)

    model: str = Field(description="The gait law")
    walkers: Count | None = Field(None, description="How many walk")
    density: NonNegative | None = Field(None, description="Walkers per m², instead of `walkers`")
    seed: Annotated[int, Field(strict=True, ge=0, le=limits.SEED)] = Field(
        1, description="Picks the crowd"
    )
    control: Literal["relative", "absolute"] | None = Field(
        None, description="Foot placement and step timing only; `relative` if left out"
    )
    stretch: tuple[NonNegative, NonNegative] | None = Field(
        None, description="From and to (m), if not the whole deck"
    )
    placement: Literal["even", "random"] = Field("even", description="How walkers are spread")
    direction: Literal["both", "forward", "backward"] = Field(
        "both", description="Which way moving walkers go"
    )
    speed_follows_density: StrictBool = Field(
        False, description="Slow `speed` (then 1.34 m/s if left out) by Weidmann's law"
    )
    pace_follows_density: StrictBool = Field(
        False, description="Take the mean `gait_frequency` from the crowd's density"
    )
    schedule: tuple[Stage, ...] = Field(
        (), max_length=limits.SCHEDULE_ENTRIES, description="Later sizes: `{ time, walkers }` each"
    )

    @classmethod
    def known_keys(cls, data: dict[str, Any]) -> list[str]:
        keys = [key for key in super().known_keys(data) if key != "control"]
        model = data.get("model")
        if model is None:
            return keys + [item.name for gait in GAITS.values() for item in gait.properties]
        if not isinstance(model, str) or model not in GAITS:
            raise problem("model", f"unknown model {model!r}; {suggestion(str(model), GAITS)}")
        return keys + [item.name for item in GAITS[model].properties]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.walkers is None) == (self.density is None):
            raise problem("walkers", "give either walkers or density")
        if self.stretch and self.stretch[0] >= self.stretch[1] * (1 - 1e-5):
            raise problem("stretch", "must run from a smaller position to a larger one")
        if any(a.time >= b.time for a, b in pairwise(self.schedule)):
            raise problem("schedule", "the times must increase")
        least, most = {}, {}
        for item in self.gait.properties:
            least[item.name], most[item.name] = self._checked_bounds(item)
        if self.pace_follows_density:
            if "gait_frequency" not in least:
                raise problem(
                    "pace_follows_density", f"{self.model} walkers have no gait_frequency"
                )
            least["gait_frequency"] = self.at_pace(pace_at(JAM_DENSITY))._checked_bounds(
                GAIT_FREQUENCY
            )[0]
        if conflict := self.gait.conflict(least, most):
            raise problem(*conflict)
        return self

    def _checked_bounds(self, item: Property) -> tuple[float, float]:
        spread = self.spread_of(item)
        least, most = spread.bounds
        if least < item.minimum or most > item.maximum:
            rule = "above 0" if item.minimum == SMALLEST else f"at least {item.minimum:g}"
            rule = f"at most {item.maximum:g}" if most > item.maximum else rule
            found = f"draws reach from {least:g} to {most:g}" if spread.spread else f"got {least:g}"
            raise problem(item.name, f"must be {rule}; {found}")
        return least, most

    @property
    def gait(self) -> Gait:
        """The gait law."""
        return GAITS[self.model]

    @property
    def pushes(self) -> Direction:
        """The direction in which this crowd feels and loads the deck."""
        return "vertical" if self.model == "vertical" else "lateral"

    def at_pace(self, pace: float) -> Self:
        """The same crowd with this mean gait frequency at every density. It is not checked."""
        gait = self.spread_of(GAIT_FREQUENCY)
        moved = (
            {"min": pace - gait.spread, "max": pace + gait.spread} if gait.flat else {"mean": pace}
        )
        changes = {"gait_frequency": gait.model_copy(update=moved), "pace_follows_density": False}
        return self.model_copy(update=changes)

    def seeds(self, count: int) -> list[int]:
        """`count` seeds from this crowd's own upwards, wrapping round at the limit."""
        return [(self.seed + offset) % (limits.SEED + 1) for offset in range(count)]

    def spread_of(self, item: Property) -> Spread:
        """A property as the case gives it, or its default."""
        if item.name in self.__pydantic_extra__:
            return self.__pydantic_extra__[item.name]
        value = item.default
        if item.choices and self.control:
            value = float(item.choices.index(self.control))
        elif item.name == "speed" and self.speed_follows_density:
            value = FREE_SPEED
        if value is None:
            raise problem(item.name, f"the value is missing; {self.model} walkers need it")
        return _default(value)

    @property
    def properties(self) -> dict[str, Spread]:
        """Every property of the gait law, by name."""
        return {item.name: self.spread_of(item) for item in self.gait.properties}


@cache
def _default(value: float) -> Spread:
    return Spread.model_construct(mean=value, sd=0.0)
