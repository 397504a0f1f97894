"""One FMU instance of the NumPy engine. A refused call raises and changes nothing."""

import hashlib
import math
from collections.abc import Callable, Sequence
from enum import IntEnum

import numpy as np

from ..arrays import Floats
from .model import Model, ModelError
from .variables import TIME, Variable, start_values


class Mode(IntEnum):
    """Where an instance is in its life; the values are the C engine's."""

    INSTANTIATED = 1
    INITIALIZING = 2
    STEPPING = 4
    TERMINATED = 8


class Instance:
    """The state machine, variables and saved states around a model.

    `seconds` is the size of the host's unit of time.
    """

    def __init__(
        self, variables: Sequence[Variable], create: Callable[[Floats], Model], seconds: float = 1.0
    ) -> None:
        self.seconds, self.last_step, self.tiny_steps, self.has_warned = seconds, 0.0, 0, False
        self.variables = {variable.reference: variable for variable in variables}
        if seconds != 1:
            self.variables[TIME] = Variable(TIME, "time", "output", "Time")
        self.create = create
        self.values = start_values(variables)
        self.mode = Mode.INSTANTIATED
        self._model: Model | None = None

    @property
    def model(self) -> Model:
        """The model, built anew after any change during initialization."""
        if self._model is None:
            with np.errstate(all="ignore"):
                self._model = self.create(self.values)
        return self._model

    def set_start_time(self, time: float) -> None:
        """Set the time at which the first step starts."""
        self._require("setting up the experiment", Mode.INSTANTIATED)
        if not math.isfinite(time):
            raise ModelError("the start time must be finite")
        self.values[TIME] = time

    def enter(self, mode: Mode) -> None:
        """Move on to the next mode."""
        self._require(f"entering mode {mode.name}", Mode(mode // 2))
        if mode == Mode.STEPPING:
            _ = self.model
        self.mode = mode

    def step(self, time: float, step: float) -> str | None:
        """Take one communication step. The first that is implausible returns a warning."""
        self._require("a step", Mode.STEPPING)
        if not (step > 0 and math.isfinite(time + step)):
            raise ModelError("the step must be positive, and it and its start finite")
        reached = self.values[TIME]
        # Hosts round their times. But a repeated step goes back by the whole last step.
        rounding, last = 1e-3 * step + 1e-6 * abs(reached) + 1e-9, self.last_step or step
        if abs(time - reached) > min(rounding, last / 2 + 1e-15 * abs(reached)):
            raise ModelError(f"the step starts at {time:.12g}, but the model is at {reached:.12g}")
        self.model.step(step * self.seconds)
        self.values[TIME], self.last_step = time + step, step
        return None if self.has_warned else self._warning(step * self.seconds)

    def get(self, references: Sequence[int], integer: bool = False) -> list[float]:
        """Read variables of one type."""
        found = []
        for variable in self._known(references, integer):
            if variable.role == "output" and variable.reference != TIME:
                if self.mode == Mode.INSTANTIATED:
                    raise ModelError("reading an output is not allowed before initialization")
                self.model.refresh(variable.reference)
            found.append(self.values.item(variable.reference) / variable.scale)
            if not math.isfinite(found[-1]):
                raise ModelError(f"{variable.name} is not finite")
        return found

    def set(
        self, references: Sequence[int], values: Sequence[float], integer: bool = False
    ) -> None:
        """Write variables of one type: all of them, or none."""
        self._require("setting a variable", Mode.INSTANTIATED, Mode.INITIALIZING, Mode.STEPPING)
        given = zip(self._known(references, integer), values, strict=True)
        changes = [(variable, value * variable.scale) for variable, value in given]
        for variable, value in changes:
            if variable.role == "output":
                raise ModelError(f"{variable.name} cannot be set")
            if not variable.accepts(value):
                raise ModelError(f"{variable.name} = {value:.10g} is not finite or out of range")
            is_fixed = variable.role == "fixed" and self.mode == Mode.STEPPING
            if is_fixed and value != self.values[variable.reference]:
                raise ModelError(f"{variable.name} is fixed after initialization")
        for variable, value in changes:
            if variable.role == "input" or value != self.values[variable.reference]:
                self.values[variable.reference] = value
                if self.mode == Mode.STEPPING:
                    self.model.changed(variable.reference)
                else:
                    self._model = None

    def snapshot(self) -> Floats:
        """The mode, every value, then the model's own state."""
        own = self.model.state() if self.mode >= Mode.STEPPING else []
        return np.concatenate([[self.mode], self.values, *(array.ravel() for array in own)])

    def restore(self, snapshot: Floats) -> None:
        """Go back to a snapshot."""
        head = 1 + self.values.size
        if snapshot.size < head or not np.isfinite(snapshot).all() or snapshot[0] not in list(Mode):
            raise ModelError("the state is damaged or comes from another FMU")
        mode, saved, model = Mode(int(snapshot[0])), snapshot[1:head], None
        if not all(variable.accepts(saved[at]) for at, variable in self.variables.items()):
            raise ModelError("the state holds a value outside its range")
        values = saved.copy()
        if mode >= Mode.STEPPING:
            with np.errstate(all="ignore"):
                model = self.create(values)
                values[:] = saved
                model.restore(snapshot[head:])
        self.mode, self.values, self._model = mode, values, model
        self.last_step = 0.0

    def _warning(self, seconds: float) -> str | None:
        self.tiny_steps = self.tiny_steps + 1 if seconds < 1e-4 else 0
        doubt = self.model.doubt(seconds)
        if self.tiny_steps > 100:
            doubt = "the steps are far shorter than walkers need; check the unit of time"
        self.has_warned = doubt is not None
        return doubt

    def _require(self, call: str, *modes: Mode) -> None:
        if self.mode not in modes:
            raise ModelError(f"{call} is not allowed in mode {self.mode.name}")

    def _known(self, references: Sequence[int], integer: bool) -> list[Variable]:
        for at in references:
            if at not in self.variables or self.variables[at].integer != integer:
                kind = "integer" if integer else "real"
                raise ModelError(f"no {kind} variable has the value reference {at}")
        return [self.variables[at] for at in references]


def serialize(snapshot: Floats, token: str) -> bytes:
    """A snapshot's numbers, then a checksum that also covers the FMU's token."""
    body = snapshot.astype("<f8").tobytes()
    return body + hashlib.sha256(token.encode() + body).digest()


def deserialize(data: bytes, token: str) -> Floats:
    """The snapshot in `data`; an empty one, which `restore` refuses, if it is damaged."""
    snapshot = np.frombuffer(data, "<f8", max(0, len(data) - 32) // 8).astype(np.float64)
    return snapshot if serialize(snapshot, token) == data else np.zeros(0)
