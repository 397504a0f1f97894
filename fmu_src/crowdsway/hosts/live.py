"""Live coupling from Python to any solver: a crowd FMU with nodal ports, stepped node by node."""

import tempfile
import warnings
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

import fmpy
import numpy as np
from fmpy.fmi1 import FMICallException
from numpy.typing import ArrayLike

from crowdsway.arrays import Floats
from crowdsway.cosim.loading import loaded_fmu
from crowdsway.errors import CrowdswayError, InputError


class LiveCrowd:
    """A `crowd.fmu` or `probe.fmu` for a solver that you step yourself, in the FMU's units.

    `lateral` is the unit vector along which the crowd acts, upwards for a vertical crowd: one for
    all nodes or one each, in the order of the ports. `parameters` are the FMU's start values, such
    as `walkers` or `host_lag`. `input` says which motion the FMU takes, and `time` where it is.

    >>> with LiveCrowd("crowd.fmu", lateral=(0, 1, 0)) as crowd:  # doctest: +SKIP
    ...     loads = crowd.step(accelerations, 0.01)
    ...     if not solve(loads, 0.01):
    ...         crowd.roll_back()
    """

    def __init__(
        self,
        crowd_fmu: str | Path,
        lateral: ArrayLike,
        parameters: Mapping[str, float] | None = None,
        time: float = 0.0,
    ) -> None:
        self.source, self.time, self._before = str(crowd_fmu), time, time
        self._state: Any = None
        self._messages: list[str] = []
        try:
            description = fmpy.read_model_description(crowd_fmu)
        except Exception as error:  # fmpy raises plain exceptions here.
            raise InputError(f"{crowd_fmu}: not a readable FMU: {error}") from None
        variables = {v.name: v for v in description.modelVariables}
        inputs = [v for v in variables.values() if v.causality == "input"]
        forces = [
            v for v in variables.values() if v.causality == "output" and v.name.startswith("force")
        ]
        if not inputs or len(inputs) != len(forces):
            raise InputError(f"{crowd_fmu}: not a crowd or a probe FMU")
        self.input: str = inputs[0].name.partition("_")[0]
        self.lateral = unit_vectors(lateral, len(inputs))
        self._inputs, self._forces = ([v.valueReference for v in own] for own in (inputs, forces))
        self._three = description.fmiVersion != "2.0"
        with ExitStack() as stack:
            folder = tempfile.TemporaryDirectory(prefix="crowdsway-", ignore_cleanup_errors=True)
            unpacked = fmpy.extract(crowd_fmu, stack.enter_context(folder))
            self.fmu = loaded_fmu(Path(unpacked), description, self._messages)
            stack.callback(self.fmu.freeInstance)
            with self._refusals(InputError):
                self._initialize(variables, parameters or {})
            self._resources = stack.pop_all()

    def step(self, motion: ArrayLike, step: float) -> Floats:
        """Advance by `step` from the nodes' present `motion`, and return the loads at its end.

        Both have shape (nodes, directions).
        """
        given = np.asarray(motion, dtype=np.float64)
        if given.shape != self.lateral.shape:
            raise InputError(f"motion: must have shape {self.lateral.shape}; got {given.shape}")
        fmu, sway = self.fmu, (given * self.lateral).sum(axis=1).tolist()
        with self._refusals(CrowdswayError):
            self._save()
            (fmu.setFloat64 if self._three else fmu.setReal)(self._inputs, sway)
            fmu.doStep(self.time, step)
            forces = (fmu.getFloat64 if self._three else fmu.getReal)(self._forces)
        self.time += step
        for message in self._messages:
            warnings.warn(f"{self.source}: {message}", RuntimeWarning, stacklevel=2)
        self._messages.clear()
        return np.array(forces)[:, None] * self.lateral

    def roll_back(self) -> None:
        """Undo the last step, so that it can be tried again, whole or cut back."""
        if self._state is None:
            raise CrowdswayError(f"{self.source}: there is no step to undo")
        with self._refusals(CrowdswayError):
            (self.fmu.setFMUState if self._three else self.fmu.setFMUstate)(self._state)
        self.time = self._before

    def close(self) -> None:
        """Free the FMU."""
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _initialize(self, variables: Mapping[str, Any], parameters: Mapping[str, float]) -> None:
        for name, value in parameters.items():
            if name not in variables or variables[name].causality not in ("parameter", "input"):
                raise InputError(f"{self.source}: parameters: there is no {name!r}")
            whole = variables[name].type.startswith("Int")
            if whole and not (abs(value) < 2**31 and value == int(value)):
                raise InputError(f"{self.source}: parameters: {name} must be a whole number")
            setter = getattr(self.fmu, f"set{variables[name].type}")
            setter([variables[name].valueReference], [int(value) if whole else float(value)])
        if self._three:
            self.fmu.enterInitializationMode(startTime=self.time)
        else:
            self.fmu.setupExperiment(startTime=self.time)
            self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def _save(self) -> None:
        self._before, fmu = self.time, self.fmu
        if self._state is not None:
            (fmu.freeFMUState if self._three else fmu.freeFMUstate)(self._state)
        self._state = (fmu.getFMUState if self._three else fmu.getFMUstate)()

    @contextmanager
    def _refusals(self, kind: type[CrowdswayError]) -> Iterator[None]:
        try:
            yield
        except FMICallException as error:
            cause = self._messages.pop() if self._messages else error
            raise kind(f"{self.source}: {cause}") from None


def unit_vectors(lateral: ArrayLike, count: int) -> Floats:
    """One row a node. A vector of another length would scale the crowd by its square."""
    try:
        given = np.atleast_2d(np.asarray(lateral, dtype=np.float64))
    except (ValueError, TypeError):
        given = np.zeros((0, 0))
    if given.ndim != 2 or len(given) not in (1, count) or not 1 <= given.shape[1] <= 3:
        raise InputError(
            f"lateral: give one vector of up to three parts, or one for each of the {count} ports"
        )
    lengths = np.linalg.norm(given, axis=1, keepdims=True)
    if (wrong := np.flatnonzero(~(np.abs(lengths - 1) < 0.01))).size:
        raise InputError(f"lateral: {given[wrong[0]].tolist()} is not a unit vector")
    return np.broadcast_to(given / lengths, (count, given.shape[1]))


def check_nodes(crowd: LiveCrowd, nodes: Sequence[int], known: Container[int]) -> None:
    """Close the crowd and raise unless these are different nodes of the model, one a port."""
    if len(set(nodes)) != len(nodes) or len(nodes) != len(crowd.lateral):
        cause = (
            f"{crowd.source} has {len(crowd.lateral)} ports, and needs a node of its own for each"
        )
    elif missing := [node for node in nodes if node not in known]:
        cause = f"the model has no node {missing[0]}"
    else:
        return
    crowd.close()
    raise InputError(f"nodes: {cause}")
