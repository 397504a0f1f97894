"""What both masters offer.

They share one scheme. Crowd and bridge take a step side by side, each extrapolating its input.
Then the force goes to the bridge, and the acceleration, which depends on it, to the crowd.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Self

from crowdsway.arrays import Floats
from crowdsway.case.components import AnyComponent, bridge_component, crowd_component
from crowdsway.case.deck import with_only
from crowdsway.case.schema import Case
from crowdsway.case.wiring import Wiring
from crowdsway.choices import Input
from crowdsway.cosim.watched import Watched
from crowdsway.errors import InputError
from crowdsway.numpy_engine.variables import Variable

Settings = Mapping[str, float]
"""Parameter values by FMU variable name. Each goes to whichever FMU has that parameter."""


class Pair(ABC):
    """A crowd and a bridge in mid-run.

    A row holds each port's displacement, then acceleration, then force, then each damper's
    stroke, then the number of walkers present.
    """

    def __init__(self) -> None:
        self.orders: list[float] = []

    @abstractmethod
    def row(self) -> Floats:
        """The present row."""

    @abstractmethod
    def advance(self, steps: int, ceiling: float, looks: Sequence[int] = ()) -> Floats:
        """One row a step. Stops early once a port's acceleration passes `ceiling`.

        After each number of steps in `looks`, which rise, the order parameter joins `orders`.
        """

    @abstractmethod
    def order_parameter(self) -> float:
        """The crowd's present order parameter."""

    @abstractmethod
    def fallen(self) -> int:
        """How many have fallen so far."""

    @abstractmethod
    def phasors(self) -> tuple[Floats, Floats]:
        """Each walker's present phasor: the sway, and its partner a quarter turn on."""


class Coupling(ABC):
    """A case made ready for many runs.

    If `felt` indexes some of the modes, only those get a port; the others move with the dampers.
    """

    work_a_chunk: int
    """How many walker steps to take between looks at the progress bar and Ctrl-C."""

    def __init__(
        self, case: Case, felt: Sequence[int] | None = None, input: Input = "acceleration"
    ) -> None:
        self.case, self.felt = case, range(len(case.bridge.modes)) if felt is None else felt
        seen = case if felt is None else with_only(case, felt)
        self.crowd = crowd_component(seen, wiring=Wiring(input))
        self.bridge = bridge_component(case, felt)
        self.parts: tuple[AnyComponent, ...] = self.crowd, self.bridge
        self.ports = self.crowd.plan.ports
        self.width = 3 * self.ports + self.bridge.plan.dampers + 1
        self._parameters = {
            part.name: {v.name: v for v in part.variables if v.role in ("fixed", "tunable")}
            for part in self.parts
        }

    @cached_property
    def watched(self) -> Watched:
        """The deck points whose motion is reported."""
        return Watched(self.case, self.felt, self.ports)

    @abstractmethod
    def start(self, settings: Settings) -> AbstractContextManager[Pair]:
        """Begin a run."""

    def close(self) -> None:  # noqa: B027 (only a coupling with files has anything to do)
        """Release what the runs shared."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def changes(self, component: AnyComponent, settings: Settings) -> list[tuple[Variable, float]]:
        """The settings that concern one FMU, checked."""
        own = self._parameters[component.name]
        for name, value in settings.items():
            if not any(name in known for known in self._parameters.values()):
                raise InputError(f"{self.case.source}: neither FMU has a parameter {name!r}")
            if name in own and not own[name].accepts(value):
                raise InputError(f"{self.case.source}: {name}: {value!r} is out of range")
        return [(own[name], value) for name, value in settings.items() if name in own]
