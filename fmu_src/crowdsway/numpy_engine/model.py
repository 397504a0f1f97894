"""The contract between a model (crowd or bridge) and whatever steps it."""

from abc import ABC, abstractmethod

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import CrowdswayError


class ModelError(CrowdswayError):
    """A model refuses a call."""


class Model(ABC):
    """A model reads parameters and inputs from `values` and writes its outputs there."""

    values: Floats

    @abstractmethod
    def step(self, step: float) -> None:
        """Advance by one communication step."""

    @abstractmethod
    def changed(self, reference: int) -> None:
        """React to a new value of an input or of a tunable parameter."""

    @abstractmethod
    def refresh(self, reference: int) -> None:
        """Bring one output up to date."""

    @abstractmethod
    def state(self) -> list[Floats]:
        """Every array that a rollback must restore, as views that can be written to."""

    @abstractmethod
    def prepare_for(self, state: Floats) -> None:
        """Size the arrays to take a saved state, given as the concatenation of `state()`."""

    def doubt(self, step: float) -> str | None:
        """What is implausible about the step just taken."""
        return None

    def restore(self, state: Floats) -> None:
        """Take on a saved state."""
        self.prepare_for(state)
        arrays = self.state()
        if sum(array.size for array in arrays) != state.size:
            raise ModelError("the state has the wrong size")
        ends = np.cumsum([array.size for array in arrays])
        for array, saved in zip(arrays, np.split(state, ends[:-1]), strict=True):
            array[...] = saved.reshape(array.shape)


def count_substeps(step: float, longest: float) -> int:
    """How many equal substeps of at most `longest` make up a step."""
    if not step <= longest * limits.SUBSTEPS:
        raise ModelError(f"the step is too long: it needs more than {limits.SUBSTEPS} substeps")
    return int(step / longest * (1 - 1e-9)) + 1
